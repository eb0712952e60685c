// Package strategy joins blocks with links and runs them, one macrocycle at a time.
//
// A strategy is built with Add and Link, and Execute then runs it. All of its
// state can be saved and restored between any two cycles.
package strategy

import (
	"fmt"
	"strings"
	"time"

	"github.com/flexblock/ffb/blocks"
	"github.com/flexblock/ffb/lang/source"
)

// A Strategy is a set of linked blocks. It belongs to one goroutine.
type Strategy struct {
	period   time.Duration
	nodes    []*node // as added
	byTag    map[string]*node
	order    []*node // as executed; nil when it has to be worked out
	ahead    [][3]extent
	broken   []Link
	diverted map[Link]blocks.Slot
	started  bool
	failures []failure // in saving or restoring, for the next cycle to report
}

type node struct {
	block   blocks.Block
	base    *blocks.Base
	copies  []valueCopy
	period  time.Duration
	due     time.Duration
	faults  []*fault
	texts   []textCopy
	links   []Link
	index   int  // in Strategy.nodes
	settled bool // with its restored state, while a new block beside it is not
}

// New returns an empty strategy with the given macrocycle.
func New(period time.Duration) *Strategy {
	return &Strategy{period: period, byTag: map[string]*node{}}
}

// Period returns the macrocycle.
func (s *Strategy) Period() time.Duration { return s.period }

// Add adds a block that executes once in period, a multiple of the macrocycle.
func (s *Strategy) Add(b blocks.Block, period time.Duration) error {
	tag := b.Common().Tag()
	if other, taken := s.byTag[source.Key(tag)]; taken {
		return fmt.Errorf("the tag %s is already used; give each block and device its own", other.block.Common().Tag())
	}
	if period < s.period || period%s.period != 0 {
		return fmt.Errorf("the period of %s, %s, is not a multiple of the project's, %s", tag, period, s.period)
	}
	n := &node{block: b, base: b.Common(), period: period, index: len(s.nodes)}
	s.nodes, s.byTag[source.Key(tag)], s.order = append(s.nodes, n), n, nil
	return nil
}

// Lookup finds a block by its tag, or returns nil.
func (s *Strategy) Lookup(tag string) blocks.Block {
	if n, ok := s.byTag[source.Key(tag)]; ok {
		return n.block
	}
	return nil
}

// Blocks returns the blocks in the order in which they were added.
func (s *Strategy) Blocks() []blocks.Block { return blocksOf(s.nodes) }

func blocksOf(nodes []*node) []blocks.Block {
	list := make([]blocks.Block, len(nodes))
	for i, n := range nodes {
		list[i] = n.block
	}
	return list
}

func (s *Strategy) nodeOf(slot blocks.Slot) *node {
	if n := s.byTag[source.Key(slot.Block().Common().Tag())]; n != nil && n.block == slot.Block() {
		return n
	}
	return nil
}

// settlingPasses is enough for the handshakes of a cascade five blocks deep.
const settlingPasses = 12

// Execute runs one macrocycle at c.Now. The first call settles the blocks beforehand.
// A block that panics is taken out of service, and the rest run on.
func (s *Strategy) Execute(c *blocks.Cycle) {
	if s.order == nil {
		s.sort()
	}
	for _, f := range s.failures {
		f.base.Fail(c, f.cause)
	}
	if s.failures = nil; !s.started {
		c.Settling = true
		for range settlingPasses {
			s.pass(c)
		}
		c.Settling, s.started = false, true
	}
	s.pass(c)
	c.Period = s.period
}

func (s *Strategy) pass(c *blocks.Cycle) {
	for at := 0; at < len(s.order); {
		at = s.passFrom(c, at) + 1
	}
}

// passFrom returns where it has ended: after the last block, or at one that has panicked.
func (s *Strategy) passFrom(c *blocks.Cycle, first int) (at int) {
	defer func() {
		if cause := recover(); cause != nil {
			s.order[at].base.Fail(c, cause)
		}
	}()
	for at = first; at < len(s.order); at++ {
		if at < len(s.ahead) {
			prefetch(&s.ahead[at])
		}
		switch n := s.order[at]; {
		case n.base.Failed():
		case c.Settling:
			if !n.settled && n.base.Type().Settles {
				n.execute(c)
			}
		case c.Now >= n.due:
			if n.period != s.period {
				n.due = c.Now - c.Now%n.period + n.period
			}
			n.execute(c)
		}
	}
	return at
}

func (n *node) execute(c *blocks.Cycle) {
	for i := range n.copies {
		*n.copies[i].to = n.copies[i].from.Value()
	}
	for _, t := range n.texts {
		*t.to = t.from.Text()
	}
	c.Period = n.period
	if n.faults != nil {
		n.executeFaulty(c)
		return
	}
	n.block.Execute(c)
}

// A Directory finds blocks and parameters by name in one or more strategies.
type Directory []*Strategy

// Block finds a block by its tag; the error suggests the nearest one.
func (d Directory) Block(tag string) (blocks.Block, error) {
	for _, s := range d {
		if b := s.Lookup(tag); b != nil {
			return b, nil
		}
	}
	var tags []string
	for _, s := range d {
		for _, n := range s.nodes {
			if tag := n.block.Common().Tag(); s == d[0] || d[0].Lookup(tag) == nil { // a twin has its device's tag
				tags = append(tags, tag)
			}
		}
	}
	return nil, fmt.Errorf("there is no block or device %s%s", tag, source.Hint(tag, tags))
}

// Slot finds Tag.PARAM or Tag."Step". The tag may stand in single quotes.
func (d Directory) Slot(name string) (blocks.Slot, error) {
	tag, param, ok := strings.Cut(strings.TrimSpace(name), ".")
	b, err := d.Block(strings.Trim(tag, "'"))
	if err != nil {
		return blocks.Slot{}, err
	}
	if !ok || param == "" {
		return blocks.Slot{}, fmt.Errorf("%s names no parameter; write Tag.PARAM, such as %s.OUT", name, tag)
	}
	// A shell strips the quotes from a step's name, so take it without them too.
	if _, found := b.Common().Lookup(param); !found {
		if step, found := b.Common().Lookup(`"` + param + `"`); found {
			return step, nil
		}
	}
	return b.Common().Slot(param)
}
