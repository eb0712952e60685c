package standard_test

import (
	"testing"

	"github.com/flexblock/ffb/blocks"
)

const tripped = "the echo has stood still for 5 s; check the link and the program at its far end"

// echo runs cycles in which the far end copies OUT_D.
func (r *rig) echo(cycles int) *rig {
	for range cycles {
		r.feed("W.IN_D", r.get("W.OUT_D").Num, blocks.GoodNonCascade).run(1)
	}
	return r
}

func TestAWatchdogTripsWhenTheEchoStopsAndLatches(t *testing.T) {
	for name, status := range map[string]blocks.Status{"frozen": blocks.GoodNonCascade, "Bad": blocks.BadCommLastValue, "Uncertain": blocks.UncertainLastValue} {
		t.Run(name, func(t *testing.T) {
			r := newRig(t, "W:Watchdog W.IN=60 W.FSTATE_VAL=5")
			r.echo(1).want("W.OK_D=0 W.OUT=5 W.OUT_D=1").echo(1).want("W.OK_D=1 W.OUT=60 W.OUT_D=0").echo(20).alarms()
			for i := range 5 {
				if status != blocks.GoodNonCascade { // toggling counts for nothing then
					r.feed("W.IN_D", float64(i%2), status)
				}
				r.holds(1, "W.OK_D=1")
			}
			r.holds(3, "W.OK_D=0 W.OUT=5").alarms("+" + tripped)
			r.set("W.RESET=1").run(1).want("W.RESET=0").echo(10).want("W.OK_D=0").alarms()
			r.set("W.RESET=1").echo(1).want("W.OK_D=1 W.OUT=60").alarms("-" + tripped)
		})
	}
}

func TestAWatchdogNeedsNoResetForALateStartOrWithoutItsLatch(t *testing.T) {
	r := newRig(t, "W:Watchdog")
	r.holds(10, "W.OK_D=0").alarms("+" + tripped).echo(2).want("W.OK_D=1").alarms("-" + tripped)
	r.set("W.LATCH=off").run(6).want("W.OK_D=0")
	// A far end that comes back in the other state has not toggled.
	other := 1 - r.get("W.IN_D").Num
	r.feed("W.IN_D", 0, blocks.Bad).run(1).feed("W.IN_D", other, blocks.GoodNonCascade).holds(3, "W.OK_D=0")
	r.echo(2).want("W.OK_D=1").refuses("W.INTERVAL=5", "shorter than TIMEOUT")
}

func TestAStuckResetButtonDoesNotUndoATrip(t *testing.T) {
	r := newRig(t, "B:DI W:Watchdog W.RESET<B.OUT_D B.IN_D=1")
	r.echo(3).want("W.OK_D=1").run(6).echo(5).want("W.OK_D=0")
	r.feed("B.IN_D", 1, blocks.Bad).echo(1).set("B.IN_D=1").echo(2).want("W.OK_D=0")
	r.set("B.IN_D=0").echo(1).set("B.IN_D=1").echo(1).want("W.OK_D=1")
}

func TestTwoWatchdogsWatchEachOther(t *testing.T) {
	r := newRig(t, "W:Watchdog F:Watchdog F.INVERT=off W.INTERVAL=3 W.IN_D<F.OUT_D F.IN_D<W.OUT_D")
	r.run(8).holds(30, "W.OK_D=1 F.OK_D=1")
	r.set("F.MODE_BLK=OOS").run(7).want("W.OK_D=0").status("F.OK_D", blocks.BadOutOfService)
}
