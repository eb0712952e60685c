package cascade

import (
	"time"

	"github.com/flexblock/ffb/blocks"
)

// A port is one way in for a master, and the way back to it.
type port struct {
	in, out blocks.Value
	slot    blocks.Slot // of in
	// patience is in seconds, with 0 for no end: how long a master may take to
	// acknowledge, or how long a host may be silent.
	patience blocks.Value

	invited   bool // in this execution
	closed    bool
	requested bool // an initialisation request has gone out, so an acknowledgement can be meant for it
	written   bool // since the last execution
	since     time.Duration
}

func (p *port) value() blocks.Value {
	if n := p.in.Num; n-n != 0 { // NaN or infinite
		return blocks.Value{Status: blocks.Bad}
	}
	return p.in
}

func (p *port) outlasted(wait time.Duration) bool {
	return p.patience.Num > 0 && wait.Seconds() >= p.patience.Num
}

// shake takes the handshake one step on, and reports whether the cascade is closed.
func (p *port) shake(invited bool) bool {
	p.invited = invited
	switch status := p.value().Status; {
	case !invited || status < blocks.Uncertain:
		p.closed = false
	case status.Quality() != blocks.GoodCascade:
		p.closed = true
	case status.Substatus() == blocks.CascadeInitAck && p.requested:
		p.closed = true
	}
	return p.closed
}

// excuse closes the cascade for a master that never answers, as it listens to another slave.
func (p *port) excuse(c *blocks.Cycle) bool {
	if !p.invited || !p.requested || p.value().Status.Substatus() != blocks.GoodCascade {
		p.since = c.Now
		return false
	}
	p.closed = p.outlasted(c.Now - p.since)
	return p.closed
}

// age makes a host's value Bad when the host has fallen silent. A link is never silent.
func (p *port) age(c *blocks.Cycle) {
	if p.written {
		p.written, p.since = false, c.Now
	}
	if p.in.Usable() && !p.slot.Linked() && p.outlasted(c.Now-p.since) {
		p.in.Status = blocks.BadCommLastValue
	}
}

func (p *port) answer(r *Reply) {
	p.requested = false
	switch {
	case r.Refusal != blocks.GoodCascade:
		p.out = blocks.Value{Num: r.Held, Status: r.Refusal}
	case p.closed:
		p.out = blocks.Value{Num: r.Closed, Status: blocks.GoodCascade | r.Limit}
	case p.invited:
		p.out, p.requested = blocks.Value{Num: r.Held, Status: blocks.CascadeInitRequest}, true
	default:
		p.out = blocks.Value{Num: r.Held, Status: blocks.CascadeNotInvited}
	}
}

func (p *port) persist(s *blocks.State) {
	s.Keep("closed", &p.closed)
	s.Keep("requested", &p.requested)
	s.Keep("written", &p.written)
	s.Keep("since", &p.since)
}
