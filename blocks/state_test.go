package blocks_test

import (
	"reflect"
	"testing"
	"time"

	"github.com/flexblock/ffb/blocks"
)

func TestStateIsACopyOfEverything(t *testing.T) {
	remembered := func() memory {
		return memory{true, 2, 3.5, "four", time.Hour, blocks.Good(6), blocks.BadSensor, blocks.Cas, []float64{7, 8}}
	}
	b := newProbe()
	b.memory = remembered()
	b.write(t, "LABEL", blocks.Write{Value: blocks.Good(0), Text: "Pot"}, "")
	b.write(t, "MODE_BLK", mode(blocks.Man), "")
	b.first.Raise(&blocks.Cycle{Now: time.Second}, 9, "hot")
	state := blocks.Save(b)
	b.memory.history[0] = 0

	for range 2 {
		other := newProbe()
		other.second.Raise(&blocks.Cycle{}, 5, "cold")
		state.Restore(other)
		for i, s := range b.Slots() {
			if got := other.Slots()[i]; got.Value() != s.Value() || got.Text() != s.Text() {
				t.Errorf("%s is %v %q, want %v %q", s, got.Value(), got.Text(), s.Value(), s.Text())
			}
		}
		if !reflect.DeepEqual(other.memory, remembered()) || other.first.Event() != b.first.Event() || other.second.Active() {
			t.Errorf("restored %v, %v and %v", other.memory, other.first.Event(), other.second.Event())
		}
		other.memory.history[1] = 0
	}
}

// A successor is a later version of a probe: one parameter is kept, one is new, and its state has changed type.
type successor struct {
	blocks.Base
	extra, sp blocks.Value
	count     string
}

func (b *successor) Declare(t *blocks.Table) {
	t.Param(&b.extra, blocks.Param{Name: "EXTRA", Default: 5})
	t.Param(&b.sp, blocks.Param{Name: "sp"})
}

func (b *successor) Execute(*blocks.Cycle) {}

func (b *successor) Persist(s *blocks.State) { s.Keep("count", &b.count) }

func TestStateIsRestoredByName(t *testing.T) {
	b, next := newProbe(), &successor{count: "many"}
	b.write(t, "SP", number(4), "")
	(&blocks.Type{Start: blocks.Man, Make: func() blocks.Block { return next }}).New("P")
	blocks.Save(b).Restore(next)
	if next.sp != blocks.Good(4) || next.extra != blocks.Good(5) || next.count != "many" || next.Target() != blocks.Auto {
		t.Errorf("restored SP %v, EXTRA %v, %q and %s", next.sp, next.extra, next.count, next.Target())
	}
}
