package sequencer

import (
	"slices"

	"github.com/flexblock/ffb/blocks"
	"github.com/flexblock/ffb/lang"
)

// chart is what a Sequential block has beyond an Execution block. Its work
// depends on the steps that are on, not on how many there are.
type chart struct {
	initial  *step
	active   []*step // on, or finishing a Fall; in text order
	entering []*step // to turn on at the end of this execution
	scratch  []*step
	// heldBy is an abort that is true or Bad, and so keeps the initial step from ending.
	heldBy *abort
}

// chartStep is what a step of a Sequential block has beyond one of an Execution block.
type chartStep struct {
	next      []*next
	following []*step // where it goes when no Next is true
	joins     []*step // those that name it in their Previous
	legs      []*step // the steps in its own Previous

	isEntering bool
	arrivals   []*step // the joins at which it waits
	recalledBy *step   // the join whose Set has started its Fall
	committed  bool    // its own Set has been true, and its legs are falling
}

type next struct {
	targets   []*step
	condition list // with no value if there is no IF
}

type abort struct {
	*lang.Branch
	targets   []*step
	condition list
	fired     bool // and not false since
	undecided blocks.Alarm
}

// executeChart is one execution in Auto.
func (b *Block) executeChart() {
	if b.handled {
		b.adopt(true)
	}
	b.checkAborts()
	for _, s := range b.active {
		s.advance()
		s.review()
	}
	b.completeJoins()
	b.startEntering()
}

func (b *Block) checkAborts() {
	b.heldBy = nil
	if len(b.aborts) == 0 {
		return
	}
	atRest := b.atRest()
	var first *abort
	for _, a := range b.aborts {
		doubt := a.condition.doubt
		v, _ := a.condition.evaluate()
		if doubt != a.condition.doubt || doubt == nil && a.undecided.Active() {
			a.undecided.Announce(b.cycle, priorityUndecided, a.condition.explainDoubt())
		}
		if b.heldBy == nil && (v.True() || !v.Usable()) {
			b.heldBy = a
		}
		if v.True() && !a.fired && !atRest && first == nil {
			first = a
		}
		// At rest an abort stays armed, so that it catches a jump made while it is true.
		a.fired = !atRest && (v.True() || a.fired && !v.Usable())
	}
	if first != nil {
		b.fire(first)
	}
}

// atRest reports whether no step is on but the initial one.
func (b *Block) atRest() bool {
	other := func(s *step) bool { return s != b.initial && (s.on || s.isEntering) }
	return !slices.ContainsFunc(b.active, other) && !slices.ContainsFunc(b.entering, other)
}

func (b *Block) fire(a *abort) {
	b.emit(blocks.EventLog, "", "abort: "+a.If.String())
	b.took(nil, a.Branch)
	for _, s := range b.entering {
		s.isEntering = false
		s.show(false)
	}
	b.entering = b.entering[:0]
	for _, s := range b.active {
		s.end()
	}
	for _, s := range a.targets {
		s.enter()
	}
}

// advance takes a step as far as it gets in one execution.
func (s *step) advance() {
	if s.on && s.phase != waiting {
		s.checkWatchdog()
	}
	if s.phase == rising && s.rise.run() {
		s.phase = running
	}
	if s.phase == running && s.during.run() {
		s.phase = clearing
	}
	if s.phase == clearing {
		s.checkClear()
	}
	if s.phase == falling {
		s.finishFall()
	}
	if s.phase == leaving && !s.held() {
		s.leave()
	}
}

func (s *step) held() bool { return s == s.block.initial && s.block.heldBy != nil }

func (s *step) checkClear() {
	v, done := blocks.Bool(false), true
	if s.clear.value != nil {
		v, done = s.clear.evaluate()
	}
	if (s.timedog || v.True()) && !s.held() {
		s.beginFall()
	} else if done {
		s.phase = running
	}
}

func (s *step) beginFall() {
	s.during.abandon()
	s.clear.abandon()
	s.phase = falling
}

func (s *step) finishFall() {
	switch {
	case !s.fall.run():
	case !s.on: // it was turned off by hand
		s.end()
	case s.recalledBy != nil:
		s.arrive(s.recalledBy)
	default:
		s.phase = leaving
	}
}

// leave passes control on, unless a Bad condition keeps it from choosing.
func (s *step) leave() {
	targets, decided := s.chooseNext()
	if !decided {
		return
	}
	for _, target := range targets {
		if slices.Contains(s.joins, target) {
			s.arrive(target)
		}
	}
	if s.phase != waiting {
		s.end()
	}
	for _, target := range targets {
		if !slices.Contains(s.joins, target) {
			target.enter()
		}
	}
}

func (s *step) chooseNext() (targets []*step, decided bool) {
	for i, n := range s.next {
		v := blocks.Bool(true)
		if n.condition.value != nil {
			v, _ = n.condition.evaluate()
		}
		if v.True() || !v.Usable() {
			for _, later := range s.next[i+1:] {
				later.condition.abandon()
			}
			if v.Usable() {
				s.block.took(s.Step, s.Next[i])
			}
			return n.targets, v.Usable()
		}
	}
	s.block.took(s.Step, nil)
	return s.following, true
}

func (b *Block) took(from *lang.Step, way *lang.Branch) {
	if b.Took != nil {
		b.Took(from, way)
	}
}

// end turns a step off, with no more of its Fall.
func (s *step) end() {
	s.turnOff()
	s.clear.reset()
	s.fall.reset()
	s.leaveJoins()
	s.review()
	if s.isEntering {
		s.show(true)
	}
}

// enter shows the step as on at once, so that a branch never seems to be nowhere. Its Rise comes later.
func (s *step) enter() {
	if !s.isEntering {
		s.isEntering = true
		s.block.entering = append(s.block.entering, s)
		s.show(true)
	}
}

func (b *Block) dropIdle() {
	b.active = slices.DeleteFunc(b.active, func(s *step) bool { return s.phase == idle })
}

func (b *Block) startEntering() {
	b.dropIdle()
	if len(b.entering) == 0 {
		if slices.ContainsFunc(b.active, func(s *step) bool { return s.on }) {
			return
		}
		b.initial.enter()
	}
	slices.SortFunc(b.entering, inTextOrder)
	for _, s := range b.entering {
		s.isEntering = false
		if s.on { // a second branch has reached a step that is still on, and merges into it
			continue
		}
		s.turnOn()
		b.activate(s)
		s.checkWatchdog()
		if s.rise.run() {
			s.phase = running
		}
		s.review()
	}
	b.entering = b.entering[:0]
}

func (b *Block) activate(s *step) {
	if i, found := slices.BinarySearchFunc(b.active, s, inTextOrder); !found {
		b.active = slices.Insert(b.active, i, s)
	}
}

func inTextOrder(a, b *step) int { return a.Index - b.Index }
