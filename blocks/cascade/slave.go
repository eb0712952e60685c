// Package cascade is the slave's side of the cascade handshake, for any block
// that takes its setpoint from a master block (Cas) or from a host (RCas), or
// its output from a host (ROut). It depends on package blocks alone.
//
// A block holds a [Slave] and passes on Declare, Wrote and Persist. In each
// execution it calls [Slave.Resolve] for its mode, acts on [Slave.Demand], and
// ends with [Slave.Answer].
package cascade

import (
	"time"

	"github.com/flexblock/ffb/blocks"
)

// Modes holds the modes that need a handshake.
var Modes = blocks.In(blocks.Cas, blocks.RCas, blocks.ROut)

// A Slave holds a block's cascade parameters and the state of its handshakes.
type Slave struct {
	block           *blocks.Base
	cas, rcas, rout port
	shedOpt         blocks.Value

	target   blocks.Mode // at the last execution
	since    time.Duration
	engaged  bool        // the host has taken over since then, or its time to do so has run out
	retained blocks.Mode // the last target of Cas, Auto and Man
	source   blocks.Mode // the last target of Cas, RCas and Auto
	sought   blocks.Mode // in this execution: the target, or what it was shed to
}

const longestWait = 1e6 // seconds

// Declare adds the parameters. Those of ROut come only if b's type has that
// mode, and the names of discrete ones end in _D.
func (s *Slave) Declare(t *blocks.Table, b *blocks.Base, kind blocks.Kind) {
	s.block, s.retained = b, b.Type().Start
	suffix := ""
	if kind == blocks.Discrete {
		suffix = "_D"
	}
	declare := func(p *port, in, out, inDoc, outDoc string) {
		t.Param(&p.in, blocks.Param{Name: in + suffix, Kind: kind, Class: blocks.Input, Write: blocks.AnyMode, Doc: inDoc})
		t.Param(&p.out, blocks.Param{Name: out + suffix, Kind: kind, Class: blocks.Output, Doc: outDoc})
		p.slot, _ = b.Lookup(in + suffix)
	}
	patience := func(p *port, name string, seconds float64, doc string) {
		t.Param(&p.patience, blocks.Param{Name: name, Units: "s", Default: seconds, Max: longestWait, Write: blocks.AnyMode, Doc: doc})
	}
	declare(&s.cas, "CAS_IN", "BKCAL_OUT", "The setpoint in Cas.", "Tells the master the working setpoint, the limits and the state of the cascade.")
	patience(&s.cas, "CAS_ACK_TIME", 10, "How long to wait for the master's acknowledgement before entering Cas without it. 0 waits for ever.")
	declare(&s.rcas, "RCAS_IN", "RCAS_OUT", "The setpoint in RCas, which a host keeps writing.", "The way back to the host in RCas.")
	patience(&s.rcas, "SHED_RCAS", 20, "How long the host may be silent in RCas. 0 is for ever.")
	if b.Type().Targets.Has(blocks.ROut) {
		declare(&s.rout, "ROUT_IN", "ROUT_OUT", "The output in ROut, which a host keeps writing.", "The way back to the host in ROut.")
		patience(&s.rout, "SHED_ROUT", 20, "How long the host may be silent in ROut. 0 is for ever.")
	}
	t.Param(&s.shedOpt, blocks.Param{Name: "SHED_OPT", Kind: blocks.Discrete, Default: 1, Labels: shedLabels, Write: blocks.AnyMode,
		Doc: "Where the block goes when its host fails, and whether it comes back."})
}

// Wrote notes that a host is alive.
func (s *Slave) Wrote(slot blocks.Slot) {
	s.rcas.written = s.rcas.written || slot.Is(&s.rcas.in)
	s.rout.written = s.rout.written || slot.Is(&s.rout.in)
}

// Resolve returns the mode that the target and the handshakes allow. Only a
// cascade whose mode is in able can close. The block itself decides on IMan and LO.
func (s *Slave) Resolve(c *blocks.Cycle, able blocks.Modes) blocks.Mode {
	mode := s.block.Target()
	if mode != s.target {
		s.retarget(c, mode)
	}
	s.rcas.age(c)
	s.rout.age(c)
	rcas := s.rcas.shake(mode == blocks.RCas && able.Has(mode))
	rout := s.rout.shake(mode == blocks.ROut && able.Has(mode))
	if rcas || rout {
		s.engaged = s.engaged || !c.Settling
	} else if mode < blocks.Cas {
		mode = s.shed(c, s.port(mode))
	}
	s.sought = mode
	if s.cas.shake(mode == blocks.Cas && able.Has(mode)) || s.cas.excuse(c) || mode != blocks.Cas {
		return mode
	}
	return s.local()
}

func (s *Slave) retarget(c *blocks.Cycle, target blocks.Mode) {
	s.target, s.since, s.engaged = target, c.Now, false
	if blocks.In(blocks.Cas, blocks.Auto, blocks.Man).Has(target) {
		s.retained = target
	}
	if blocks.In(blocks.RCas, blocks.Cas, blocks.Auto).Has(target) {
		s.source = target
	}
}

func (s *Slave) port(mode blocks.Mode) *port {
	switch mode {
	case blocks.Cas:
		return &s.cas
	case blocks.RCas:
		return &s.rcas
	case blocks.ROut:
		return &s.rout
	}
	return nil
}

// Demand returns what the master of a mode asks for. It is Bad for a mode that has none.
func (s *Slave) Demand(mode blocks.Mode) blocks.Value {
	if p := s.port(mode); p != nil {
		return p.value()
	}
	return blocks.Value{}
}

// Sought returns the mode that the block is trying for: its target, or the mode that it has shed to.
func (s *Slave) Sought() blocks.Mode { return s.sought }

// Retained returns the setpoint of the cascade that the block was last asked to
// be in. It is Bad if the target has been Auto since.
func (s *Slave) Retained() blocks.Value { return s.Demand(s.source) }

// Reopen makes the masters initialise afresh, after the block's setpoint has jumped.
func (s *Slave) Reopen() {
	for _, p := range [...]*port{&s.cas, &s.rcas, &s.rout} {
		p.closed, p.requested = false, false
	}
}

// A Reply is what a slave has to tell its master.
type Reply struct {
	// Held is the value for the master to start from, and Closed the one to show once the cascade is closed.
	Held, Closed float64
	// Limit is the direction in which the block cannot follow.
	Limit blocks.Status
	// Refusal is GoodCascade, or else a status to send in place of the handshake: Bad, local override or fault state.
	Refusal blocks.Status
}

// Answer sets BKCAL_OUT and RCAS_OUT.
func (s *Slave) Answer(r Reply) {
	s.cas.answer(&r)
	s.rcas.answer(&r)
}

// AnswerOutput sets ROUT_OUT.
func (s *Slave) AnswerOutput(r Reply) { s.rout.answer(&r) }

// Persist names the state of the handshakes.
func (s *Slave) Persist(state *blocks.State) {
	state = state.Under("cascade")
	s.cas.persist(state.Under("cas"))
	s.rcas.persist(state.Under("rcas"))
	s.rout.persist(state.Under("rout"))
	state.Keep("target", &s.target)
	state.Keep("since", &s.since)
	state.Keep("engaged", &s.engaged)
	state.Keep("retained", &s.retained)
	state.Keep("source", &s.source)
}
