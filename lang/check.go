package lang

import (
	"regexp"
	"slices"

	"github.com/flexblock/ffb/lang/source"
)

// A Scope describes the parameter Tag.NAME, or says why there is none.
type Scope func(tag, name string) (Outside, error)

// Outside is what the checker knows of another block's parameter.
type Outside struct {
	Type Type
	// Unwritable, if not nil, says why it can never be written.
	Unwritable error
	// Label, if not nil, returns the number of one of its named values.
	Label func(name string) (float64, error)
	// Unseen is set, along with the error, for a tag that may exist elsewhere. It is then only a warning.
	Unseen bool
}

type checker struct {
	reporter
	block *Block
	scope Scope
	step  *Step
	// most is the strongest effect that the statement allows, and keyword names the statement.
	most    effect
	keyword string
	unseen  map[string]bool // tags already warned about
}

// maxHints bounds the work on a file that is wrong throughout: later errors come without a suggestion.
const maxHints = 200

func (c *checker) nearest(name string, candidates func() []string) string {
	if len(c.findings) > maxHints {
		return ""
	}
	return source.Nearest(name, candidates())
}

// Check resolves the block's names and types in place. A block that passed
// Parse and Check without an error can be run.
func (b *Block) Check(scope Scope) source.Findings {
	c := &checker{block: b, scope: scope, unseen: map[string]bool{}}
	for _, abort := range b.Aborts {
		c.checkBranch("Abort", abort)
	}
	for _, step := range b.Steps {
		c.step = step
		c.checkStep(step)
	}
	if b.Sequential {
		c.checkChart()
	}
	return c.findings
}

// ParseExpression reads and checks an expression that stands alone, as in a
// scenario: the text from start up to the offset end. It is nil if it has an error.
func ParseExpression(start source.Pos, end int, scope Scope) (*Expr, source.Findings) {
	p := &parser{file: start.File, block: &Block{}}
	e := p.parseExpr(token{text: "this", offset: start.Offset}, scan(start.File.Text, start.Offset, end))
	if e == nil {
		return nil, p.findings
	}
	c := &checker{block: p.block, scope: scope, unseen: map[string]bool{}}
	c.begin("a scenario", remembers)
	if c.number(e); c.failed {
		return nil, c.findings
	}
	return e, c.findings
}

func (c *checker) begin(keyword string, most effect) {
	c.keyword, c.most, c.failed = keyword, most, false
}

func (c *checker) checkStep(step *Step) {
	c.checkCondition("Set", step.Set)
	c.checkCondition("Clear", step.Clear)
	for i, list := range [][]*Expr{step.Rise, step.On, step.Fall, step.Off} {
		c.begin([]string{"Rise", "On", "Fall", "Off"}[i], acts)
		for _, action := range list {
			c.action(action)
		}
		step.faulty = step.faulty || c.failed
	}
	if step.Watchdog != nil {
		c.begin("Watchdog", computes)
		if c.number(step.Watchdog); step.Watchdog.Kind == Number && step.Watchdog.Num <= 0 {
			c.failAt(step.Watchdog.Pos, "a watchdog needs a time above zero; leave it out for none")
		}
	}
	for _, next := range step.Next {
		c.checkBranch("Next", next)
	}
	if step.Previous != nil {
		c.checkBranch("Previous", step.Previous)
	}
}

func (c *checker) checkCondition(keyword string, list []*Expr) {
	if len(list) == 0 {
		return
	}
	c.begin(keyword, acts)
	last := list[len(list)-1]
	for _, action := range list[:len(list)-1] {
		c.action(action)
	}
	switch last.Kind {
	case Assign:
		c.failAt(last.Pos, "the last item of %s is its value, and = assigns; did you mean %s == %s?", keyword, last.Args[0], last.Args[1])
	case If:
		c.failAt(last.Pos, "the last item of %s is its value, and IF has none; write the condition alone", keyword)
	default:
		c.condition(last)
	}
}

// condition is number for a truth value. A time there would be true at once, and skip the wait that was meant.
func (c *checker) condition(e *Expr) {
	c.number(e)
	var findTimes func(*Expr)
	findTimes = func(e *Expr) {
		if e.Kind == Number && timeLiteral.MatchString(e.String()) {
			c.failAt(e.Pos, "%s is a time, which as a condition is true at once; did you mean waitfor(%[1]s)?", e)
		} else if e.Kind == Operator && slices.Contains([]string{"AND", "OR", "XOR", "NOT"}, e.Name) {
			for _, arg := range e.Args {
				findTimes(arg)
			}
		}
	}
	findTimes(e)
}

var timeLiteral = regexp.MustCompile(`(?i)^\(*[\d.].*[hms]\)*$`)

func (c *checker) checkBranch(keyword string, branch *Branch) {
	c.begin(keyword, readsStep)
	if keyword == "Abort" {
		c.most = remembers
	}
	branch.Steps = nil
	for _, name := range branch.names {
		step := c.findStep(name)
		if step != nil && slices.Contains(branch.Steps, step) {
			c.failAt(name.pos, "the step %q is named twice; remove one", step.Name)
		} else if step != nil {
			branch.Steps = append(branch.Steps, step)
		}
	}
	if branch.If != nil {
		c.condition(branch.If)
	}
	if keyword == "Previous" && c.failed {
		c.block.spoiled = true // the step that it meant to name would be reported for having no Clear
	}
}

func (c *checker) findStep(name stepName) *Step {
	if step, ok := c.block.steps[source.Key(name.text)]; ok {
		return step
	}
	near := c.nearest(name.text, c.stepNames)
	switch {
	case near != "":
		c.failAt(name.pos, "there is no step %q; did you mean %q?", name.text, near)
	case c.block.Tag == "":
		c.failAt(name.pos, `a step is written with its block, as in Tag.%q`, name.text)
	case !c.block.spoiled:
		c.failAt(name.pos, "there is no step %q in %s; check the name, or add the step", name.text, c.block.Tag)
	}
	return nil
}

func (c *checker) stepNames() []string {
	names := make([]string, len(c.block.Steps))
	for i, step := range c.block.Steps {
		names[i] = step.Name
	}
	return names
}

// checkChart makes sure that every step of a Sequential block has one way to end.
func (c *checker) checkChart() {
	endedByJoin := map[*Step]bool{}
	for _, join := range c.block.Steps {
		c.begin("Set", acts)
		if len(join.Set) > 0 && join.Previous == nil && !join.faulty {
			c.failAt(join.stated["Set"], "in a Sequential block, Set belongs to a join and needs a Previous; to leave a step, use Clear")
			join.faulty = true
		}
		if join.Previous == nil {
			continue
		}
		_, hasSet := join.stated["Set"]
		for _, leg := range join.Previous.Steps {
			if leg == join {
				c.failAt(join.Previous.Pos, "the step %q names itself; Previous belongs to the Name right after it, else to the step above", join.Name)
			} else if len(join.Set) > 0 && len(leg.Clear) > 0 && !endedByJoin[leg] {
				c.findings.Errorf(leg.stated["Clear"], "the Set of the join %q ends the step %q, so it cannot have a Clear; remove one of them", join.Name, leg.Name)
			}
			endedByJoin[leg] = endedByJoin[leg] || len(join.Set) > 0 || hasSet && join.faulty
		}
	}
	for _, step := range c.block.Steps {
		if len(step.Clear) == 0 && !endedByJoin[step] && !step.faulty && !c.block.spoiled && !callsTimedog(step) {
			c.findings.Errorf(step.Pos, "the step %q can never end; give it a Clear (Clear = FALSE to stay for good) or a timedog", step.Name)
		}
	}
}

func callsTimedog(step *Step) bool {
	for e := range step.Exprs() {
		if e.Kind == Call && e.Name == "timedog" {
			return true
		}
	}
	return false
}
