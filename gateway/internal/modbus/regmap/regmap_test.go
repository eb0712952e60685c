package regmap

import (
	"fmt"
	"os"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/xuri/excelize/v2"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"github.com/flexblock/ffb/gateway/internal/sheet"
)

// show returns a map's points as ffb map prints them, without the header; or its error.
func show(data string, o Options) string {
	m, err := Read(fstest.MapFS{"m": {Data: []byte(data)}}, "m", "m", o)
	if err != nil {
		return err.Error()
	}
	var out strings.Builder
	_ = Write(&out, m.Points)
	_, rows, _ := strings.Cut(out.String(), "\n")
	return rows
}

const (
	clean = "Name,Address,Type,Scale,Units,Access\nTemp,40001,INT,0.1,°C,R\nFlow,30011,REAL,,m³/h,R\nSpeed,40020,U16,0.5,%,R/W\n"
	read  = "Temp,holding,0,int16,ABCD,0.1,°C,read\nFlow,input,10,float32,ABCD,1,m³/h,read\nSpeed,holding,19,uint16,ABCD,0.5,%,readwrite\n"
)

func workbook(t *testing.T) string {
	book := excelize.NewFile()
	for i, row := range [][]any{{"Pump 7"}, {}, {"Name", "Address", "Type", "Scale", "Units", "Access"},
		{"Temp", 40001, "INT", 0.1, "°C", "R"}, {"Flow", 30011, "REAL", nil, "m³/h", "R"}, {"Speed", 40020, "U16", 0.5, "%", "R/W"}} {
		_ = book.SetSheetRow("Sheet1", fmt.Sprint("B", i+1), &row)
	}
	data, err := book.WriteToBuffer()
	if err != nil {
		t.Fatal(err)
	}
	return data.String()
}

func TestAMapAsPeopleSaveIt(t *testing.T) {
	german := strings.NewReplacer(",", ";", ".", ",", "\n", "\r\n").Replace(clean)
	legacy, _ := charmap.Windows1252.NewEncoder().String(german)
	wide, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(strings.ReplaceAll(clean, ",", "\t"))
	for name, data := range map[string]string{
		"clean": clean, "with a mark": "\ufeff" + clean, "German, in Windows-1252": legacy, "UTF-16 with tabs": wide, "a workbook": workbook(t),
		"with a title and blank rows": "Pump 7, revision B\n\n" + strings.ReplaceAll(clean, "\nFlow", "\n,,,,,\nMeasurements,,,,,\nReserved,40002,,,,\nFlow"),
		"its own output":              "name,table,address,type,order,scale,units,access\n" + read,
		"with function codes":         "Tag;FC;Reg. Addr. (hex);Data Type;Factor;Unit\nTemp;03;0000;S16;1/10;°C\nFlow;4;000A;Float;-;m³/h\nSpeed;3/6/16;0x13;WORD;x0,5;%\n",
	} {
		if got := show(data, Options{}); got != read {
			t.Errorf("%s gives:\n%s", name, got)
		}
	}
}

func TestOptionsAndWhatCannotBeDecided(t *testing.T) {
	for _, c := range []struct {
		data string
		o    Options
		want string
	}{
		{"name,address\nA,5", Options{}, "A,holding,5,uint16"},
		{"name,address\nA,5", Options{Addresses: "one-based", Table: "input"}, "A,input,4,"},
		{"name,address\nA,49999\nB,50199", Options{}, "--addresses zero-based"},
		{"name,address\nA,49999\nB,50199", Options{Addresses: "zero-based"}, "A,holding,49999,"},
		{"name,address,type\nA,40001.3,bool", Options{}, "A,holding,0,uint16.bit3"},
		{"name,address,table\nA,40001,input", Options{}, "its row says input"},
		{"name,address,type,scale,range\nA,1,uint16,10,0 to 6553.5", Options{}, "--scale divide"},
		{"name,address,type,scale\nA,1,uint16,10", Options{Scale: "divide"}, ",0.1,"},
		{"name,address,unit\nA,1,10mV", Options{Scale: "in-units"}, ",10,mV,"},
		{"name,address,type,order\nA,1,float,little endian", Options{}, "--order CDAB"},
		{"name,address,type\nA,1,flot", Options{}, "m:2:5: error: the type flot is not known; give --type flot=TYPE"},
		{"name,address,type\nA,1,flot", Options{Type: map[string]string{"flot": "float32"}, Order: "CDAB"}, "float32,CDAB"},
		{"name,address,slave\nA,1,1\nB,1,2", Options{}, "--only slave=2"},
		{"name,address,register\nA,1,2", Options{}, "--column address=register"},
		{"name,address\nA,65536", Options{}, "65535"},
		{"name,address\nA,1\nA,2", Options{}, "A_1,holding,1,uint16,ABCD,1,,read\nA_2,"},
		{"name,address,type\nA,1,int16\nA,1,uint16", Options{}, "line 2 has the same name and address"},
		{"name,address,units\nA,1,@SUM(1)", Options{}, ",'@SUM(1),"},
		{"name;address;scale\nA;1;0,1\nB;2;1.000", Options{}, "could mean 1000 or 1.000"},
		{"name,address\nHo\u0308he,1", Options{}, "Höhe,"},
		{"name,address\n\xce\xc2\xb6\xc8,1", Options{}, "line 2 of m is neither UTF-8 nor Windows-1252"},
		{"name,address\nHöhe,1\nLänge,2\nB\xe4r,3", Options{}, "line 4 of m is neither"},
		{"name,address\n#REF!,1", Options{}, "REF,holding,1,"},
		{"name,address,type\nA,1,inverse", Options{Type: map[string]string{"inverse": "float32 CDAB"}}, "float32,CDAB"},
		{"name,address,offset\nA,1,-40", Options{}, "--column bias=Offset"},
		{"name,address,factor,decimals\nA,1,,2", Options{}, ",0.01,"},
		{"name,address,factor,decimals\nA,1,5,2", Options{}, "--column scale=decimals or --column scale=factor"},
		{"name,address,precision\nA,1,0.1", Options{}, "--column scale=precision or --column scale=none"},
		{"name,address,type,format\nA,1,U32,FIX2", Options{}, "--column scale=format"},
		{"name,address,type,format\nA,1,U32,FIX2", Options{Column: map[string]string{"scale": "format"}}, ",0.01,"},
		{"name,address,scale\nA,1,-2", Options{}, "--scale exponent"},
		{"name,address,scale\nA,1,-2\nB,2,0", Options{Scale: "exponent"}, ",0.01,,read\nB,holding,2,uint16,ABCD,1,"},
		{"name,address,signed\nA,1,yes", Options{}, ",int16,"},
		{"name,address,type,range\nA,1,WORD,-400..1250", Options{}, "--type WORD=int16"},
		{"address,name\nInput registers (FC04),\n0,A\nHolding registers (FC03),\n0,B", Options{}, "A,input,0,uint16,ABCD,1,,read\nB,holding,0,"},
		{"name,address\nA,001E", Options{}, "--addresses hex"},
		{"name,address\nA,0010", Options{Addresses: "hex"}, "A,holding,16,"},
		{"name,address,type\nA,1,uint16.bits7-4", Options{}, "uint16.bits4-7"},
		{"name,address,table\nA,5.3,coil", Options{}, "a coil is a single bit"},
		{"name,address,table\nA,5.0,coil", Options{}, "A,coil,5,"},
		{"a,b\n1,2", Options{}, "--column address=HEADING"},
		{strings.Repeat("a,1\n", sheet.MaxRows+1), Options{}, "more than 300000 rows"},
	} {
		if got := show(c.data, c.o); !strings.Contains(got, c.want) {
			t.Errorf("%.80q gives %s, want %q", c.data, got, c.want)
		}
	}
}

func TestPublishedMaps(t *testing.T) {
	for name, c := range map[string]struct {
		o    Options
		want []string
	}{
		"CCGX-Modbus-TCP-register-list.xlsx": {Options{Scale: "divide", Type: map[string]string{"in16": "int16", "unit32": "uint32"}},
			[]string{"Battery_Voltage_System,holding,840,uint16,ABCD,0.1,V DC,read\n", ",holding,3911,int16,ABCD,0.1,A,read\n", ",holding,800,string[6],"}},
		"catalyst371.csv":                        {Options{Table: "by-access"}, []string{"CO2Sensor,input,1001,float32,ABCD,1,PPM,read\n", "CO2Stpt,holding,1011,float32,ABCD,1,PPM,readwrite\n"}},
		"pace_bms_v1.3.holding_registry_map.csv": {Options{Scale: "in-units"}, []string{"Current,holding,0,int16,ABCD,10,mA,read\n"}},
	} {
		data, err := os.ReadFile("../../../../../shared/inputs/register-maps/" + name)
		if err != nil {
			t.Skip("the makers' maps may not be kept in this repository, and are not beside it")
		}
		got := show(string(data), c.o)
		for _, want := range c.want {
			if !strings.Contains(got, want) {
				t.Errorf("%s lacks %q in %.600s", name, want, got)
			}
		}
	}
}

func TestAnOffsetAfterTheScaleIsABias(t *testing.T) {
	m, err := Read(fstest.MapFS{"m": {Data: []byte("Address,Name,Scale,Offset,Min\n72,T,0.1,-40,0")}}, "m", "m", Options{})
	if err != nil || m.Points[0].Value(650).Num != 25 {
		t.Fatalf("it gives %+v, %v", m, err)
	}
	if notes := strings.Join(m.Notes, "\n"); !strings.Contains(notes, "T has the bias -40") || !strings.Contains(notes, "not used: Min;") {
		t.Errorf("the notes are:\n%s", notes)
	}
}
