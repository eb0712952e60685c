package analysis

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/flexblock/ffb/gateway/project"
	"github.com/flexblock/ffb/lang/source"
)

const controllers = `version: 1
devices:
  IO:
    protocol: modbus
    url: tcp://127.0.0.1:5020
    points:
      COIL: {table: coil, address: 0, access: write}
      TRIPPED: {table: coil, address: 1, access: write, safe: 0}
      WORD: {address: 0, type: uint16, access: write}
    trips: {TRIPPED: FC.HI_ALM}
blocks:
  FC: {type: PID}
  PC: {type: PID}
  TC: {type: PID}
  LC: {type: PID, params: {SP_HI_LIM: 90, MODE_BLK.PERMITTED: [Cas, Auto, Man]}}
  LV: {type: AO, links: {CAS_IN: LC.OUT}}
`

var header = regexp.MustCompile(`(?m)^(?:Sequential|Execution) (\w+)`)

func analyse(t *testing.T, text, more string) source.Findings {
	t.Helper()
	yaml := controllers + more
	for _, tag := range header.FindAllStringSubmatch(text, -1) {
		yaml += "  " + tag[1] + ": {source: a.ffb}\n"
	}
	p, err := project.Load(".", project.Options{Purpose: project.Check, Files: fstest.MapFS{"ffb.yaml": {Data: []byte(yaml)}, "a.ffb": {Data: []byte(text)}}})
	if err != nil {
		t.Fatal(err)
	}
	return Of(p)
}

var expectation = regexp.MustCompile(`### ([a-z-]+): (.*)`)

// A line that is a mistake says so. Those beside it are its near misses.
func TestEachRuleAndItsNearMisses(t *testing.T) {
	files, _ := filepath.Glob("testdata/*.ffb")
	seen := map[string]bool{"bound": true, "unlinked": true, "watch": true} // which have tests of their own
	for _, name := range files {
		data, _ := os.ReadFile(name)
		more := map[string]string{"writes.ffb": "  T: {type: AI, links: {IN: Names.Linked}}\n"}[filepath.Base(name)]
		found := map[int]source.Findings{}
		for _, f := range analyse(t, string(data), more) {
			found[f.Pos.Line()], seen[f.Rule] = append(found[f.Pos.Line()], f), true
		}
		for i, line := range strings.Split(string(data), "\n") {
			got, want := found[i+1], expectation.FindStringSubmatch(line)
			if want == nil && len(got) > 0 || want != nil && (len(got) != 1 || got[0].Rule != want[1] || !strings.Contains(got[0].Message, want[2])) {
				t.Errorf("%s:%d: %s\ngot: %s", name, i+1, line, got.Error())
			}
		}
	}
	manual, _ := os.ReadFile("../../../docs/analysis.md")
	rules := regexp.MustCompile("(?m)^\\| `([a-z-]{3,})` \\|").FindAllStringSubmatch(string(manual), -1)
	if len(rules) != len(seen) || slices.ContainsFunc(rules, func(rule []string) bool { return !seen[rule[1]] }) {
		t.Errorf("the manual has the rules %q, and the tests %v", rules, seen)
	}
}

func parallel(branches, length int) string {
	var text, firsts, lasts []string
	for b := range branches {
		firsts, lasts = append(firsts, fmt.Sprintf("B%d 0", b)), append(lasts, fmt.Sprintf("B%d %d", b, length-1))
		for s := range length {
			text = append(text, fmt.Sprintf("Name = B%d %d Clear = Go", b, s))
		}
		text = append(text, "Next = End")
	}
	return fmt.Sprintf("Sequential S\nVariable Go\nName = Idle Clear = Go Next = %s\n%s\nPrevious = %s\nName = End Clear = Go",
		strings.Join(firsts, " AND "), strings.Join(text, "\n"), strings.Join(lasts, " AND "))
}

func TestALargeChartIsExploredOrSaidNotToBe(t *testing.T) {
	for _, size := range [][2]int{{5, 6}, {1, 2400}} {
		if found := analyse(t, parallel(size[0], size[1]), ""); len(found) > 0 {
			t.Errorf("%v: %.500s", size, found.Error())
		}
	}
	if found := analyse(t, parallel(30, 2), ""); len(found) != 1 || found[0].Rule != "bound" {
		t.Errorf("%.500s", found.Error())
	}
}

func TestThePrintedListing(t *testing.T) {
	data, err := os.ReadFile("../../../../shared/reference/distillation-as-printed.ffb")
	if err != nil {
		t.Skip("this needs the guide's listing, which is not part of the project:", err)
	}
	more := ""
	for _, tag := range strings.Fields("PotLC RefluxLC FeedFC StripperTC RectifierTC") {
		more += "  " + tag + ": {type: PID, params: {PV_SCALE: [0, 150]}}\n"
	}
	more += "  SteamFC: {type: PID, links: {CAS_IN: StripperTC.OUT}}\n  RefluxFC: {type: PID, links: {CAS_IN: RectifierTC.OUT}}\n"
	var got []string
	for _, f := range analyse(t, strings.NewReplacer("Start switch", "StartSwitch", "CheckEquip IF", "Check Equipment IF").Replace(string(data)), more) {
		got = append(got, f.Rule+" "+strings.Fields(f.Message)[0])
	}
	if slices.Sort(got); !slices.Equal(got, []string{"refused RectifierTC.Out", "refused StripperTC.Out", "stale-answer DidIt"}) {
		t.Error(got)
	}
}
