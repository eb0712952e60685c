package analysis

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/flexblock/ffb/lang"
	"github.com/flexblock/ffb/lang/source"
)

var arithmetic = map[string]func(a, b float64) float64{
	"+": func(a, b float64) float64 { return a + b }, "-": func(a, b float64) float64 { return a - b },
	"*": func(a, b float64) float64 { return a * b }, "/": func(a, b float64) float64 { return a / b },
}

// constant works out an expression of numbers alone.
func constant(e *lang.Expr) (float64, bool) {
	if e == nil || e.Kind != lang.Operator || arithmetic[e.Name] == nil {
		if e != nil && e.Kind == lang.Number {
			return e.Num, true
		}
		return 0, false
	}
	left, ok := constant(e.Args[0])
	if len(e.Args) == 1 || !ok {
		return -left, ok
	}
	right, ok := constant(e.Args[1])
	n := arithmetic[e.Name](left, right)
	return n, ok && n-n == 0
}

// A formula is a condition over terms that are compared with constants. Terms are taken to be independent, so it may hold where the condition cannot, and never the other way.
type formula struct {
	operator string // AND, OR, NOT, or a comparison
	args     []*formula
	term     *term
	limit    float64
}

type term struct {
	limits []float64
	most   float64 // if it is a whole number from 0 to this, and otherwise 0
	value  float64
	chosen bool
}

func all(args ...*formula) *formula   { return &formula{operator: "AND", args: args} }
func anyOf(args ...*formula) *formula { return &formula{operator: "OR", args: args} }
func not(f *formula) *formula         { return &formula{operator: "NOT", args: []*formula{f}} }

// A logic turns conditions of one moment into formulas that share their terms.
type logic map[string]*term

func (l logic) compare(key string, most float64, operator string, limit float64) *formula {
	if l[key] == nil {
		l[key] = &term{most: most}
	}
	l[key].limits = append(l[key].limits, limit)
	return &formula{operator: operator, term: l[key], limit: limit}
}

// keyOf is the same for two expressions that have the same value.
func keyOf(e *lang.Expr) string {
	switch {
	case e.Kind == lang.Number:
		return fmt.Sprint(e.Num)
	case e.Kind == lang.Local:
		return source.Key(e.Decl.Name)
	case e.Kind == lang.StepState:
		return stepKey(e.Step)
	case isCall(e, "ramp", "expramp", "waitfor", "offdelay", "rising", "falling", "lag", "delay", "integrate", "noise", "timedog", "alarm"):
		return fmt.Sprintf("%p", e) // each has its own memory
	case isCall(e, "ontime", "timedout"):
		return e.Name
	}
	args := make([]string, len(e.Args))
	for i, arg := range e.Args {
		args[i] = keyOf(arg)
	}
	return fmt.Sprintf("%d %q %q(%s)", e.Kind, source.Key(e.Tag), source.Key(e.Name), strings.Join(args, ","))
}

func stepKey(s *lang.Step) string { return fmt.Sprint("step ", s.Index) }

func (l logic) test(e *lang.Expr, operator string, limit float64) *formula {
	most := 0.0
	if e.Kind == lang.StepState {
		most = 1
	} else if e.Type == lang.Discrete && (e.Kind == lang.Local || e.Kind == lang.Param) {
		most = math.MaxUint8
	}
	return l.compare(keyOf(e), most, operator, limit)
}

var mirrored = map[string]string{"<": ">", "<=": ">=", ">": "<", ">=": "<=", "==": "==", "!=": "!="}

// truth gives the formula for an expression being true, which nil always is.
func (l logic) truth(e *lang.Expr) *formula {
	n, isConstant := constant(e)
	switch {
	case e == nil || isConstant && n > 0:
		return all()
	case isConstant:
		return anyOf()
	case isOperator(e, "AND", "OR", "NOT"):
		f := &formula{operator: e.Name}
		for _, arg := range e.Args {
			f.args = append(f.args, l.truth(arg))
		}
		return f
	case e.Kind == lang.Operator && mirrored[e.Name] != "":
		return l.comparison(e.Args[0], e.Name, e.Args[1])
	case isCall(e, "waitfor") && len(e.Args) == 2:
		return all(l.truth(e.Args[1]), l.test(e, ">", 0))
	case isCall(e, "within"):
		centre, known := constant(e.Args[1])
		if tolerance, alsoKnown := constant(e.Args[2]); known && alsoKnown && tolerance >= 0 {
			return all(l.test(e.Args[0], ">=", centre-tolerance), l.test(e.Args[0], "<=", centre+tolerance))
		}
	}
	return l.test(e, ">", 0)
}

func (l logic) comparison(left *lang.Expr, operator string, right *lang.Expr) *formula {
	if limit, ok := constant(right); ok {
		return l.test(left, operator, limit)
	} else if limit, ok := constant(left); ok {
		return l.test(right, mirrored[operator], limit)
	}
	first, second := keyOf(left), keyOf(right)
	if first > second {
		first, second, operator = second, first, mirrored[operator]
	}
	return l.compare(first+" less "+second, 0, operator, 0)
}

// decide evaluates a formula, or returns a term that it needs.
func (f *formula) decide() (holds bool, needs *term) {
	if t := f.term; t != nil && !t.chosen {
		return false, t
	} else if t != nil {
		return strings.Contains(f.operator, "<") && t.value < f.limit || strings.Contains(f.operator, ">") && t.value > f.limit ||
			strings.HasSuffix(f.operator, "=") && (t.value == f.limit) == (f.operator != "!="), nil
	}
	if f.operator == "NOT" {
		holds, needs = f.args[0].decide()
		return !holds, needs
	}
	deciding := f.operator == "OR"
	for _, arg := range f.args {
		if holds, open := arg.decide(); open == nil && holds == deciding {
			return deciding, nil
		} else if needs == nil {
			needs = open
		}
	}
	return !deciding, needs
}

// samples has a value from each stretch in which no comparison of the term changes.
func (t *term) samples() (values []float64) {
	for _, limit := range t.limits {
		if t.most == 0 {
			values = append(values, math.Nextafter(limit, math.Inf(-1)), limit, math.Nextafter(limit, math.Inf(1)))
			continue
		}
		for _, n := range []float64{math.Ceil(limit) - 1, math.Floor(limit), math.Floor(limit) + 1} {
			values = append(values, min(max(n, 0), t.most))
		}
	}
	slices.Sort(values)
	return slices.Compact(values)
}

// possible reports whether a formula can hold, or is too hard to tell.
func possible(f *formula) bool {
	budget := 2000
	var search func() bool
	search = func() bool {
		holds, t := f.decide()
		if budget--; t == nil || budget < 0 {
			return holds || budget < 0
		}
		t.chosen = true
		defer func() { t.chosen = false }()
		return slices.ContainsFunc(t.samples(), func(n float64) bool { t.value = n; return search() })
	}
	return search()
}

func canBeTrue(e *lang.Expr) bool { return possible(logic{}.truth(e)) }

// isOff reports whether a condition is written as FALSE, which is on purpose.
func isOff(e *lang.Expr) bool {
	n, ok := constant(e)
	return ok && n <= 0
}
