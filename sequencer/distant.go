package sequencer

import (
	"errors"

	"github.com/flexblock/ffb/blocks"
	"github.com/flexblock/ffb/lang"
)

// A destination takes a call's writes. A [blocks.Slot] is one.
type destination interface {
	Write(*blocks.Cycle, blocks.Write) (blocks.Ticket, error)
	// Outcome may fail before it is done: nobody knows yet what became of the write, so it must not be made again.
	Outcome(blocks.Ticket) (done bool, err error)
}

// A distant block stands for one on another gateway, which alone can judge a write.
type distant interface {
	// Courier returns the [courier] of one call. With trial, its writes are only checked.
	Courier(slot blocks.Slot, call string, trial bool) any
}

// A courier is the destination for a parameter of a distant block.
type courier interface {
	destination
	// Accepted is the number that the owner made of the latest write that it took.
	Accepted() float64
	// Late reports whether the owner has fallen silent, and is not yet given up.
	Late() bool
}

// courier returns nil if the call's target is on this gateway.
func (c *compiler) courier(call *lang.Expr, trial bool) courier {
	slot := c.slot(call.Args[0])
	far, isDistant := slot.Block().(distant)
	if !isDistant {
		return nil
	}
	place := c.block.Tag()
	if c.step != nil {
		place += "/" + c.step.Name
	}
	return far.Courier(slot, place+"/"+c.keyword+"/"+call.String(), trial).(courier)
}

func (c *compiler) destination(call *lang.Expr) destination {
	if far := c.courier(call, false); far != nil {
		return far
	}
	return c.slot(call.Args[0])
}

// modesOf finds them by name, for a distant block has its own beside those that it stands for.
func modesOf(b blocks.Block) (actual, target blocks.Slot) {
	actual, _ = b.Common().Lookup("MODE_BLK.ACTUAL")
	target, _ = b.Common().Lookup("MODE_BLK.TARGET")
	return actual, target
}

// A trial asks the owner of a distant parameter what it would make of a ramp's target, before anything moves.
type trial struct {
	courier
	ticket      int
	asking      float64
	known       bool
	asked, goal float64
}

// foresee leaves the latest answer in asked and goal, and asks again if that is for another number.
func (t *trial) foresee(c *blocks.Cycle, w blocks.Write) error {
	if t.ticket != 0 {
		switch done, err := t.Outcome(blocks.Ticket(t.ticket)); {
		case errors.Is(err, blocks.ErrInterrupted):
		case err != nil || !done:
			return err
		default:
			t.known, t.asked, t.goal = true, t.asking, t.Accepted()
		}
	}
	if t.ticket = 0; t.known && t.asked == w.Num {
		return nil
	}
	ticket, err := t.Write(c, w)
	t.ticket, t.asking = int(ticket), w.Num
	return err
}

func (t *trial) persist(s *blocks.State) {
	s.Keep("ticket", &t.ticket)
	s.Keep("asking", &t.asking)
	s.Keep("known", &t.known)
	s.Keep("asked", &t.asked)
	s.Keep("goal", &t.goal)
}
