package lang

import (
	"strings"

	"github.com/alecthomas/participle/v2"
	"github.com/alecthomas/participle/v2/lexer"

	"github.com/flexblock/ffb/lang/source"
)

const (
	notPower        = 4
	comparisonPower = 5
	negationPower   = 8
)

var binaryPower = map[string]int{
	"OR": 1, "XOR": 2, "AND": 3,
	"<": comparisonPower, "<=": comparisonPower, ">": comparisonPower, ">=": comparisonPower,
	"==": comparisonPower, "!=": comparisonPower, "<>": comparisonPower,
	"+": 6, "-": 6, "*": 7, "/": 7, "%": 7, "^": 9,
}

// A builder makes Exprs of the syntax of one action or declaration. It keeps the first mistake.
type builder struct {
	*parser
	tokens []token
}

// build parses tokens with a grammar. after is the token before them, for errors about nothing at all.
func build[G any](p *parser, grammar *participle.Parser[G], after token, tokens []token) (*G, builder) {
	if !p.withinLimits(tokens) {
		return nil, builder{}
	}
	tokens = joinOnTime(p.file.Text, tokens)
	syntax, misfit := parseTokens(grammar, tokens)
	if syntax == nil {
		p.explainMisfit(after, tokens, misfit)
	}
	return syntax, builder{p, tokens}
}

// withinLimits bounds the recursion of the parser and of all that walks its result.
func (p *parser) withinLimits(tokens []token) bool {
	if len(tokens) > maxActionTokens {
		p.fail(tokens[0], "this expression has more than the limit of %d words and symbols; split it", maxActionTokens)
		return false
	}
	var open []int // for each open parenthesis, the depth outside it
	depth, base := 0, 0
	for i, t := range tokens {
		afterOperand := i > 0 && (tokens[i-1].is(")") || tokens[i-1].kind != symbolToken && !isLogicWord(tokens[i-1]))
		switch {
		case t.is("("):
			open = append(open, base, depth)
			depth++
			base = depth
		case t.is(")") && len(open) > 0:
			base, depth, open = open[len(open)-2], open[len(open)-1], open[:len(open)-2]
		case t.is("THEN"):
			base++
			depth = base
		case t.is("NOT", "^"), t.is("-", "+") && !afterOperand:
			depth++
		case t.is("AND", "OR", "XOR", ","), t.is("+", "-", "*", "/", "%"):
			depth = base
		}
		if depth > maxNesting {
			p.fail(t, "this nests deeper than the limit of %d levels; split it over several variables or actions", maxNesting)
			return false
		}
	}
	return true
}

func isLogicWord(t token) bool { return t.is("AND", "OR", "XOR", "NOT", "IF", "THEN", "ELSE") }

// joinOnTime makes one token of the spelling "on time".
func joinOnTime(text string, tokens []token) []token {
	joined := make([]token, 0, len(tokens))
	for _, t := range tokens {
		if last := len(joined) - 1; last >= 0 && joined[last].is("on") && t.is("time") && !t.startsLine {
			joined[last].text = text[joined[last].offset:t.end()]
		} else {
			joined = append(joined, t)
		}
	}
	return joined
}

func (b builder) token(t lexer.Token) token { return b.tokens[t.Pos.Offset] }

func (b builder) action(s *actionSyntax) *Expr {
	if s.If != nil {
		e := &Expr{Kind: If, Pos: b.pos(b.token(s.If.Keyword)), Args: []*Expr{b.expr(s.If.Condition), b.action(s.If.Then)}}
		if s.If.Else != nil {
			e.Args = append(e.Args, b.action(s.If.Else))
		}
		e.end = e.Args[len(e.Args)-1].end
		return e
	}
	left := b.expr(s.Plain.Left)
	if s.Plain.Right == nil {
		if s.Plain.Set {
			b.failAt(left.Pos, "set needs a name, = and a value, as in set Total = 0")
		}
		return left
	}
	right := b.expr(s.Plain.Right)
	return &Expr{Kind: Assign, Pos: left.Pos, end: right.end, Args: []*Expr{left, right}}
}

// A climber walks one flat expression, binding its operators by precedence.
type climber struct {
	builder
	operand *operandSyntax
	prefix  int // how many of the operand's prefixes are taken
	rest    []*tailSyntax
}

func (b builder) expr(s *exprSyntax) *Expr {
	return (&climber{builder: b, operand: s.First, rest: s.Rest}).climb(0)
}

// climb takes operators that bind tighter than floor.
func (c *climber) climb(floor int) *Expr {
	left := c.unary()
	for len(c.rest) > 0 {
		operator := c.rest[0].Operator
		power := binaryPower[operator.Value]
		if power <= floor {
			break
		}
		c.operand, c.prefix, c.rest = c.rest[0].Operand, 0, c.rest[1:]
		if operator.Value == "^" { // binds to the right
			power--
		}
		left = c.binary(operator, left, c.climb(power))
	}
	return left
}

func (c *climber) binary(operator lexer.Token, left, right *Expr) *Expr {
	name := strings.Replace(operator.Value, "<>", "!=", 1)
	if left.Kind == Operator && !left.grouped {
		if left.Name == name && (name == "AND" || name == "OR") {
			left.Args, left.end = append(left.Args, right), right.end
			return left
		}
		if isOrdering(left.Name) && isOrdering(name) {
			c.fail(c.token(operator), "comparisons cannot be chained; write %s AND %s %s %s", left, left.Args[1], name, right)
		}
	}
	return &Expr{Kind: Operator, Name: name, Pos: left.Pos, end: right.end, Args: []*Expr{left, right}}
}

func isOrdering(operator string) bool { return operator[0] == '<' || operator[0] == '>' }

func (c *climber) unary() *Expr {
	if c.prefix == len(c.operand.Prefixes) {
		return c.primary(c.operand)
	}
	operator := c.operand.Prefixes[c.prefix].Operator
	c.prefix++
	power := negationPower
	if operator.Value == "NOT" {
		power = notPower
	}
	inner := c.climb(power)
	e := &Expr{Kind: Operator, Name: operator.Value, Pos: c.pos(c.token(operator)), end: inner.end, Args: []*Expr{inner}}
	switch {
	case operator.Value == "+":
		inner.Pos = e.Pos
		return inner
	case operator.Value == "-" && inner.Kind == Number:
		return &Expr{Kind: Number, Num: -inner.Num, Pos: e.Pos, end: e.end}
	}
	return e
}

func (b builder) primary(s *operandSyntax) *Expr {
	switch {
	case s.Group != nil:
		e := b.expr(s.Group.Inner)
		e.Pos, e.end, e.grouped = b.pos(b.token(s.Group.Open)), b.token(s.Group.Close).end(), true
		return e
	case s.Call != nil:
		name := b.token(s.Call.Name)
		e := &Expr{Kind: Call, Name: strings.ToLower(name.text), Pos: b.pos(name), end: b.token(s.Call.Close).end()}
		for _, arg := range s.Call.Args {
			e.Args = append(e.Args, b.expr(arg))
		}
		return e
	}
	return b.atom(b.token(s.Atom))
}

func (b builder) atom(t token) *Expr {
	e := &Expr{Kind: word, Name: t.text, Pos: b.pos(t), end: t.end()}
	switch t.kind {
	case numberToken:
		e.Kind = Number
		if n, ok := source.ParseNumber(t.text); ok {
			e.Num = n
		} else if d, err := source.ParseDuration(t.text); err == nil {
			e.Num = float64(d) / 1e9
		} else {
			b.explainNumber(t)
		}
	case stringToken:
		e.Kind, e.Name = Literal, t.text[1:len(t.text)-1]
		if len(e.Name) > maxTextLength {
			b.fail(t, "this text is longer than the limit of %d bytes; shorten it", maxTextLength)
		}
	case pathToken:
		tag, name, dotted := strings.Cut(t.text, ".")
		e.Kind, e.Tag, e.Name = Param, strings.Trim(tag, "'"), name
		if !dotted {
			e.Kind, e.Name = quotedTag, e.Tag
		}
	default:
		if source.Key(t.text) == "ON TIME" {
			e.Name = "ontime"
		} else if n, ok := constants[strings.ToUpper(t.text)]; ok {
			e.Kind, e.Num = Number, n
		}
	}
	return e
}
