package analysis

import (
	"slices"

	"github.com/flexblock/ffb/lang"
)

// starts reports whether a write may turn something on.
func (p *program) starts(w write) bool {
	n, isConstant := w.value()
	return p.drives(w.target()) && !isCall(w.call, "opaction") && (!isConstant || n > 0)
}

func (p *program) checkAborts() {
	initial := p.Initial()
	normal := map[int]bool{initial.Index: true}
	p.search([]*lang.Step{initial}, func(s *lang.Step, _ func() string) bool { normal[s.Index] = true; return true })
	for _, abort := range p.Aborts {
		if !slices.Contains(abort.Steps, initial) {
			p.checkReturn(abort, normal)
			p.checkInitial(abort)
		}
	}
}

// checkReturn follows an abort as far as the initial step. It may share steps that undo nothing of its own, or skip ahead to the end of the process.
func (p *program) checkReturn(abort *lang.Branch, normal map[int]bool) {
	var restarting *lang.Step
	var way string
	var safe []write // what the abort's own steps write
	for _, s := range abort.Steps {
		safe = append(safe, p.writesOf(s)...)
	}
	undoes := func(w write) bool {
		contradicts := func(other write) bool { return p.key(other.target()) == p.key(w.target()) && !agree(w, other) }
		return p.starts(w) && len(safe) == 0 || (p.starts(w) || p.isMode(w.target())) && slices.ContainsFunc(safe, contradicts)
	}
	skipsAhead := normal[abort.Steps[0].Index]
	p.search(abort.Steps, func(s *lang.Step, path func() string) bool {
		if s == p.Initial() {
			return false
		}
		isFirst := slices.ContainsFunc(p.chart.successors[p.Initial().Index], func(first *lang.Step) bool { return first.Index == s.Index })
		if restarting == nil && normal[s.Index] && (isFirst || slices.ContainsFunc(p.writesOf(s), undoes)) {
			restarting, way = s, path()
		} else if !normal[s.Index] {
			safe = append(safe, p.writesOf(s)...)
		}
		skipsAhead = skipsAhead && !slices.Contains(abort.Steps, s)
		return true
	})
	if restarting != nil && !skipsAhead {
		p.warn(abort.Steps[0].Pos, "abort-returns", "this abort path leads back into the process at %q, with no new start; end it with Next = %s%s",
			restarting.Name, p.Initial().Name, way)
	}
}

// checkInitial finds what the initial step turns on, and the abort would turn off.
func (p *program) checkInitial(abort *lang.Branch) {
	path := slices.Clone(abort.Steps)
	p.search(abort.Steps, func(s *lang.Step, _ func() string) bool {
		path = append(path, s)
		return s != p.Initial()
	})
	for _, w := range p.writesOf(p.Initial()) {
		if w.keyword == "Fall" || !w.plain && !isRamp(w.call) || !p.starts(w) {
			continue
		}
		stops := func(other write) bool {
			return other.step != w.step && slices.Contains(path, other.step) && other.by == p && !agree(w, other)
		}
		if slices.ContainsFunc(p.writes[p.key(w.target())], stops) {
			p.warn(w.call.Pos, "abort-misses", "the initial step drives %s, and no abort fires while only that step is on; move this to a step after it", w.target())
		}
	}
}
