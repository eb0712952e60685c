package lang_test

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/flexblock/ffb/lang"
	"github.com/flexblock/ffb/lang/source"
)

// scope knows one controller, FC.
func scope(tag, name string) (lang.Outside, error) {
	switch {
	case !strings.EqualFold(tag, "FC"):
		return lang.Outside{}, fmt.Errorf("there is no block %s", tag)
	case strings.EqualFold(name, "PV"):
		return lang.Outside{Unwritable: errors.New("it is read-only")}, nil
	case strings.EqualFold(name, "RUN"):
		return lang.Outside{Label: func(name string) (float64, error) {
			return 1, map[bool]error{false: errors.ErrUnsupported}[name == "forward"]
		}}, nil
	case strings.EqualFold(name, "TAG_DESC"):
		return lang.Outside{Type: lang.Text}, nil
	}
	return lang.Outside{}, nil
}

func check(file *source.File) source.Findings {
	blocks, findings := lang.Parse(file)
	for _, block := range blocks {
		findings = append(findings, block.Check(scope)...)
	}
	return findings
}

var expectation = regexp.MustCompile(`### (error|warning): (.*)`)

// In testdata, each finding is expected beside its line, and no other may appear.
func TestFindingsStandBesideTheirLines(t *testing.T) {
	names, _ := filepath.Glob("testdata/*.ffb")
	if len(names) == 0 {
		t.Fatal("no test data")
	}
	for _, name := range names {
		file, err := source.Read(os.DirFS("."), filepath.ToSlash(name), name, lang.MaxFileSize)
		if err != nil {
			t.Fatal(err)
		}
		found := map[int][]source.Finding{}
		for _, f := range check(file) {
			found[f.Pos.Line()] = append(found[f.Pos.Line()], f)
		}
		for i, line := range strings.Split(file.Text, "\n") {
			got, want := found[i+1], expectation.FindStringSubmatch(line)
			switch {
			case want == nil && len(got) == 0:
			case want == nil, len(got) != 1, got[0].Warning != (want[1] == "warning"), !strings.Contains(got[0].Message, want[2]):
				t.Errorf("%s:%d: %s\ngot %d findings: %s", name, i+1, line, len(got), source.Findings(got).Error())
			}
		}
	}
}

func TestFindingShowsPlaceLineAndCaret(t *testing.T) {
	got := check(source.NewFile("a.ffb", "Sequential S\n Input Level\nName = Füll\tClear = Levle > 3\n")).Error()
	want := "a.ffb:3:21: error: Levle is not declared; did you mean Level?\n  Name = Füll\tClear = Levle > 3\n             \t        ^"
	if got != want {
		t.Errorf("got\n%s\nwant\n%s", got, want)
	}
}

func TestInputPastALimitIsRefused(t *testing.T) {
	const n = 200_000
	for name, statement := range map[string]string{
		"parentheses": "Clear = " + strings.Repeat("(", n) + "1" + strings.Repeat(")", n),
		"few":         "Clear = " + strings.Repeat("(", 101) + "1" + strings.Repeat(")", 101),
		"calls":       "Clear = " + strings.Repeat("abs(", 500) + "1" + strings.Repeat(")", 500),
		"NOT":         "Clear = " + strings.Repeat("NOT ", 500) + "1",
		"minus":       "Clear = " + strings.Repeat("- ", 500) + "X",
		"powers":      "Clear = " + strings.Repeat("X ^ ", 500) + "1",
		"IF":          "Clear = 1 Rise = " + strings.Repeat("IF X THEN ", 500) + "X = 1",
		"ELSE":        "Clear = 1 Rise = " + strings.Repeat("IF X THEN X = 1 ELSE ", 500) + "X = 1",
		"length":      "Clear = " + strings.Repeat("X + ", n) + "1",
		"text":        `Clear = 1 Rise = log("` + strings.Repeat("a", 2000) + `")`,
	} {
		findings := check(source.NewFile("a.ffb", "Sequential S\nVariable X\nName = A\n"+statement))
		if len(findings) != 1 || !strings.Contains(findings[0].Message, "limit") {
			t.Errorf("%s: got %.300s", name, findings.Error())
		}
	}
}

const sound = `Sequential S
  Input Level
  Output discrete Pump
  Variable Target = 35, Done
  Abort = Safe IF bad(Level)
Name = Idle Clear = Level < 5
Name = Fill Watchdog = 5m
Rise = showstep; setmode(FC, Man); IF Level > 1 THEN Pump = ON ELSE Pump = OFF
On = ramp(FC.OUT, 30, 1) Clear = Level > Target AND NOT "Idle" Next = Idle IF Done
Name = Safe Rise = opaction("Close it", Done) Clear = Done
`

func TestEveryFaultyStatementIsReportedOnce(t *testing.T) {
	if findings := check(source.NewFile("a.ffb", sound)); len(findings) > 0 {
		t.Fatal(findings.Error())
	}
	faults := []string{"Level >", "(Level", "Levl", "Level $ 2", "Level = 2", "sqrt(1, 2)", "3 4", `"Nope"`, "FC.OUT.", "5 m"}
	random := rand.New(rand.NewPCG(1, 2))
	for range 200 {
		text, want := "Sequential S\nInput Level\n", []int{}
		for i := range 12 {
			condition := "Level > 1"
			if random.IntN(3) == 0 {
				condition, want = faults[random.IntN(len(faults))], append(want, 4+2*i)
			}
			text += fmt.Sprintf("Name = Step %d\nClear = %s\n", i, condition)
		}
		var got []int
		for _, f := range check(source.NewFile("a.ffb", text)) {
			got = append(got, f.Pos.Line())
		}
		if slices.Sort(got); !slices.Equal(got, want) {
			t.Fatalf("findings on lines %v, want %v, in\n%s", got, want, text)
		}
	}
}

func FuzzCheck(f *testing.F) {
	f.Add([]byte(sound))
	names, _ := filepath.Glob("testdata/*.ffb")
	for _, name := range names {
		data, _ := os.ReadFile(name)
		f.Add(data)
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		file, err := source.Decode("a.ffb", data)
		if err != nil {
			return
		}
		for _, finding := range check(file) {
			if !strings.HasPrefix(finding.String(), "a.ffb:") || finding.Message == "" {
				t.Errorf("a finding has no place or no message: %v", finding)
			}
		}
	})
}
