package sequencer

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/flexblock/ffb/blocks"
	"github.com/flexblock/ffb/lang"
	"github.com/flexblock/ffb/lang/source"
)

// A Wait says what keeps one step on.
type Wait struct {
	Step   string
	OnTime time.Duration
	// For is the statement that the step is at, such as "Clear = Level > 35", or a reason in words.
	For string
	// Terms are the values that For depends on.
	Terms []Term
	// Watchdog is the time that the step may take, or 0.
	Watchdog time.Duration

	list      *list
	condition *lang.Expr // that has to come true, if any has
}

// A Term is a name or a call in an expression, and its present value in words.
type Term struct {
	Name, Value string
}

func (t Term) String() string { return t.Name + " is " + t.Value }

func (w Wait) String() string {
	return fmt.Sprintf("%q, on for %s, waits for %s", w.Step, source.FormatDuration(w.OnTime), w.reason())
}

func (w Wait) reason() string {
	if len(w.Terms) == 0 {
		return w.For
	}
	return w.For + " (" + joinTerms(w.Terms) + ")"
}

func joinTerms(terms []Term) string {
	const most = 24
	var texts []string
	for _, t := range terms[:min(len(terms), most)] {
		texts = append(texts, t.String())
	}
	if len(terms) > most {
		texts = append(texts, fmt.Sprintf("and %d more", len(terms)-most))
	}
	return strings.Join(texts, "; ")
}

// Waiting tells what each step that is on waits for. It changes nothing.
func (b *Block) Waiting() []Wait {
	var waits []Wait
	for _, s := range b.steps {
		if s.state.Num > 0 {
			waits = append(waits, s.wait())
		}
	}
	return waits
}

func (s *step) wait() Wait {
	w := Wait{Step: s.Name, OnTime: s.onTime(), Watchdog: time.Duration(min(max(s.limit, 0), 1e9) * 1e9)}
	b, l := s.block, s.holdingList()
	switch {
	case b.Target() != blocks.Auto || !s.on:
		w.For = "the block to run in Auto"
		w.Terms = []Term{{b.Tag(), "in " + b.Target().String()}}
	case s.phase == waiting:
		w.For, w.Terms = s.arrivals[0].describeJoin()
	case l != nil && l.failure != "":
		w.For = "a retry, because " + l.failure
	case s.held() && (l == nil || !l.stopped):
		w.For, w.Terms = "the abort condition "+b.heldBy.If.String()+" to be false", b.heldBy.condition.terms(b.heldBy.If)
	case l != nil:
		w.For, w.Terms = l.keyword+" = "+l.current().String(), l.terms(l.current())
		if l.current() == l.valueExpr {
			w.list, w.condition = l, l.valueExpr
		}
	case !b.program.Sequential && s.set.value != nil:
		w.For, w.Terms = "Set = "+s.set.valueExpr.String()+" to be false", s.set.terms(s.set.valueExpr)
	case len(s.joins) > 0 && s.joins[0].set.value != nil:
		w.For, w.Terms = s.joins[0].describeJoin()
	case b.program.Sequential:
		w.For = "its timedog"
	default:
		w.For = "nothing: it is always on"
	}
	return w
}

// holdingList returns the statement that has to come to an end, or be true, for the step to move on.
func (s *step) holdingList() *list {
	switch {
	case s.phase == rising && len(s.rise.code) > 0:
		return &s.rise
	case s.phase == falling && len(s.fall.code) > 0:
		return &s.fall
	case s.phase == leaving:
		if i := slices.IndexFunc(s.next, func(n *next) bool { return n.condition.doubt != nil }); i >= 0 {
			return &s.next[i].condition
		}
	case s.during.stopped:
		return &s.during
	case s.clear.value != nil:
		return &s.clear
	}
	return nil
}

func (s *step) describeJoin() (string, []Term) {
	hasSet := s.set.value != nil && !s.committed
	var missing []Term
	for _, leg := range s.legs {
		switch {
		case leg.waitsAt(s), hasSet && s.canRecall(leg):
		case leg.on:
			missing = append(missing, Term{`"` + leg.Name + `"`, "not done"})
		default:
			missing = append(missing, Term{`"` + leg.Name + `"`, "not on"})
		}
	}
	if hasSet && len(missing) == 0 {
		return fmt.Sprintf("the join %q: Set = %s", s.Name, s.set.valueExpr), s.set.terms(s.set.valueExpr)
	}
	return fmt.Sprintf("the join %q", s.Name), missing
}

// terms lists the names and timers in e, each once. It reads them and evaluates nothing.
func (l *list) terms(e *lang.Expr) []Term {
	var terms []Term
	seen := map[Term]bool{}
	var visit func(e *lang.Expr)
	visit = func(e *lang.Expr) {
		if t, ok := l.term(e); ok && !seen[t] {
			seen[t], terms = true, append(terms, t)
		}
		for _, arg := range e.Args {
			visit(arg)
		}
	}
	visit(e)
	return terms
}

func (l *list) term(e *lang.Expr) (Term, bool) {
	if name, slot, ok := l.slotOf(e); ok {
		if slot.Param().Name == "MODE_BLK.TARGET" { // as in setmode, which waits for the actual mode
			actual, target := modesOf(slot.Block())
			return Term{slot.Block().Common().Tag(), fmt.Sprintf("in %s, with the target %s", describeSlot(actual), describeSlot(target))}, true
		}
		return Term{name, describeSlot(slot)}, true
	}
	if e.Kind != lang.Call {
		return Term{}, false
	}
	switch e.Name {
	case "ontime", "timedog":
		return Term{"ontime", formatSeconds(seconds(l.step.onTime()))}, true
	case "timedout":
		return Term{e.Name, brief(blocks.Bool(l.step.timedOut).Num)}, true
	}
	for _, s := range l.sites {
		if described, ok := s.site.(interface{ describe() string }); ok && s.expr == e {
			return Term{e.Name, described.describe()}, true
		}
	}
	return Term{}, false
}

// slotOf returns the parameter that e names, if it does.
func (l *list) slotOf(e *lang.Expr) (name string, slot blocks.Slot, ok bool) {
	switch e.Kind {
	case lang.Local:
		name = e.Decl.Name
	case lang.StepState:
		name = `"` + e.Step.Name + `"`
	case lang.Param:
		slot = l.block.names.slot(e)
		return slot.String(), slot, true
	default:
		return "", slot, false
	}
	slot, ok = l.block.Lookup(name)
	return name, slot, ok
}

func describeSlot(slot blocks.Slot) string {
	v, p := slot.Value(), slot.Param()
	text := brief(v.Num)
	if p.Kind == blocks.Text {
		text = strconv.Quote(slot.Text())
	} else if len(p.Labels) > 0 {
		text = p.Format(v.Num)
	}
	switch {
	case !v.Usable():
		return v.Status.Substatus().String() + ", last " + text
	case !v.Status.IsGood():
		return text + ", " + v.Status.Substatus().String()
	}
	return text
}

// brief writes a number for people: six digits, unless it is whole.
func brief(n float64) string {
	if n == math.Trunc(n) {
		return source.FormatNumber(n)
	}
	return strconv.FormatFloat(n, 'g', 6, 64)
}

// explainDoubt names the inputs that make the list's undecided condition Bad. It is empty if there is no such condition.
func (l *list) explainDoubt() string {
	if l.doubt == nil {
		return ""
	}
	var causes []Term
	var visit func(e *lang.Expr)
	visit = func(e *lang.Expr) {
		if name, slot, ok := l.slotOf(e); ok && !slot.Value().Usable() {
			if t := (Term{name, slot.Value().Status.Substatus().String()}); len(causes) < 24 && !slices.Contains(causes, t) {
				causes = append(causes, t)
			}
		}
		if e.Kind != lang.Call || statusFunctions[e.Name] == nil {
			for _, arg := range e.Args {
				visit(arg)
			}
		}
	}
	visit(l.doubt)
	return fmt.Sprintf("%s cannot decide %s: %s", l.keyword, l.doubt,
		cmp.Or(joinTerms(causes), "its result is Bad, as after a division by zero"))
}
