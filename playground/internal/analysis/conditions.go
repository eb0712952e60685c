package analysis

import (
	"slices"

	"github.com/flexblock/ffb/lang"
)

func (p *program) checkConditions() {
	for _, abort := range p.Aborts {
		p.checkPossible("Abort", abort.If)
	}
	for _, s := range p.Steps {
		p.checkPossible("Set", valueOf(s.Set))
		p.checkPossible("Clear", valueOf(s.Clear))
		for e := range s.Exprs() {
			if isCall(e, "timedout") && s.Watchdog == nil {
				p.warn(e.Pos, "never-true", "timedout is never true, because this step has no Watchdog; give it one")
			}
		}
		p.checkGuards(s)
		if p.Sequential {
			p.checkNexts(s)
		} else {
			p.checkSealIn(s)
		}
	}
}

func (p *program) checkPossible(keyword string, e *lang.Expr) {
	if !isOff(e) && !canBeTrue(e) {
		p.warn(e.Pos, "never-true", "this %s can never be true, whatever the values; check its limits, and its ANDs and ORs", keyword)
	}
}

func (p *program) checkNexts(s *lang.Step) {
	_, dead := waysOf(p.Block, s)
	for _, next := range dead {
		if !canBeTrue(next.If) {
			p.checkPossible("Next", next.If)
		} else {
			p.warn(next.Pos, "shadowed", "this Next is never taken, because whenever it is true, so is one above it; put the narrower condition first%s", p.pathTo(s))
		}
	}
}

// checkSealIn finds a step whose Set stays true while it is on. With Set and Clear both true, a step stays as it is.
func (p *program) checkSealIn(s *lang.Step) {
	set, cleared, l := valueOf(s.Set), valueOf(s.Clear), logic{}
	if set == nil || cleared == nil || !canBeTrue(cleared) {
		return
	}
	on := all(l.compare(stepKey(s), 1, "==", 1))
	for _, e := range slices.Concat(s.Rise, s.On) {
		if e.Kind != lang.Assign || e.Args[0].Kind != lang.Local || e.Args[0].Decl.Role != lang.Output {
			continue
		}
		others := slices.ContainsFunc(p.writes[p.key(e.Args[0])], func(w write) bool { return w.call != e && (w.step != s || w.keyword != "Fall" && w.keyword != "Off") })
		if n, ok := constant(e.Args[1]); ok && !others {
			on.args = append(on.args, l.test(e.Args[0], "==", n))
		}
	}
	if !possible(all(on, l.truth(cleared), not(l.truth(set)))) {
		p.warn(cleared.Pos, "seal-in", "this Clear can never turn %q off, because its Set is then true too; check their limits, or add AND NOT (%s) to Set", s.Name, cleared)
	}
}

// checkGuards finds a ramp behind an AND. Where the result is used, a comparison before it may well be meant to stand beside it.
func (p *program) checkGuards(s *lang.Step) {
	actions := slices.Concat(s.Rise, s.On, s.Fall, s.Off)
	for e := range s.Exprs() {
		if !isOperator(e, "AND") {
			continue
		}
		ramp := slices.IndexFunc(e.Args, isRamp)
		guard := slices.IndexFunc(e.Args, func(arg *lang.Expr) bool { return !isRamp(arg) && (isSwitch(arg) || slices.Contains(actions, e)) })
		if guard >= 0 && ramp >= 0 && (guard < ramp || slices.Contains(actions, e)) {
			p.warn(e.Args[ramp].Pos, "unguarded", "this ramp moves even while %s is false, because both sides of an AND are evaluated; write if(%[1]s, %s(...), FALSE), or as an action IF %[1]s THEN %[2]s(...)",
				e.Args[guard], e.Args[ramp].Name)
		}
	}
}

func isSwitch(e *lang.Expr) bool {
	if isOperator(e, "NOT") || isOperator(e, "==", "!=") && (e.Args[0].Type == lang.Discrete || e.Args[1].Kind == lang.Number && e.Args[1].Num == 1) {
		return isSwitch(e.Args[0])
	}
	return e.Kind == lang.Local || e.Kind == lang.Param || e.Kind == lang.StepState || isCall(e, "good", "bad", "bit")
}
