package sequencer

import (
	"math"

	"github.com/flexblock/ffb/blocks"
	"github.com/flexblock/ffb/lang"
)

// junction compiles a chain of ANDs or of ORs. Every operand is evaluated, and
// a usable one with the deciding truth (FALSE for AND) gives its own status.
func (c *compiler) junction(e *lang.Expr) evaluator {
	operands, deciding := make([]operand, len(e.Args)), e.Name == "OR"
	for i, arg := range e.Args {
		operands[i] = c.operand(arg)
	}
	general := func() blocks.Value {
		worst, decider, decided := blocks.GoodNonCascade, blocks.Bad, false
		for i := range operands {
			v := operands[i].get()
			worst = min(worst, v.Status)
			if v.Num > 0 == deciding {
				decider, decided = max(decider, v.Status), true
			}
		}
		if decider >= blocks.Uncertain {
			worst = min(decider, blocks.GoodNonCascade)
		}
		return truth(decided == deciding, worst)
	}
	tests, ok := c.rangeTests(e.Args)
	if !ok {
		return general
	}
	// Permissives and interlocks are mostly long chains of limits and switches.
	// With every input Good, they need no call for each operand.
	needed := len(tests)
	if deciding {
		needed = 1
	}
	return func() blocks.Value {
		passed, statuses := 0, blocks.GoodNonCascade
		for i := range tests {
			t := &tests[i]
			v := t.input.Value()
			statuses &= v.Status
			if v.Num >= t.low && v.Num <= t.high {
				passed++
			}
		}
		if !statuses.IsGood() {
			return general()
		}
		return truth(passed >= needed, blocks.GoodNonCascade)
	}
}

// A rangeTest is true when a parameter lies from low to high.
type rangeTest struct {
	input     blocks.Reader
	low, high float64
}

func (c *compiler) rangeTests(operands []*lang.Expr) ([]rangeTest, bool) {
	tests := make([]rangeTest, len(operands))
	for i, e := range operands {
		var ok bool
		if tests[i], ok = c.rangeTest(e); !ok {
			return nil, false
		}
	}
	return tests, true
}

// rangeTest recognises X, NOT X, and X compared with a constant.
func (c *compiler) rangeTest(e *lang.Expr) (rangeTest, bool) {
	subject, operator, limit := e, ">", 0.0
	if e.Kind == lang.Operator && e.Name == "NOT" {
		subject, operator = e.Args[0], "<="
	} else if e.Kind == lang.Operator && len(e.Args) == 2 && e.Args[1].Kind == lang.Number {
		subject, operator, limit = e.Args[0], e.Name, e.Args[1].Num
	}
	t := rangeTest{low: math.Inf(-1), high: math.Inf(+1)}
	switch subject.Kind {
	case lang.Param:
		t.input = c.slot(subject).Reader()
	case lang.Local:
		slot, _ := c.block.Lookup(subject.Decl.Name)
		t.input = slot.Reader()
	default:
		return t, false
	}
	switch operator {
	case "<":
		t.high = math.Nextafter(limit, t.low)
	case "<=":
		t.high = limit
	case ">":
		t.low = math.Nextafter(limit, t.high)
	case ">=":
		t.low = limit
	case "==":
		t.low, t.high = limit, limit
	default:
		return t, false
	}
	return t, true
}
