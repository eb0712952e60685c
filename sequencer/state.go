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
	s.Keep("withheld", &b.withheld)
	for _, step := range b.steps {
		step.persist(s.Under("step").Under(step.Name))
	}
	for _, a := range b.aborts {
		state, holds := s.Under("abort").Under(a.condition.key), b.heldBy == a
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
	for _, l := range s.lists {
		if len(l.items) > 0 {
			l.persist(state.Under(l.key))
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
		// An edit may have taken away the statement that a standing alarm is about.
		s.troubled = s.undecided.Active() && !slices.ContainsFunc(s.lists, func(l *list) bool { return l.doubt != nil }) ||
			s.failed.Active() && !slices.ContainsFunc(s.lists, func(l *list) bool { return l.failure != "" })
	}
}

// An item is an instruction or the value of a list, with its name in saved state.
type item struct {
	expr *lang.Expr
	key  string
}

// name gives the compiled lists and their parts their names in saved state.
func (b *Block) name() {
	keys := keyMaker{}
	for _, a := range b.aborts {
		a.condition.name(keys.key(a.If))
	}
	for _, s := range b.steps {
		keys := keyMaker{}
		for _, l := range s.lists {
			if l.value != nil || len(l.code) > 0 {
				l.name(keys.number(l.keyword))
			}
		}
	}
}

func (l *list) name(key string) {
	keys := keyMaker{}
	for _, in := range l.code {
		l.items = append(l.items, item{in.expr, keys.key(in.expr)})
	}
	if l.valueExpr != nil {
		l.items = append(l.items, item{l.valueExpr, keys.key(l.valueExpr)})
	}
	l.key, keys = key, keyMaker{}
	for i := range l.sites {
		e := l.sites[i].expr
		if target := l.accumulatorOf(e); target != nil {
			l.sites[i].key = keys.number(source.Key(target.String()) + "=" + e.Name) // so that a total outlasts an edit of its rate
		} else {
			l.sites[i].key = keys.key(e)
		}
	}
}

// accumulatorOf returns the name that a call of integrate or lag gives its value to, if there is one.
func (l *list) accumulatorOf(call *lang.Expr) *lang.Expr {
	if call.Kind != lang.Call || call.Name != "integrate" && call.Name != "lag" {
		return nil
	}
	var holds func(e *lang.Expr) bool
	holds = func(e *lang.Expr) bool { return e == call || slices.ContainsFunc(e.Args, holds) }
	for _, it := range l.items {
		if it.expr != nil && it.expr.Kind == lang.Assign && holds(it.expr) {
			return it.expr.Args[0]
		}
	}
	return nil
}

// keepItem keeps which item of the list is meant, or -1.
func (l *list) keepItem(s *blocks.State, name string, i int) int {
	key := ""
	if i >= 0 && i < len(l.items) {
		key = l.items[i].key
	}
	if s.Keep(name, &key); !s.Restoring() {
		return i
	}
	return slices.IndexFunc(l.items, func(it item) bool { return it.key == key })
}

func (l *list) keepDoubt(s *blocks.State, name string, doubt *lang.Expr) *lang.Expr {
	i := -1
	if doubt != nil {
		i = slices.IndexFunc(l.items, func(it item) bool { return it.expr == doubt })
	}
	if i = l.keepItem(s, name, i); i < 0 {
		return nil
	}
	return l.items[i].expr
}

// keepPlace keeps where the list stopped. If that very action has been edited, the
// list goes on after the one before it, or else at the same place, so that it repeats nothing.
func (l *list) keepPlace(s *blocks.State) {
	place := l.at
	at, before := l.keepItem(s, "at", l.at), l.keepItem(s, "before", l.at-1)
	s.Keep("place", &place)
	switch s.Keep("stopped", &l.stopped); {
	case !l.stopped:
		l.at = 0
	case at >= 0:
		l.at = at
	case before >= 0:
		l.at = min(before+1, len(l.code))
	default:
		l.at = min(max(place, 0), len(l.code))
	}
}

func (l *list) persist(s *blocks.State) {
	l.keepPlace(s)
	l.doubt, l.passDoubt = l.keepDoubt(s, "doubt", l.doubt), l.keepDoubt(s, "pass doubt", l.passDoubt)
	s.Keep("retry at", &l.retryAt)
	s.Keep("failure", &l.failure)
	s.Keep("unproven", &l.unproven)
	for _, site := range l.sites {
		site.persist(s.Under(site.key))
	}
}
