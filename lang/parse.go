package lang

import (
	"slices"
	"strings"

	"github.com/flexblock/ffb/lang/source"
)

var (
	keywords = []string{"Name", "Set", "Clear", "Previous", "Next", "Watchdog", "Rise", "On", "Fall", "Off", "Abort"}
	headers  = []string{"Sequential", "Execution"}
	roles    = []string{"Input", "Output", "Variable"}
)

// A reporter lets one error through for each statement.
type reporter struct {
	findings source.Findings
	failed   bool
}

func (r *reporter) failAt(pos source.Pos, format string, args ...any) {
	if !r.failed {
		r.findings.Errorf(pos, format, args...)
	}
	r.failed = true
}

// A parser cuts a file's tokens into statements, and reads each by itself.
type parser struct {
	reporter
	file   *source.File
	tokens []token
	next   int

	blocks   []*Block
	block    *Block
	step     *Step
	pieces   []piece
	previous *statement // a Previous that waits to see whether a Name follows
}

// A statement is a keyword, its = and the tokens after that.
type statement struct {
	keyword      string // as spelled in keywords
	head, equals token
	body         []token
}

func (p *parser) pos(t token) source.Pos { return source.Pos{File: p.file, Offset: t.offset} }

func (p *parser) fail(t token, format string, args ...any) { p.failAt(p.pos(t), format, args...) }

// Parse reads the blocks of a file. Statements that it reports are left out, so
// the blocks can still be checked, though not run.
func Parse(file *source.File) ([]*Block, source.Findings) {
	p := parse(file)
	return p.blocks, p.findings
}

func parse(file *source.File) *parser {
	p := &parser{file: file.Straightened()}
	if len(p.file.Text) > 3*MaxFileSize { // decoding can triple the size
		p.failAt(p.file.At(1, 1), "the file is larger than the limit of %d MiB; split it", MaxFileSize>>20)
		return p
	}
	p.tokens = scan(p.file.Text, 0, len(p.file.Text))
	if len(p.tokens) == 0 {
		p.failAt(p.file.At(1, 1), "the file holds no block; start one with Sequential TAG or Execution TAG")
	}
	for p.next < len(p.tokens) {
		one := piece{from: p.next}
		switch p.failed = false; {
		case p.atHeader(p.next):
			one.kind = headerPiece
			p.parseHeader()
		case p.block == nil:
			p.explainMissingHeader(p.tokens[p.next])
		case p.atDeclaration(p.next):
			one.kind = declarationPiece
			p.parseDeclaration()
		default:
			if p.atKeyword(p.next) {
				one.kind = statementPiece
			}
			p.parseStatement()
		}
		one.to, one.block = p.next, p.block
		p.pieces = append(p.pieces, one)
	}
	p.endBlock()
	return p
}

// operandFollows reports whether token i has a word after it on its line, as a header or a declaration does.
func (p *parser) operandFollows(i int) bool {
	if i+1 >= len(p.tokens) {
		return false
	}
	t := p.tokens[i+1]
	return !t.startsLine && t.kind != symbolToken && !isLogicWord(t)
}

func (p *parser) atHeader(i int) bool {
	return p.tokens[i].is(headers...) && p.operandFollows(i) && !p.atKeyword(i+1)
}

func (p *parser) atDeclaration(i int) bool {
	if !p.tokens[i].is(roles...) || !p.operandFollows(i) {
		return false
	}
	// Once steps have begun, "Output On = ..." ends an expression with a variable called Output.
	return p.step == nil || p.tokens[i].startsLine && !p.atKeyword(i+1)
}

func (p *parser) atKeyword(i int) bool {
	return p.beforeEquals(i) && p.tokens[i].is(keywords...)
}

func (p *parser) beforeEquals(i int) bool {
	return i+1 < len(p.tokens) && p.tokens[i+1].is("=") && p.tokens[i].kind == nameToken
}

// misspeltKeyword returns the keyword meant by a line that starts like "Claer =", so
// that the statement is reported by itself and its step stays whole.
func (p *parser) misspeltKeyword(i int) string {
	t := p.tokens[i]
	if !t.startsLine || !p.beforeEquals(i) || p.block.decls[source.Key(t.text)] != nil {
		return ""
	}
	if before := p.tokens[max(i, 1)-1]; before.is("=", ";", ",", "THEN", "ELSE", "SET") {
		return ""
	}
	return source.Nearest(t.text, keywords)
}

// take moves on to the next statement, header or declaration, and returns the tokens passed.
// named says that the text starts with step names, in which any word may stand.
func (p *parser) take(named bool) []token {
	start := p.next
	for ; p.next < len(p.tokens); p.next++ {
		i := p.next
		named = named && !p.tokens[i].is("IF")
		inName := named && !p.tokens[i].startsLine
		if p.atKeyword(i) || p.misspeltKeyword(i) != "" || !inName && (p.atHeader(i) || p.atDeclaration(i)) {
			break
		}
	}
	return p.tokens[start:p.next]
}

func (p *parser) explainMissingHeader(t token) {
	hint := ""
	if near := source.Nearest(t.text, headers); near != "" && !t.is(near) {
		hint = "; did you mean " + near + "?"
	}
	p.fail(t, "a file starts with Sequential TAG or Execution TAG%s", hint)
	for p.next++; p.next < len(p.tokens) && !p.atHeader(p.next); {
		p.next++
	}
}

func (p *parser) parseHeader() {
	p.endBlock()
	p.failed = false
	head, tag := p.tokens[p.next], p.tokens[p.next+1]
	p.block = &Block{Pos: p.pos(tag), Tag: strings.Trim(tag.text, "'"), Sequential: head.is("Sequential"),
		decls: map[string]*Decl{}, steps: map[string]*Step{}}
	p.blocks, p.step = append(p.blocks, p.block), nil
	p.next += 2
	quoted := tag.kind == pathToken && tag.text[0] == '\'' && !strings.Contains(tag.text, ".")
	if tag.kind == nameToken || quoted {
		if p.next == len(p.tokens) || p.tokens[p.next].startsLine || p.atKeyword(p.next) || p.atDeclaration(p.next) {
			return
		}
	}
	for p.next < len(p.tokens) && !p.tokens[p.next].startsLine {
		p.next++
	}
	if advice := quotingAdvice(p.pos(tag)); advice != "" {
		p.fail(tag, "%s", advice)
	}
	p.fail(tag, "a tag is one word of letters, digits and _, or stands in single quotes, like 'PC-100'")
}

func (p *parser) endBlock() {
	p.attachPrevious()
	if p.block != nil && len(p.block.Steps) == 0 && !p.block.spoiled {
		p.findings.Errorf(p.block.Pos, "%s has no steps; start one with Name = ...", p.block.Tag)
	}
}

func (p *parser) parseStatement() {
	s := statement{head: p.tokens[p.next], keyword: p.misspeltKeyword(p.next)}
	if p.atKeyword(p.next) {
		s.keyword = keywords[slices.IndexFunc(keywords, func(k string) bool { return s.head.is(k) })]
	} else if s.keyword == "" {
		p.next++
		if rest := p.take(false); p.step == nil {
			p.declareLoosely(rest)
		}
		p.explainStrayLine(s.head)
		return
	}
	s.equals = p.tokens[p.next+1]
	p.next += 2
	s.body = p.take(s.head.is("Name", "Next", "Previous", "Abort"))
	if s.keyword != "Name" {
		p.attachPrevious()
	}
	p.failed = false
	if !s.head.is(s.keyword) {
		p.fail(s.head, "%s is not a statement; did you mean %s?", s.head.text, s.keyword)
	}
	switch {
	case s.keyword == "Name":
		p.parseName(s)
		p.attachPrevious()
	case s.keyword == "Previous" && !p.failed:
		p.previous = &s
	case s.keyword == "Abort":
		if abort := p.parseBranch(s); abort != nil {
			p.block.Aborts = append(p.block.Aborts, abort)
		}
	default:
		p.parseInStep(s)
	}
}

// explainStrayLine reports text that belongs to no statement.
func (p *parser) explainStrayLine(t token) {
	candidates := keywords
	if p.step == nil {
		candidates = slices.Concat(roles, keywords, headers)
	} else {
		p.step.faulty = true
	}
	p.block.spoiled = p.block.spoiled || p.step == nil || t.is("Name")
	if t.is(keywords...) {
		p.fail(t, "%s needs = after it", t.text)
	} else if t.is(roles...) || t.is(headers...) {
		p.fail(t, "%s needs a name after it, on the same line", t.text)
	} else if near := source.Nearest(t.text, candidates); near != "" {
		p.fail(t, "%s is not a statement; did you mean %s?", t.text, near)
	}
	p.fail(t, "%s starts no statement; write one like Rise = ..., or put # before a comment", t.text)
}

func (p *parser) attachPrevious() {
	if s := p.previous; s != nil {
		p.previous, p.failed = nil, false
		p.parseInStep(*s)
	}
}

func (p *parser) parseInStep(s statement) {
	step := p.step
	if step == nil {
		if !p.block.spoiled {
			p.fail(s.head, "%s stands before the first step; start the step with Name = ...", s.keyword)
		}
		return
	}
	if first, twice := step.stated[s.keyword]; twice && s.keyword != "Next" && !step.faulty {
		p.fail(s.head, "the step %q already has a %s, on line %d; merge the two, or start a new step with Name = ...",
			step.Name, s.keyword, first.Line())
	}
	step.stated[s.keyword] = p.pos(s.head)
	switch s.keyword {
	case "Previous":
		step.Previous = p.parseBranch(s)
	case "Next":
		if next := p.parseBranch(s); next != nil {
			step.Next = append(step.Next, next)
		}
	case "Watchdog":
		step.Watchdog = p.parseExpr(s.equals, trimSemicolons(s.body))
	default:
		list := map[string]*[]*Expr{
			"Set": &step.Set, "Clear": &step.Clear, "Rise": &step.Rise, "On": &step.On, "Fall": &step.Fall, "Off": &step.Off,
		}[s.keyword]
		if actions := p.parseList(s); actions != nil {
			*list = actions
		}
	}
	step.faulty = step.faulty || p.failed
}

func trimSemicolons(tokens []token) []token {
	for len(tokens) > 0 && tokens[len(tokens)-1].is(";") {
		tokens = tokens[:len(tokens)-1]
	}
	return tokens
}

// parseList returns nil for a faulty list.
func (p *parser) parseList(s statement) []*Expr {
	if p.block.Sequential && s.keyword == "Off" {
		p.fail(s.head, "a Sequential block has no Off, because a step that is off does not run; use Fall")
	}
	var list []*Expr
	for rest := s.body; len(rest) > 0 && !p.failed; {
		end := slices.IndexFunc(rest, func(t token) bool { return t.is(";") })
		if end < 0 {
			end = len(rest)
		}
		if end > 0 {
			if syntax, b := build(p, actionGrammar, s.equals, rest[:end]); syntax != nil {
				list = append(list, b.action(syntax))
			}
		}
		rest = rest[min(end+1, len(rest)):]
	}
	if p.failed {
		return nil
	}
	return list
}

// parseExpr returns nil for a faulty expression.
func (p *parser) parseExpr(after token, tokens []token) *Expr {
	syntax, b := build(p, exprGrammar, after, tokens)
	if syntax == nil {
		return nil
	}
	if e := b.expr(syntax); !p.failed {
		return e
	}
	return nil
}
