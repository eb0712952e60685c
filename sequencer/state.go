package sequencer

import (
	"slices"
	"strconv"
	"strings"

	"github.com/flexblock/ffb/blocks"
	"github.com/flexblock/ffb/lang"
	"github.com/flexblock/ffb/lang/source"
)

// A keyMaker names the parts of a statement by their text, not their position,
// so that saved state still finds them when other parts have been edited.
type keyMaker map[string]int

func (k keyMaker) key(e *lang.Expr) string {
	return k.number(strings.ReplaceAll(source.Key(e.String()), " ", ""))
}

func (k keyMaker) number(text string) string {
	k[text]++
	return text + "#" + strconv.Itoa(k[text])
}

// Persist implements [blocks.Block].
func (b *Block) Persist(s *blocks.State) {
	s.Keep("clock", &b.clock)
	s.Keep("last run", &b.lastRun)
	s.Keep("has run", &b.hasRun)
	s.Keep("handled", &b.handled)
	for _, step := range b.steps {
		step.persist(s.Under("step").Under(step.Name))
	}
	keys := keyMaker{}
	for _, a := range b.aborts {
		state, holds := s.Under("abort").Under(keys.key(a.If)), b.heldBy == a
		state.Keep("fired", &a.fired)
		if state.Keep("holds", &holds); holds {
			b.heldBy = a
		} else if b.heldBy == a {
			b.heldBy = nil
		}
		a.condition.persist(state)
	}
	if s.Restoring() && b.program.Sequential {
		b.active = b.active[:0]
		for _, step := range b.steps {
			if step.phase != idle {
				b.active = append(b.active, step)
			}
		}
	}
}

func (s *step) persist(state *blocks.State) {
	state.Keep("on", &s.on)
	state.Keep("restart", &s.restart)
	state.Keep("phase", (*int)(&s.phase))
	state.Keep("began", &s.began)
	state.Keep("timedog", &s.timedog)
	state.Keep("limit", &s.limit)
	state.Keep("timed out", &s.timedOut)
	state.Keep("overruled", &s.overruled)
	state.Keep("committed", &s.committed)
	keys := keyMaker{}
	for _, l := range s.lists {
		if l.value != nil || len(l.code) > 0 {
			l.persist(state.Under(keys.number(l.keyword)))
		}
	}
	var arrivals []*step
	var recalledBy *step
	for _, join := range s.joins {
		arrived, recalled := s.waitsAt(join), s.recalledBy == join
		if state.Keep("arrived at "+join.Name, &arrived); arrived {
			arrivals = append(arrivals, join)
		}
		if state.Keep("recalled by "+join.Name, &recalled); recalled {
			recalledBy = join
		}
	}
	if state.Restoring() {
		s.arrivals, s.recalledBy = append(s.arrivals[:0], arrivals...), recalledBy
		if s.phase == waiting && len(arrivals) == 0 { // its join has been edited away
			s.phase = leaving
		}
	}
}

func (l *list) persist(s *blocks.State) {
	items := make([]*lang.Expr, 0, len(l.code)+1)
	for _, in := range l.code {
		items = append(items, in.expr)
	}
	if l.valueExpr != nil {
		items = append(items, l.valueExpr)
	}
	keys, maker := make([]string, len(items)), keyMaker{}
	for i, e := range items {
		keys[i] = maker.key(e)
	}
	// keepItem keeps which item of the list is meant, or -1.
	keepItem := func(name string, i int) int {
		key := ""
		if i >= 0 {
			key = keys[i]
		}
		s.Keep(name, &key)
		return slices.Index(keys, key)
	}
	if s.Keep("stopped", &l.stopped); l.stopped {
		l.at = max(keepItem("at", l.at), 0)
	} else {
		l.at = 0
	}
	for name, doubt := range map[string]**lang.Expr{"doubt": &l.doubt, "pass doubt": &l.passDoubt} {
		if i := keepItem(name, slices.Index(items, *doubt)); i >= 0 {
			*doubt = items[i]
		} else {
			*doubt = nil
		}
	}
	s.Keep("retry at", &l.retryAt)
	s.Keep("failure", &l.failure)
	s.Keep("unproven", &l.unproven)
	maker = keyMaker{}
	for _, site := range l.sites {
		site.persist(s.Under(maker.key(site.expr)))
	}
}
