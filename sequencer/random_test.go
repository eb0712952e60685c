package sequencer_test

import (
	"fmt"
	"math/rand/v2"
	"strings"
)

// A writer makes random programs that use every statement and most functions.
type writer struct {
	*rand.Rand
	steps int
}

func (w writer) pick(choices ...string) string { return choices[w.IntN(len(choices))] }
func (w writer) step() string                  { return fmt.Sprintf("S%d", w.IntN(w.steps)) }
func (w writer) variable() string              { return w.pick("A", "B", "C") }

func (w writer) number(depth int) string {
	if depth == 0 {
		return w.pick("X", "Y", "A", "B", "C", "0", "1", "2.5", "-1", "Other.V")
	}
	a, b := w.number(depth-1), w.number(w.IntN(depth))
	return fmt.Sprintf(w.pick("(%s + %s)", "(%s - %s)", "(%s / %s)", "min(%s, %s)", "(lag(%s, 2) + %s)", "(delay(%s, 2) - %s)",
		"integrate(%s, %s, -9, 9)", "(noise(1) + %s * %s)", "if(X, %s, %s)"), a, b)
}

func (w writer) condition(depth int) string {
	if depth == 0 {
		return w.pick("X", "Y > 1", "NOT X", "A < B", "bad(Y)", "TRUE", "C >= 1", `"`+w.step()+`"`)
	}
	return fmt.Sprintf(w.pick("(%s AND %s)", "(%s OR %s)", "(%s XOR %s)", "(waitfor(2, %s) OR %s)", "(rising(%s) OR %s)", "offdelay(2, %s AND %s)"),
		w.condition(depth-1), w.condition(w.IntN(depth)))
}

func (w writer) actions(mayWait bool) string {
	actions := make([]string, w.IntN(4))
	for i := range actions {
		switch v := w.variable(); w.IntN(10) {
		case 0:
			actions[i] = fmt.Sprintf("IF %s THEN %s = 1 ELSE ramp(%[2]s, 0, 1)", w.condition(1), v)
		case 1:
			actions[i] = fmt.Sprintf("%s(%s, %s, 1)", w.pick("ramp", "expramp"), w.pick(v, "Other.V", "Other.O"), w.number(0))
		case 2:
			actions[i] = w.pick(`opaction("Go on?", `+v+")", "showstep", "logstep", `log("at", ontime)`, "timedog(6)", `alarm("High", Y > 1)`)
		case 3:
			actions[i] = w.pick("Other.O = 1", "Other.V = X", "setmode(Other, Man)", "setmode(Other, Auto)")
		case 4:
			if mayWait {
				actions[i] = "waitfor(2, " + w.condition(0) + ")"
			}
		default:
			actions[i] = v + " = " + w.number(w.IntN(3))
		}
	}
	return strings.Join(actions, "; ")
}

const declarations = "Input X, Y\nVariable A, B, C\n"

func (w writer) sequential() string {
	text := "Sequential P\n" + declarations
	if w.IntN(2) == 0 {
		text += fmt.Sprintf("Abort = %s IF Y > 2 AND %s\n", w.step(), w.condition(1))
	}
	for i := range w.steps {
		text += fmt.Sprintf("Name = S%d\nWatchdog = 4\nRise = %s\nOn = %s\nFall = %s\nClear = %s\n",
			i, w.actions(true), w.actions(false), w.actions(true), w.condition(w.IntN(3)))
		for range w.IntN(3) {
			text += fmt.Sprintf("Next = %s%s IF %s\n", w.step(), w.pick("", "", " AND Split"), w.condition(1))
		}
	}
	text += "Name = Split\nClear = TRUE\nNext = Left AND Right\n"
	legs := "Name = Left\nFall = " + w.actions(true) + "\n%s\nName = Right\nRise = " + w.actions(true) + "\n%s\nPrevious = Left AND Right\nName = Join\n%s\nClear = X\n"
	if w.IntN(2) == 0 {
		return text + fmt.Sprintf(legs, "", "", "Set = "+w.condition(1))
	}
	return text + fmt.Sprintf(legs, "Clear = X Next = Join", "Clear = "+w.condition(1), "")
}

func (w writer) execution() string {
	text := "Execution P\n" + declarations
	for i := range w.steps {
		text += fmt.Sprintf("Name = S%d\nRise = %s\nOn = %s\nFall = %s\nOff = %s\n%s\n%s\n", i, w.actions(true), w.actions(false),
			w.actions(true), w.actions(false), w.pick("", "Set = "+w.condition(2)), w.pick("", "Clear = "+w.condition(2)))
	}
	return text
}

func randomProgram(seed uint64) string {
	w := writer{Rand: rand.New(rand.NewPCG(seed, 1))}
	w.steps = 1 + w.IntN(5)
	const other = "Execution Other\nVariable V\nOutput O\nName = Idle\n"
	if seed%3 == 0 {
		return w.execution() + other
	}
	return w.sequential() + other
}
