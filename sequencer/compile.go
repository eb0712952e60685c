package sequencer

import (
	"fmt"
	"slices"

	"github.com/flexblock/ffb/blocks"
	"github.com/flexblock/ffb/blocks/strategy"
	"github.com/flexblock/ffb/lang"
)

// Scope lets a program be checked against the blocks of a directory, once
// their links are made. With partial, a tag that is not there is only a warning.
func Scope(dir strategy.Directory, partial bool) lang.Scope {
	return func(tag, name string) (lang.Outside, error) {
		block, err := dir.Block(tag)
		if err != nil && partial {
			return lang.Outside{Unseen: true}, fmt.Errorf("%s is not in this file, so its uses are not checked; check the project to include them", tag)
		} else if err != nil {
			return lang.Outside{}, err
		}
		slot, err := block.Common().Slot(name)
		if err != nil {
			return lang.Outside{}, err
		}
		outside := lang.Outside{Unwritable: slot.Writable()}
		for t, kind := range kinds {
			if kind == slot.Param().Kind {
				outside.Type = t
			}
		}
		if len(slot.Param().Labels) > 0 {
			outside.Label = slot.Param().Label
		}
		return outside, nil
	}
}

// A compiler turns checked expressions into closures for one list.
type compiler struct {
	*list
	*names
	// assigned is the assignment being compiled, whose own mark its expression ignores.
	assigned *assignment
}

// names holds what the names of a program resolve to.
type names struct {
	dir       strategy.Directory
	variables map[*lang.Decl]*variable
}

// slot finds a parameter that the checker has found before.
func (n *names) slot(e *lang.Expr) blocks.Slot {
	block, err := n.dir.Block(e.Tag)
	if err != nil {
		panic("sequencer: compiling an unchecked program: " + err.Error())
	}
	slot, _ := block.Common().Lookup(e.Name)
	return slot
}

// Compile makes the block ready to execute. Its program must have passed
// [lang.Parse] and a check against the Scope of dir without errors or unseen tags.
func (b *Block) Compile(dir strategy.Directory) {
	b.names = &names{dir: dir, variables: map[*lang.Decl]*variable{}}
	for i, decl := range b.program.Decls {
		b.names.variables[decl] = &b.variables[i]
	}
	b.initial = b.steps[b.program.Initial().Index]
	for _, s := range b.steps {
		s.compile()
	}
	for _, a := range b.aborts {
		a.targets = b.stepsOf(a.Branch)
		b.compilerFor(&a.condition, `Abort to "`+a.targets[0].Name+`"`, nil).condition([]*lang.Expr{a.If})
	}
	b.name()
	b.active = make([]*step, 0, len(b.steps))
	b.entering = make([]*step, 0, len(b.steps))
	b.scratch = make([]*step, 0, len(b.steps))
}

func (b *Block) compilerFor(l *list, keyword string, s *step) *compiler {
	*l = list{keyword: keyword, block: b, step: s, once: keyword == "Rise" || keyword == "Fall"}
	if s != nil {
		s.lists = append(s.lists, l)
	}
	return &compiler{list: l, names: b.names}
}

func (b *Block) stepsOf(branch *lang.Branch) []*step {
	steps := make([]*step, len(branch.Steps))
	for i, s := range branch.Steps {
		steps[i] = b.steps[s.Index]
	}
	return steps
}

func (s *step) compile() {
	b := s.block
	b.compilerFor(&s.set, "Set", s).condition(s.Set)
	b.compilerFor(&s.clear, "Clear", s).condition(s.Clear)
	b.compilerFor(&s.rise, "Rise", s).actions(s.Rise)
	b.compilerFor(&s.during, "On", s).actions(s.On)
	b.compilerFor(&s.fall, "Fall", s).actions(s.Fall)
	b.compilerFor(&s.off, "Off", s).actions(s.Off)
	if c := b.compilerFor(&s.watchdog, "Watchdog", s); s.Watchdog != nil {
		c.condition([]*lang.Expr{s.Watchdog})
	}
	for _, branch := range s.Next {
		n := &next{targets: b.stepsOf(branch)}
		if c := b.compilerFor(&n.condition, "Next", s); branch.If != nil {
			c.condition([]*lang.Expr{branch.If})
		}
		s.next = append(s.next, n)
	}
	s.following = []*step{b.initial}
	if s.Index+1 < len(b.steps) {
		s.following[0] = b.steps[s.Index+1]
	}
	if s.Previous != nil {
		s.legs = slices.SortedFunc(slices.Values(b.stepsOf(s.Previous)), inTextOrder)
		for _, leg := range s.legs {
			leg.joins = append(leg.joins, s)
			leg.arrivals = make([]*step, 0, len(leg.joins))
		}
	}
}

func (c *compiler) condition(items []*lang.Expr) {
	if last := len(items) - 1; last >= 0 {
		c.actions(items[:last])
		c.value, c.valueExpr = c.number(items[last]), items[last]
	}
}

func (c *compiler) actions(items []*lang.Expr) {
	for _, item := range items {
		c.action(item)
	}
}

func (c *compiler) emit(e *lang.Expr, run func() int) int {
	c.code = append(c.code, instruction{run, e})
	return len(c.code) - 1
}

// keep gives a call site to the list, which resets, saves and restores it.
func (c *compiler) keep(e *lang.Expr, s site) { c.sites = append(c.sites, namedSite{site: s, expr: e}) }

func (c *compiler) action(e *lang.Expr) {
	switch {
	case e.Kind == lang.If:
		c.branch(e)
	case e.Kind == lang.Assign && e.Args[0].Kind == lang.Param:
		c.emit(e, c.setValue(e))
	case e.Kind == lang.Assign:
		c.emit(e, c.assign(e))
	case e.Name == "setmode":
		c.emit(e, c.setMode(e))
	case e.Name == "opaction":
		c.emit(e, c.opAction(e))
	case e.Name == "showstep":
		c.emit(e, c.showStep())
	case e.Name == "logstep":
		c.emit(e, c.logStep())
	case e.Name == "log":
		c.emit(e, c.log(e))
	default:
		c.emit(e, c.bare(e))
	}
}

// bare compiles an expression that stands as an action. In Rise and Fall, a ramp or a wait holds the list until it is true.
func (c *compiler) bare(e *lang.Expr) func() int {
	l, evaluate := c.list, c.number(e)
	holds := l.once && e.Kind == lang.Call && (e.Name == "ramp" || e.Name == "expramp" || e.Name == "waitfor")
	return func() int {
		v := evaluate()
		if !v.Usable() && !l.hasFailed {
			l.undecided(e)
		}
		if holds && !v.True() {
			return 0
		}
		return 1
	}
}

// branch compiles IF to jumps, so that a list suspended inside it does not decide again.
func (c *compiler) branch(e *lang.Expr) {
	l, condition := c.list, c.number(e.Args[0])
	var toElse, toEnd int
	start := c.emit(e.Args[0], func() int {
		v := condition()
		switch {
		case v.True():
			return 1
		case v.Usable():
			return toElse
		case l.hasFailed:
			return 0
		}
		if l.undecided(e.Args[0]); l.once {
			return 0
		}
		return toEnd
	})
	c.action(e.Args[1])
	toElse = len(c.code) - start
	if len(e.Args) == 3 {
		var overElse int
		jump := c.emit(e, func() int { return overElse })
		toElse++
		c.action(e.Args[2])
		overElse = len(c.code) - jump
	}
	toEnd = len(c.code) - start
}
