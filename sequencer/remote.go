package sequencer

import (
	"errors"

	"github.com/flexblock/ffb/blocks"
	"github.com/flexblock/ffb/lang"
)

// A request is the site of setvalue and setmode: a write that may have to be waited for.
type request struct {
	pending bool
	ticket  int
	mode    blocks.Mode
}

func (r *request) reset() { *r = request{} }

func (r *request) persist(s *blocks.State) {
	s.Keep("pending", &r.pending)
	s.Keep("ticket", &r.ticket)
	s.Keep("mode", &r.mode)
}

// writer returns a function that makes the write of value. Only Rise and Fall
// sign theirs, since On would fill the journal with one in every cycle.
func (c *compiler) writer(value *lang.Expr) func() blocks.Write {
	write := blocks.Write{By: blocks.FromProgram}
	if c.once {
		write.Who = c.block.Tag()
	}
	if value.Type == lang.Text {
		text := c.text(value)
		return func() blocks.Write {
			write.Text, write.Status = text()
			return write
		}
	}
	number := c.number(value)
	return func() blocks.Write {
		v := number()
		write.Value = blocks.Value{Num: v.Num, Status: plain(v.Status)}
		return write
	}
}

func (c *compiler) setValue(e *lang.Expr) func() int {
	l, r, slot, write := c.list, &request{}, c.slot(e.Args[0]), c.writer(e.Args[1])
	c.keep(e, r)
	return func() int {
		if !r.pending {
			w := write()
			if l.hasFailed {
				return 0
			}
			ticket, err := slot.Write(l.block.cycle, w)
			if err != nil {
				l.fail(e, err)
				return 0
			}
			r.ticket = int(ticket)
		}
		done, err := slot.Outcome(blocks.Ticket(r.ticket))
		if r.pending = !done; r.pending {
			l.unproven = true
			return 0
		}
		if errors.Is(err, blocks.ErrInterrupted) {
			return 0
		} else if err != nil {
			l.fail(e, err)
		}
		return 1
	}
}

func (c *compiler) setMode(e *lang.Expr) func() int {
	l, r, slot, write := c.list, &request{}, c.slot(e.Args[0]), c.writer(e.Args[1])
	other := slot.Block().Common()
	c.keep(e, r)
	return func() int {
		if !r.pending {
			w := write()
			if _, err := slot.Write(l.block.cycle, w); err != nil {
				l.fail(e, err)
				return 0
			}
			r.mode = blocks.Mode(w.Num)
		}
		// The master of an open cascade can reach nothing but IMan, and a block
		// that stops itself is not there to see the new mode.
		settled := other.Actual() == r.mode || other.Actual() == blocks.IMan || other == &l.block.Base
		if r.pending = other.Target() != r.mode || !settled; r.pending {
			return 0
		}
		return 1
	}
}
