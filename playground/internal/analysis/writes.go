package analysis

import (
	"slices"
	"strings"

	"github.com/flexblock/ffb/blocks"
	"github.com/flexblock/ffb/lang"
	"github.com/flexblock/ffb/lang/source"
)

// A write is an assignment, or a call that has a target.
type write struct {
	by      *program
	step    *lang.Step
	keyword string
	call    *lang.Expr
	// plain is set if it stands alone in its list, under no IF.
	plain bool
}

func (w write) target() *lang.Expr { return w.call.Target() }

// value returns what it writes in the end, if that is a constant.
func (w write) value() (float64, bool) {
	if isCall(w.call, "opaction") {
		return 0, false
	}
	return constant(w.call.Args[1])
}

// repeats reports whether it is made in every execution for as long as its step stays as it is.
func (w write) repeats() bool { return w.keyword != "Rise" && w.keyword != "Fall" }

// builds reports whether it takes its target's value into account, like a count.
func (w write) builds() (reads bool) {
	key := keyOf(w.target())
	walk(func(e *lang.Expr) { reads = reads || e != w.target() && len(e.Args) == 0 && keyOf(e) == key }, w.call.Args)
	return reads
}

func agree(a, b write) bool {
	first, known := a.value()
	second, alsoKnown := b.value()
	return known && alsoKnown && first == second && !isRamp(a.call) && !isRamp(b.call) || a.builds() && b.builds()
}

const modeName = ".MODE_BLK.TARGET"

// key is the same for every spelling of a target, in any program.
func (p *program) key(target *lang.Expr) string {
	if target.Kind == lang.Local {
		return source.Key(p.Tag + "." + target.Decl.Name)
	} else if strings.EqualFold(target.Name, "MODE_BLK") {
		return source.Key(target.Tag) + modeName
	}
	return source.Key(target.Tag + "." + target.Name)
}

func (p *program) isMode(target *lang.Expr) bool { return strings.HasSuffix(p.key(target), modeName) }

func (p *program) writesOf(s *lang.Step) (writes []write) {
	for i, list := range [][]*lang.Expr{s.Set, s.Rise, s.On, s.Clear, s.Fall, s.Off} {
		walk(func(e *lang.Expr) {
			if e.Target() != nil {
				writes = append(writes, write{p, s, []string{"Set", "Rise", "On", "Clear", "Fall", "Off"}[i], e, slices.Contains(list, e)})
			}
		}, list)
	}
	return writes
}

func (p *program) listWrites() {
	for _, s := range p.Steps {
		for _, w := range p.writesOf(s) {
			p.writes[p.key(w.target())] = append(p.writes[p.key(w.target())], w)
		}
	}
}

// drives reports whether writing a target can move equipment by itself.
func (p *program) drives(target *lang.Expr) bool {
	if target.Kind == lang.Local {
		return target.Decl.Role == lang.Output
	}
	slot, known := p.slot(target)
	return known && slot.Param().Class == blocks.Point || slices.Contains([]string{"OUT", "OUT_D", "SP", "SP_D", "RUN", "JOG"}, source.Key(target.Name))
}

// checkWriters holds each write against those before it.
func (p *program) checkWriters() {
	const most = 200 // so that a target with thousands of writes costs no more than their number
	for _, s := range p.Steps {
		for _, w := range p.writesOf(s) {
			writes := p.writes[p.key(w.target())]
			for _, other := range writes[:min(len(writes), most)] {
				if other == w {
					break
				} else if p.contend(other, w) {
					break
				}
			}
		}
	}
}

func (p *program) contend(first, second write) (reported bool) {
	target := second.target()
	switch slot, known := p.slot(target); {
	case first.step == second.step:
		return false
	case first.by != p:
		continuous := slices.ContainsFunc([]write{first, second}, func(w write) bool { return w.repeats() && w.plain && !w.by.Sequential })
		if !p.drives(target) || !continuous && (!known || slot.Param().Class != blocks.Point) || agree(first, second) {
			return false
		}
		p.warn(second.call.Pos, "two-writers", "%s is also written by %s, at %s, and the later write wins; let one block decide", target, first.by.Tag, first.call.Pos)
	case p.Sequential:
		if !p.chart.together[first.step.Index][second.step.Index] || agree(first, second) {
			return false
		}
		both := slices.IndexFunc(p.chart.states, func(s state) bool { return isOn(s.tokens, first.step) && isOn(s.tokens, second.step) })
		p.warn(second.call.Pos, "race", "%s is also written by %q, on line %d, which can be on at the same time; write it in one branch only%s",
			target, first.step.Name, first.call.Pos.Line(), p.chart.path(int32(both)))
	case p.drives(target) && first.repeats() && second.repeats() && first.plain && second.plain && !second.builds() && !agree(first, second) && !overrides(first, second) && overlap(first, second):
		p.warn(second.call.Pos, "two-writers", "%s is also written by %q, on line %d, and this later write wins while both run; combine them in one assignment", target, first.step.Name, first.call.Pos.Line())
	default:
		return false
	}
	return true
}

// overrides reports whether the first is a default, from a step that is always on, and the second an exception.
func overrides(first, second write) bool {
	return len(first.step.Set)+len(first.step.Clear) == 0 && len(second.step.Set)+len(second.step.Clear) > 0
}

// overlap reports whether two lists of an Execution block can run in one execution.
func overlap(first, second write) bool {
	l := logic{}
	// rule holds what a step's state can be, given its conditions.
	rule := func(s *lang.Step) *formula {
		on, set, cleared := l.compare(stepKey(s), 1, "==", 1), l.truth(valueOf(s.Set)), anyOf()
		if len(s.Clear) > 0 {
			cleared = l.truth(valueOf(s.Clear))
		}
		if len(s.Set) > 0 && len(s.Clear) > 0 {
			return anyOf(all(on, anyOf(set, not(cleared))), all(not(on), anyOf(cleared, not(set))))
		}
		return anyOf(all(on, set, not(cleared)), all(not(on), anyOf(cleared, not(set))))
	}
	runs := func(w write) *formula {
		if state, depends := map[string]float64{"On": 1, "Off": 0}[w.keyword]; depends {
			return all(rule(w.step), l.compare(stepKey(w.step), 1, "==", state))
		}
		return all()
	}
	return possible(all(runs(first), runs(second)))
}
