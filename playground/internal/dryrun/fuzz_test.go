package dryrun_test

import (
	"errors"
	"io/fs"
	"math"
	"os"
	"slices"
	"strings"
	"testing"
	"testing/fstest"
	"time"

	"github.com/flexblock/ffb/blocks/strategy"
	"github.com/flexblock/ffb/gateway/project"
	"github.com/flexblock/ffb/lang/source"
	"github.com/flexblock/ffb/playground/internal/analysis"
	"github.com/flexblock/ffb/playground/internal/dryrun"
	"github.com/flexblock/ffb/playground/internal/scenario"
)

const fixtures = "../../../gateway/project/testdata/"

// sound fails if a block has panicked, which a cycle would only raise an alarm for, or shows a usable number that is none.
func sound(t testing.TB, s *dryrun.Session) {
	for _, block := range slices.Concat(s.Control.Blocks(), s.Plant.Blocks()) {
		if block.Common().Failed() {
			t.Fatal(s.Standing())
		}
		for _, slot := range block.Common().Slots() {
			if v := slot.Value(); v.Usable() && (math.IsNaN(v.Num) || math.IsInf(v.Num, 0)) {
				t.Fatalf("%s is a usable %v", slot, v.Num)
			}
		}
	}
}

func filesOf(dir string) (names []string, files fstest.MapFS) {
	files = fstest.MapFS{}
	_ = fs.WalkDir(os.DirFS(dir), ".", func(name string, _ fs.DirEntry, _ error) error {
		if data, err := os.ReadFile(dir + "/" + name); err == nil && !strings.HasSuffix(name, ".scenario") {
			names, files[name] = append(names, name), &fstest.MapFile{Data: data}
		}
		return nil
	})
	return names, files
}

// FuzzProject replaces one file of a project: its YAML, a program, a table, a matrix or a profile. What loads must run.
func FuzzProject(f *testing.F) {
	for i, fixture := range []string{"version1", "version1-protocols", "version1-templates", "version1-cluster"} {
		names, files := filesOf(fixtures + fixture)
		for j, name := range names {
			f.Add(uint8(i), uint8(j), files[name].Data)
		}
	}
	f.Fuzz(func(t *testing.T, fixture, file uint8, data []byte) {
		names, files := filesOf(fixtures + []string{"version1", "version1-protocols", "version1-templates", "version1-cluster"}[fixture%4])
		name := names[int(file)%len(names)]
		files[name].Data = data
		p, err := project.Load(".", project.Options{Purpose: project.DryRun, Files: files})
		if err != nil {
			if !errors.As(err, new(source.Findings)) && !strings.Contains(err.Error(), name) {
				t.Errorf("the error has no place: %v", err)
			}
			return
		}
		_ = analysis.Of(p)
		s := dryrun.New(p)
		for s.AutoAnswer(true); s.Next() < 12*p.Control.Period(); {
			_ = s.Step()
		}
		s.Restore(s.Save())
		_ = s.Step()
		sound(t, s)
	})
}

func FuzzScenario(f *testing.F) {
	const dir = fixtures + "version1-cluster"
	text, _ := os.ReadFile(dir + "/values.scenario")
	for part := range strings.SplitSeq(string(text), "\n\n") {
		f.Add([]byte(part))
	}
	f.Add([]byte("clock 06:30\nautoanswer\nalways Rack.FLOW < 1e9\nnever alarm Try\nfault Rack.FLOW offset 5\nset Pot.TAG_DESC = \"a\"\nanswer Try \"x\" = 2 within 1s"))
	b := start(f, dir, 0)
	atStart, errTimeUp := b.Save(), errors.New("the time is up")
	f.Fuzz(func(t *testing.T, data []byte) {
		file, err := source.Decode("a.scenario", data)
		if err != nil {
			return
		}
		all, findings := scenario.Parse(file)
		for _, s := range all {
			b.Restore(atStart)
			b.events = nil
			run, more := s.Bind(b.Session)
			if findings = append(findings, more...); more.Err() == nil {
				err = run.Play(func() error {
					if b.Next() > 5*time.Second {
						return errTimeUp
					}
					return b.Step()
				})
			}
			if sound(t, b.Session); err != nil && !errors.Is(err, errTimeUp) && !strings.HasPrefix(err.Error(), "a.scenario:") {
				t.Errorf("the failure has no place: %v", err)
			}
		}
		for _, finding := range findings {
			if !strings.HasPrefix(finding.String(), "a.scenario:") {
				t.Errorf("a finding has no place: %v", finding)
			}
		}
	})
}

// FuzzState has no checksum in its way, as the store has. A block that gets nonsense may go out of service, and nothing may end the run.
func FuzzState(f *testing.F) {
	b := start(f, fixtures+"version1-cluster", 0)
	atStart := b.Save()
	for range 3 {
		saved := b.Control.Save()
		f.Add(saved.EncodeNames(), saved.EncodeValues())
		for range 10 {
			_ = b.Step()
		}
	}
	f.Fuzz(func(t *testing.T, names, values []byte) {
		state, err := strategy.Decode(names, values)
		if err != nil {
			return
		}
		if again, err := strategy.Decode(state.EncodeNames(), state.EncodeValues()); err != nil || !again.SameNames(state) {
			t.Fatal("it does not come back:", err)
		}
		b.Restore(atStart)
		b.Control.Restore(state)
		for range 3 {
			_ = b.Step()
		}
		b.events = nil
		b.Standing()
		b.Control.Save()
	})
}
