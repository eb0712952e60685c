package drive

import "github.com/flexblock/ffb/blocks"

// What holds a motor from starting on a standing command. The first five are the flags of AUTO_RESTART.
const (
	heldAtStart = 1 << iota
	heldByOutage
	heldByTrip
	heldByInterlock
	heldByLocal
	heldByFailure
)

// readDemand works out the demand, and reports whether anything has given it.
func (b *Block) readDemand(c *blocks.Cycle) (commanded bool) {
	b.asked, b.selected = b.run.choice(b.asked), b.hoa.choice(b.selected)
	jog := b.readJog(c)
	switch {
	case b.Target() == blocks.OOS, b.selected == off:
		b.demand = halt
	case b.selected == hand:
		b.demand = forward
	case b.jogging:
		b.demand = jog
	default:
		b.demand = b.asked
		return b.run.Usable()
	}
	return true
}

// readJog lets a linked JOG count only after it has been seen at stop, so that a stuck button never starts the motor.
func (b *Block) readJog(c *blocks.Cycle) (direction int) {
	direction = b.jog.choice(unreadable)
	if !b.jogging {
		b.jogSince = c.Now
	}
	switch direction {
	case halt:
		b.jogSpent = false
	case unreadable:
		b.jogSpent = b.jog.slot.Linked()
	default:
		b.jogSpent = b.jogSpent || !b.begun && b.jog.slot.Linked() || lasted(c, b.jogSince, b.jogTime) || b.asked != halt || b.selected != auto
	}
	if b.jogging = direction > halt && !b.jogSpent; b.jogSpent {
		b.jog.setOwn(halt)
	}
	return direction
}

func (b *Block) permitted(direction int) bool {
	if !b.permit.allows() || !b.safe.allows() || b.masterFailed() {
		return false
	}
	if direction == reverse {
		return b.reversible.True() && b.permitReverse.allows()
	}
	return b.permitForward.allows()
}

func (b *Block) masterFailed() bool {
	return b.slave.Demand(b.Target()).Status.Substatus() == blocks.CascadeInitiateFault
}

// obstacles returns what now keeps the motor from running in a direction.
func (b *Block) obstacles(direction int) int {
	return when(b.seen.blind, heldByOutage) | when(b.seen.tripped, heldByTrip) | when(!b.permitted(direction), heldByInterlock) |
		when(b.seen.local, heldByLocal) | when(b.failed(), heldByFailure)
}

func when(condition bool, flag int) int {
	if condition {
		return flag
	}
	return 0
}

// hold remembers what has stood in the way of a command, until that command is withdrawn.
func (b *Block) hold(c *blocks.Cycle, commanded bool, obstacles int) {
	if !b.begun {
		b.since, b.held = c.Now, when(!b.invited && (b.run.inUse() || b.demand != halt), heldAtStart)
		b.heldAt = c.Now
	}
	if b.demand == halt && (commanded || !b.run.inUse()) || b.stopWritten && b.selected == auto {
		b.held = 0
	}
	// A switch that cannot be read may be at off, and one that comes back at hand was not just turned there.
	if (b.hoa.failed() || b.switchLost) && !b.driving() {
		obstacles |= when(b.switchSeen, heldByOutage) | when(!b.switchSeen, heldAtStart)
	}
	b.switchLost, b.switchSeen = b.hoa.failed(), b.switchSeen || b.hoa.Usable()
	standing := b.demand != halt
	if b.Target() == blocks.OOS {
		standing, obstacles = b.asked != halt || b.selected == hand, heldAtStart
	}
	if b.begun, b.stopWritten = true, false; standing && obstacles != 0 {
		b.held, b.heldAt = b.held|obstacles, c.Now
	}
}

func (b *Block) isHeld() bool { return b.demand != halt && b.held&^int(b.autoRestart.Num) != 0 }

func (b *Block) mayStart(c *blocks.Cycle) bool {
	return b.held == 0 || !b.isHeld() && lasted(c, b.heldAt, b.restartDelay)
}
