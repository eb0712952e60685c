package sequencer

// execute is one execution of a step of an Execution block.
func (s *step) execute() {
	if s.block.handled && s.on != (s.state.Num > 0) {
		s.change(!s.on)
		s.finishEdge()
	}
	if s.on {
		s.checkWatchdog()
	}
	if wanted := s.decide(); wanted != s.on {
		s.change(wanted)
	}
	if s.finishEdge() {
		if s.on {
			s.during.run()
		} else {
			s.off.run()
		}
	}
	s.review()
}

// decide evaluates Set and Clear, whatever the actions are waiting for, and returns the state that they ask for.
func (s *step) decide() bool {
	hasSet, hasClear := s.set.value != nil, s.clear.value != nil
	var set, setKnown bool
	if hasSet {
		v, _ := s.set.evaluate()
		set, setKnown = v.True(), v.Usable()
	}
	cleared, clearKnown := false, true
	if hasClear {
		v, _ := s.clear.evaluate()
		cleared, clearKnown = v.True(), v.Usable()
	}
	if s.timedog {
		cleared, clearKnown = true, true
	}
	if cleared != s.overruled {
		s.overruled = cleared
		s.troubled = s.troubled || s.set.doubt != nil || s.clear.doubt != nil
	}
	switch {
	case cleared:
		return s.on && set
	case !clearKnown || hasSet && !setKnown:
		return s.on
	case !hasSet:
		return true
	}
	return set || hasClear && s.on
}

func (s *step) change(on bool) {
	if on {
		s.turnOn()
		return
	}
	s.turnOff()
	s.phase = falling
}

// finishEdge goes on with Rise or Fall, and reports whether that is done.
func (s *step) finishEdge() bool {
	switch {
	case s.phase == rising && s.rise.run():
		s.phase = running
	case s.phase == falling && s.fall.run():
		s.phase = idle
	}
	return s.phase == running || s.phase == idle
}
