package sequencer

import (
	"math"
	"strings"

	"github.com/flexblock/ffb/blocks"
	"github.com/flexblock/ffb/lang"
)

// An evaluator computes a number. Its status is the least of its operands',
// which has the worst quality; a usable result is always finite.
type evaluator func() blocks.Value

// A textEvaluator computes a text.
type textEvaluator func() (string, blocks.Status)

func result(n float64, status blocks.Status) blocks.Value {
	if n-n != 0 { // NaN or infinite
		return blocks.Value{Status: blocks.Bad}
	}
	return blocks.Value{Num: n, Status: status}
}

func truth(b bool, status blocks.Status) blocks.Value {
	if b {
		return blocks.Value{Num: 1, Status: status}
	}
	return blocks.Value{Status: status}
}

// plain drops what a status says of its source's limits, alarms and cascade, which is not true of a result.
func plain(status blocks.Status) blocks.Status { return min(status.Substatus(), blocks.GoodNonCascade) }

// number compiles e. For text it gives just the status.
func (c *compiler) number(e *lang.Expr) evaluator {
	if e.Type == lang.Text {
		text := c.text(e)
		return func() blocks.Value {
			_, status := text()
			return blocks.Value{Status: status}
		}
	}
	switch e.Kind {
	case lang.Number:
		v := blocks.Good(e.Num)
		return func() blocks.Value { return v }
	case lang.Local:
		v := c.variables[e.Decl]
		if c.isAssigned(v) {
			return c.assigned.ownValue(c)
		}
		return func() blocks.Value { return v.Value }
	case lang.StepState:
		state := &c.block.steps[e.Step.Index].state
		if c.wouldLatch(e.Step) {
			return func() blocks.Value { return blocks.Good(state.Num) }
		}
		return func() blocks.Value { return *state }
	case lang.Param:
		reader := c.slot(e).Reader()
		return func() blocks.Value { return reader.Value() } //nolint:gocritic // a method value would cost a second call
	case lang.Operator:
		return c.operator(e)
	}
	return c.call(e)
}

// An operand is read in place if it is a constant or a name, as half of all are. That saves a call.
type operand struct {
	place    *blocks.Value
	evaluate evaluator
}

func (o *operand) get() blocks.Value {
	if o.place != nil {
		return *o.place
	}
	return o.evaluate()
}

func (c *compiler) operand(e *lang.Expr) operand {
	switch {
	case e.Kind == lang.Number:
		return operand{place: new(blocks.Good(e.Num))}
	case e.Kind == lang.Local && e.Type != lang.Text && !c.isAssigned(c.variables[e.Decl]):
		return operand{place: &c.variables[e.Decl].Value}
	}
	return operand{evaluate: c.number(e)}
}

// wouldLatch reports whether reading a step's Bad mark here could be what keeps the mark there.
func (c *compiler) wouldLatch(read *lang.Step) bool {
	if c.step == nil || read.Index < c.step.Index {
		return false
	}
	return !c.block.program.Sequential || readsStateOf(read, c.step.Step, map[*lang.Step]bool{})
}

// readsStateOf reports whether from is target, or reads its state through any chain of steps.
func readsStateOf(from, target *lang.Step, seen map[*lang.Step]bool) bool {
	if from == target {
		return true
	}
	seen[from] = true
	for e := range from.Exprs() {
		if e.Kind == lang.StepState && !seen[e.Step] && readsStateOf(e.Step, target, seen) {
			return true
		}
	}
	return false
}

func (c *compiler) text(e *lang.Expr) textEvaluator {
	switch e.Kind {
	case lang.Literal:
		return func() (string, blocks.Status) { return e.Name, blocks.GoodNonCascade }
	case lang.Local:
		v := c.variables[e.Decl]
		if c.isAssigned(v) {
			own := c.assigned.ownValue(c)
			return func() (string, blocks.Status) { return v.text, own().Status }
		}
		return func() (string, blocks.Status) { return v.text, v.Status }
	case lang.Param:
		slot := c.slot(e)
		return func() (string, blocks.Status) { return slot.Text(), slot.Value().Status }
	}
	condition, yes, no := c.number(e.Args[0]), c.text(e.Args[1]), c.text(e.Args[2]) // if(c, a, b)
	return func() (string, blocks.Status) {
		v, side := condition(), no
		if !v.Usable() {
			return "", v.Status
		}
		if v.Num > 0 {
			side = yes
		}
		text, status := side()
		return text, min(status, v.Status)
	}
}

func (c *compiler) operator(e *lang.Expr) evaluator {
	switch {
	case e.Name == "AND" || e.Name == "OR":
		return c.junction(e)
	case e.Args[0].Type == lang.Text:
		left, right, equal := c.text(e.Args[0]), c.text(e.Args[1]), e.Name == "=="
		return func() blocks.Value {
			a, aStatus := left()
			b, bStatus := right()
			return truth(strings.EqualFold(a, b) == equal, min(aStatus, bStatus))
		}
	case e.Name == "NOT":
		x := c.operand(e.Args[0])
		return func() blocks.Value { v := x.get(); return truth(v.Num <= 0, v.Status) }
	case len(e.Args) == 1:
		x := c.number(e.Args[0])
		return func() blocks.Value { v := x(); return blocks.Value{Num: -v.Num, Status: v.Status} }
	}
	return binary(e.Name, c.operand(e.Args[0]), c.operand(e.Args[1]))
}

// binary spells each operator out, because a call through a table of functions would double its cost.
func binary(operator string, x, y operand) evaluator {
	switch operator {
	case "+":
		return func() blocks.Value { a, b := x.get(), y.get(); return result(a.Num+b.Num, min(a.Status, b.Status)) }
	case "-":
		return func() blocks.Value { a, b := x.get(), y.get(); return result(a.Num-b.Num, min(a.Status, b.Status)) }
	case "*":
		return func() blocks.Value { a, b := x.get(), y.get(); return result(a.Num*b.Num, min(a.Status, b.Status)) }
	case "/":
		return func() blocks.Value { a, b := x.get(), y.get(); return result(a.Num/b.Num, min(a.Status, b.Status)) }
	case "%":
		return func() blocks.Value {
			a, b := x.get(), y.get()
			return result(math.Mod(a.Num, b.Num), min(a.Status, b.Status))
		}
	case "^":
		return func() blocks.Value {
			a, b := x.get(), y.get()
			return result(math.Pow(a.Num, b.Num), min(a.Status, b.Status))
		}
	case "<":
		return func() blocks.Value { a, b := x.get(), y.get(); return truth(a.Num < b.Num, min(a.Status, b.Status)) }
	case "<=":
		return func() blocks.Value { a, b := x.get(), y.get(); return truth(a.Num <= b.Num, min(a.Status, b.Status)) }
	case ">":
		return func() blocks.Value { a, b := x.get(), y.get(); return truth(a.Num > b.Num, min(a.Status, b.Status)) }
	case ">=":
		return func() blocks.Value { a, b := x.get(), y.get(); return truth(a.Num >= b.Num, min(a.Status, b.Status)) }
	case "==":
		return func() blocks.Value { a, b := x.get(), y.get(); return truth(a.Num == b.Num, min(a.Status, b.Status)) }
	case "!=":
		return func() blocks.Value { a, b := x.get(), y.get(); return truth(a.Num != b.Num, min(a.Status, b.Status)) }
	}
	return func() blocks.Value { // XOR
		a, b := x.get(), y.get()
		return truth(a.Num > 0 != (b.Num > 0), min(a.Status, b.Status))
	}
}
