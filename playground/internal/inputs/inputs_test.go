package inputs_test

import (
	"fmt"
	"strings"
	"testing"
	"testing/fstest"
	"time"

	"github.com/flexblock/ffb/gateway/project"
	"github.com/flexblock/ffb/lang/source"
	"github.com/flexblock/ffb/playground/internal/dryrun"
	"github.com/flexblock/ffb/playground/internal/inputs"
)

// play returns what B.X and B.Run are at 0, 1, 2 and 3 s.
func play(t testing.TB, text string) (string, error) {
	files := fstest.MapFS{"a.ffb": {Data: []byte("Execution B\nInput X\nInput discrete Run\nOutput Y\nName = Idle")}}
	p, err := project.Load("a.ffb", project.Options{Purpose: project.DryRun, Files: files, Period: time.Second})
	if err != nil {
		t.Fatal(err)
	}
	s := dryrun.New(p)
	player, err := inputs.Read(source.NewFile("in.csv", text), s)
	if err != nil {
		return "", err
	}
	s.Before = player.Play
	x, _ := p.Directory().Slot("B.X")
	run, _ := p.Directory().Slot("B.Run")
	var seen []string
	for range 4 {
		if err := s.Step(); err != nil {
			return "", err
		}
		seen = append(seen, fmt.Sprint(x.Value().Num, x.Value().Usable(), run.Value().Num))
	}
	return strings.Join(seen, "; "), nil
}

func TestFormsOfTheSameTable(t *testing.T) {
	const want = "1.5 true 0; 1.5 true 0; 1.5 false 1; 2.125 true 1"
	for _, text := range []string{
		"time,B.X,B.Run\n0,1.5,0\n1.5,bad,1\n3,2.125,\n",
		"Export of unit 3\n\nTime (s);b.x [m];B.RUN;\n0;1,5;off;\n\n1,5;#N/A;ON;\n3;2,125;;\n",
		"Timestamp\tB.X\tB.Run\tB.Y\n2026-03-01 23:59:58\t1.5\tFALSE\t1\n2026-03-01 23:59:59.5\tI/O Timeout\tTRUE\t1\n2026-03-02 00:00:01\t2.125\t\t1\n",
		"Date;Time;B.X;B.Run\n01.03.2026;23:59:58;1,5;0\n01.03.2026;23:59:59,5;Bad Input;1\n02.03.2026;00:00:01;2,125;1\n",
		"time,B.X,B.Run\n3/12/2026 11:59:58 PM,1.5,0\n3/13/2026 12:00:00 AM,NaN,1\n3/13/2026 12:00:01 AM,2.125,1\n",
		"time,B.X,B.Run\n2026-03-29T01:59:58+01:00,1.5,0\n2026-03-29T03:00:00+02:00,bad,1\n2026-03-29T01:00:01Z,2.125,1\n",
		"B.Run,B.X,time,Remarks\n0,1.5,0,checked\n1,bad,1.5\n,2.125,3,\n",
		"Row;B.X;Date;Time;B.Run\n1;1,5;01.03.2026;23:59:58;0\n2;bad;01.03.2026;23:59:59,5;1\n3;2,125;02.03.2026;00:00:01\n",
		"time,B.X,B.Run\n08:00:00,1.5,0\n08:00:02,bad,1\n08:00:03,2.125,1\n",
		"time,B.X,B.Run\n1772352000,1.5,0\n1772352002,bad,1\n1772352003,2.125,1\n",
	} {
		if got, err := play(t, text); got != want {
			t.Errorf("%q: got %s, %v", text, got, err)
		}
	}
}

func TestFaultyTablesNameThePlaceAndTheCause(t *testing.T) {
	for text, want := range map[string]string{
		"B.X\n1\n":                   "1:1: error: the file has no header row",
		"time (ms),B.X\n0,1\n":       "1:1: error: the file has no header row",
		"time,B.X\n":                 "1:1: error: there are no rows",
		"time,B.Rnu\n0,1\n":          "1:6: error: B has no parameter Rnu; did you mean Run?",
		"time,B.X,b.x\n0,1,2\n":      "1:10: error: B.X has two columns",
		"time,B.Y\n0,1\n":            "1:6: error: no column can be played",
		"time,X\n0,1\n":              "1:6: error: no column can be played",
		"B.X,time\n1\n":              `2:1: error: "" is not a time`,
		"time,B.X\n0,1,5\n":          "2:5: error: this value has no heading",
		"time,B.X\n0,2m\n":           `2:3: error: "2m" is not a number`,
		"time;B.X\n0;1,234\n":        "2:3: error: 1,234 could mean",
		"time;B.X\n0;1,5\n1;1.234\n": "3:3: error: 1,234 could mean",
		"time,B.X\n2,1\n1,1\n":       "3:1: error: this row is earlier",
		"time,B.X\nnoon,1\n":         `2:1: error: "noon" is not a time`,
		"time,B.X\n05:30,1\n":        `2:1: error: "05:30" is not a time`,
		"time,B.Run\n0,0\n1,0.5\n":   "3:3: error: at 1s: cannot write B.Run: it takes whole numbers",

		"time,B.X\n03/04/2026 10:00,1\n04/04/2026 10:00,1\n": "3:1: error: these dates could have the day or the month first",
		"time,B.X\n2026-02-28 10:00,1\n2026-02-30 10:00,1\n": "3:1: error: \"2026-02-30 10:00\" is not a time stamp",
	} {
		if _, err := play(t, text); err == nil || !strings.Contains(err.Error(), "in.csv:"+want) {
			t.Errorf("%q: got %v, want %s", text, err, want)
		}
	}
}

func FuzzRead(f *testing.F) {
	f.Add("time,B.X,B.Run\n0,1.5,0\n1.5,bad,1\n")
	f.Add("Date;Time;B.X\n01.03.2026;23:59:58;1,5\n")
	f.Fuzz(func(t *testing.T, text string) {
		file, err := source.Decode("in.csv", []byte(text))
		if err != nil {
			return
		}
		if _, err := play(t, file.Text); err != nil && !strings.Contains(err.Error(), "in.csv") {
			t.Errorf("the error has no place: %v", err)
		}
	})
}
