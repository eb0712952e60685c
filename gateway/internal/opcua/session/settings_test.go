package session

import (
	"net"
	"strconv"
	"testing"
)

func FuzzURL(f *testing.F) {
	for _, text := range []string{"opc.tcp://PLC", "opc.tcp://localhost/ua ?security=none", "OPC.TCP://[::1]:4841/ua/a", "opc.tcp://localhost/?security=none"} {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		e, err := ParseURL(text)
		if err != nil {
			return
		}
		e.Plain = false // String leaves it out
		if again, err := ParseURL(e.String()); err != nil || again != e {
			t.Fatalf("%q is %#v, which reads back as %#v, %v", text, e, again, err)
		}
		host, port, err := net.SplitHostPort(e.Place)
		if n, _ := strconv.Atoi(port); err != nil || host == "" || n < 1 || n > 65535 {
			t.Fatalf("%q has the place %q", text, e.Place)
		}
	})
}
