package lang

import (
	"maps"
	"slices"
	"strings"

	"github.com/flexblock/ffb/lang/source"
)

// anyType is the type of what could not be resolved. It fits everywhere, so one mistake gives one error.
const anyType Type = 255

func (c *checker) action(e *Expr) {
	if c.failed {
		return
	}
	c.callIfNiladic(e)
	switch e.Kind {
	case Assign:
		c.assignment(e)
	case If:
		c.condition(e.Args[0])
		for _, branch := range e.Args[1:] {
			c.action(branch)
		}
	case Call:
		c.actionCall(e)
	case Operator:
		if c.value(e); e.Name == "==" {
			c.failAt(e.Pos, "== compares and does nothing here; did you mean %s = %s?", e.Args[0], e.Args[1])
		} else if !hasEffect(e) {
			c.failAt(e.Pos, "this expression does nothing here; assign it to a name, or write IF condition THEN action")
		}
	default:
		c.value(e)
		c.failAt(e.Pos, "%s alone does nothing; an action is a call, name = value, or IF condition THEN action", e)
	}
}

func hasEffect(e *Expr) bool {
	return !e.walk(func(e *Expr) bool {
		return e.Kind != Call || functions[e.Name] == nil || functions[e.Name].effect < acts
	})
}

func (c *checker) assignment(e *Expr) {
	target, value := e.Args[0], e.Args[1]
	if target.Kind == word && c.block.decls[source.Key(target.Name)] == nil && c.nearest(target.Name, c.declNames) == "" {
		if keyword := source.Nearest(target.Name, keywords); keyword != "" {
			c.failAt(target.Pos, "%s is neither declared nor a statement; did you mean %s?", target.Name, keyword)
		}
	}
	outside := c.target(target)
	c.valueLike(value, target, outside)
	c.sameType(target, value)
}

// target checks a name that is written to.
func (c *checker) target(e *Expr) Outside {
	if e.Kind == Param {
		outside := c.param(e)
		if outside.Unwritable != nil {
			c.failAt(e.Pos, "%v", outside.Unwritable)
		}
		return outside
	}
	c.value(e)
	if e.Kind != Local {
		c.failAt(e.Pos, "%s cannot be written; name a variable, an output or Tag.PARAM", e)
	} else if e.Decl.Role == Input {
		c.failAt(e.Pos, "%s is an input, and cannot be written; declare it as an Output or a Variable", e.Decl.Name)
	}
	return Outside{}
}

func (c *checker) sameType(a, b *Expr) {
	if a.Type != anyType && b.Type != anyType && (a.Type == Text) != (b.Type == Text) {
		if b.Type == Text {
			a, b = b, a
		}
		c.failAt(b.Pos, "%s is text and %s is a number; they cannot be mixed", a, b)
	}
}

func (c *checker) number(e *Expr) {
	if c.value(e); e.Type == Text {
		c.failAt(e.Pos, "%s is text, and a number is needed here; compare it with ==", e)
	}
}

func (c *checker) text(e *Expr) {
	if c.asText(e); e.Type != Text && e.Type != anyType {
		c.failAt(e.Pos, "text is needed here, in double quotes or from a text variable")
	}
}

// asText checks e in a place where quotes mean text.
func (c *checker) asText(e *Expr) {
	switch {
	case e.Kind == Literal:
		e.Type = Text
	case e.Kind == Call && e.Name == "if" && len(e.Args) == 3:
		c.number(e.Args[0])
		c.text(e.Args[1])
		c.text(e.Args[2])
		e.Type = Text
	default:
		c.value(e)
	}
}

// valueLike checks e where it meets other, which decides whether quotes mean text, a named value or a step.
func (c *checker) valueLike(e, other *Expr, outside Outside) {
	isStep := e.Kind == Literal && c.block.steps[source.Key(e.Name)] != nil
	switch {
	case other.Type == Text, other.Type == anyType && e.Kind == Literal && !isStep:
		c.asText(e)
	case e.Kind == Literal && outside.Label != nil:
		if n, err := outside.Label(e.Name); err == nil {
			e.Kind, e.Num = Number, n
		} else if isStep {
			c.value(e)
		} else {
			c.failAt(e.Pos, "%v", err)
		}
	case e.Kind == word && outside.Label != nil && c.isUnquotedLabel(e, outside):
		c.failAt(e.Pos, "%s is not declared; for the named value, write %q", e.Name, e.Name)
		e.Type = anyType
	default:
		c.value(e)
	}
}

func (c *checker) isUnquotedLabel(e *Expr, outside Outside) bool {
	_, err := outside.Label(e.Name)
	return err == nil && c.block.decls[source.Key(e.Name)] == nil && functions[strings.ToLower(e.Name)] == nil
}

// value checks an expression in which quotes mean a step, and sets its type.
func (c *checker) value(e *Expr) {
	if c.failed {
		e.Type = anyType
		return
	}
	c.callIfNiladic(e)
	switch e.Kind {
	case word:
		c.local(e)
	case quotedTag:
		c.failAt(e.Pos, "single quotes hold a tag, which needs a parameter, as in '%s'.OUT; text and step names take double quotes", e.Tag)
	case Literal:
		e.Kind, e.Step, e.Type = StepState, c.findStep(stepName{pos: e.Pos, text: e.Name}), Discrete
	case Param:
		c.param(e)
	case Operator:
		c.operator(e)
	case Call:
		if f := c.function(e); f != nil && f.effect == performs {
			c.failAt(e.Pos, "%s has no value; make it an action of its own, with ; after it", e.Name)
		} else if f != nil {
			c.call(e, f)
		}
	}
}

func (c *checker) operator(e *Expr) {
	if e.Name != "==" && e.Name != "!=" {
		for _, arg := range e.Args {
			c.number(arg)
		}
		return
	}
	first, second := e.Args[0], e.Args[1]
	if first.Kind == Literal {
		first, second = second, first
	}
	var outside Outside
	if first.Kind == Param {
		outside = c.param(first)
	} else {
		c.value(first)
	}
	c.valueLike(second, first, outside)
	c.sameType(first, second)
}

func (c *checker) callIfNiladic(e *Expr) {
	if e.Kind != word {
		return
	}
	if f := functions[strings.ToLower(e.Name)]; f != nil && f.params == "" {
		e.Kind, e.Name = Call, strings.ToLower(e.Name)
	}
}

func (c *checker) local(e *Expr) {
	if decl := c.block.decls[source.Key(e.Name)]; decl != nil {
		e.Kind, e.Decl, e.Type = Local, decl, decl.Type
		if decl.faulty {
			e.Type = anyType
		}
		return
	}
	near := c.nearest(e.Name, func() []string { return append(c.declNames(), valueWords...) })
	advice := quotingAdvice(e.Pos)
	switch f := functions[strings.ToLower(e.Name)]; {
	case advice != "" && (near == "" || strings.Contains(advice, "'.")):
		c.failAt(e.Pos, "%s is not declared; %s", e.Name, advice)
	case c.block.steps[source.Key(e.Name)] != nil:
		c.failAt(e.Pos, "%s is not declared; for the state of the step, write %q", e.Name, e.Name)
	case near != "":
		c.failAt(e.Pos, "%s is not declared; did you mean %s?", e.Name, near)
	case c.block.Tag == "":
		c.failAt(e.Pos, "%s is not known; write Tag.PARAM", e.Name)
	case f != nil:
		c.failAt(e.Pos, "%s is not declared; declare it, or call the function as %s", e.Name, f.usage)
	default:
		c.failAt(e.Pos, "%s is not declared; add it to an Input, Output or Variable line of %s", e.Name, c.block.Tag)
	}
	e.Kind, e.Decl, e.Type = Local, &Decl{Name: e.Name, Role: Variable, faulty: true}, anyType
}

// valueWords are the words of the language that stand like names.
var valueWords = append(slices.Sorted(maps.Keys(constants)), "ontime", "timedout", "showstep", "logstep", "clock")

func (c *checker) declNames() []string {
	names := make([]string, len(c.block.Decls))
	for i, decl := range c.block.Decls {
		names[i] = decl.Name
	}
	return names
}

func (c *checker) param(e *Expr) Outside {
	e.Type = anyType
	if c.failed {
		return Outside{}
	}
	outside, err := c.scope(e.Tag, e.Name)
	switch key := source.Key(e.Tag); {
	case err == nil:
		e.Type = outside.Type
	case !outside.Unseen:
		c.failAt(e.Pos, "%v", err)
	case !c.unseen[key]:
		c.unseen[key] = true
		c.findings.Warnf(e.Pos, "%v", err)
	}
	return outside
}
