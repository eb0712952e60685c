package strategy

import (
	"time"

	"github.com/flexblock/ffb/blocks"
	"github.com/flexblock/ffb/lang/source"
)

// State is a strategy's state between two cycles. It shares nothing with the
// strategy, and can be restored any number of times.
type State struct {
	nodes   map[string]nodeState
	started bool
}

type nodeState struct {
	block  *blocks.State
	kind   string
	due    time.Duration
	faults []savedFault
}

type savedFault struct {
	param string
	fault fault
}

// Save copies the state of every block.
func (s *Strategy) Save() *State {
	state := &State{nodes: make(map[string]nodeState, len(s.nodes)), started: s.started}
	for _, n := range s.nodes {
		base := n.block.Common()
		saved := nodeState{block: blocks.Save(n.block), kind: base.Type().Name, due: n.due}
		for _, f := range n.faults {
			detached := *f
			detached.slot = blocks.Slot{}
			saved.faults = append(saved.faults, savedFault{f.slot.Param().Name, detached})
		}
		state.nodes[source.Key(base.Tag())] = saved
	}
	return state
}

// Restore gives each block the state that was saved under its tag and type.
// Other blocks stay as they are.
func (s *Strategy) Restore(state *State) {
	s.started = state.started
	for _, n := range s.nodes {
		base := n.block.Common()
		saved, ok := state.nodes[source.Key(base.Tag())]
		if !ok || saved.kind != base.Type().Name {
			continue
		}
		saved.block.Restore(n.block)
		n.due, n.faults = saved.due, nil
		for _, f := range saved.faults {
			if f.fault.slot, ok = base.Lookup(f.param); ok {
				n.faults = append(n.faults, &f.fault)
			}
		}
	}
}
