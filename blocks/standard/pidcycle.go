package standard

import (
	"github.com/flexblock/ffb/blocks"
	"github.com/flexblock/ffb/blocks/cascade"
)

// controlling holds the modes in which the output follows from the setpoint.
var controlling = blocks.In(blocks.Auto, blocks.Cas, blocks.RCas)

func (b *pid) Execute(c *blocks.Cycle) {
	if b.Target() == blocks.OOS {
		b.rest(c)
		return
	}
	b.filter.apply(c, &b.pv, checked(b.in))
	back := blocks.Value{Num: b.out.Num, Status: blocks.GoodNonCascade}
	if b.back.inUse() {
		back = checked(b.back.Value)
	}
	mode := b.resolve(c, back)
	b.SetActual(c, mode)
	b.byHand.deliver(c, &b.Base, &b.out)

	var spLimit, outLimit blocks.Status
	if controlling.Has(mode) {
		spLimit = b.followSetpoint(c, mode)
		outLimit = b.control(c, back)
	} else {
		outLimit = b.override(c, mode, back)
		b.idleSetpoint(c, mode)
	}
	b.started = !c.Settling
	b.sp.Status, b.working.Status = blocks.GoodNonCascade, blocks.GoodNonCascade|spLimit
	b.watch(c, back)
	b.out.Status = b.outStatus(back) | outLimit
	b.answer(back, spLimit, outLimit)
}

func (b *pid) rest(c *blocks.Cycle) {
	b.SetActual(c, b.slave.Resolve(c, 0))
	b.slave.Answer(cascade.Reply{Held: b.working.Num, Refusal: blocks.BadOutOfService})
	b.slave.AnswerOutput(cascade.Reply{Held: b.out.Num, Refusal: blocks.BadOutOfService})
	b.byHand.deliver(c, &b.Base, &b.out)
	b.filter.primed, b.law.running, b.started = false, false, false
	b.pv.Status = blocks.BadOutOfService
	b.alarms.clear(c)
	b.deviationHigh.due(c, false)
	b.deviationLow.due(c, false)
	b.trouble.watch(c, "")
	b.SetErrors(0)
}

// measured reports whether PV is fit to control by.
func (b *pid) measured() bool {
	return b.pv.Status.IsGood() || b.pv.Usable() && b.statusOpts.has(useUncertainAsGood)
}

// blind reports whether the block needs a measurement and has none.
func (b *pid) blind() bool { return !b.measured() && !b.bypassed() }

// open reports whether BKCAL_IN says that the slave is not following.
func open(back blocks.Value) bool {
	switch back.Status.Substatus() {
	case blocks.CascadeNotInvited, blocks.CascadeInitRequest, blocks.CascadeLocalOverride, blocks.CascadeFaultActive:
		return true
	}
	return !back.Usable()
}

func (b *pid) resolve(c *blocks.Cycle, back blocks.Value) blocks.Mode {
	if b.blind() && controlling.Has(b.Target()) && b.statusOpts.has(targetToManIfBadIn) {
		b.Shed(c, blocks.Man)
	}
	tracking := b.trackWanted
	if b.trackSwitch.Usable() {
		tracking = b.trackSwitch.True()
	}
	b.trackWanted = tracking && !c.Settling
	switch {
	case open(back):
		b.slave.Resolve(c, 0)
		return blocks.IMan
	case tracking && b.controlOpts.has(trackEnable) && (b.Target() != blocks.Man || b.controlOpts.has(trackInMan)):
		b.slave.Resolve(c, 0)
		return blocks.LO
	case !b.blind():
		return b.slave.Resolve(c, cascade.Modes)
	case b.slave.Resolve(c, blocks.In(blocks.ROut)) == blocks.ROut:
		return blocks.ROut
	}
	return blocks.Man
}

// followSetpoint sets SP and SP_WRK in a controlling mode, and returns the limits that they are at.
func (b *pid) followSetpoint(c *blocks.Cycle, mode blocks.Mode) (limit blocks.Status) {
	inside := b.rules.bounds()
	if mode == blocks.Auto {
		if b.sp.Num = inside.clamp(b.sp.Num); !b.started {
			b.working.Num = b.sp.Num
		}
		b.working.Num, limit = b.rules.approach(c, b.working.Num, b.sp.Num)
		return limit
	}
	if !b.controlOpts.has(obeySPLimitsIfCas) {
		inside = b.pvScale.bounds().widened(b.pvScale.margin())
	}
	demand := b.slave.Demand(mode).Num
	if b.working.Num = inside.clamp(demand); !c.Settling {
		b.sp.Num = b.working.Num
	}
	return inside.reached(demand)
}

// idleSetpoint readies the setpoint for the return to a controlling mode.
func (b *pid) idleSetpoint(c *blocks.Cycle, mode blocks.Mode) {
	sp, pv := b.sp.Num, b.pv
	if !b.measured() {
		pv.Status = blocks.Bad
	}
	if b.bypassed() {
		sp = b.bypassSetpoint()
	} else if v := tracked(&b.controlOpts, &b.slave, b.Target(), mode, pv); v.Usable() && !c.Settling {
		sp = v.Num
	}
	b.place(sp)
}

// control sets OUT from the setpoint, and returns the limits that it is at.
func (b *pid) control(c *blocks.Cycle, back blocks.Value) blocks.Status {
	inside := b.outLimits.bounds()
	switch {
	case b.bypassed():
		b.out.Num = b.pvScale.to(&b.outScale, b.acting(b.working.Num))
	case !c.Settling:
		toOutput := b.outScale.span() / b.pvScale.span()
		if b.controlOpts.has(directActing) {
			toOutput = -toOutput
		}
		b.out.Num = b.law.step(c, &situation{
			sp: b.working.Num * toOutput, pv: b.pv.Num * toOutput,
			out: inside.clamp(b.out.Num), span: b.outScale.span(), inside: inside, back: back,
		})
	}
	b.out.Num = inside.clamp(b.out.Num)
	return inside.reached(b.out.Num)
}

// acting mirrors a setpoint in bypass if the block is direct acting, so that its master's action stays right.
func (b *pid) acting(sp float64) float64 {
	if b.controlOpts.has(directActing) {
		return b.pvScale.flip(sp)
	}
	return sp
}

// bypassSetpoint returns the setpoint that gives the present output in bypass.
func (b *pid) bypassSetpoint() float64 { return b.acting(b.outScale.to(&b.pvScale, b.out.Num)) }

// override sets OUT in a mode that does not control, and returns its limit status.
func (b *pid) override(c *blocks.Cycle, mode blocks.Mode, back blocks.Value) blocks.Status {
	b.law.running = false
	var source blocks.Value
	switch {
	case mode == blocks.IMan:
		source = back
	case c.Settling:
	case mode == blocks.LO:
		source = checked(b.trackValue)
		source.Num = b.trackScale.or(&b.outScale).to(&b.outScale, source.Num)
	case mode == blocks.ROut:
		source = b.slave.Demand(mode)
	}
	if source.Usable() {
		b.out.Num = source.Num
	}
	inside := b.outBounds(b.Target())
	if b.out.Num = inside.clamp(b.out.Num); mode == blocks.Man {
		return blocks.LimitConstant
	}
	return inside.reached(b.out.Num)
}

// outStatus is the master's side of the handshake.
func (b *pid) outStatus(back blocks.Value) blocks.Status {
	sought := b.slave.Sought()
	demand := b.slave.Demand(sought)
	switch {
	case b.blind() && b.statusOpts.has(ifsIfBadIn),
		sought == blocks.Cas && !demand.Usable() && b.statusOpts.has(ifsIfBadCasIn),
		demand.Status.Substatus() == blocks.CascadeInitiateFault:
		return blocks.CascadeInitiateFault
	case back.Status.Substatus() == blocks.CascadeInitRequest:
		return blocks.CascadeInitAck
	case b.back.inUse():
		return blocks.GoodCascade
	}
	return b.AlarmStatus() // it cannot hear a slave, so it asks for no handshake
}

func (b *pid) answer(back blocks.Value, spLimit, outLimit blocks.Status) {
	reply := cascade.Reply{Held: b.out.Num, Closed: b.out.Num, Limit: outLimit | back.Status.Limit(), Refusal: blocks.GoodCascade}
	if b.Actual() == blocks.LO {
		reply.Refusal = blocks.CascadeLocalOverride
	} else if back.Status.Substatus() == blocks.BadDevice && b.statusOpts.has(propagateFaultBackward) {
		reply.Refusal = blocks.BadDevice
	}
	b.slave.AnswerOutput(reply)

	if b.controlOpts.has(directActing) {
		reply.Limit = mirrored(reply.Limit)
	}
	reply.Held, reply.Closed, reply.Limit = b.working.Num, b.working.Num, reply.Limit|spLimit
	if b.controlOpts.has(usePVForBkcalOut) && !b.bypassed() {
		reply.Closed = b.pv.Num
	}
	b.slave.Answer(reply)
}

// watch keeps the alarms and BLOCK_ERR.
func (b *pid) watch(c *blocks.Cycle, back blocks.Value) {
	b.alarms.watch(c, b.pv, &b.pvScale)
	if b.bypassed() { // the setpoint is then an output
		b.deviationHigh.due(c, false)
		b.deviationLow.due(c, false)
	} else if !b.deviationHigh.isIdle() || !b.deviationLow.isIdle() {
		deviation, band := blocks.Value{Num: b.pv.Num - b.working.Num, Status: b.pv.Status}, b.alarms.band(&b.pvScale)
		b.deviationHigh.watch(c, deviation, band)
		b.deviationLow.watch(c, deviation, band)
	}

	var errs blocks.Errors
	trouble := ""
	if b.Actual() == blocks.LO {
		errs = blocks.ErrorLocalOverride
	}
	if back.Status.Substatus() == blocks.BadDevice {
		if errs |= blocks.ErrorOutput; !b.statusOpts.has(propagateFaultBackward) {
			trouble = "the output has failed downstream"
		}
	}
	if !b.measured() {
		errs |= blocks.ErrorInput
	}
	if b.blind() && controlling.Has(b.Target()) && (failed(b.pv) || b.pv.Usable()) {
		trouble = "IN is not Good, so the output is held"
	}
	b.SetErrors(errs)
	b.trouble.watch(c, trouble)
}
