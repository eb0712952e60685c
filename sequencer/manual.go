package sequencer

import (
	"slices"

	"github.com/flexblock/ffb/blocks"
)

// In Man and OOS a write changes only the state that a step shows. The
// difference to the state last acted on is what the block then adopts: with
// Rise and Fall on its return from Man, and without them in OOS.

func (s *step) showByHand(on bool) {
	s.show(on)
	s.block.handled = true
}

func (b *Block) jumpTo(target *step) {
	for _, s := range b.steps {
		if s != target {
			s.showByHand(false)
		}
	}
	target.showByHand(true)
	target.restart = target.on
}

// standBy is one execution in Man or OOS.
func (b *Block) standBy() {
	if b.Target() == blocks.OOS {
		b.adoptSilently()
		return
	}
	mayBeNone := b.program.Sequential && (b.handled || len(b.active) == 0)
	if mayBeNone && !slices.ContainsFunc(b.steps, func(s *step) bool { return s.state.Num > 0 }) {
		b.initial.showByHand(true)
	}
}

func (b *Block) adoptSilently() {
	if b.handled {
		b.adopt(false)
	}
}

// adopt makes the steps' shown states their real ones. Only a Sequential block asks for actions here.
func (b *Block) adopt(withActions bool) {
	b.handled = false
	for _, s := range b.steps {
		shown := s.state.Num > 0
		if s.on == shown && !s.restart {
			continue
		}
		if s.on {
			s.adoptOff(withActions && !shown)
		}
		if shown && withActions {
			s.enter()
		} else if shown {
			s.turnOn()
			s.phase = running
			b.activate(s)
		}
		s.review()
	}
	b.dropIdle()
}

func (s *step) adoptOff(withFall bool) {
	fallIsDue := s.phase <= falling
	if !withFall || !fallIsDue {
		s.end()
		return
	}
	s.turnOff()
	s.leaveJoins()
	s.beginFall()
}
