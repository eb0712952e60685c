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

// confirmed reports whether the write has been taken. After a failure the list is tried
// again later: with a new write, or if nobody knows what became of this one, by asking again.
func (r *request) confirmed(l *list, call *lang.Expr, to destination) bool {
	done, err := to.Outcome(blocks.Ticket(r.ticket))
	r.pending, l.unproven = !done, l.unproven || !done
	if err != nil && !errors.Is(err, blocks.ErrInterrupted) {
		l.fail(call, err)
	}
	return done && err == nil
}

// send makes the write, unless it is under way.
func (r *request) send(l *list, call *lang.Expr, to destination, write func() blocks.Write) bool {
	if r.pending {
		return true
	}
	w := write()
	if l.hasFailed {
		return false
	}
	ticket, err := to.Write(l.block.cycle, w)
	if err != nil {
		l.fail(call, err)
		return false
	}
	if r.ticket = int(ticket); call.Name == "setmode" {
		r.mode = blocks.Mode(w.Num)
	}
	return true
}

func (c *compiler) setValue(e *lang.Expr) func() int {
	l, r, to, write := c.list, &request{}, c.destination(e), c.writer(e.Args[1])
	c.keep(e, r)
	return func() int {
		if r.send(l, e, to, write) && r.confirmed(l, e, to) {
			return 1
		}
		return 0
	}
}

func (c *compiler) setMode(e *lang.Expr) func() int {
	l, r, to, write := c.list, &request{}, c.destination(e), c.writer(e.Args[1])
	other := c.slot(e.Args[0]).Block()
	actual, target := modesOf(other)
	c.keep(e, r)
	return func() int {
		if !r.send(l, e, to, write) || !r.confirmed(l, e, to) {
			return 0
		}
		// The master of an open cascade can reach nothing but IMan, and a block
		// that stops itself is not there to see the new mode.
		now := actual.Value()
		settled := now.Usable() && (blocks.Mode(now.Num) == r.mode || blocks.Mode(now.Num) == blocks.IMan) || other == blocks.Block(l.block)
		if r.pending = blocks.Mode(target.Value().Num) != r.mode || !settled; r.pending {
			return 0
		}
		return 1
	}
}
