package lang

import (
	"maps"
	"math"
	"slices"
)

// foreignFunctions leads from the names in IEC 61131-3 and other languages to ours. Some are a letter away from the wrong one.
var foreignFunctions = map[string]string{
	"timer": "waitfor", "ton": "waitfor", "ondelay": "waitfor", "sleep": "waitfor", "pause": "waitfor",
	"tof": "offdelay", "toff": "offdelay", "r_trig": "rising", "f_trig": "falling",
	"limit": "clamp", "sel": "if", "iif": "if", "print": "log", "prompt": "opaction",
}

// function finds what e calls, if it can be called that way and in this statement.
func (c *checker) function(e *Expr) *function {
	f := functions[e.Name]
	switch {
	case f == nil && foreignFunctions[e.Name] != "":
		c.failAt(e.Pos, "there is no function %s; write %s", e.Name, functions[foreignFunctions[e.Name]].usage)
	case f == nil:
		near := c.nearest(e.Name, func() []string { return slices.Sorted(maps.Keys(functions)) })
		if near != "" {
			c.failAt(e.Pos, "there is no function %s; did you mean %s?", e.Name, near)
		}
		c.failAt(e.Pos, "there is no function %s; docs/language.md lists them all", e.Name)
	case e.Name == "delay" && len(e.Args) == 1:
		c.failAt(e.Pos, "delay(x, time) gives an earlier value of x; to wait, write waitfor(%s)", e.Args[0])
	case !f.takes(e.Name, len(e.Args)):
		c.failAt(e.Pos, "%s cannot take %d arguments; write %s", e.Name, len(e.Args), f.usage)
	case min(f.effect, acts) > c.most && f.effect >= acts:
		c.failAt(e.Pos, "%s acts, so it cannot stand in %s; move it to a step's Rise, On, Fall or Clear", e.Name, c.keyword)
	case min(f.effect, acts) > c.most:
		c.failAt(e.Pos, "%s cannot stand in %s; compute it in a step, and use the variable here", e.Name, c.keyword)
	default:
		return f
	}
	return nil
}

func (c *checker) actionCall(e *Expr) {
	f := c.function(e)
	if f == nil {
		return
	}
	written := e.Name
	c.call(e, f)
	if e.Name == "waitfor" && c.keyword != "Rise" && c.keyword != "Fall" {
		c.failAt(e.Pos, "%s alone waits only in Rise and Fall; here, write IF %s THEN action, or use it in Clear", written, e)
	} else if f.effect < acts && e.Name != "waitfor" {
		c.failAt(e.Pos, "the result of %s is not used; assign it to a name", written)
	}
}

func (c *checker) call(e *Expr, f *function) {
	if e.Name == "setvalue" {
		c.argument(e, 0, 'p')
		e.Kind = Assign
		c.assignment(e)
		return
	}
	if e.Name == "if" {
		c.choice(e)
		return
	}
	for i := range e.Args {
		c.argument(e, i, f.params[min(i, len(f.params)-1)])
	}
	if f.same != "" {
		e.Name = f.same
	}
	if !c.failed {
		c.particulars(e)
	}
}

// choice checks if(c, a, b), which gives text if either side is a text variable.
func (c *checker) choice(e *Expr) {
	c.number(e.Args[0])
	first, second := e.Args[1], e.Args[2]
	if first.Kind == Literal {
		first, second = second, first
	}
	c.value(first)
	c.valueLike(second, first, Outside{})
	if c.sameType(first, second); first.Type == Text {
		e.Type = Text
	}
}

func (c *checker) argument(call *Expr, i int, kind byte) {
	arg, usage := call.Args[i], functions[call.Name].usage
	switch kind {
	case 'n':
		c.number(arg)
	case 't':
		c.text(arg)
	case 'a':
		if arg.Kind == Literal && call.Name == "log" {
			c.valueLike(arg, &Expr{Type: anyType}, Outside{})
		} else {
			c.value(arg)
		}
	case 'p':
		if arg.Kind != Param {
			c.failArgument(arg, "%s is not a parameter of another block; write %s", usage)
		}
		c.param(arg)
	case 'g':
		if arg.Kind != word && arg.Kind != quotedTag {
			c.failArgument(arg, "%s is not a tag; write %s", usage)
		}
		arg.Kind, arg.Tag, arg.Name = Param, arg.Name, "MODE_BLK.TARGET"
		c.param(arg)
	case 'w':
		if c.target(arg); arg.Type != Analog && arg.Type != anyType {
			c.failAt(arg.Pos, "%s is %s, and only an analog value can be ramped", arg, arg.Type)
		}
	case 'v':
		if c.target(arg); arg.Kind != Local || arg.Type == Text {
			c.failAt(arg.Pos, "the answer goes into a numeric variable of this block; declare one for it")
		}
	}
}

func (c *checker) failArgument(arg *Expr, format, usage string) {
	if advice := quotingAdvice(arg.Pos); advice != "" {
		c.failAt(arg.Pos, "%s", advice)
	}
	c.failAt(arg.Pos, format, arg, usage)
}

// particulars applies the rules of single functions, and reduces the read functions to parameters.
func (c *checker) particulars(e *Expr) {
	switch e.Name {
	case "readmode":
		e.Args[0].Name = "MODE_BLK.ACTUAL"
		c.become(e, Discrete, Discrete)
	case "readvalue":
		c.become(e, Analog, Bits)
	case "readbits":
		c.become(e, Discrete, Bits)
	case "readstring":
		c.become(e, Text, Text)
	case "setmode":
		if mode := e.Args[1]; mode.Kind == Number && !slices.Contains([]float64{1, 2, 3, 4, 5, 8}, mode.Num) {
			c.failAt(mode.Pos, "%s cannot be a target mode; use ROut, RCas, Cas, Auto, Man or OOS", mode)
		}
	case "alarm":
		if len(e.Args) == 3 {
			c.wholeIfConstant(e.Args[2], 15, "a priority")
		}
	case "bit":
		c.wholeIfConstant(e.Args[1], 52, "a bit's number")
	case "table":
		for i := 3; i < len(e.Args); i += 2 {
			if before, x := e.Args[i-2], e.Args[i]; before.Kind == Number && x.Kind == Number && x.Num <= before.Num {
				c.failAt(x.Pos, "the x values of a table must rise, and %s follows %s; reorder the pairs", x, before)
			}
		}
	}
}

// become replaces a read function by its parameter, whose type must lie from low to high.
func (c *checker) become(e *Expr, low, high Type) {
	param := e.Args[0]
	if param.Type != anyType && (param.Type < low || param.Type > high) {
		c.failAt(param.Pos, "%s is %s, which %s cannot read; write just %s", param, param.Type, e.Name, param)
	}
	param.Pos, param.end = e.Pos, e.end
	*e = *param
}

func (c *checker) wholeIfConstant(e *Expr, most float64, what string) {
	if e.Kind == Number && (e.Num < 0 || e.Num > most || e.Num != math.Trunc(e.Num)) {
		c.failAt(e.Pos, "%s is a whole number from 0 to %v, not %s", what, most, e)
	}
}
