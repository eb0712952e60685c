package project_test

import (
	"errors"
	"regexp"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/flexblock/ffb/gateway/project"
	"github.com/flexblock/ffb/lang/source"
	"github.com/flexblock/ffb/playground"
)

func TestVersion1StillOpens(t *testing.T) {
	for _, name := range []string{"version1", "version1-protocols", "version1-templates", "version1-cluster"} {
		p, err := project.Load("testdata/"+name, project.Options{Purpose: project.DryRun})
		if err != nil {
			t.Fatal(err)
		}
		if err := playground.Test(t.Context(), p, playground.TestOptions{Results: t.Output()}); err != nil || len(p.Warnings) > 0 {
			t.Errorf("%v\n%s", err, p.Warnings.Error())
		}
	}
}

var expectation = regexp.MustCompile(`### error: (.*)`)

func TestEachMistakeIsReportedOnceAtItsLine(t *testing.T) {
	_, err := project.Load("testdata/faults", project.Options{Purpose: project.Check})
	var findings source.Findings
	if !errors.As(err, &findings) {
		t.Fatal(err)
	}
	found := map[int]source.Findings{}
	for _, f := range findings {
		found[f.Pos.Line()] = append(found[f.Pos.Line()], f)
	}
	for i, line := range strings.Split(findings[0].Pos.File.Text, "\n") {
		got, want := found[i+1], expectation.FindStringSubmatch(line)
		if want == nil && len(got) > 0 || want != nil && (len(got) != 1 || !strings.Contains(got[0].Message, want[1])) {
			t.Errorf("line %d: %s\ngot: %s", i+1, line, got.Error())
		}
	}
}

func load(yaml string) (*project.Project, error) {
	files := fstest.MapFS{
		"ffb.yaml": {Data: []byte(yaml)},
		"a.ffb":    {Data: []byte("Execution A\nInput X\nName = Idle\nExecution Trip\nName = Idle")},
	}
	return project.Load(".", project.Options{Files: files})
}

func TestFaultyFilesAsAWhole(t *testing.T) {
	for yaml, want := range map[string]string{
		"":                                  "the file is empty",
		"blocks: {}":                        "needs a version",
		"version: 2\nlater: 1":              "use a newer ffb",
		"- a\n- b":                          "must hold keys and values",
		"version: 1\nblocks:\n\tA: {}":      "ffb.yaml:3:1: error: this is not valid YAML",
		"version: 1\nperiod: 0":             "period must be from",
		"version: 1\nversion: 1":            "given twice",
		strings.Repeat("[", 5000):           "ffb.yaml:1:1",
		"a: &a [*a]":                        "ffb.yaml:1:",
		"x: " + strings.Repeat("{a: ", 100): "ffb.yaml:1:",
	} {
		if _, err := load(yaml); err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "later") {
			t.Errorf("%.40q: got %.300v, want %s", yaml, err, want)
		}
	}
}

func TestWarnings(t *testing.T) {
	p, err := load("version: 1\nblocks:\n  A: {source: a.ffb}")
	if err != nil {
		t.Fatal(err)
	}
	for _, want := range []string{"a.ffb:2:7: warning: A.X has no link", "a.ffb:4:11: warning: Trip does not run"} {
		if !strings.Contains(p.Warnings.Error(), want) {
			t.Errorf("no %s in:\n%s", want, p.Warnings.Error())
		}
	}
}

func TestALiveLoadIgnoresTheSimulation(t *testing.T) {
	p, err := load("version: 1\nsimulation: {models: {M: {source: absent.ffb}}}")
	if err != nil || p.Plant != nil {
		t.Errorf("got %v, %v", p, err)
	}
}

func TestAURLForNoDeviceIsRefused(t *testing.T) {
	_, err := project.Load("testdata/version1", project.Options{URLs: map[string]string{"Rak": "tcp://127.0.0.1:1"}})
	if err == nil || !strings.Contains(err.Error(), "did you mean Rack?") {
		t.Errorf("got %v", err)
	}
}

func TestWiringThatWouldMislead(t *testing.T) {
	const devices = `version: 1
devices:
  LT: {protocol: hart, url: "serial:///dev/ttyUSB9", points: {PV: {units: m}}}
  PLC: {protocol: opcua, url: "opc.tcp://plc", points: {B: {node: /B, access: readwrite}}`
	for rest, want := range map[string]string{
		"}\nblocks: {A: {type: AI, channel: LT.PV, params: {XD_SCALE: [0, 2000, mm]}}}": "LT.PV is in m, and the XD_SCALE of A in mm",
		", links: {B: W.OUT_D}}\nblocks: {W: {type: Watchdog, links: {IN_D: PLC.B}}}":   "would hear its own write in PLC.B",
		"}\n  M: {protocol: modbus, url: \"rtu:///dev/ttyUSB9\"}":                       "a hart device is on this serial port too",
		"}\n  H: {protocol: hart, url: \"serial:///dev/ttyUSB8\", timeout: 50ms}":       "may take 257ms",
		", poll: 500}": "write 500ms",
	} {
		p, err := load(devices + rest)
		if err == nil {
			err = p.Warnings
		}
		if !strings.Contains(err.Error(), want) {
			t.Errorf("%s gives %v", rest, err)
		}
	}
}
