package sequencer_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/flexblock/ffb/blocks"
)

// A formula is an expression with a plain evaluator of its own, written from docs/language.md. It knows nothing of the compiler's fast paths.
type formula struct {
	text     string
	evaluate func(inputs [2]blocks.Value) blocks.Value
}

func number(b bool) float64 { return blocks.Bool(b).Num }

var plainOperators = map[string]func(a, b float64) float64{
	"+": func(a, b float64) float64 { return a + b }, "-": func(a, b float64) float64 { return a - b },
	"*": func(a, b float64) float64 { return a * b }, "/": func(a, b float64) float64 { return a / b },
	"<": func(a, b float64) float64 { return number(a < b) }, "<=": func(a, b float64) float64 { return number(a <= b) },
	">": func(a, b float64) float64 { return number(a > b) }, ">=": func(a, b float64) float64 { return number(a >= b) },
	"==": func(a, b float64) float64 { return number(a == b) }, "!=": func(a, b float64) float64 { return number(a != b) },
	"XOR": func(a, b float64) float64 { return number(a > 0 != (b > 0)) }, "min": math.Min, "max": math.Max,
}

func (w writer) leaf() formula {
	if i := w.IntN(3); i < 2 {
		return formula{w.pick("", "P.") + "XY"[i:i+1], func(in [2]blocks.Value) blocks.Value { return in[i] }}
	}
	n := float64(w.IntN(3) + 1)
	return formula{fmt.Sprint(n), func([2]blocks.Value) blocks.Value { return blocks.Good(n) }}
}

func (w writer) formula(depth int) formula {
	if depth == 0 {
		return w.leaf()
	}
	a, b := w.formula(w.IntN(depth)), w.formula(w.IntN(depth))
	switch name := w.pick("AND", "OR", "AND", "OR", "NOT", "good", "bad", "+", "-", "*", "/", "<", "<=", ">", ">=", "==", "!=", "XOR", "min", "max"); name {
	case "AND", "OR":
		return junction(name, a, b)
	case "NOT":
		return formula{"(NOT " + a.text + ")", func(in [2]blocks.Value) blocks.Value {
			return blocks.Value{Num: number(a.evaluate(in).Num <= 0), Status: a.evaluate(in).Status}
		}}
	case "good", "bad":
		return formula{name + "(" + a.text + ")", func(in [2]blocks.Value) blocks.Value {
			return blocks.Bool(name == "good" && a.evaluate(in).Status.IsGood() || name == "bad" && !a.evaluate(in).Usable())
		}}
	default:
		text := "(" + a.text + " " + name + " " + b.text + ")"
		if name[0] == 'm' {
			text = name + "(" + a.text + ", " + b.text + ")"
		}
		return formula{text, func(in [2]blocks.Value) blocks.Value {
			x, y := a.evaluate(in), b.evaluate(in)
			if n := plainOperators[name](x.Num, y.Num); !math.IsNaN(n) && !math.IsInf(n, 0) {
				return blocks.Value{Num: n, Status: min(x.Status, y.Status)}
			}
			return blocks.Value{}
		}}
	}
}

func junction(name string, a, b formula) formula {
	return formula{"(" + a.text + " " + name + " " + b.text + ")", func(in [2]blocks.Value) blocks.Value {
		x, y, deciding := a.evaluate(in), b.evaluate(in), name == "OR"
		switch xDecides, yDecides := x.Usable() && x.True() == deciding, y.Usable() && y.True() == deciding; {
		case xDecides && yDecides:
			return blocks.Value{Num: number(deciding), Status: max(x.Status, y.Status)}
		case xDecides:
			return blocks.Value{Num: number(deciding), Status: x.Status}
		case yDecides:
			return blocks.Value{Num: number(deciding), Status: y.Status}
		}
		return blocks.Value{Num: number(!deciding), Status: min(x.Status, y.Status)}
	}}
}

// Each formula is tried as an assignment and as a condition.
func TestRandomExpressionsAgreeWithAPlainEvaluator(t *testing.T) {
	statuses := []blocks.Status{blocks.GoodNonCascade, blocks.GoodNonCascade, blocks.GoodCascade | blocks.LimitHigh, blocks.UncertainRange, blocks.BadSensor}
	for seed := range uint64(1500) {
		w := writer{Rand: rand.New(rand.NewPCG(seed, 7))}
		f := w.formula(1 + w.IntN(4))
		r := newRig(t, "Execution P\n"+declarations+"Name = S0 On = A = "+f.text+"\nName = S1 Set = "+f.text)
		for on := false; r.cycle.Now.Seconds() < 20; {
			for _, name := range []string{"X", "Y"} {
				_ = r.write(name, blocks.Value{Num: float64(w.IntN(5) - 1), Status: statuses[w.IntN(len(statuses))]})
			}
			r.run(1)
			want, got, step := f.evaluate([2]blocks.Value{r.slot("X").Value(), r.slot("Y").Value()}), r.slot("A").Value(), r.slot(`"S1"`).Value()
			if want.Usable() {
				on = want.True()
			}
			if got.Status.Quality() != min(want.Status.Quality(), blocks.GoodNonCascade) || want.Usable() && got.Num != want.Num || step.Usable() != want.Usable() || step.Num != number(on) {
				t.Fatalf("%s with %v and %v gives %v and the step %v, and plainly %v", f.text, r.slot("X").Value(), r.slot("Y").Value(), got, step, want)
			}
		}
	}
}
