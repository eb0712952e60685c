package analysis

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/flexblock/ffb/lang"
	"github.com/flexblock/ffb/lang/source"
)

// stuckJoins gives, for each join that can be waited at for ever, the first state in which that is so.
func (c *chart) stuckJoins() map[*lang.Step]int32 {
	stuck := map[*lang.Step]int32{}
	for _, join := range c.block.Steps {
		if join.Previous == nil {
			continue
		}
		completes := make([]bool, len(c.states))
		for _, s := range c.states {
			for _, e := range s.arrived {
				completes[e.from] = completes[e.from] || slices.Contains(e.completed, join)
			}
		}
		c.leadingTo(completes, func(edge) bool { return true })
		for at := range c.sound {
			if !completes[at] && slices.ContainsFunc(c.states[at].tokens, func(t token) bool { return c.waitsAt(t, join) }) {
				stuck[join] = at
				break
			}
		}
	}
	return stuck
}

// waitsAt counts a leg that only the join's Set can end.
func (c *chart) waitsAt(t token, join *lang.Step) bool {
	return int(t.at) == join.Index || t.at == running && len(join.Set) > 0 && len(c.ways[t.step]) == 0 && isLeg(c.block.Steps[t.step], join)
}

// openSplits gives the ways that lead from a state that can come back to a single step to one that cannot, and those states.
func (c *chart) openSplits() map[*way]int32 {
	single := make([]bool, len(c.states))
	for at, s := range c.states {
		single[at] = s.tokens[0].step == s.tokens[len(s.tokens)-1].step
	}
	c.leadingTo(single, func(e edge) bool { return e.merged == nil })
	open := map[*way]int32{}
	for w, at := range c.aborts {
		if !single[at] {
			open[w] = at
		}
	}
	for at := c.sound - 1; at >= 0; at-- {
		for _, e := range c.states[at].arrived {
			if e.from < c.sound && single[e.from] && !single[at] && e.merged == nil && len(e.way.targets) > 1 {
				open[e.way] = at
			}
		}
	}
	return open
}

// merges gives, for each step that can be entered twice, the first move that does so.
func (c *chart) merges() map[*lang.Step]edge {
	merges := map[*lang.Step]edge{}
	for _, s := range c.states {
		for _, e := range s.arrived {
			if first, known := merges[e.merged]; e.merged != nil && e.from < c.sound && (!known || e.from < first.from) {
				merges[e.merged] = e
			}
		}
	}
	return merges
}

func names(steps []*lang.Step, between string) string {
	texts := make([]string, len(steps))
	for i, s := range steps {
		texts[i] = s.Name
	}
	return strings.Join(texts, between)
}

func pathText(stages []string) string {
	const kept = 8
	if len(stages) > kept+2 {
		stages = slices.Concat(stages[:1], []string{"..."}, stages[len(stages)-kept:])
	}
	return " (path: " + strings.Join(stages, " -> ") + ")"
}

// path tells the steps that are entered on the way to a state.
func (c *chart) path(at int32) string {
	var stages []string
	for ; at >= 0; at = c.states[at].parent {
		s := c.states[at]
		aborted := s.parent >= 0 && !slices.ContainsFunc(s.arrived, func(e edge) bool { return e.from == s.parent })
		if stage := names(s.entered, " + "); aborted {
			stages = append(stages, "abort to "+stage)
		} else if stage != "" {
			stages = append(stages, stage)
		}
	}
	slices.Reverse(stages)
	return pathText(stages)
}

// pathTo is empty where there is no chart, or no way.
func (p *program) pathTo(s *lang.Step) string {
	if p.chart == nil || p.chart.first[s.Index] < 0 {
		return ""
	}
	return p.chart.path(p.chart.first[s.Index])
}

func (w *way) pos() source.Pos {
	if w.branch == nil {
		return w.from.Pos
	}
	return w.branch.Pos
}

func (p *program) checkStructure() {
	c := p.chart
	var stuck map[*lang.Step]int32
	var open map[*way]int32
	if c.complete {
		stuck, open = c.stuckJoins(), c.openSplits()
		p.checkReach(stuck)
	} else {
		p.warn(p.Pos, "bound", "this chart has more than %d sets of active steps, so unreachable steps, joins and splits are not checked; move some parallel branches to a block of their own", maxStates)
	}
	for join, at := range stuck {
		missing := slices.DeleteFunc(slices.Clone(join.Previous.Steps), func(leg *lang.Step) bool {
			return slices.ContainsFunc(c.states[at].tokens, func(t token) bool { return int(t.step) == leg.Index && c.waitsAt(t, join) })
		})
		p.warn(join.Previous.Pos, "join", "the join %q can wait for ever for %s; lead every way of its branches to it%s", join.Name, cmp.Or(names(missing, " and "), "its Set"), c.path(at))
	}
	if len(stuck) > 0 { // the rest would follow from that
		return
	}
	for w, at := range open {
		p.warn(w.pos(), "split", "the branches %s never join again; lead them to a step with a Previous%s", names(w.targets, " and "), c.path(at))
	}
	for step, e := range c.merges() {
		if len(open) == 0 {
			p.warn(e.way.pos(), "twice", "%q can lead to %q while that is still on, and one branch is then lost; join the branches with a Previous%s", e.way.from.Name, step.Name, c.path(e.from))
		}
	}
}

// checkReach reports the first step of each unreachable stretch.
func (p *program) checkReach(stuck map[*lang.Step]int32) {
	c, explained := p.chart, map[*lang.Step]bool{}
	var explain func(s *lang.Step) int
	explain = func(s *lang.Step) (count int) {
		if c.first[s.Index] >= 0 || explained[s] {
			return 0
		}
		explained[s] = true
		for _, w := range c.ways[s.Index] {
			for _, target := range w.targets {
				count += explain(target)
			}
		}
		return count + 1
	}
	for join := range stuck {
		explain(join)
	}
	for i, s := range c.block.Steps {
		count, after, because := explain(s), "", ""
		if count == 0 {
			continue
		} else if count > 1 {
			after = fmt.Sprintf(", nor can %d after it", count-1)
		}
		if above := c.block.Steps[max(i-1, 0)]; i > 0 && len(c.ways[above.Index]) == 0 {
			because = fmt.Sprintf(", for %q above it never ends", above.Name)
		} else if i > 0 {
			because = fmt.Sprintf(", for %q above it goes elsewhere", above.Name)
		}
		p.warn(s.Pos, "unreachable", "the step %q can never be reached%s%s; name it in a Next, or remove it%s", s.Name, after, because, p.pathTo(c.block.Steps[max(i-1, 0)]))
	}
}
