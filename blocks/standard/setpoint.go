package standard

import (
	"fmt"

	"github.com/flexblock/ffb/blocks"
	"github.com/flexblock/ffb/blocks/cascade"
	"github.com/flexblock/ffb/lang/source"
)

// setpointRules are the limits and rates of an analog setpoint.
type setpointRules struct {
	limits
	rateUp, rateDown blocks.Value
}

func (r *setpointRules) declare(t *blocks.Table, s *scale, when string) {
	r.limits.declare(t, "SP", s)
	rate := func(v *blocks.Value, name, verb string) {
		t.Param(v, blocks.Param{Name: name, Units: "/s", Max: largest, Write: blocks.AnyMode,
			Doc: "How fast SP_WRK may " + verb + " " + when + ". 0 is no limit."})
	}
	rate(&r.rateUp, "SP_RATE_UP", "rise")
	rate(&r.rateDown, "SP_RATE_DN", "fall")
}

func (r *setpointRules) accept(n float64) (float64, error) {
	if b := r.bounds(); !b.holds(n) {
		return 0, fmt.Errorf("%s is outside its limits, %s, which are SP_LO_LIM and SP_HI_LIM or else the ends of PV_SCALE", source.FormatNumber(n), b)
	}
	return n, nil
}

// approach moves from towards to by one period's worth, and tells which rate held it back.
func (r *setpointRules) approach(c *blocks.Cycle, from, to float64) (float64, blocks.Status) {
	if up := r.rateUp.Num; up > 0 {
		if next := from + up*c.Period.Seconds(); next < to {
			return next, blocks.LimitHigh
		}
	}
	if down := r.rateDown.Num; down > 0 {
		if next := from - down*c.Period.Seconds(); next > to {
			return next, blocks.LimitLow
		}
	}
	return to, 0
}

// tracked returns what the options make SP follow in a mode that does not use it. It is Bad if there is nothing.
func tracked(o *options, slave *cascade.Slave, target, actual blocks.Mode, pv blocks.Value) blocks.Value {
	switch {
	case o.has(spTrackRetainedTarget) && slave.Retained().Usable():
		return slave.Retained()
	case o.has(spPVTrackInMan) && target == blocks.Man,
		o.has(spPVTrackInROut) && actual == blocks.ROut,
		o.has(spPVTrackInLOOrIMan) && (actual == blocks.LO || actual == blocks.IMan):
		return pv
	}
	return blocks.Value{}
}
