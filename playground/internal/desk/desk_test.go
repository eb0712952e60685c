package desk

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"
	"testing/fstest"
	"time"

	"github.com/flexblock/ffb/blocks"
	"github.com/flexblock/ffb/gateway/project"
	"github.com/flexblock/ffb/lang/source"
	"github.com/flexblock/ffb/playground"
	"github.com/flexblock/ffb/playground/internal/dryrun"
	"github.com/flexblock/ffb/playground/internal/scenario"
)

// edition is an example, with one text in its files replaced.
func edition(t testing.TB, example string, replace ...string) *Edition {
	files := fstest.MapFS{}
	names, _ := filepath.Glob("../../../examples/" + example + "/*")
	for _, name := range names {
		data, err := os.ReadFile(name)
		if err != nil {
			t.Fatal(err)
		}
		files[filepath.Base(name)] = &fstest.MapFile{Data: []byte(strings.NewReplacer(replace...).Replace(string(data)))}
	}
	return &Edition{Load: func() (*project.Project, error) {
		return project.Load(".", project.Options{Purpose: project.DryRun, Files: files})
	}}
}

func must(t testing.TB, errs ...error) {
	t.Helper()
	if err := errors.Join(errs...); err != nil {
		t.Fatal(err)
	}
}

func column(t testing.TB) *Desk {
	d, err := New(t.Context(), edition(t, "distillation"))
	must(t, err)
	return d
}

func (d *Desk) cycles(n int) error {
	_, _, err := d.Lockstep(Stride{Cycles: n})
	return err
}

// everything is the whole state of the run.
func (d *Desk) everything() (text string) {
	d.Look(func(s *dryrun.Session, _ *State) {
		text = fmt.Sprintf("%v %v %v %x %x", s.Cycle.Now, s.Cycle.TimeOfDay, s.Faults(), sha256.Sum256(s.Control.Save().EncodeValues()), sha256.Sum256(s.Plant.Save().EncodeValues()))
	})
	return text
}

func (d *Desk) value(name string) (v blocks.Value) {
	d.Look(func(s *dryrun.Session, _ *State) { slot, _ := s.Directory().Slot(name); v = slot.Value() })
	return v
}

func (d *Desk) untilPaused() (state State) {
	for state.Running = true; state.Running; time.Sleep(time.Millisecond) {
		d.Look(func(_ *dryrun.Session, s *State) { state = *s })
	}
	return state
}

func (d *Desk) passes(t *testing.T) Script {
	t.Helper()
	script, err := d.Script(t.Context(), "by hand")
	must(t, err)
	p, err := d.latest.Load()
	must(t, err)
	p.Files = fstest.MapFS{"a.scenario": {Data: []byte(script.Text)}}
	var results strings.Builder
	if err := playground.Test(t.Context(), p, playground.TestOptions{Results: &results}); err != nil || strings.Contains(results.String(), "checks nothing") {
		t.Fatalf("%v\n%s\n%s", err, &results, script.Text)
	}
	return script
}

var statements = []string{"set Column.Start = ON", "set Column.Start = ON", "autoanswer", "autoanswer", "autoanswer off", "answer Column", "clock 23:59",
	"fault Rack.POT_LEVEL bad", "fault Rack.POT_LEVEL clear", "fault Rack.POT_LEVEL offset 30", "fault Rack.STEAM_VALVE stuck", "fault Rack offline", "fault Rack clear",
	"fault FeedFT.OUT force 3", "fault FeedFT.OUT clear", "set PotLC.GAIN = 7", "set Rack.ESTOP_OK = OFF", "set Rack.ESTOP_OK = ON", "set Column.MODE_BLK = Man",
	"set Column.MODE_BLK = Auto", `set Column.STEP.JUMP = "Begin Feed"`, "set Column.ALARM_SUM.UNACKNOWLEDGED = 0"}

func TestEveryMomentComesBackAsItWas(t *testing.T) {
	for seed := range uint64(24) {
		d, random, edits := column(t), rand.New(rand.NewPCG(seed, 0)), seed%2 == 1
		d.room = 4
		seen := map[time.Duration]string{} // right after each execution
		var snapshot string
		var seenBySnapshot map[time.Duration]string
		goOn := func() { maps.DeleteFunc(seen, func(at time.Duration, _ string) bool { return at > d.at() }) }
		for range 40 {
			switch n := random.IntN(12); {
			case n < 4:
				goOn()
				_ = d.Do(statements[random.IntN(len(statements))]) // some are refused
			case n < 8:
				goOn()
				must(t, d.cycles(1+random.IntN(900)))
				seen[d.at()] = d.everything()
			case n == 8 && edits:
				goOn()
				_, err := d.Apply(edition(t, "distillation", "PotLevel > 45", fmt.Sprint("PotLevel > ", 20+random.IntN(20)), "GAIN: 0.6", "GAIN: 0.5"))
				must(t, err)
			case n == 9 && snapshot == "":
				must(t, d.Snapshot("s"))
				snapshot, seenBySnapshot = d.everything(), maps.Clone(seen)
				maps.DeleteFunc(seenBySnapshot, func(at time.Duration, _ string) bool { return at > d.at() })
			case n == 9:
				if must(t, d.Recall("S")); d.everything() != snapshot {
					t.Fatalf("seed %d: the snapshot is not as it was taken", seed)
				}
				seen = maps.Clone(seenBySnapshot)
			case len(seen) > 0:
				at := slices.Sorted(maps.Keys(seen))[random.IntN(len(seen))]
				if must(t, d.Seek(at)); at < d.end && d.everything() != seen[at] {
					t.Fatalf("seed %d: %v is not as it was", seed, at)
				}
			}
		}
		if script := d.passes(t); !edits {
			before := d.everything()
			scenarios, _ := scenario.Parse(source.NewFile("a", script.Text))
			if must(t, d.Play(scenarios[0])); script.LeftOut > 0 || d.everything() != before {
				t.Fatalf("seed %d: the scenario does not repeat the run:\n%s", seed, script.Text)
			}
		}
	}
}

func TestRewindingKeepsTheFutureUntilTheRunGoesOn(t *testing.T) {
	d := column(t)
	must(t, d.Do("autoanswer"), d.Write("Column.Start", "on"), d.cycles(600), d.Do("fault Rack.POT_LEVEL bad"), d.cycles(600), d.Write("PotLC.SP", "12"))
	end, all := d.everything(), func(blocks.Event) bool { return true }
	journal := len(d.Journal(1e6, all))
	must(t, d.Seek(time.Minute))
	if !d.value("Rack.POT_LEVEL").Usable() || strings.Contains(fmt.Sprint(d.Journal(1e6, all)), "fault") || len(d.Trend([]string{"PotLT.OUT"}, 0).Plots[0].Pens[0].Doubts) > 0 {
		t.Error("the fault shows before it was injected")
	}
	if must(t, d.Seek(time.Hour)); d.everything() != end || len(d.Journal(1e6, all)) != journal || len(d.Trend([]string{"PotLT.OUT"}, 0).Plots[0].Pens[0].Doubts) != 1 {
		t.Error("the end is not as it was")
	}
	must(t, d.Seek(time.Minute), d.cycles(900))
	if !d.value("Rack.POT_LEVEL").Usable() || strings.Contains(fmt.Sprint(d.Marks()), "fault") || len(d.Trend([]string{"PotLT.OUT"}, 0).Plots[0].Pens[0].Doubts) > 0 {
		t.Error("the future that was dropped has come back")
	}
}

func TestAnEditOutlastsARewind(t *testing.T) {
	d := column(t)
	must(t, d.Do("autoanswer"), d.Write("Column.Start", "on"), d.Write("PotLC.RESET", "99"), d.cycles(600))
	before := d.everything()
	if _, err := d.Apply(edition(t, "distillation", "Fill Pot", "Charge")); err == nil || d.everything() != before {
		t.Errorf("an edit that removes the active step gives %v", err)
	}
	_, err := d.Apply(edition(t, "distillation", "FeedRate = 4", "FeedRate = 3", "ESTOP_OK: on", "ESTOP_OK: off"))
	must(t, err, d.cycles(10), d.Seek(10*time.Second))
	if d.value("Column.FeedRate").Num != 4 || !d.untilPaused().Earlier {
		t.Error("the past shows the edit")
	}
	must(t, d.OneCycle())
	if got := fmt.Sprint(d.value("Column.FeedRate").Num, d.value("Rack.ESTOP_OK").Num, d.value("PotLC.RESET").Num); got != "3 0 99" {
		t.Errorf("the run goes on with %s", got)
	}
	if script := d.passes(t); script.LeftOut == 0 || !strings.Contains(script.Text, `# no longer so, since an edit: expect Column."Fill Pot"`) {
		t.Errorf("the scenario hides what the edit has changed:\n%s", script.Text)
	}
}

func TestTheClockStopsWhereItIsAskedTo(t *testing.T) {
	d := column(t)
	must(t, d.SetPace(0, true), d.Do("autoanswer"), d.SetBreakpoint(`column."begin steam"`, true), d.SetBreakpoint("waitfor(5s, PotLT.OUT > 30)", true))
	for _, stop := range []struct {
		start func() error
		want  string
	}{
		{d.RunToStep, "after an hour"},
		{func() error { return errors.Join(d.Write("Column.Start", "1"), d.RunToStep()) }, "at the step Initialize"},
		{d.Run, "breakpoint waitfor"},
		{d.Run, `breakpoint Column."Begin Steam"`}, // and not again at a condition that has stayed true
		{func() error { return errors.Join(d.Do("fault Rack.STEAM_VALVE stuck"), d.RunToStep()) }, "at an alarm"},
	} {
		if must(t, stop.start()); !strings.Contains(d.untilPaused().StoppedFor, stop.want) {
			t.Fatalf("it has stopped %s, and not %s", d.untilPaused().StoppedFor, stop.want)
		}
	}
	before := d.everything()
	for _, err := range []error{d.SetBreakpoint("PotLT.OUTT > 1", true), d.SetBreakpoint("", true), d.Do("run 1h"), d.Do("answer Column within 1h # x"), d.Do("never alarm"),
		d.Do("set PotLC.SP = 1\nset PotLC.GAIN = 9"), d.Write("PotLC.TAG_DESC", `a" # b`), d.Write("PotLC.SP", "PotLT.OUT"), d.Answer("Column", "Initialize", "Walk", 1), d.SetPace(-1, true)} {
		if err == nil || d.everything() != before {
			t.Errorf("a wrong command gives %v, or has changed the run", err)
		}
	}
}

func TestEachOfTwoEqualPromptsGetsItsOwnAnswer(t *testing.T) {
	d, err := New(t.Context(), &Edition{Load: func() (*project.Project, error) {
		return project.Load("a.ffb", project.Options{Purpose: project.DryRun, Files: fstest.MapFS{"a.ffb": {Data: []byte(
			"Execution E\n Variable A, B\nName = One Rise = opaction(\"How much?\", A)\nName = Two Rise = opaction(\"How much?\", B)")}}})
	}})
	must(t, err, d.Answer("E", "Two", "How much?", 0.1+0.2))
	if d.value("E.A").Num != 0 || d.value("E.B").Num != 0.1+0.2 {
		t.Errorf("the answers are %v and %v", d.value("E.A"), d.value("E.B"))
	}
}

func TestTheTimelineStaysWithinItsBounds(t *testing.T) {
	d, err := New(t.Context(), edition(t, "starter"))
	must(t, err, d.cycles(keyframeEvery*(maxKeyframes+50)))
	if must(t, d.Seek(time.Second)); len(d.keyframes) > maxKeyframes || d.at() != time.Second {
		t.Errorf("it has %d keyframes, and is at %v", len(d.keyframes), d.at())
	}
	for range 20 { // each as large as a long time in lockstep
		large := edition(t, "starter")
		large.Size = actionBytes / 8
		_, err := d.Apply(large)
		must(t, err, d.cycles(keyframeEvery))
	}
	_, err = d.Script(t.Context(), "all")
	if must(t, d.Seek(0)); d.size > actionBytes || d.at() != d.start() || d.start() <= 0 || err == nil {
		t.Errorf("the actions take %d bytes, the run starts at %v, and a scenario gives %v", d.size, d.start(), err)
	}
}

// BenchmarkLongRun gives the figures of docs/figures.md: the memory that a desk holds after some days, and its pace against a bare dry run.
func BenchmarkLongRun(b *testing.B) {
	const day = 24 * 3600 * 10
	heap := func() float64 {
		var m runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&m)
		return float64(m.HeapAlloc) / 1e6
	}
	for _, days := range []int{1, 10} {
		b.Run(fmt.Sprint(days, "days"), func(b *testing.B) {
			for b.Loop() {
				empty, d, began := heap(), column(b), time.Now()
				must(b, d.Do("autoanswer"), d.Write("Column.Start", "on"), d.cycles(days*day))
				withDesk := time.Since(began)
				b.ReportMetric(heap()-empty, "MB")
				began = time.Now()
				must(b, d.Seek(d.end/3))
				b.ReportMetric(time.Since(began).Seconds(), "s/rewind")
				d.Observer, began = nil, time.Now()
				for range day {
					_ = d.Step()
				}
				b.ReportMetric(float64(withDesk)/float64(days)/float64(time.Since(began)), "x-bare")
			}
		})
	}
}

func TestALevelOutlastsAnEditOfItsRate(t *testing.T) {
	d, err := New(t.Context(), edition(t, "starter"))
	must(t, err, d.Do("autoanswer"), d.Write("Fill.Start", "on"), d.cycles(3000))
	level := d.value("TankLT.OUT").Num
	_, err = d.Apply(edition(t, "starter", "0.04", "0.041"))
	if must(t, err, d.cycles(1)); level < 40 || math.Abs(d.value("TankLT.OUT").Num-level) > 0.1 {
		t.Errorf("the level has gone from %v to %v", level, d.value("TankLT.OUT"))
	}
	if script := d.passes(t); !strings.Contains(script.Text, "expect within(TankLC.OUT, ") {
		t.Errorf("the scenario does not look at the loop:\n%s", script.Text)
	}
}
