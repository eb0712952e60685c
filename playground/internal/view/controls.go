package view

import (
	"cmp"
	"math"
	"slices"

	"github.com/flexblock/ffb/lang"
	"github.com/flexblock/ffb/sequencer"
)

// A Control is a name of a program that a person sets: an input with no link, or a variable.
type Control struct {
	Name string `json:"name"`
	// Kind is switch, slider or field.
	Kind string  `json:"kind"`
	Low  float64 `json:"low"`
	High float64 `json:"high"`
}

// A usage is what a program's text shows about one of its names.
type usage struct {
	numeric   bool // else it is only ever true or false
	computed  bool
	low, high float64 // of the numbers that it meets
}

func isTruth(e *lang.Expr) bool { return e.Kind == lang.Number && (e.Num == 0 || e.Num == 1) }

// takesTruth reports whether an expression asks only whether its ith operand is true, or good.
func takesTruth(e *lang.Expr, i int) bool {
	switch e.Name {
	case "AND", "OR", "XOR", "NOT", "bad", "good", "status", "value", "rising", "falling", "opaction", "log":
		return true
	case "waitfor", "offdelay", "alarm":
		return i == 1
	case "if":
		return i == 0
	case "==", "!=":
		return isTruth(e.Args[1-i])
	}
	if e.Kind == lang.Assign {
		other := e.Args[1-i]
		return isTruth(other) || other.Type == lang.Discrete
	}
	return e.Kind == lang.If
}

// constantOf gives a number, or the starting value of a variable.
func constantOf(e *lang.Expr) float64 {
	switch {
	case e.Kind == lang.Local:
		return e.Decl.Start
	case e.Kind == lang.Operator && e.Name == "-" && len(e.Args) == 1:
		return -constantOf(e.Args[0])
	}
	return e.Num
}

func usagesOf(program *lang.Block) map[*lang.Decl]*usage {
	usages := map[*lang.Decl]*usage{}
	for _, decl := range program.Decls {
		usages[decl] = &usage{numeric: decl.Start != 0 && decl.Start != 1}
	}
	for e := range program.Exprs() {
		for i, arg := range e.Args {
			if arg.Kind != lang.Local {
				continue
			}
			u := usages[arg.Decl]
			u.numeric = u.numeric || !takesTruth(e, i)
			if arg == e.Target() { // a command that the program only takes back is still a person's
				u.computed = u.computed || e.Kind != lang.Assign || e.Args[1].Kind != lang.Number || e.Args[1].Num != 0
			}
			if slices.Contains([]string{"<", "<=", ">", ">=", "==", "!=", "within"}, e.Name) && i < 2 {
				n := constantOf(e.Args[1-i])
				u.low, u.high = min(u.low, n), max(u.high, n)
			}
		}
	}
	return usages
}

// roundUp gives a slider's end: a round number beyond n.
func roundUp(n float64) float64 {
	if n == 0 {
		return 0
	}
	decade := math.Pow(10, math.Floor(math.Log10(n)))
	for _, round := range []float64{2, 5} {
		if round*decade > n {
			return round * decade
		}
	}
	return 10 * decade
}

func controlsOf(program *sequencer.Block) (controls []Control) {
	usages := usagesOf(program.Program())
	for _, decl := range program.Program().Decls {
		u, c := usages[decl], Control{Name: decl.Name, Kind: "field"}
		switch slot, _ := program.Lookup(decl.Name); {
		case decl.Role == lang.Output || slot.Linked() || u.computed:
			continue
		case decl.Type == lang.Text || decl.Type == lang.Bits:
		case !u.numeric:
			c.Kind = "switch"
		case decl.Role == lang.Input && decl.Type == lang.Analog:
			c.Kind, c.Low, c.High = "slider", 0-roundUp(-u.low), cmp.Or(roundUp(u.high), 100)
		}
		controls = append(controls, c)
	}
	return controls
}

// asksForNumber tells a prompt that wants a value from one that wants to be confirmed.
func asksForNumber(program *sequencer.Block, prompt sequencer.Prompt) bool {
	for decl, u := range usagesOf(program.Program()) {
		if decl.Name == prompt.Variable() {
			return u.numeric
		}
	}
	return false
}
