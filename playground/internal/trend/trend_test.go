package trend

import (
	"encoding/json"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/flexblock/ffb/blocks"
	"github.com/flexblock/ffb/blocks/standard"
)

func TestNoPeakAndNoBadMomentIsLostInALongRun(t *testing.T) {
	const cycles = 400_000
	for seed := range uint64(4) {
		random, block := rand.New(rand.NewPCG(seed, 0)), standard.Types()[0].New("AI")
		slot, _ := block.Common().Lookup("OUT")
		var r Recorder
		r.Follow(slot)
		peak, bad, uncertain := random.IntN(cycles/4), cycles/4+random.IntN(cycles/4), 3*cycles/4
		for i := range cycles {
			*slot.Tamper() = map[bool]blocks.Value{false: blocks.Good(random.Float64()), true: blocks.Good(50)}[i == peak]
			switch i {
			case bad:
				*slot.Tamper() = blocks.Value{Num: -99}
			case uncertain:
				slot.Tamper().Status = blocks.Uncertain
			}
			r.Row(time.Duration(i) * time.Second)
		}
		r.GoTo(time.Hour)
		r.GoTo((cycles - 1) * time.Second)
		pen := r.Pen(slot, Window{0, (cycles - 1) * time.Second})
		holds := func(d Doubt, i int) bool {
			return d.From*cycles <= float64(i+1) && float64(i) <= d.To*cycles && d.To-d.From < 0.02
		}
		if pen.Values[peak*columnCount/cycles*2] != 50 && pen.Values[peak*columnCount/cycles*2+1] != 50 || slices.Min(pen.Values) < 0 {
			t.Errorf("seed %d: the peak is lost, or a Bad number is drawn", seed)
		}
		if len(pen.Doubts) != 2 || !holds(pen.Doubts[0], bad) || !pen.Doubts[0].Bad || !holds(pen.Doubts[1], uncertain) || pen.Doubts[1].Bad {
			t.Errorf("seed %d: the doubts are %v", seed, pen.Doubts)
		}
		if n := len(r.tracks[0].past); n > 6000 {
			t.Errorf("seed %d: it holds %d samples", seed, n)
		}
	}
}

func TestAPenHasNoValueWhereItIsBadOrNotKnown(t *testing.T) {
	c := NewColumns(Window{0, 100})
	c.Add(10, blocks.Good(1))
	c.Add(30, blocks.Value{Num: 1})
	c.Add(50, blocks.Good(math.Inf(1)))
	c.Add(60, blocks.Good(2))
	pen := c.Pen("", 80)
	for at, want := range map[int]string{5: "null", 20: "1", 40: "null", 55: "null", 70: "2", 90: "null"} {
		if got, _ := json.Marshal(pen.Values[at*len(pen.Values)/100]); string(got) != want {
			t.Errorf("at %d it is %s", at, got)
		}
	}
}

func TestAnOldRampOnlyRises(t *testing.T) {
	slot, _ := standard.Types()[0].New("AI").Common().Lookup("OUT")
	var r Recorder
	r.Follow(slot)
	for i := range time.Duration(100_000) {
		*slot.Tamper() = blocks.Good(float64(i))
		r.Row(i * time.Second)
	}
	if values := r.Pen(slot, Window{0, 5 * time.Hour}).Values; !slices.IsSorted(values) {
		t.Errorf("it is drawn as %v", values)
	}
}

func TestASteadyValueIsDrawnFlat(t *testing.T) {
	for _, c := range []struct{ a, b, low, high float64 }{{50, 50.0001, 49, 51}, {0, 1e-12, 0, 1}, {-10, 30, -10, 30}} {
		trend := New(Window{0, 1}, nil)
		trend.Add(Pen{Values: []Number{Number(c.a), Number(math.NaN()), Number(c.b)}}, "")
		if p := trend.Plots[0]; math.Abs(p.Low-c.low) > 0.01 || math.Abs(p.High-c.high) > 0.01 {
			t.Errorf("%v has the axis %v to %v", c, p.Low, p.High)
		}
	}
}
