package lang

import (
	"errors"
	"io"
	"strings"

	"github.com/alecthomas/participle/v2"
	"github.com/alecthomas/participle/v2/lexer"
)

// The grammar sees one action or one declaration at a time, because participle
// stops at the first error. It needs no lookahead, so it runs in linear time,
// and it leaves operators flat, for precedence.go to arrange.
//
// A token's Pos.Offset is its index in the slice being parsed.

type actionSyntax struct {
	If    *ifSyntax    `parser:"  @@"`
	Plain *plainSyntax `parser:"| @@"`
}

type ifSyntax struct {
	Keyword   lexer.Token   `parser:"@'IF'"`
	Condition *exprSyntax   `parser:"@@"`
	Then      *actionSyntax `parser:"'THEN' @@"`
	Else      *actionSyntax `parser:"('ELSE' @@)?"`
}

type plainSyntax struct {
	Set   bool        `parser:"@'SET'?"`
	Left  *exprSyntax `parser:"@@"`
	Right *exprSyntax `parser:"('=' @@)?"`
}

type exprSyntax struct {
	First *operandSyntax `parser:"@@"`
	Rest  []*tailSyntax  `parser:"@@*"`
}

type tailSyntax struct {
	Operator lexer.Token    `parser:"@Operator"`
	Operand  *operandSyntax `parser:"@@"`
}

type operandSyntax struct {
	Prefixes []*prefixSyntax `parser:"@@*"`
	Group    *groupSyntax    `parser:"( @@"`
	Atom     lexer.Token     `parser:"| @Atom"`
	Call     *callSyntax     `parser:"| @@ )"`
}

type prefixSyntax struct {
	Operator lexer.Token `parser:"@('-' | '+' | 'NOT')"`
}

type groupSyntax struct {
	Open  lexer.Token `parser:"@'('"`
	Inner *exprSyntax `parser:"@@"`
	Close lexer.Token `parser:"@')'"`
}

type callSyntax struct {
	Name  lexer.Token   `parser:"@Function '('"`
	Args  []*exprSyntax `parser:"(@@ (',' @@)*)?"`
	Close lexer.Token   `parser:"@')'"`
}

type declListSyntax struct {
	Decls []*declSyntax `parser:"@@ (',' @@)*"`
}

type declSyntax struct {
	Name  lexer.Token `parser:"@Atom"`
	Start *exprSyntax `parser:"('=' @@)?"`
}

const (
	atomType lexer.TokenType = -(iota + 2)
	functionType
	operatorType
	otherType
)

// scanned tells participle the token types. The tokens come from scan.
type scanned struct{}

func (scanned) Symbols() map[string]lexer.TokenType {
	return map[string]lexer.TokenType{"EOF": lexer.EOF, "Atom": atomType, "Function": functionType, "Operator": operatorType}
}

func (scanned) Lex(string, io.Reader) (lexer.Lexer, error) {
	return nil, errors.New("lang: the grammar reads tokens, not text")
}

var (
	actionGrammar   = buildGrammar[actionSyntax]()
	exprGrammar     = buildGrammar[exprSyntax]()
	declListGrammar = buildGrammar[declListSyntax]()
)

func buildGrammar[G any]() *participle.Parser[G] {
	return participle.MustBuild[G](participle.Lexer(scanned{}), participle.UseLookahead(0))
}

type tokenStream struct {
	tokens []token
	next   int
}

// Next implements lexer.Lexer.
func (s *tokenStream) Next() (lexer.Token, error) {
	i := s.next
	s.next++
	out := lexer.Token{Type: otherType, Pos: lexer.Position{Offset: i}}
	if i >= len(s.tokens) {
		out.Type = lexer.EOF
		return out, nil
	}
	t := s.tokens[i]
	called := i+1 < len(s.tokens) && s.tokens[i+1].is("(")
	switch upper := strings.ToUpper(t.text); {
	case binaryPower[upper] > 0:
		out.Type, out.Value = operatorType, upper
	case upper == "IF" && called && hasArgumentList(s.tokens[i+1:]):
		out.Type = functionType
	case t.kind == symbolToken || t.kind == strayToken || t.is("IF", "THEN", "ELSE", "NOT", "SET"):
		out.Value = upper
	case t.kind == nameToken && called:
		out.Type = functionType
	default:
		out.Type = atomType
	}
	return out, nil
}

// hasArgumentList tells if(c, a, b) from IF (c) THEN, given the tokens from the parenthesis on.
func hasArgumentList(tokens []token) bool {
	depth := 0
	for _, t := range tokens {
		switch {
		case t.is("("):
			depth++
		case t.is(")"):
			depth--
		}
		if depth == 0 || depth == 1 && t.is(",") {
			return depth == 1
		}
	}
	return false
}

// parseTokens returns the syntax tree, or nil and the index of the token that does not fit.
func parseTokens[G any](grammar *participle.Parser[G], tokens []token) (*G, int) {
	stream, err := lexer.Upgrade(&tokenStream{tokens: tokens})
	if err != nil {
		return nil, 0
	}
	syntax, err := grammar.ParseFromLexer(stream)
	if err == nil {
		return syntax, 0
	}
	if located, ok := errors.AsType[participle.Error](err); ok {
		return nil, located.Position().Offset
	}
	return nil, 0
}
