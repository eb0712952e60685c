package strategy_test

import (
	"testing"
	"time"

	"github.com/flexblock/ffb/blocks"
	"github.com/flexblock/ffb/blocks/strategy"
)

func TestRefusals(t *testing.T) {
	r, other := newRig(t, "Pump B Rack B.IN<Pump.OUT"), newRig(t, "B")
	r.refused(r.Add(counterType.New("PUMP"), time.Second), "the tag Pump is already used")
	r.refused(r.Add(counterType.New("C"), 1500*time.Millisecond), "not a multiple")
	r.refused(r.Add(counterType.New("C"), 0), "not a multiple")
	for to, want := range map[string]string{
		"B.IN": "already fed by Pump.OUT", "B.OUT": "takes no link", "Rack.LEVEL": "read-only", "B.NAME": "cannot feed",
	} {
		r.refused(r.Link(r.slot("Pump.OUT"), r.slot(to)), want)
	}
	r.refused(r.Link(r.slot("Pump.OUT"), other.slot("B.IN")), "not in this strategy")
	r.refused(r.Inject(r.slot("B.ST_REV"), strategy.Fault{Kind: strategy.FaultBad}), "cannot be faulted")
	for name, want := range map[string]string{"Pumb.OUT": "Pump", "Pump": "names no parameter", "Pump.CONT": "COUNT"} {
		_, err := strategy.Directory{other.Strategy, r.Strategy}.Slot(name)
		r.refused(err, want)
	}
}

func TestNames(t *testing.T) {
	r := newRig(t, "Pump")
	for _, name := range []string{`Pump."Fill Pot"`, `'pump'."fill pot"`, " Pump.Fill Pot "} {
		if got := r.slot(name).String(); got != `Pump."Fill Pot"` {
			t.Errorf("%s is %s", name, got)
		}
	}
}

func TestLinksCarryStatusAndText(t *testing.T) {
	r, other := newRig(t, "A B B.IN<A.OUT B.NAME<A.TAG_DESC"), newRig(t, "X").run(4)
	r.must(r.Link(other.slot("X.COUNT"), r.slot("B.IN2")))
	r.write("A.TAG_DESC", blocks.Write{Value: good(0), Text: "Feed"}).write("A.MODE_BLK", blocks.Write{Value: good(float64(blocks.OOS))})
	r.run(1).want("B.IN", blocks.Value{Num: 1, Status: blocks.BadOutOfService}).want("B.IN2", good(4))
	if got := r.slot("B.NAME").Text(); got != "Feed" {
		t.Errorf("the text is %q", got)
	}
}

func TestPeriods(t *testing.T) {
	r := newRig(t, "A Slow").run(1).want("Slow.COUNT", good(1)).run(2).want("Slow.COUNT", good(1)).run(1).want("Slow.COUNT", good(2))
	if slow := r.Lookup("Slow").(*counter); slow.period != 3*time.Second || r.cycle.Period != time.Second {
		t.Errorf("the block saw %s, and the cycle is left at %s", slow.period, r.cycle.Period)
	}
	// After an overrun it runs once, and is then back on its own grid.
	r.cycle.Now = 14 * time.Second
	r.run(1).want("Slow.COUNT", good(3)).run(1).want("Slow.COUNT", good(4)).run(2).want("Slow.COUNT", good(4)).want("A.COUNT", good(8))
}

func TestSettlingHappensOnce(t *testing.T) {
	build := func() (*rig, *counter) {
		r, b := newRig(t, "A"), settlingType.New("S")
		r.must(r.Add(b, time.Second))
		return r, b.(*counter)
	}
	r, b := build()
	passes := func() int { r.run(1); return b.settled }
	if first, second := passes(), passes(); first == 0 || second != first || r.Lookup("A").(*counter).settled != 0 || r.cycle.Settling {
		t.Errorf("settled %d and then %d times", first, second)
	}
	state := r.Save()
	r, b = build()
	if r.Restore(state); passes() != 0 {
		t.Error("a restored strategy settled again")
	}
}

func TestFaults(t *testing.T) {
	for _, c := range []struct {
		kind strategy.FaultKind
		want blocks.Value
	}{
		{strategy.FaultBad, blocks.Value{Num: 2, Status: blocks.BadSensor}},
		{strategy.FaultStuck, good(2)},
		{strategy.FaultOffset, good(105)},
		{strategy.FaultForce, good(100)},
	} {
		for _, name := range []string{"A.COUNT", "B.IN"} {
			r := newRig(t, "A B B.IN<A.COUNT").run(2).inject(name, c.kind, 100).run(3).want("B.IN", c.want).want("B.OUT", good(c.want.Num+1))
			r.inject(name, strategy.FaultNone, 0).want(name, good(5)).run(1).want("B.IN", good(6))
		}
	}
}

func TestFaultOnAWrittenInput(t *testing.T) {
	r := newRig(t, "A").write("A.IN", blocks.Write{Value: good(1)}).inject("A.IN", strategy.FaultOffset, 10).run(3).want("A.IN", good(11))
	r.write("A.IN", blocks.Write{Value: good(2)}).run(3).want("A.IN", good(12))
	r.inject("A.IN", strategy.FaultOffset, 20).run(1).want("A.IN", good(22)).inject("A.IN", strategy.FaultNone, 0).want("A.IN", good(2))
}

func TestSaveAndRestore(t *testing.T) {
	const project = "A Slow Slow.IN<A.COUNT"
	r := newRig(t, project).run(2).inject("A.COUNT", strategy.FaultOffset, 100).run(2)
	state, now := r.Save(), r.cycle.Now
	r.inject("A.COUNT", strategy.FaultNone, 0).run(7)
	for _, into := range []*rig{r, newRig(t, project), newRig(t, "New "+project)} {
		into.Restore(state)
		into.cycle.Now = now
		into.run(2).want("Slow.COUNT", good(2)).run(1).want("Slow.IN", good(107))
		into.inject("A.COUNT", strategy.FaultNone, 0).want("A.COUNT", good(7))
	}

	retyped := newRig(t, "")
	retyped.must(retyped.Add(settlingType.New("A"), time.Second))
	retyped.Restore(state)
	retyped.run(1).want("A.COUNT", good(1))
}

func TestCycleAllocatesNothing(t *testing.T) {
	r := newRig(t, "A Slow Rack Slow.IN<A.OUT Slow.NAME<A.TAG_DESC Rack.VALVE<A.OUT").inject("A.OUT", strategy.FaultStuck, 0).run(1)
	if n := testing.AllocsPerRun(1, func() { r.run(10) }); n != 0 {
		t.Errorf("%v allocations", n)
	}
}
