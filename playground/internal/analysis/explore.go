package analysis

import (
	"cmp"
	"encoding/binary"
	"slices"

	"github.com/flexblock/ffb/lang"
)

// maxStates bounds the sets of active steps that are explored in one chart.
const maxStates = 200_000

// A token is a step that is on: running, or waiting at a join.
type token struct{ step, at int32 }

const running = -1

// A way is how a step can be left, or an abort. Its branch is nil if no Next has chosen it.
type way struct {
	from    *lang.Step
	branch  *lang.Branch
	targets []*lang.Step
}

// A state is a set of tokens, with the shortest way to it.
type state struct {
	tokens  []token
	parent  int32
	entered []*lang.Step
	arrived []edge
}

// An edge is one move into a state.
type edge struct {
	from      int32
	way       *way
	completed []*lang.Step // joins
	merged    *lang.Step   // one that was on already
}

// A chart is all that a Sequential block can do, if any condition that can be true may be so at any time.
// Steps end one at a time. Two that end together reach no other state, unless a step is entered twice.
type chart struct {
	block  *lang.Block
	ways   [][]*way // by step
	states []state
	known  map[string]int32
	// sound counts the states that come first, and that are reached with no step entered twice.
	sound    int32
	complete bool

	first      []int32        // by step, the first state that has it on, or -1
	successors [][]*lang.Step // by step, without aborts
	together   []map[int]bool // by step, those that run beside it
	aborts     map[*way]int32 // the state to which each leads
}

// waysOf gives the ways out of a step, and apart from them each Next that can never be chosen.
func waysOf(b *lang.Block, s *lang.Step) (ways []*way, dead []*lang.Branch) {
	l, noneYet := logic{}, all()
	for _, next := range s.Next {
		condition := l.truth(next.If)
		if possible(all(noneYet, condition)) {
			ways = append(ways, &way{s, next, next.Steps})
		} else {
			dead = append(dead, next)
		}
		noneYet.args = append(noneYet.args, not(condition))
	}
	if following := b.Initial(); possible(noneYet) {
		if s.Index+1 < len(b.Steps) {
			following = b.Steps[s.Index+1]
		}
		ways = append(ways, &way{s, nil, []*lang.Step{following}})
	}
	return ways, dead
}

func canEnd(s *lang.Step) bool {
	return len(s.Clear) > 0 && !isOff(valueOf(s.Clear)) || calls(s, "timedog")
}

func explore(b *lang.Block, bound int) *chart {
	n := len(b.Steps)
	c := &chart{block: b, ways: make([][]*way, n), known: map[string]int32{}, first: slices.Repeat([]int32{-1}, n),
		successors: make([][]*lang.Step, n), together: make([]map[int]bool, n), aborts: map[*way]int32{}}
	for i, s := range b.Steps {
		if c.together[i] = map[int]bool{}; canEnd(s) {
			c.ways[i], _ = waysOf(b, s)
		}
	}
	c.reach(nil, []*lang.Step{b.Initial()}, -1)
	var merges []func() // put off, so that the sound states come first
	for at, aborted := int32(0), false; len(c.states) <= bound; at++ {
		if int(at) == len(c.states) {
			c.sound = cmp.Or(c.sound, at)
			for _, merge := range merges {
				merge()
			}
			if merges, c.complete = nil, int(at) == len(c.states); c.complete {
				break
			}
		}
		if !aborted && slices.ContainsFunc(c.states[at].tokens, func(t token) bool { return int(t.step) != b.Initial().Index }) {
			aborted = true
			c.abortFrom(at)
		}
		merges = append(merges, c.expand(at)...)
	}
	c.sound, c.known = cmp.Or(c.sound, int32(len(c.states))), nil
	c.findNeighbours()
	return c
}

func (c *chart) abortFrom(at int32) {
	for _, abort := range c.block.Aborts {
		if canBeTrue(abort.If) {
			c.aborts[&way{nil, abort, abort.Steps}] = c.reach(nil, abort.Steps, at)
		}
	}
}

// reach returns the state that has the tokens and the entered steps, which it adds if that is new.
func (c *chart) reach(tokens []token, entered []*lang.Step, parent int32) int32 {
	for _, s := range entered {
		if !isOn(tokens, s) {
			tokens = append(tokens, token{int32(s.Index), running})
		}
	}
	slices.SortFunc(tokens, func(a, b token) int { return cmp.Or(cmp.Compare(a.step, b.step), cmp.Compare(a.at, b.at)) })
	key := make([]byte, 0, 64)
	for _, t := range tokens {
		key = binary.AppendVarint(binary.AppendVarint(key, int64(t.step)), int64(t.at))
	}
	at, known := c.known[string(key)]
	if !known {
		at = int32(len(c.states))
		c.known[string(key)], c.states = at, append(c.states, state{tokens: tokens, parent: parent, entered: entered})
		for _, s := range entered {
			if c.first[s.Index] < 0 {
				c.first[s.Index] = at
			}
		}
	}
	return at
}

func isOn(tokens []token, s *lang.Step) bool {
	return slices.ContainsFunc(tokens, func(t token) bool { return int(t.step) == s.Index })
}

func isLeg(s, join *lang.Step) bool {
	return join.Previous != nil && slices.Contains(join.Previous.Steps, s)
}

// expand makes a state's moves, and returns those that enter a step twice.
func (c *chart) expand(at int32) (merges []func()) {
	move := func(e edge, tokens []token, entered []*lang.Step) {
		for i, s := range entered {
			if isOn(tokens, s) || slices.Contains(entered[:i], s) {
				e.merged = s
			}
		}
		arrive := func() {
			to := c.reach(tokens, entered, at)
			c.states[to].arrived = append(c.states[to].arrived, e)
		}
		if e.merged == nil {
			arrive()
		} else {
			merges = append(merges, arrive)
		}
	}
	before := c.states[at].tokens
	for i, t := range before {
		for _, w := range c.ways[t.step] {
			if t.at == running {
				tokens, entered, completed := leave(slices.Delete(slices.Clone(before), i, i+1), w)
				c.succeed(w.from, entered, completed)
				move(edge{from: at, way: w, completed: completed}, tokens, slices.Concat(entered, completed))
			}
		}
	}
	for _, join := range c.block.Steps {
		if len(join.Set) == 0 || isOff(valueOf(join.Set)) {
			continue
		}
		if tokens, ok := collect(before, join, true); ok {
			joined := []*lang.Step{join}
			c.succeed(nil, nil, joined)
			move(edge{from: at, way: &way{join, join.Previous, joined}, completed: joined}, tokens, joined)
		}
	}
	return merges
}

// leave takes a step, whose token is gone, along a way.
func leave(tokens []token, w *way) (_ []token, entered, completed []*lang.Step) {
	for _, target := range w.targets {
		if !isLeg(w.from, target) {
			entered = append(entered, target)
			continue
		}
		tokens = append(tokens, token{int32(w.from.Index), int32(target.Index)})
		if rest, ok := collect(tokens, target, false); ok && len(target.Set) == 0 {
			tokens, completed = rest, append(completed, target)
		}
	}
	return tokens, entered, completed
}

// collect takes the tokens of a join's legs away, if all wait there, or for its Set are still running.
func collect(tokens []token, join *lang.Step, recalls bool) ([]token, bool) {
	ready := func(t token) bool {
		return (int(t.at) == join.Index || recalls && t.at == running) && slices.ContainsFunc(join.Previous.Steps, func(leg *lang.Step) bool { return leg.Index == int(t.step) })
	}
	count := 0
	for _, t := range tokens {
		if ready(t) {
			count++
		}
	}
	if count < len(join.Previous.Steps) {
		return nil, false
	}
	return slices.DeleteFunc(slices.Clone(tokens), ready), true
}

func (c *chart) succeed(from *lang.Step, entered, completed []*lang.Step) {
	add := func(from, to *lang.Step) {
		if !slices.Contains(c.successors[from.Index], to) {
			c.successors[from.Index] = append(c.successors[from.Index], to)
		}
	}
	for _, s := range entered {
		add(from, s)
	}
	for _, join := range completed {
		for _, leg := range join.Previous.Steps {
			add(leg, join)
		}
	}
}

func (c *chart) findNeighbours() {
	for _, s := range c.states[:c.sound] {
		for _, entered := range s.entered { // any other pair is in the state before
			for _, t := range s.tokens {
				if t.at == running && int(t.step) != entered.Index {
					c.together[entered.Index][int(t.step)], c.together[t.step][entered.Index] = true, true
				}
			}
		}
	}
}

// leadingTo marks the states from which one that is marked can be reached by the edges that are allowed.
func (c *chart) leadingTo(marked []bool, allowed func(edge) bool) {
	var open []int32
	for at, is := range marked {
		if is {
			open = append(open, int32(at))
		}
	}
	for len(open) > 0 {
		last := len(open) - 1
		at := open[last]
		open = open[:last]
		for _, e := range c.states[at].arrived {
			if !marked[e.from] && allowed(e) {
				marked[e.from], open = true, append(open, e.from)
			}
		}
	}
}
