package analysis

import (
	"math"
	"time"

	"github.com/flexblock/ffb/lang"
	"github.com/flexblock/ffb/lang/source"
)

// A stopwatch works out the least time that a step takes.
type stopwatch struct {
	*program
	known   facts
	elapsed float64
	// cause is the longest single wait.
	cause   *lang.Expr
	longest float64
}

// checkWatchdog spares a step that reads timedout, for there the watchdog is a timer.
func (p *program) checkWatchdog(s *lang.Step, known facts) {
	limit, isConstant := constant(s.Watchdog)
	if !isConstant || calls(s, "timedout") || len(s.Set) > 0 && len(s.Clear) == 0 {
		return
	}
	w := &stopwatch{program: p, known: known}
	if p.Sequential { // an Execution block's Clear does not wait for its actions
		w.run(s.Rise)
	}
	for _, other := range p.writesOf(s) {
		if other.keyword == "On" && !isRamp(other.call) || other.keyword == "On" && p.isRampedIn(s.Clear, other.target()) {
			delete(known, p.key(other.target()))
		}
	}
	end := math.Inf(1)
	if last := valueOf(s.Clear); last != nil && !isOff(last) {
		end = w.trueAt(last)
	}
	for e := range s.Exprs() {
		if isCall(e, "timedog") {
			n, _ := constant(e.Args[0])
			end = min(end, w.note(e, n))
		}
	}
	if math.IsInf(end, 1) {
		return
	}
	if w.elapsed = max(w.elapsed, end); p.Sequential {
		p.through(s.On, known, false, func(*lang.Expr, facts) {})
		p.through(s.Clear, known, false, func(*lang.Expr, facts) {})
		w.run(s.Fall)
	}
	if w.elapsed > limit && w.elapsed < 1e9 {
		p.warn(s.Watchdog.Pos, "watchdog", "this watchdog always expires: %q takes at least %s, mostly for %s; lengthen it",
			s.Name, source.FormatDuration(time.Duration(w.elapsed*1e9).Round(time.Millisecond)), w.cause)
	}
}

func (p *program) isRampedIn(list []*lang.Expr, target *lang.Expr) (is bool) {
	walk(func(e *lang.Expr) { is = is || isRamp(e) && p.key(e.Target()) == p.key(target) }, list)
	return is
}

func (w *stopwatch) note(e *lang.Expr, seconds float64) float64 {
	if seconds > w.longest {
		w.cause, w.longest = e, seconds
	}
	return seconds
}

func (w *stopwatch) run(list []*lang.Expr) {
	for i, e := range list {
		if isRamp(e) || isCall(e, "waitfor") {
			w.elapsed = w.trueAt(e)
		}
		w.through(list[i:i+1], w.known, true, func(*lang.Expr, facts) {})
	}
}

// trueAt gives the earliest time at which a condition that is evaluated from now on can be true.
func (w *stopwatch) trueAt(e *lang.Expr) float64 {
	switch {
	case isOperator(e, "AND", "OR"):
		at := w.trueAt(e.Args[0])
		for _, arg := range e.Args[1:] {
			at = map[string]func(a, b float64) float64{"AND": math.Max, "OR": math.Min}[e.Name](at, w.trueAt(arg))
		}
		return at
	case isOperator(e, ">", ">=") && isCall(e.Args[0], "ontime"):
		n, _ := constant(e.Args[1])
		return max(w.elapsed, w.note(e, n))
	case isCall(e, "timedog"):
		n, _ := constant(e.Args[0])
		return max(w.elapsed, w.note(e, n))
	case isCall(e, "waitfor"):
		n, _ := constant(e.Args[0])
		if len(e.Args) == 2 {
			return w.trueAt(e.Args[1]) + w.note(e, n)
		}
		return w.elapsed + w.note(e, n)
	case isRamp(e):
		return w.elapsed + w.note(e, w.rampTime(e))
	}
	return w.elapsed
}

// rampTime is 0 if it is not known. The first move is made at once, which the period allows for.
func (w *stopwatch) rampTime(e *lang.Expr) float64 {
	from, started := w.known[w.key(e.Args[0])]
	goal, aimed := constant(e.Args[1])
	pace, paced := constant(e.Args[2])
	switch {
	case !paced || pace == 0 || started && aimed && from == goal:
		return 0
	case e.Name == "expramp":
		return 6 * math.Abs(pace)
	case !started || !aimed:
		return 0
	}
	return math.Abs((goal - from) / pace)
}
