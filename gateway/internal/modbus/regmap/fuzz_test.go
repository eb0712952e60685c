package regmap

import (
	"math"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/flexblock/ffb/lang/source"
)

func FuzzMap(f *testing.F) {
	for _, data := range []string{clean,
		"Tag;FC;Reg. Addr. (hex);Data Type;Factor;Unit\nTemp;03;0000;S16;1/10;°C\nSpeed;3/6/16;0x13;WORD;x0,5;=%\n",
		"address,name,type,length,bit,order\nInput registers,\n0-3,A,string,4\n5,B,int8,1,8\n6,B,float,2,,CDAB\n4x0009.3,,bool\n",
		"name,address,scale\nA,1,10^999\n",
	} {
		f.Add(data)
	}
	f.Fuzz(func(t *testing.T, data string) {
		m, err := Read(fstest.MapFS{"m": {Data: []byte(data)}}, "m", "m", Options{})
		if err != nil {
			return
		}
		names := map[string]bool{}
		for i := range m.Points {
			p := &m.Points[i]
			if err := p.Validate(); err != nil || p.Address < 0 || !(math.Abs(p.Scale+p.Bias) <= math.MaxFloat64) || p.Writable && !p.Table.Writable() ||
				p.Name != identifier(p.Name) && len(p.Name) < 100 || names[source.Key(p.Name)] {
				t.Fatalf("%q gives %+v, %v", data, *p, err)
			}
			names[source.Key(p.Name)] = true
		}
		// What ffb map prints is a map of the same registers. A name like "spare" would be left out.
		var out strings.Builder
		for i := range m.Points {
			m.Points[i].Name = "P" + source.FormatNumber(float64(i))
		}
		_ = Write(&out, m.Points)
		again, err := Read(fstest.MapFS{"m": {Data: []byte(out.String())}}, "m", "m", Options{Addresses: "zero-based", Scale: "multiply"})
		if err != nil || len(again.Points) != len(m.Points) {
			t.Fatalf("%q is printed as\n%s\nwhich gives %v", data, &out, err)
		}
		for i, p := range m.Points {
			q := again.Points[i]
			if q.Compare(&p.Layout) != 0 || q.Type != p.Type || q.Order != p.Order || q.Size() != p.Size() || q.Bit != p.Bit || q.Width != p.Width ||
				q.Access() != p.Access() || math.Abs(q.Scale/p.Scale-1) > 1e-9 {
				t.Fatalf("%q gives %+v, which reads back as %+v", data, p, q)
			}
		}
	})
}
