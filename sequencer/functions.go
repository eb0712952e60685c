package sequencer

import (
	"math"

	"github.com/flexblock/ffb/blocks"
	"github.com/flexblock/ffb/lang"
)

var mathFunctions = map[string]func(float64) float64{
	"abs": math.Abs, "sqrt": math.Sqrt, "exp": math.Exp, "ln": math.Log, "log10": math.Log10,
	"round": math.Round, "floor": math.Floor, "sin": math.Sin, "cos": math.Cos,
}

// statusFunctions look at a status, so their own result is always Good.
var statusFunctions = map[string]func(blocks.Value) float64{
	"status":      func(v blocks.Value) float64 { return float64(v.Status>>6) + 1 },
	"substatus":   func(v blocks.Value) float64 { return float64(v.Status>>2&15) + 1 },
	"limitstatus": func(v blocks.Value) float64 { return float64(v.Status.Limit()) + 1 },
	"bad":         func(v blocks.Value) float64 { return blocks.Bool(!v.Usable()).Num },
	"good":        func(v blocks.Value) float64 { return blocks.Bool(v.Status.IsGood()).Num },
	"value":       func(v blocks.Value) float64 { return max(-math.MaxFloat64, min(v.Num, math.MaxFloat64)) },
}

// formulas are the functions of several numbers that have no memory. NaN makes the result Bad.
var formulas = map[string]func(x []float64) float64{
	"min": func(x []float64) float64 { return fold(x, math.Min) },
	"max": func(x []float64) float64 { return fold(x, math.Max) },
	"clamp": func(x []float64) float64 {
		if x[1] > x[2] {
			return math.NaN()
		}
		return min(max(x[0], x[1]), x[2])
	},
	"within": func(x []float64) float64 {
		// The slack keeps the edge inclusive where binary fractions miss it, as in within(0.4, 0.3, 0.1).
		slack := 1e-15 * max(math.Abs(x[0]), math.Abs(x[1]))
		return blocks.Bool(math.Abs(x[0]-x[1]) <= math.Abs(x[2])+slack).Num
	},
	"bit": func(x []float64) float64 {
		word, n := x[0], x[1]
		if word != math.Trunc(word) || math.Abs(word) > 1<<53 || n != math.Trunc(n) || n < 0 || n > 52 {
			return math.NaN()
		}
		return float64(int64(word) >> int(n) & 1)
	},
	"table": interpolate,
}

func fold(x []float64, f func(a, b float64) float64) float64 {
	n := x[0]
	for _, next := range x[1:] {
		n = f(n, next)
	}
	return n
}

// interpolate is linear between the points and level beyond them.
func interpolate(args []float64) float64 {
	x, points := args[0], args[1:]
	y := points[1]
	for i := 2; i < len(points); i += 2 {
		x0, y0, x1, y1 := points[i-2], points[i-1], points[i], points[i+1]
		switch {
		case x1 <= x0:
			return math.NaN()
		case x >= x1:
			y = y1
		case x > x0:
			y = y0 + (y1-y0)*(x-x0)/(x1-x0)
		}
	}
	return y
}

func (c *compiler) call(e *lang.Expr) evaluator {
	b, s := c.block, c.step
	if f := mathFunctions[e.Name]; f != nil {
		x := c.number(e.Args[0])
		return func() blocks.Value { v := x(); return result(f(v.Num), v.Status) }
	}
	if f := statusFunctions[e.Name]; f != nil {
		literal := *c
		literal.assigned = nil // these see the real status, even of the name being assigned
		x := literal.operand(e.Args[0])
		switch e.Name { // the two that guard most conditions
		case "good":
			return func() blocks.Value { return blocks.Bool(x.get().Status.IsGood()) }
		case "bad":
			return func() blocks.Value { return blocks.Bool(!x.get().Usable()) }
		}
		return func() blocks.Value { return blocks.Good(f(x.get())) }
	}
	if f := formulas[e.Name]; f != nil {
		args := c.arguments(e)
		return func() blocks.Value {
			x, status := args.evaluate()
			return result(f(x), status)
		}
	}
	switch e.Name {
	case "if":
		return c.choice(e)
	case "dt":
		return func() blocks.Value { return blocks.Good(seconds(b.cycle.Period)) }
	case "clock":
		return func() blocks.Value { return blocks.Good(seconds(b.cycle.TimeOfDay)) }
	case "ontime":
		return func() blocks.Value { return blocks.Good(seconds(s.onTime())) }
	case "timedout":
		return func() blocks.Value { return blocks.Bool(s.timedOut) }
	}
	return c.callWithMemory(e)
}

// callWithMemory compiles the functions that have a call site or an effect.
func (c *compiler) callWithMemory(e *lang.Expr) evaluator {
	switch e.Name {
	case "ramp", "expramp":
		return c.whileOn(c.ramp(e))
	case "waitfor":
		return c.whileOn(c.waitFor(e))
	case "offdelay":
		return c.whileOn(c.offDelay(e))
	case "timedog":
		return c.timedog(e)
	case "rising", "falling":
		return c.edge(e)
	case "alarm":
		return c.alarm(e)
	case "lag":
		return c.lag(e)
	case "delay":
		return c.delay(e)
	case "integrate":
		return c.integrate(e)
	case "noise":
		return c.noise(e)
	}
	panic("sequencer: the checker knows a function that is not implemented: " + e.Name)
}

// whileOn stops a timer or a ramp in the Clear of a step that is off.
func (c *compiler) whileOn(evaluate evaluator) evaluator {
	s := c.step
	if s == nil || c.list != &s.clear {
		return evaluate
	}
	return func() blocks.Value {
		if !s.on {
			return blocks.Bool(false)
		}
		return evaluate()
	}
}

func (c *compiler) choice(e *lang.Expr) evaluator {
	condition, yes, no := c.number(e.Args[0]), c.number(e.Args[1]), c.number(e.Args[2])
	return func() blocks.Value {
		v, side := condition(), no
		if !v.Usable() {
			return blocks.Value{Status: v.Status}
		}
		if v.Num > 0 {
			side = yes
		}
		chosen := side()
		return blocks.Value{Num: chosen.Num, Status: min(chosen.Status, v.Status)}
	}
}

// arguments evaluates all arguments of a call into room of its own.
type arguments struct {
	variable []argument
	values   []float64 // with the constants already in place
}

type argument struct {
	index int
	operand
}

func (c *compiler) arguments(e *lang.Expr) *arguments {
	a := &arguments{values: make([]float64, len(e.Args))}
	for i, arg := range e.Args {
		if a.values[i] = arg.Num; arg.Kind != lang.Number {
			a.variable = append(a.variable, argument{i, c.operand(arg)})
		}
	}
	return a
}

// evaluate returns the numbers, which last until the next call, and the worst status.
func (a *arguments) evaluate() ([]float64, blocks.Status) {
	status := blocks.GoodNonCascade
	for i := range a.variable {
		arg := &a.variable[i]
		v := arg.get()
		a.values[arg.index], status = v.Num, min(status, v.Status)
	}
	return a.values, status
}
