// Package analysis finds the mistakes in programs that load and run. docs/analysis.md lists its rules.
//
// It runs nothing. [explore] walks the sets of steps that a chart can have on, a small
// solver judges conditions, and a flow analysis follows the modes and values that
// are the same on every way to a step. A rule that cannot be sure says nothing.
package analysis

import (
	"fmt"
	"slices"

	"github.com/flexblock/ffb/blocks"
	"github.com/flexblock/ffb/gateway/project"
	"github.com/flexblock/ffb/lang"
	"github.com/flexblock/ffb/lang/source"
	"github.com/flexblock/ffb/sequencer"
)

type analyser struct {
	*project.Project
	findings source.Findings
	told     map[told]bool
	// writes holds those of all control programs, by their target's key.
	writes map[string][]write
}

// A place is the same for all instances of one source.
type place struct {
	file   string
	offset int
}

func placeOf(pos source.Pos) place { return place{pos.File.Name, pos.Offset} }

type told struct {
	place
	rule string
}

// A program is a block that is being analysed.
type program struct {
	// writers holds, by target, the indexes of the steps that write it.
	writers map[string]map[int]bool
	*analyser
	*lang.Block
	chart *chart // nil for an Execution block
}

// Of analyses the control programs of a project that has not been run.
func Of(p *project.Project) source.Findings {
	a := &analyser{Project: p, told: map[told]bool{}, writes: map[string][]write{}}
	var programs []*program
	charts := map[place]*chart{}
	for _, block := range p.Control.Blocks() {
		if running, ok := block.(*sequencer.Block); ok {
			one := &program{analyser: a, Block: running.Program()}
			if at := placeOf(one.Pos); one.Sequential && charts[at] == nil {
				charts[at] = explore(one.Block, maxStates)
			}
			one.chart, programs = charts[placeOf(one.Pos)], append(programs, one)
			one.listWrites()
		}
	}
	for _, one := range programs {
		if one.Sequential {
			one.checkStructure()
			one.checkAnswers()
			one.checkAborts()
		}
		one.checkConditions()
		one.checkFlow()
		one.checkValues()
		one.checkWriters()
	}
	a.checkNames(programs)
	return a.findings.Unwaived()
}

func (a *analyser) warn(pos source.Pos, rule, format string, args ...any) {
	if at := (told{placeOf(pos), rule}); !a.told[at] {
		a.told[at] = true
		a.findings = append(a.findings, source.Finding{Pos: pos, Warning: true, Rule: rule, Message: fmt.Sprintf(format, args...)})
	}
}

// slot finds what a name stands for. A lone file's tags may stand for nothing.
func (p *program) slot(e *lang.Expr) (blocks.Slot, bool) {
	tag, name := e.Tag, e.Name
	if e.Kind == lang.Local {
		tag, name = p.Tag, e.Decl.Name
	}
	if block := p.Control.Lookup(tag); block != nil {
		return block.Common().Lookup(name)
	}
	return blocks.Slot{}, false
}

// walk calls visit with each expression in the lists, outer ones first.
func walk(visit func(*lang.Expr), lists ...[]*lang.Expr) {
	for _, list := range lists {
		for _, e := range list {
			visit(e)
			walk(visit, e.Args)
		}
	}
}

func isCall(e *lang.Expr, names ...string) bool {
	return e.Kind == lang.Call && slices.Contains(names, e.Name)
}

func isOperator(e *lang.Expr, names ...string) bool {
	return e.Kind == lang.Operator && slices.Contains(names, e.Name)
}

func isRamp(e *lang.Expr) bool { return isCall(e, "ramp", "expramp") }

func calls(s *lang.Step, name string) bool {
	for e := range s.Exprs() {
		if isCall(e, name) {
			return true
		}
	}
	return false
}

// valueOf returns the last item of a Set or a Clear, or nil.
func valueOf(list []*lang.Expr) *lang.Expr {
	if len(list) == 0 {
		return nil
	}
	return list[len(list)-1]
}
