package dryrun_test

import (
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"github.com/flexblock/ffb/blocks"
	"github.com/flexblock/ffb/blocks/strategy"
	"github.com/flexblock/ffb/gateway/project"
	"github.com/flexblock/ffb/playground/internal/dryrun"
)

// A bench is a session, with every parameter at hand and its events kept.
type bench struct {
	*dryrun.Session
	slots  []blocks.Slot
	events []blocks.Event
}

func (b *bench) Events(events []blocks.Event) { b.events = append(b.events, events...) }
func (b *bench) Row(time.Duration)            {}

func start(t testing.TB, dir string, period time.Duration) *bench {
	p, err := project.Load(dir, project.Options{Purpose: project.DryRun, Period: period})
	if err != nil {
		t.Fatal(err)
	}
	b := &bench{Session: dryrun.New(p)}
	b.Observer = b
	b.AutoAnswer(true)
	for _, block := range slices.Concat(p.Control.Blocks(), p.Plant.Blocks()) {
		b.slots = append(b.slots, block.Common().Slots()...)
	}
	for _, slot := range b.slots {
		if slot.Param().Name == "Start" {
			_ = b.Set(slot, blocks.Write{Value: blocks.Good(1)})
		}
	}
	return b
}

func eachExample(t *testing.T, test func(t *testing.T, dir string)) {
	files, _ := filepath.Glob("../../../examples/*/ffb.yaml")
	if len(files) < 2 {
		t.Fatal("the examples were not found")
	}
	for _, file := range files {
		t.Run(filepath.Base(filepath.Dir(file)), func(t *testing.T) { test(t, file) })
	}
}

// step does one execution, now and then after a fault or a write, which may be refused.
func (b *bench) step(seed uint64) {
	random := rand.New(rand.NewPCG(seed, uint64(b.Next())))
	slot := b.slots[random.IntN(len(b.slots))]
	switch twin := b.Twins[random.IntN(len(b.Twins))]; random.IntN(40) {
	case 0, 1, 2:
		if dryrun.Faultable(slot) == nil {
			_ = b.Fault(slot, strategy.Fault{Kind: strategy.FaultKind(random.IntN(5)), Num: 2})
		}
	case 3:
		_ = b.Set(slot, blocks.Write{Value: blocks.Good(float64(random.IntN(9))), Who: "test"})
	case 4:
		b.Cut(twin, !twin.Offline() && random.IntN(20) == 0)
	}
	_ = b.Step()
}

func (b *bench) differs(other *bench) string {
	defer func() { b.events, other.events = nil, nil }()
	if !slices.Equal(b.events, other.events) {
		return fmt.Sprintf("the events %v and %v", b.events, other.events)
	}
	for i, slot := range b.slots {
		if mine, theirs := slot.Value(), other.slots[i].Value(); mine != theirs && mine.Num == mine.Num {
			return fmt.Sprintf("%s, %v and %v", slot, mine, theirs)
		}
	}
	return ""
}

// Two loads of a project stay alike, although one is now and then replaced by a third that gets its saved state.
func TestARunIsTheSameEveryTimeAndAfterRestoring(t *testing.T) {
	eachExample(t, func(t *testing.T, dir string) {
		for seed := range uint64(3) {
			straight, restored, spare := start(t, dir, time.Second), start(t, dir, time.Second), start(t, dir, time.Second)
			random := rand.New(rand.NewPCG(seed, 0))
			for range 1500 {
				if random.IntN(12) == 0 {
					spare.step(seed + 9)
					spare.Restore(restored.Save())
					spare.events, restored, spare = nil, spare, restored
				}
				straight.step(seed)
				restored.step(seed)
				if difference := straight.differs(restored); difference != "" {
					t.Fatalf("seed %d, at %v: they differ in %s", seed, straight.Cycle.Now, difference)
				}
			}
			sound(t, straight.Session)
		}
	})
}

func TestASteadyCycleAllocatesNothing(t *testing.T) {
	eachExample(t, func(t *testing.T, dir string) {
		b := start(t, dir, 0)
		for b.Cycle.Now < time.Hour {
			_ = b.Step()
		}
		b.Observer = nil
		if n := testing.AllocsPerRun(1, func() {
			for range 200 { // which in the well pad fall between two changes of step
				_ = b.Step()
			}
		}); n != 0 {
			t.Errorf("200 cycles allocate %v times", n)
		}
	})
}

func BenchmarkDistillation(b *testing.B) {
	s := start(b, "../../../examples/distillation", 0)
	s.Observer = nil
	for b.Loop() {
		_ = s.Step()
	}
	b.ReportMetric(float64(s.Cycle.Now)/float64(b.Elapsed()), "x-real-time")
}
