package examples_test

import (
	"io/fs"
	"os"
	"strings"
	"testing"

	"github.com/flexblock/ffb/examples"
	"github.com/flexblock/ffb/gateway/project"
	"github.com/flexblock/ffb/playground"
)

func TestEachExampleIsCleanAndPassesItsScenarios(t *testing.T) {
	for _, name := range examples.Names() {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			files, _ := examples.Open(name)
			for _, needed := range []string{"README.md", "normal.scenario"} {
				if _, err := fs.Stat(files, needed); err != nil {
					t.Error(err)
				}
			}
			p, err := project.Load(".", project.Options{Purpose: project.DryRun, Files: files})
			if err != nil {
				t.Fatal(err)
			}
			if findings, err := playground.Check(p); err != nil || len(findings) > 0 {
				t.Errorf("%v\n%s", err, findings.Error())
			}
			if changed, err := playground.Format(name, false); err != nil || len(changed) > 0 {
				t.Errorf("run ffb fmt on %v: %v", changed, err)
			}
			if err := playground.Test(t.Context(), p, playground.TestOptions{Results: t.Output()}); err != nil {
				t.Error(err)
			}
		})
	}
}

func TestTheAirHandlerPassesWithEveryMake(t *testing.T) {
	for _, name := range []string{"schneider-atv320", "danfoss-fc", "yaskawa-a1000", "powerflex-525"} {
		dir := t.TempDir()
		if err := examples.Copy("air-handler", dir); err != nil {
			t.Fatal(err)
		}
		edit(t, dir+"/ffb.yaml", "abb-acs580", name)
		p, err := project.Load(dir, project.Options{Purpose: project.DryRun})
		if err == nil {
			err = playground.Test(t.Context(), p, playground.TestOptions{Results: t.Output()})
		}
		if err != nil {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func TestTheColumnRunsWithItsSequenceOnAnotherGateway(t *testing.T) {
	dir := t.TempDir()
	if err := examples.Copy("distillation", dir); err != nil {
		t.Fatal(err)
	}
	edit(t, dir+"/ffb.yaml", "\ndevices:", `
cluster:
  gateways:
    Field: {allow: {Panel: [FeedFC, SteamFC, RefluxFC, PotLC, DrumLC]}}
    Panel: {runs: [Column, Checks, "*TC"]}
devices:`)
	p, err := project.Load(dir, project.Options{Purpose: project.DryRun})
	if err == nil {
		err = playground.Test(t.Context(), p, playground.TestOptions{Run: "from cold", Results: t.Output()})
	}
	if err != nil {
		t.Error(err)
	}
}

// The model is credible only if mistakes show in it.
func TestTheColumnShowsMistakes(t *testing.T) {
	for _, c := range []struct{ mistake, file, right, wrong, shows string }{
		{"a flow loop with too much gain", "ffb.yaml", "[0, 8, L/min], GAIN: 0.6, RESET: 3s", "[0, 8, L/min], GAIN: 90, RESET: 0.1s", "FAIL"},
		{"a level loop that acts the wrong way", "ffb.yaml", "RESET: 240s, SP: 50, CONTROL_OPTS: direct_acting", "RESET: 240s, SP: 50", "PotLT"},
		{"a temperature loop with too fast a reset", "ffb.yaml", "GAIN: 4, RESET: 200s", "GAIN: 4, RESET: 2s", "FAIL"},
		{"steam before cooling water", "column.ffb", "WaterOpen = ON", "WaterOpen = OFF", "Make Safe"},
		{"reflux before there is condensate", "column.ffb", "FeedPump = ON\n", "FeedPump = ON; RefluxPump = ON\n", "runs dry"},
	} {
		dir := t.TempDir()
		if err := examples.Copy("distillation", dir); err != nil {
			t.Fatal(err)
		}
		edit(t, dir+"/"+c.file, c.right, c.wrong)
		p, err := project.Load(dir, project.Options{Purpose: project.DryRun})
		if err != nil {
			t.Fatal(err)
		}
		var results strings.Builder
		err = playground.Test(t.Context(), p, playground.TestOptions{Run: "from cold", Results: &results})
		if err == nil || !strings.Contains(results.String(), c.shows) {
			t.Errorf("%s does not show:\n%s", c.mistake, &results)
		}
	}
}

func edit(t *testing.T, name, from, to string) {
	data, err := os.ReadFile(name)
	if err != nil || !strings.Contains(string(data), from) {
		t.Fatalf("%s lacks %q: %v", name, from, err)
	}
	if err := os.WriteFile(name, []byte(strings.Replace(string(data), from, to, 1)), 0o600); err != nil {
		t.Fatal(err)
	}
}
