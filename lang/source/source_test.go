package source_test

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"testing/fstest"
	"time"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"github.com/flexblock/ffb/lang/source"
)

func TestEveryWayOfSavingReadsTheSame(t *testing.T) {
	const clean = "Name = Kühlen\nRise = log(\"20 °C\")\n"
	encodings := map[string]encoding.Encoding{
		"UTF-8": unicode.UTF8, "UTF-8 with BOM": unicode.UTF8BOM, "Windows-1252": charmap.Windows1252,
		"UTF-16LE": unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), "UTF-16BE": unicode.UTF16(unicode.BigEndian, unicode.UseBOM),
		"UTF-16LE without BOM": unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM),
	}
	typed := []string{
		clean, strings.ReplaceAll(clean, "\n", "\r\n"), strings.ReplaceAll(clean, "\n", "\r"),
		strings.ReplaceAll(clean, " ", "\u00a0"), "Name = Kühlen\nRise = log(“20 °C”)\n",
	}
	for name, e := range encodings {
		for _, text := range typed {
			data, err := e.NewEncoder().Bytes([]byte(text))
			if err != nil {
				t.Fatal(err)
			}
			file, err := source.Decode("a.ffb", data)
			if err != nil || file.Straightened().Text != clean {
				t.Errorf("%s, %q: got %v, %v", name, text, file, err)
			}
		}
	}
}

func TestUnreadableFilesNameTheCause(t *testing.T) {
	files := fstest.MapFS{"big": {Data: make([]byte, 2<<20)}, "zip": {Data: []byte("PK\x03\x04\x14\x00\x06\x00\x08\x00\x00\x00")}}
	for name, want := range map[string]string{"big": "limit", "zip": "text", "absent": "absent"} {
		if _, err := source.Read(files, name, name, 1<<20); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want a mention of %q", name, err, want)
		}
	}
}

func TestTimes(t *testing.T) {
	for text, want := range map[string]time.Duration{
		"250ms": 250 * time.Millisecond, "5M": 5 * time.Minute, "1h30m": 90 * time.Minute, "1.5h": 90 * time.Minute, "010": 10 * time.Second,
		"": -1, "-1": -1, "5 parsecs": -1, "1e99": -1, "5us": -1,
	} {
		if got, err := source.ParseDuration(text); (err != nil) != (want < 0) || err == nil && got != want {
			t.Errorf("%q: got %v, %v", text, got, err)
		}
	}
	random := rand.New(rand.NewPCG(3, 4))
	for range 1000 {
		d := time.Duration(random.IntN(100)) * []time.Duration{time.Millisecond, time.Second, time.Minute, time.Hour}[random.IntN(4)]
		if back, err := source.ParseDuration(source.FormatDuration(d)); back != d || err != nil {
			t.Fatalf("%v is written %s, and read as %v, %v", d, source.FormatDuration(d), back, err)
		}
	}
	if got := source.FormatClock(3723450*time.Millisecond, 50*time.Millisecond); got != "1:02:03.450" {
		t.Errorf("got %s", got)
	}
}

func TestRowsWithAnySeparator(t *testing.T) {
	for _, text := range []string{
		"a,b\n1,\"2,5\"\n", "a;b\n\n1;2,5\n;\n", "a\tb\n1\t2,5", "sep=;\na;b\n1; 2,5 \n", "# note\na|b\n1|2,5\n",
	} {
		rows, err := source.NewFile("a.csv", text).Rows()
		var got []string
		for _, row := range rows {
			for _, cell := range row {
				got = append(got, cell.Text)
			}
		}
		if err != nil || !slices.Equal(got, []string{"a", "b", "1", "2,5"}) {
			t.Errorf("%q: got %q, %v", text, got, err)
		}
	}
}

func TestNearest(t *testing.T) {
	names := []string{"PotLevel", "Check Equipment", "SP", "OUT"}
	for name, want := range map[string]string{"potlevle": "PotLevel", "CheckEquip": "Check Equipment", "OTU": "OUT", "Steam": ""} {
		if got := source.Nearest(name, names); got != want {
			t.Errorf("%s: got %q, want %q", name, got, want)
		}
	}
}
