package strategy

import (
	"iter"
	"time"

	"github.com/flexblock/ffb/blocks"
	"github.com/flexblock/ffb/lang/source"
)

// State is a strategy's state between two cycles. It shares nothing with the
// strategy, and can be restored any number of times.
type State struct {
	nodes   []nodeState
	started bool
}

type nodeState struct {
	tag, kind string
	block     *blocks.State
	due       time.Duration
	faults    []savedFault
}

type savedFault struct {
	param string
	fault fault
}

type failure struct {
	base  *blocks.Base
	cause any
}

func (s *Strategy) try(n *node, f func()) {
	defer func() {
		if cause := recover(); cause != nil && !n.base.Failed() {
			s.failures = append(s.failures, failure{n.base, cause})
		}
	}()
	f()
}

// Save copies the state of every block.
func (s *Strategy) Save() *State {
	state := &State{nodes: make([]nodeState, 0, len(s.nodes)), started: s.started}
	for _, n := range s.nodes {
		saved := nodeState{tag: n.base.Tag(), kind: n.base.Type().Name, due: n.due}
		if s.try(n, func() { saved.block = blocks.Save(n.block) }); saved.block == nil {
			continue
		}
		for _, f := range n.faults {
			detached := *f
			detached.slot = blocks.Slot{}
			saved.faults = append(saved.faults, savedFault{f.slot.Param().Name, detached})
		}
		state.nodes = append(state.nodes, saved)
	}
	return state
}

func (s *Strategy) matches(state *State) iter.Seq2[*node, nodeState] {
	return func(yield func(*node, nodeState) bool) {
		for _, saved := range state.nodes {
			n := s.byTag[source.Key(saved.tag)]
			if n != nil && n.block.Common().Type().Name == saved.kind && !yield(n, saved) {
				return
			}
		}
	}
}

// Matches yields each block with the state that was saved under its tag and type.
func (s *Strategy) Matches(state *State) iter.Seq2[blocks.Block, *blocks.State] {
	return func(yield func(blocks.Block, *blocks.State) bool) {
		for n, saved := range s.matches(state) {
			if !yield(n.block, saved.block) {
				return
			}
		}
	}
}

// Restore gives each block the state that matches it. Other blocks stay as they are.
func (s *Strategy) Restore(state *State) {
	matched := 0
	for n, saved := range s.matches(state) {
		s.try(n, func() { saved.block.Restore(n.block) })
		n.settled, matched = state.started, matched+1
		if n.due, n.faults = saved.due, nil; n.period == s.period {
			n.due = 0 // it may have had a longer period
		}
		for _, f := range saved.faults {
			if slot, ok := n.block.Common().Lookup(f.param); ok {
				f.fault.slot = slot
				n.faults = append(n.faults, &f.fault)
			}
		}
	}
	s.started = state.started && matched == len(s.nodes)
}
