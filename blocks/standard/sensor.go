package standard

import "github.com/flexblock/ffb/blocks"

// A sensor is what AI and DI have in common.
type sensor struct {
	blocks.Base
	in, field, pv, out blocks.Value
	simulation         simulation
	ioOpts, statusOpts options
	trouble            blockAlarm
	// entered is the status with which OUT was written by hand. It is Bad if OUT is a measurement.
	entered blocks.Status
}

func (b *sensor) declare(t *blocks.Table, kind blocks.Kind) {
	t.Param(&b.in, input("IN"+suffix(kind), kind, "The channel's value."))
	t.Param(&b.out, blocks.Param{Name: "OUT" + suffix(kind), Kind: kind, Class: blocks.Output, Write: byHand,
		Doc: "PV" + suffix(kind) + " in Auto; held or entered in Man."})
	b.simulation.declare(t, kind, "IN")
	b.trouble.declare(t, "the input is Bad or simulated")
}

// inService sets the actual mode, and does a block's whole work if that is OOS.
func (b *sensor) inService(c *blocks.Cycle) bool {
	b.SetActual(c, b.Target())
	if b.Actual() != blocks.OOS {
		return true
	}
	// A measurement from before the outage must not come back as Good in Man.
	b.out.Status, b.pv.Status = b.entered, blocks.BadOutOfService
	b.SetErrors(0)
	b.trouble.watch(c, "")
	return false
}

// publish sets OUT from PV, and reports the block's troubles.
func (b *sensor) publish(c *blocks.Cycle) {
	if b.Actual() == blocks.Auto {
		update(&b.out, b.pv)
		b.entered = blocks.Bad
	} else {
		if b.statusOpts.has(uncertainIfMan) {
			b.out.Status = min(b.out.Status, blocks.UncertainSubstitute)
		}
		b.out.Status |= blocks.LimitConstant
	}
	var errs blocks.Errors
	trouble := ""
	if b.simulation.on() {
		errs, trouble = blocks.ErrorSimulation, "the input is simulated"
	}
	if !b.pv.Usable() {
		errs |= blocks.ErrorInput
	}
	if failed(b.pv) && !b.statusOpts.has(propagateFaultForward) {
		trouble = "the input is Bad"
	}
	b.SetErrors(errs)
	b.trouble.watch(c, trouble)
}

// showAlarms puts the most pressing alarm into a Good status.
func (b *sensor) showAlarms() {
	if b.out.Status.IsGood() {
		b.out.Status = b.AlarmStatus() | b.out.Status.Limit()
	}
}

func (b *sensor) Wrote(_ *blocks.Cycle, s blocks.Slot, _ blocks.Value, _ blocks.Origin) {
	if s.Is(&b.out) {
		b.entered = plain(b.out.Status)
	}
}

func (b *sensor) Persist(s *blocks.State) { s.Keep("entered", &b.entered) }
