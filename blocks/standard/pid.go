package standard

import (
	"cmp"
	"errors"
	"math"

	"github.com/flexblock/ffb/blocks"
	"github.com/flexblock/ffb/blocks/cascade"
)

var pidType = &blocks.Type{
	Name: "PID", Doc: "Proportional, integral and derivative control.",
	Targets: blocks.In(blocks.Man, blocks.Auto) | cascade.Modes, Start: blocks.Man, Settles: true,
	Make: func() blocks.Block { return new(pid) },
}

var (
	pidControlOpts = controlOpts.param(everyOption)
	pidStatusOpts  = statusOpts.param(ifsIfBadIn | ifsIfBadCasIn | useUncertainAsGood | propagateFaultBackward | targetToManIfBadIn)
)

type pid struct {
	blocks.Base
	in, pv, sp, working, out blocks.Value
	back                     optionalInput
	pvScale, outScale        scale
	filter                   filter
	rules                    setpointRules
	outLimits                limits
	law                      controlLaw
	controlOpts, statusOpts  options
	bypass                   blocks.Value
	slave                    cascade.Slave

	trackSwitch, trackValue blocks.Value
	trackScale              scale
	trackWanted             bool // the last usable state of TRK_IN_D

	alarms                      levelAlarms
	deviationHigh, deviationLow limitAlarm
	trouble                     blockAlarm

	byHand  handWrite
	started bool // SP_WRK holds a real earlier value
}

func (b *pid) Declare(t *blocks.Table) {
	t.Param(&b.in, input("IN", blocks.Analog, "The measurement."))
	computed(t, &b.pv, blocks.Param{Name: "PV", Doc: "The filtered measurement."})
	// OUT comes first, so that a project that gives both keeps its SP in bypass.
	t.Param(&b.out, blocks.Param{Name: "OUT", Class: blocks.Output, Write: byHand, Doc: "The output."})
	t.Param(&b.sp, blocks.Param{Name: "SP", Class: blocks.Variable, Write: notCascaded, Doc: "The setpoint."})
	computed(t, &b.working, blocks.Param{Name: "SP_WRK", Doc: "The setpoint in use, after its rate limits."})
	b.pvScale.declare(t, "PV_SCALE", "The measurement")
	b.outScale.declare(t, "OUT_SCALE", "The output")
	b.law.declare(t)
	b.filter.declare(t)
	t.Param(&b.filter.timeIn, input("PV_FTIME_IN", blocks.Analog, "Takes the place of PV_FTIME while it is Good and not negative."))
	b.rules.declare(t, &b.pvScale, "in Auto")
	b.outLimits.declare(t, "OUT", &b.outScale)
	t.Param(&b.controlOpts.Value, pidControlOpts)
	t.Param(&b.statusOpts.Value, pidStatusOpts)
	t.Param(&b.bypass, blocks.Param{Name: "BYPASS", Kind: blocks.Discrete, Labels: switchLabels, Write: byHand,
		Doc: "Passes the setpoint to OUT, as a part of its scale. It needs the option bypass_enable."})
	back := input("BKCAL_IN", blocks.Analog, "The slave's BKCAL_OUT. Without a link the block works alone.")
	back.Feedback = true
	b.back.declare(t, &b.Base, back)
	b.slave.Declare(t, &b.Base, blocks.Analog)
	t.Param(&b.trackSwitch, input("TRK_IN_D", blocks.Discrete, "With the option track_enable, puts the block in LO. While Bad it keeps its last state."))
	t.Param(&b.trackValue, input("TRK_VAL", blocks.Analog, "The output in LO, in the units of OUT unless TRK_SCALE is given. While it is Bad, OUT is held."))
	b.trackScale.declare(t, "TRK_SCALE", "TRK_VAL")
	b.alarms.declare(t, "PV")
	b.deviationHigh.declare(t, blocks.Param{Name: "DV_HI", Default: math.Inf(1), Max: largest}, "PV - SP", priorityWarning)
	b.deviationLow.declare(t, blocks.Param{Name: "DV_LO", Default: math.Inf(-1), Min: -largest}, "PV - SP", priorityWarning)
	t.Alarm(&b.byHand.lost, "OUT_LOST", "")
	b.trouble.declare(t, "a failed IN keeps the block from control, or the slave passes a fault back")
}

func (b *pid) bypassed() bool { return b.bypass.Num != 0 }

// outBounds returns the limits of OUT under a target mode.
func (b *pid) outBounds(target blocks.Mode) bounds {
	inside := b.outLimits.bounds()
	if target >= blocks.Man && b.controlOpts.has(noOutLimitsInMan) {
		return bounds{min(inside.low, b.outScale.zero.Num), max(inside.high, b.outScale.full.Num)}
	}
	return inside
}

func (b *pid) Accept(s blocks.Slot, w blocks.Write) (float64, error) {
	switch {
	case s.Is(&b.out) && b.Actual() == blocks.LO:
		return 0, errLocalOverride
	case s.Is(&b.out):
		return b.outBounds(b.Target()).acceptOutput(w.Num, &b.outScale)
	case s.Is(&b.sp):
		return b.rules.accept(w.Num)
	case s.Is(&b.law.gain) && w.Num < 0:
		return 0, errors.New("it cannot be negative; to reverse the action, put direct_acting in CONTROL_OPTS")
	}
	return w.Num, nil
}

func (b *pid) Validate() error {
	if b.bypassed() && !b.controlOpts.has(bypassEnable) {
		return errors.New("BYPASS can be on only with bypass_enable in CONTROL_OPTS")
	}
	return cmp.Or(b.pvScale.validateRising("direct_acting"), b.outScale.validateRising("direct_acting"),
		b.trackScale.validate(), b.law.feedScale.validate(), b.rules.validate(), b.outLimits.validate())
}

func (b *pid) Wrote(c *blocks.Cycle, s blocks.Slot, old blocks.Value, by blocks.Origin) {
	if s.Is(&b.out) && by != blocks.FromProject {
		b.byHand.note(c, b.out.Num)
	}
	b.slave.Wrote(s)
	b.trackScale.wrote(s)
	// These need Man or OOS, but the target may be back in Auto before the block has executed.
	if s.Is(&b.out) || s.Is(&b.bypass) || s.Is(&b.controlOpts.Value) || b.pvScale.wrote(s) || b.outScale.wrote(s) || b.law.feedScale.wrote(s) {
		b.law.running = false
	}
	switch {
	case b.bypassed() && (s.Is(&b.out) || s.Is(&b.bypass)):
		b.place(b.bypassSetpoint())
	case s.Is(&b.bypass) && old.Num != 0 && b.pv.Usable():
		b.place(b.pv.Num)
	}
}

// place sets the setpoint with no ramp.
func (b *pid) place(sp float64) {
	b.sp.Num = b.rules.bounds().clamp(sp)
	b.working.Num = b.sp.Num
}

func (b *pid) Persist(s *blocks.State) {
	b.slave.Persist(s)
	b.law.persist(s.Under("law"))
	b.trackScale.persist(s)
	b.byHand.persist(s.Under("by hand"))
	s.Keep("filter primed", &b.filter.primed)
	s.Keep("track wanted", &b.trackWanted)
	s.Keep("started", &b.started)
}
