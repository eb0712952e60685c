package standard

import (
	"fmt"
	"math"

	"github.com/flexblock/ffb/blocks"
)

// A lead is an output that may be a slave's master. It follows a slave that does not listen, and then leaves its value without a bump.
type lead struct {
	out  blocks.Value
	back optionalInput

	leading      bool
	offset, rate float64 // of the output from what is asked for, and how fast that dies away
}

// declare names the output with a pattern like "%s_1".
func (l *lead) declare(t *blocks.Table, b *blocks.Base, pattern, doc string) {
	t.Param(&l.out, blocks.Param{Name: fmt.Sprintf(pattern, "OUT"), Class: blocks.Output, Write: byHand, Doc: doc})
	l.back.declare(t, b, feedback(input(fmt.Sprintf(pattern, "BKCAL_IN"), blocks.Analog, "Its slave's BKCAL_OUT.")))
}

func (l *lead) heard() blocks.Value {
	if l.back.inUse() {
		return checked(l.back.Value)
	}
	return blocks.Good(l.out.Num)
}

func (l *lead) isOpen() bool { return open(l.heard()) }

func (l *lead) sign(limit blocks.Status) {
	switch {
	case l.heard().Status.Substatus() == blocks.CascadeInitRequest:
		l.out.Status = blocks.CascadeInitAck
	case l.back.inUse():
		l.out.Status = blocks.GoodCascade | limit
	default:
		l.out.Status = blocks.GoodNonCascade | limit
	}
}

// hold leaves the output as it is, or at the value of a slave that does not listen.
func (l *lead) hold() {
	if back := l.heard(); open(back) && back.Usable() {
		l.out = back
	}
	if l.leading = false; l.out.Usable() { // one that has never had a value has none to hold
		l.sign(blocks.LimitConstant)
	}
}

// drive moves the output to want. After a hold that takes the time of balance.
func (l *lead) drive(c *blocks.Cycle, want, balance float64, inside bounds) {
	if l.isOpen() || !finite(want-l.out.Num) || c.Settling && l.back.inUse() {
		l.hold()
		return
	}
	if !l.leading {
		l.offset, l.rate = 0, 0
		if l.out.Usable() && balance > 0 && !c.Settling {
			l.offset = l.out.Num - want
			l.rate = math.Abs(l.offset) / balance
		}
	}
	l.offset = math.Copysign(max(math.Abs(l.offset)-l.rate*c.Period.Seconds(), 0), l.offset)
	l.out.Num, l.leading = inside.clamp(want+l.offset), !c.Settling
	l.sign(inside.reached(l.out.Num))
}

// asks passes a master's request for the fault state on.
func (l *lead) asks(demand blocks.Value) {
	if demand.Status.Substatus() == blocks.CascadeInitiateFault {
		l.out.Status = blocks.CascadeInitiateFault
	}
}

func (l *lead) persist(s *blocks.State) {
	s = s.Under(l.back.slot.Param().Name)
	s.Keep("leading", &l.leading)
	s.Keep("offset", &l.offset)
	s.Keep("rate", &l.rate)
}

var unbounded = bounds{-math.MaxFloat64, math.MaxFloat64}

func balanceTime() blocks.Param {
	p := duration("BAL_TIME", blocks.AnyMode, "How long an output takes from where it was held to where it should be.")
	p.Default = 10
	return p
}
