package sequencer

import (
	"slices"

	"github.com/flexblock/ffb/lang"
)

// Conditions takes the condition that the step waits for apart at its ANDs, and gives each
// part as true, false or Bad. A part with a memory or an effect is left out, for evaluating
// it would change it; Terms tells of those. Call it before the block executes again.
func (w Wait) Conditions() []Term {
	var parts []Term
	var visit func(e *lang.Expr)
	visit = func(e *lang.Expr) {
		switch {
		case e.Kind == lang.Operator && e.Name == "AND":
			for _, arg := range e.Args {
				visit(arg)
			}
		case e.Kind == lang.Call && e.Name == "waitfor" && len(e.Args) == 2:
			visit(e.Args[1])
		case isPure(e):
			parts = append(parts, Term{e.String(), w.list.truthOf(e)})
		}
	}
	if w.condition != nil {
		visit(w.condition)
	}
	return parts
}

func isPure(e *lang.Expr) bool {
	if name := e.Name; e.Kind == lang.Call && mathFunctions[name] == nil && statusFunctions[name] == nil && formulas[name] == nil &&
		!slices.Contains([]string{"if", "ontime", "timedout"}, name) {
		return false
	}
	return !slices.ContainsFunc(e.Args, func(arg *lang.Expr) bool { return !isPure(arg) })
}

func (l *list) truthOf(e *lang.Expr) string {
	scratch := &compiler{list: &list{block: l.block, step: l.step}, names: l.block.names}
	switch v := scratch.number(e)(); {
	case !v.Usable():
		return "Bad"
	case v.True():
		return "true"
	}
	return "false"
}
