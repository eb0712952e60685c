package playground_test

import (
	"io/fs"
	"regexp"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/flexblock/ffb/examples"
	"github.com/flexblock/ffb/gateway/project"
	"github.com/flexblock/ffb/playground"
)

func tank() fstest.MapFS {
	return fstest.MapFS{
		"ffb.yaml": {Data: []byte(`version: 1
period: 1s
devices:
  IO:
    protocol: modbus
    url: tcp://127.0.0.1:5020
    points:
      LEVEL: {table: input, address: 0, type: float32}
      TEMP: {table: input, address: 2, type: float32}
      SPARE: {table: input, address: 4}
blocks:
  Batch: {source: batch.ffb, links: {Level: IO.LEVEL, Temp: IO.TEMP}}
simulation:
  models: {Tank: {source: batch.ffb}}
  points: {IO.LEVEL: Tank.Level, IO.TEMP: Tank.Temp}
`)},
		"batch.ffb": {Data: []byte(`Sequential Batch
  Input Level, Temp
  Output Pump, Heater
  Variable Start, Target
  Abort = Safe IF bad(Level)
Name = Idle   Clear = Start   Fall = Start = OFF
Name = Ask    Rise = opaction("How full?", Target)   Clear = Target
Name = Fill <b>  Rise = Pump = ON   Clear = Level > Target   Fall = Pump = OFF
Name = Heat   Rise = Heater = ON   Clear = Temp > 60   Fall = Heater = OFF   Next = Idle
Name = Safe   Rise = Pump = OFF; Heater = OFF   Clear = FALSE
Execution Tank
  Output Level, Temp
Name = Run   On = Level = integrate(Batch.Pump, 0); Temp = lag(20 + 60 * Batch.Heater, 1m); alarm("It overflows", Level > 100)`)},
		"a.scenario": {Data: []byte(`Scenario idle
  run 1m
Scenario a batch
  never alarm
  always IO.TEMP < 90
  run 5s
  set Batch.Start = on
  answer Batch = 50 within 5s
  expect Batch."Heat" within 1m
  expect Batch."Idle" within 5m`)},
	}
}

func loadFrom(t testing.TB, files fs.FS) *project.Project {
	p, err := project.Load(".", project.Options{Purpose: project.DryRun, Files: files})
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func TestASweepTellsTheOutcomesApart(t *testing.T) {
	var results, page, scenarios, junit strings.Builder
	files := tank()
	err := playground.Sweep(t.Context(), loadFrom(t, files), playground.SweepOptions{Results: &results, HTML: &page, Scenarios: &scenarios, JUnit: &junit})
	// The columns: the level Bad and stuck, the temperature Bad and stuck, the device offline.
	const want = `
Idle      H B h H h
Ask       a B h H a
Fill <b>  a B h H a
Heat      a . h H a
`
	if !strings.Contains(results.String(), want) || err == nil || !strings.Contains(err.Error(), "8 of 20") {
		t.Fatalf("%v\n%s", err, &results)
	}
	if strings.Count(page.String(), "download=") != 20 || strings.Contains(page.String(), "Fill <b>") || !strings.Contains(junit.String(), `tests="20" failures="8"`) {
		t.Errorf("%s\n%s", &page, &junit)
	}

	// Each cell's scenario runs from the start, and fails just if the cell does, for its reason.
	files["a.scenario"].Data = []byte(scenarios.String())
	results.Reset()
	_ = playground.Test(t.Context(), loadFrom(t, files), playground.TestOptions{Results: &results})
	cells := regexp.MustCompile(`(?m)^# ([a-z ]+): .*\nScenario (.*)`).FindAllStringSubmatch(scenarios.String(), -1)
	for _, cell := range cells {
		outcome := "ok    " + regexp.QuoteMeta(cell[2])
		if reason, fails := map[string]string{"hung with no alarm": "expected alarm", "broke an always": "never alarm Tank is broken"}[cell[1]]; fails {
			outcome = "FAIL  " + regexp.QuoteMeta(cell[2]) + "\n.*" + reason
		}
		if !regexp.MustCompile(outcome).MatchString(results.String()) {
			t.Errorf("%s should have %s", cell[2], cell[1])
		}
	}
	if t.Failed() || len(cells) != 20 {
		t.Fatalf("%s\n%s", &results, &scenarios)
	}
}

func TestASweepNeedsAScenarioThatPasses(t *testing.T) {
	files := tank()
	files["a.scenario"].Data = []byte("expect Batch.Pump within 1s")
	if err := playground.Sweep(t.Context(), loadFrom(t, files), playground.SweepOptions{}); err == nil || !strings.Contains(err.Error(), "a scenario that passes") {
		t.Error(err)
	}
}

func TestNoFaultHangsOrBreaksTheColumn(t *testing.T) {
	files, _ := examples.Open("distillation")
	var results strings.Builder
	if err := playground.Sweep(t.Context(), loadFrom(t, files), playground.SweepOptions{Results: &results}); err != nil || !strings.Contains(results.String(), "swept: from cold") {
		t.Errorf("%v\n%s", err, &results)
	}
}

func TestASweepSeesAStepsOwnOutputsAndRunsPastTheEnd(t *testing.T) {
	files := tank()
	files["ffb.yaml"].Data = []byte(strings.NewReplacer("SPARE: {table: input, address: 4}", "PUMP: {table: coil, address: 0, access: write}\n    links: {PUMP: Batch.Pump}").Replace(string(files["ffb.yaml"].Data)))
	files["batch.ffb"].Data = []byte(strings.Replace(string(files["batch.ffb"].Data), "integrate(Batch.Pump", "integrate(IO.PUMP", 1))
	files["a.scenario"].Data = []byte("always Tank.Level < 100\nset Batch.Start = on\nanswer Batch = 50 within 5s\nrun 10s")
	var results strings.Builder
	if _ = playground.Sweep(t.Context(), loadFrom(t, files), playground.SweepOptions{Step: "Fill", Results: &results}); !strings.Contains(results.String(), "Fill <b>  a B . . B") {
		t.Error(&results)
	}
}
