package sequencer

import "slices"

// arrive has a step wait at a join. It is still on, but nothing in it runs and its watchdog is stopped.
func (s *step) arrive(join *step) {
	s.phase, s.recalledBy, s.arrivals = waiting, nil, append(s.arrivals, join)
	s.overdue.Clear(s.block.cycle)
	s.watchdog.abandon()
}

func (s *step) waitsAt(join *step) bool { return slices.Contains(s.arrivals, join) }

// leaveJoins is called when a step turns off. A join's Set starts afresh when all its legs are on again.
func (s *step) leaveJoins() {
	s.arrivals, s.recalledBy = s.arrivals[:0], nil
	for _, join := range s.joins {
		join.committed = false
		join.set.reset()
		join.review()
	}
}

func (b *Block) completeJoins() {
	b.scratch = b.scratch[:0]
	for _, s := range b.active {
		for _, join := range s.joins {
			if join.legs[0] == s {
				b.scratch = append(b.scratch, join)
			}
		}
	}
	slices.SortFunc(b.scratch, inTextOrder)
	for _, join := range b.scratch {
		if join.set.value != nil && !join.committed {
			join.checkSet()
		}
		if (join.set.value == nil || join.committed) && !slices.ContainsFunc(join.legs, join.awaits) {
			join.complete()
		}
	}
}

func (s *step) awaits(leg *step) bool { return !leg.waitsAt(s) }

// canRecall reports whether the Set of join s may end leg: as with a Clear, its Rise must be done.
func (s *step) canRecall(leg *step) bool {
	return leg.waitsAt(s) || leg.phase == running && leg.during.failure == "" && !leg.held()
}

func (s *step) checkSet() {
	for _, leg := range s.legs {
		if !s.canRecall(leg) {
			return
		}
	}
	v, _ := s.set.evaluate()
	s.review()
	if s.committed = v.True(); !s.committed {
		return
	}
	for _, leg := range s.legs {
		if s.awaits(leg) {
			leg.recalledBy = s
			leg.beginFall()
			leg.finishFall()
			leg.review()
		}
	}
}

func (s *step) complete() {
	s.committed = false
	for _, leg := range s.legs {
		if leg.arrivals = slices.DeleteFunc(leg.arrivals, func(join *step) bool { return join == s }); len(leg.arrivals) == 0 {
			leg.end()
		}
	}
	s.enter()
}
