package analysis

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/flexblock/ffb/blocks"
	"github.com/flexblock/ffb/lang"
	"github.com/flexblock/ffb/lang/source"
)

// facts are the modes and values that are certain at a point of a program, by their keys.
type facts map[string]float64

// checkFlow follows the facts through the chart, and then holds each step to those that it starts with.
func (p *program) checkFlow() {
	type setting struct {
		key  string
		mode float64
	}
	atEntry, left := make([]facts, len(p.Steps)), map[setting]bool{}
	if p.Sequential && p.chart.complete {
		p.settle(atEntry)
	}
	for i, s := range p.Steps {
		known := facts{}
		maps.Copy(known, atEntry[i])
		p.checkWatchdog(s, maps.Clone(known))
		p.pass(s, known, func(e *lang.Expr, known facts) {
			p.checkMode(e, known, "will be refused, because this sequence has put")
		})
		for key, mode := range known {
			if strings.HasSuffix(key, modeName) && atEntry[i] != nil && s != p.Initial() {
				left[setting{key, mode}] = true
			}
		}
	}
	for _, abort := range p.Aborts { // which can come in any of those modes
		for _, s := range abort.Steps {
			for _, one := range slices.SortedFunc(maps.Keys(left), func(a, b setting) int { return cmp.Compare(a.mode, b.mode) }) {
				p.pass(s, facts{one.key: one.mode}, func(e *lang.Expr, known facts) {
					p.checkMode(e, known, "is refused if the abort comes while this sequence has")
				})
			}
		}
	}
}

func (p *program) settle(atEntry []facts) {
	var open []int
	arrive := func(step int, known facts) {
		before := len(atEntry[step])
		if atEntry[step] == nil {
			atEntry[step], before = maps.Clone(known), -1
		}
		maps.DeleteFunc(atEntry[step], func(key string, n float64) bool {
			other, has := known[key]
			return !has || other != n || p.isShared(key, step)
		})
		if len(atEntry[step]) != before {
			open = append(open, step)
		}
	}
	start := facts{}
	for _, decl := range p.Decls {
		if slot, _ := p.Control.Lookup(p.Tag).Common().Lookup(decl.Name); decl.Role == lang.Output {
			start[source.Key(slot.String())] = slot.Tamper().Num
		}
	}
	arrive(p.Initial().Index, start)
	for w := range p.chart.aborts {
		for _, s := range w.targets {
			arrive(s.Index, facts{})
		}
	}
	for ; len(open) > 0; open = open[1:] {
		step := open[0]
		known := maps.Clone(atEntry[step])
		p.pass(p.Steps[step], known, func(*lang.Expr, facts) {})
		maps.DeleteFunc(known, func(key string, _ float64) bool { return p.isShared(key, step) })
		for _, next := range p.chart.successors[step] {
			arrive(next.Index, known)
		}
	}
}

const anotherProgram = -1

// isShared reports whether another program, or a parallel branch, may write a target while a step is on.
func (p *program) isShared(key string, step int) bool {
	if p.writers == nil {
		p.writers = map[string]map[int]bool{}
	}
	steps, known := p.writers[key]
	if !known {
		steps = map[int]bool{}
		for _, w := range p.writes[key] {
			if w.by == p {
				steps[w.step.Index] = true
			} else {
				steps[anotherProgram] = true
			}
		}
		p.writers[key] = steps
	}
	for other, on := range p.chart.together[step] {
		if on && steps[other] {
			return true
		}
	}
	return steps[anotherProgram]
}

// pass takes the facts through a step, and shows visit each write with those before it.
func (p *program) pass(s *lang.Step, known facts, visit func(*lang.Expr, facts)) {
	p.through(s.Set, known, false, visit)
	p.through(s.Rise, known, true, visit)
	p.through(s.On, known, false, visit)
	p.through(s.Clear, known, false, visit)
	if last := valueOf(s.Clear); last != nil && !calls(s, "timedog") {
		for _, e := range conjuncts(last) {
			if isRamp(e) {
				p.learn(e, known, true)
			}
		}
	}
	if !p.Sequential { // its step may have been on for any time, and starts off
		clear(known)
	}
	p.through(s.Fall, known, true, visit)
	p.through(s.Off, facts{}, false, visit)
}

func conjuncts(e *lang.Expr) []*lang.Expr {
	if isOperator(e, "AND") {
		return e.Args
	}
	return []*lang.Expr{e}
}

// through takes the facts through a list. In one that waits, a ramp that stands alone is done before the next action.
func (p *program) through(list []*lang.Expr, known facts, waits bool, visit func(*lang.Expr, facts)) {
	for _, action := range list {
		walk(func(e *lang.Expr) {
			if e.Target() != nil {
				visit(e, known)
				p.learn(e, known, e == action && (waits || !isRamp(e)))
			}
			if e.Kind == lang.Param && action.Kind == lang.If && strings.HasPrefix(source.Key(e.Name), "MODE_BLK") { // it sees to the mode itself
				delete(known, source.Key(e.Tag)+modeName)
			}
			if isCall(e, "opaction") { // the operator may be asked to change anything
				maps.DeleteFunc(known, func(key string, _ float64) bool { return !strings.HasPrefix(key, source.Key(p.Tag)+".") })
			}
		}, []*lang.Expr{action})
	}
}

func (p *program) learn(e *lang.Expr, known facts, certain bool) {
	key := p.key(e.Target())
	n, isConstant := write{call: e}.value()
	if tag, isMode := strings.CutSuffix(key, modeName); isMode {
		if now, has := known[key]; !has || now != n {
			maps.DeleteFunc(known, func(key string, _ float64) bool { return strings.HasPrefix(key, tag+".") })
		}
	}
	if delete(known, key); certain && isConstant {
		known[key] = n
	}
}

func (p *program) checkMode(e *lang.Expr, known facts, why string) {
	target := e.Target()
	slot, exists := p.slot(target)
	n, isSet := known[source.Key(target.Tag)+modeName]
	if mode := blocks.Mode(n); exists && isSet && target.Kind == lang.Param && !slot.Param().Write.Has(mode) {
		p.warn(e.Pos, "refused", "%s %s %s in %s, and the write needs %s; set the mode first", target, why, target.Tag, mode, slot.Param().Write)
	}
}
