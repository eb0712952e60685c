package drive

import (
	"github.com/flexblock/ffb/blocks"
	"github.com/flexblock/ffb/blocks/cascade"
)

// limit returns the nearest speed that is allowed, and the limits that it is at.
func (b *Block) limit(sp float64) (n float64, at blocks.Status) {
	if sp >= b.high.Num {
		sp, at = b.high.Num, blocks.LimitHigh
	}
	if sp <= b.low.Num {
		sp, at = b.low.Num, at|blocks.LimitLow
	}
	return sp, at
}

// overridden reports whether something other than RUN and the setpoint has charge of the motor.
func (b *Block) overridden() bool {
	direction := b.demand
	if direction == halt {
		direction = forward
	}
	return b.seen.local || b.selected != auto || b.jogging || b.Target() == blocks.OOS || !b.permitted(direction)
}

// regulate sets the mode and the reference, and answers the master.
func (b *Block) regulate(c *blocks.Cycle) {
	if !c.Settling {
		b.findSetpoint()
	}
	overridden := b.overridden()
	var able blocks.Modes
	if b.phase == running && !b.seen.blind && !overridden {
		able = cascade.Modes
	}
	mode := b.slave.Resolve(c, able)
	reply := cascade.Reply{Refusal: blocks.GoodCascade}
	switch {
	case overridden:
		mode, reply.Refusal = blocks.LO, blocks.CascadeLocalOverride
	case b.seen.blind:
		mode, reply.Refusal = blocks.IMan, b.seen.status
	case able == 0 && b.Target() != blocks.Auto:
		mode = blocks.IMan
	case mode == blocks.Cas, mode == blocks.RCas:
		b.sp.Num, reply.Limit = b.limit(b.slave.Demand(mode).Num)
	}
	b.SetActual(c, mode)
	b.sendReference(c)
	reply.Held, reply.Closed = b.working.Num, b.working.Num
	if b.seen.local && b.pv.Usable() {
		reply.Held = b.pv.Num
	}
	b.slave.Answer(reply)
}

// findSetpoint takes up the drive's own reference at the start, and moves SP to where the next start should be.
func (b *Block) findSetpoint() {
	taking := b.phase != unknown && !b.working.Usable()
	if taking && b.referenceIn.Usable() {
		held := b.heldSpeed()
		if !b.referenceIn.Status.IsGood() { // a point that is only written
			held = b.pv.Num
		}
		if !b.spGiven || b.phase == running && b.Target() != blocks.Auto {
			b.sp.Num = min(held, maxSpeed)
		}
		b.working.Status = blocks.GoodNonCascade
	}
	if b.phase == unknown {
		b.working.Status = blocks.BadCommNoValue
	}
	switch {
	case b.Target() != blocks.Auto && b.startSP.Usable() && b.phase != running && b.phase != unknown:
		b.sp.Num, _ = b.limit(b.startSP.Num)
	case b.phase == preparing:
		b.sp.Num, _ = b.limit(b.sp.Num)
	case b.phase == running && b.selected == hand && b.Target() != blocks.Auto:
		b.sp.Num, _ = b.limit(b.handSP.Num) // so that the master goes on from there
	}
}

// sendReference leaves the reference alone while the motor stops, and while a start waits for the drive to hold it.
func (b *Block) sendReference(c *blocks.Cycle) {
	if c.Settling || !b.working.Usable() {
		b.reference.Status = blocks.BadCommNoValue
		return
	}
	if b.phase == preparing && b.reference.Usable() {
		return
	}
	switch {
	case b.jogging:
		b.working.Num = min(b.jogSP.Num, b.high.Num)
	case b.selected == hand:
		b.working.Num, _ = b.limit(b.handSP.Num)
	default:
		b.working.Num = b.sp.Num
	}
	if b.phase != preparing && !b.driving() || b.seen.blind {
		b.reference.Status = blocks.BadNotConnected
		return
	}
	b.reference = blocks.Good(b.working.Num)
	if b.make.referenceHz {
		b.reference.Num *= b.fullFrequency.Num / 100
	}
	if b.direction == reverse && b.make.negativeReference {
		b.reference.Num = -b.reference.Num
	}
}
