package strategy

import (
	"slices"

	"github.com/flexblock/ffb/blocks"
)

// Order returns the blocks as they execute, and the links at which loops were
// broken: those deliver the value of the cycle before.
//
// A block runs after the blocks that feed it, and otherwise in the order added.
// A loop is broken at its block that was added first, which runs first. Links
// to a feedback input, and links from a device, have no say. Devices run last.
func (s *Strategy) Order() ([]blocks.Block, []Link) {
	if s.order == nil {
		s.sort()
	}
	return blocksOf(s.order), s.broken
}

func (s *Strategy) sort() {
	sorter := sorter{feeders: make([][]*node, len(s.nodes)), marks: make([]mark, len(s.nodes))}
	var inner, devices []*node
	for _, n := range s.nodes {
		if isDevice(n) {
			devices = append(devices, n)
			continue
		}
		inner = append(inner, n)
		for _, link := range n.links {
			if from := s.feeder(link); from != nil {
				sorter.feeders[n.index] = append(sorter.feeders[n.index], from)
			}
		}
		slices.SortFunc(sorter.feeders[n.index], byIndex)
	}
	sorter.place(inner)
	s.order, s.broken = append(append([]*node{}, sorter.order...), devices...), nil
	s.ahead = planPrefetch(s.order)

	ran := make([]bool, len(s.nodes))
	for _, n := range sorter.order {
		for _, link := range n.links {
			if from := s.feeder(link); from != nil && !ran[from.index] {
				s.broken = append(s.broken, link)
			}
		}
		ran[n.index] = true
	}
}

// feeder returns the block that link would have run first, if any.
func (s *Strategy) feeder(link Link) *node {
	_, diverted := s.diverted[link]
	if from := s.nodeOf(link.From); from != nil && !isDevice(from) && !link.To.Param().Feedback && !diverted {
		return from
	}
	return nil
}

func isDevice(n *node) bool {
	_, remote := n.block.(blocks.Remote)
	return remote
}

func byIndex(a, b *node) int { return a.index - b.index }

// sorter orders blocks by Tarjan's algorithm, which yields each loop after all that feeds it.
type sorter struct {
	feeders [][]*node
	marks   []mark
	stack   []*node
	visits  int
	order   []*node
}

type mark struct {
	visit, lowest int
	onStack       bool
}

// place orders the nodes of a group, all of whose outside feeders are placed.
func (t *sorter) place(group []*node) {
	for _, n := range group {
		t.marks[n.index] = mark{}
	}
	for _, n := range group {
		if t.marks[n.index].visit == 0 {
			t.visit(n)
		}
	}
}

func (t *sorter) visit(n *node) {
	t.visits++
	own, depth := &t.marks[n.index], len(t.stack)
	*own = mark{t.visits, t.visits, true}
	t.stack = append(t.stack, n)
	for _, feeder := range t.feeders[n.index] {
		other := &t.marks[feeder.index]
		if other.visit == 0 {
			t.visit(feeder)
		}
		if other.onStack {
			own.lowest = min(own.lowest, other.lowest)
		}
	}
	if own.lowest != own.visit {
		return
	}
	loop := slices.SortedFunc(slices.Values(t.stack[depth:]), byIndex)
	t.stack = t.stack[:depth]
	for _, member := range loop {
		t.marks[member.index].onStack = false
	}
	t.order = append(t.order, loop[0])
	t.place(loop[1:])
}
