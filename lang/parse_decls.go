package lang

import (
	"math"
	"slices"
	"strings"

	"github.com/flexblock/ffb/lang/source"
)

var typeNames = []string{"analog", "discrete", "bits", "text"}

func (t Type) String() string { return typeNames[t] }

func (p *parser) parseDeclaration() {
	head := p.tokens[p.next]
	model := Decl{Role: Role(slices.IndexFunc(roles, func(r string) bool { return head.is(r) }))}
	p.next++
	if t := p.tokens[p.next]; t.is(typeNames...) && p.operandFollows(p.next) {
		model.Type = Type(slices.Index(typeNames, strings.ToLower(t.text)))
		p.next++
	}
	tokens := trimSemicolons(p.takeDeclared())
	if p.step != nil {
		p.fail(head, "declarations come before the first step; move this line up")
	}
	if len(tokens) > 1 && tokens[1].kind == nameToken {
		p.explainDeclaredWords(tokens[0], tokens[1])
	}
	if !p.failed {
		if syntax, b := build(p, declListGrammar, head, tokens); syntax != nil {
			for _, d := range syntax.Decls {
				b.declare(model, d)
			}
		}
	}
	if p.failed {
		p.declareLoosely(tokens)
	}
}

// declareLoosely declares whatever may be a name in a faulty line, so that its uses are not reported as well.
func (p *parser) declareLoosely(tokens []token) {
	for _, t := range tokens {
		if key := source.Key(t.text); t.kind == nameToken && p.block.decls[key] == nil {
			p.block.decls[key] = &Decl{Pos: p.pos(t), Name: t.text, Role: Variable, faulty: true}
		}
	}
}

// takeDeclared takes the rest of the line, and the next line too after a comma.
func (p *parser) takeDeclared() []token {
	start := p.next
	for p.next++; p.next < len(p.tokens); p.next++ {
		t := p.tokens[p.next]
		ends := p.atKeyword(p.next) || p.atDeclaration(p.next) || p.atHeader(p.next)
		if afterComma := p.tokens[p.next-1].is(","); afterComma && t.startsLine && ends || !afterComma && (t.startsLine || ends) {
			break
		}
	}
	return p.tokens[start:p.next]
}

var foreignTypes = map[string]Type{
	"BOOL": Discrete, "BOOLEAN": Discrete, "DIGITAL": Discrete, "BINARY": Discrete,
	"REAL": Analog, "FLOAT": Analog, "INT": Analog, "INTEGER": Analog, "WORD": Bits, "STRING": Text,
}

func (p *parser) explainDeclaredWords(first, second token) {
	near := source.Nearest(first.text, typeNames)
	if meant, ok := foreignTypes[source.Key(first.text)]; ok {
		near = meant.String()
	}
	if near != "" {
		p.fail(first, "%s is not a type; did you mean %s?", first.text, near)
	}
	p.fail(second, "a comma is missing before %s; a name holds no spaces", second.text)
}

func (b builder) declare(decl Decl, syntax *declSyntax) {
	t := b.token(syntax.Name)
	decl.Pos, decl.Name = b.pos(t), t.text
	key := source.Key(t.text)
	switch other := b.block.decls[key]; {
	case t.kind != nameToken || strings.ContainsAny(t.text, " \t"):
		b.fail(t, "%s cannot be a name; use letters, digits and _, starting with a letter", t.text)
	case len(t.text) > maxNameLength:
		b.fail(t, "this name is longer than the limit of %d bytes; shorten it", maxNameLength)
	case reservedAs(t) != "":
		b.fail(t, "%s is %s, and cannot be declared; choose another name", t.text, reservedAs(t))
	case other != nil:
		b.fail(t, "%s is already declared, on line %d; remove one", t.text, other.Pos.Line())
	default:
		if syntax.Start != nil {
			b.start(&decl, b.expr(syntax.Start))
		}
		b.block.decls[key], b.block.Decls = &decl, append(b.block.Decls, &decl)
	}
}

func reservedAs(t token) string {
	_, constant := constants[strings.ToUpper(t.text)]
	f := functions[strings.ToLower(t.text)]
	switch {
	case t.is(keywords...) || t.is(headers...):
		return "a keyword"
	case constant:
		return "a constant of the language"
	case f != nil && f.params == "":
		return "a function of the language"
	case t.is("MODE_BLK"):
		return "the block's mode"
	}
	return ""
}

func (b builder) start(decl *Decl, e *Expr) {
	whole := e.Num >= 0 && e.Num == math.Trunc(e.Num)
	switch {
	case decl.Type == Text && e.Kind != Literal:
		b.failAt(e.Pos, "%s is text, so its starting value needs double quotes", decl.Name)
	case decl.Type != Text && e.Kind != Number:
		b.failAt(e.Pos, "the starting value of %s must be a number, a time or a constant like ON", decl.Name)
	case decl.Type == Discrete && (!whole || e.Num > math.MaxUint8):
		b.failAt(e.Pos, "%s is discrete, so it holds a whole number from 0 to 255", decl.Name)
	case decl.Type == Bits && (!whole || e.Num > math.MaxUint32):
		b.failAt(e.Pos, "%s holds 32 bits, so a whole number from 0 to 0xFFFFFFFF", decl.Name)
	case decl.Role == Input:
		b.findings.Warnf(e.Pos, "an input is Bad until it is linked or written, whatever its starting value; for a default, make %s a Variable", decl.Name)
	}
	decl.Start = e.Num
	if e.Kind == Literal {
		decl.StartText = e.Name
	}
}
