package analysis

import (
	"slices"

	"github.com/flexblock/ffb/lang"
)

// search walks the steps that follow from, nearest first, until visit says to stop or not to go past one. It gives visit the path.
func (p *program) search(from []*lang.Step, visit func(s *lang.Step, path func() string) (goOn bool)) {
	before, open := map[int]int{}, []int{}
	for _, s := range from {
		before[s.Index], open = -1, append(open, s.Index)
	}
	for ; len(open) > 0; open = open[1:] {
		for _, next := range p.chart.successors[open[0]] {
			if _, seen := before[next.Index]; seen && before[next.Index] >= 0 {
				continue
			}
			_, isStart := before[next.Index]
			path := func() string {
				stages := []string{next.Name}
				for at := open[0]; at >= 0; at = before[at] {
					stages = append(stages, p.Steps[at].Name)
				}
				slices.Reverse(stages)
				return pathText(stages)
			}
			if goOn := visit(p.Steps[next.Index], path); !isStart {
				if before[next.Index] = open[0]; goOn {
					open = append(open, next.Index)
				}
			}
		}
	}
}

// checkAnswers finds a step that waits for an answer which an earlier prompt has given already.
func (p *program) checkAnswers() {
	for _, decl := range p.Decls {
		writes := p.writes[p.key(&lang.Expr{Kind: lang.Local, Decl: decl})]
		if slices.ContainsFunc(writes, func(w write) bool { return w.by != p }) {
			continue
		}
		var asking []*lang.Step
		for _, w := range writes {
			takenBack := slices.ContainsFunc(writes, func(other write) bool { return other.step == w.step && other.keyword == "Fall" })
			if isCall(w.call, "opaction") && !takenBack {
				asking = append(asking, w.step)
			}
		}
		p.search(asking, func(s *lang.Step, path func() string) bool {
			writtenIn := func(early bool) bool {
				return slices.ContainsFunc(writes, func(w write) bool {
					return w.step == s && (!early || w.keyword != "Fall") || p.chart.together[s.Index][w.step.Index]
				})
			}
			if use := truthUse(valueOf(s.Clear), decl); use != nil && !writtenIn(true) && !isData(s.Clear, decl) {
				p.warn(use.Pos, "stale-answer", "%s still holds the answer to an earlier prompt, so %q does not wait for it; ask again here, with it as the opaction's variable%s", decl.Name, s.Name, path())
			}
			return !writtenIn(false)
		})
	}
}

// truthUse finds where a condition asks only whether a variable is true. A number that was entered is meant to be used later.
func truthUse(e *lang.Expr, decl *lang.Decl) *lang.Expr {
	switch {
	case e == nil:
	case e.Kind == lang.Local && e.Decl == decl:
		return e
	case isOperator(e, "==", ">") && e.Args[1].Kind == lang.Number && e.Args[1].Num == map[string]float64{"==": 1}[e.Name]:
		return truthUse(e.Args[0], decl)
	case isOperator(e, "AND", "OR"):
		for _, arg := range e.Args {
			if use := truthUse(arg, decl); use != nil {
				return use
			}
		}
	}
	return nil
}

// isData reports whether a list computes with a variable, or compares it with more than 0 and 1.
func isData(list []*lang.Expr, decl *lang.Decl) (is bool) {
	walk(func(e *lang.Expr) {
		uses := slices.ContainsFunc(e.Args, func(arg *lang.Expr) bool { return arg.Decl == decl })
		is = is || uses && !isOperator(e, "AND", "OR", "NOT") && truthUse(e, decl) == nil
	}, list)
	return is
}
