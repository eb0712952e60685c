package lang

import (
	"regexp"
	"slices"
	"strings"

	"github.com/flexblock/ffb/lang/source"
)

func (p *parser) parseName(s statement) {
	body := s.body
	if i := slices.IndexFunc(body[min(1, len(body)):], func(t token) bool { return t.startsLine }); i >= 0 {
		// The name ends with its line; what follows is read, and reported, by itself.
		p.next -= len(body) - (i + 1)
		body = body[:i+1]
	}
	body = trimSemicolons(body)
	step := &Step{Pos: p.pos(s.head), Index: len(p.block.Steps), stated: map[string]source.Pos{}}
	p.step, p.block.Steps = step, append(p.block.Steps, step)
	name := p.stepName(s.equals, body)
	if i := slices.IndexFunc(body, func(t token) bool { return t.is("AND", "IF") }); i >= 0 {
		p.fail(body[i], "a step name that holds %s needs double quotes: write %q", body[i].text, name.text)
	}
	step.Name, step.named, step.faulty = name.text, name, p.failed
	p.block.spoiled = p.block.spoiled || p.failed
	if other, taken := p.block.steps[source.Key(name.text)]; taken {
		p.failAt(name.pos, "there is already a step %q, on line %d; rename one", other.Name, other.Pos.Line())
	} else {
		p.block.steps[source.Key(name.text)] = step
	}
}

var numberSign = regexp.MustCompile(`^[ \t]*#\d`)

// stepName reads tokens of one line as a name.
func (p *parser) stepName(after token, tokens []token) stepName {
	if len(tokens) == 0 {
		p.fail(after, "a step's name is missing after %s", after.text)
		return stepName{pos: p.pos(after)}
	}
	first, last := tokens[0], tokens[len(tokens)-1]
	text := p.file.Text[first.offset:last.end()]
	if len(tokens) == 1 && first.kind == stringToken {
		text = text[1 : len(text)-1]
	} else if i := slices.IndexFunc(tokens, func(t token) bool { return t.is("=") }); i > 0 {
		p.fail(tokens[i-1], "%s is not a statement%s", tokens[i-1].text, source.Hint(tokens[i-1].text, keywords))
	}
	name := stepName{p.pos(first), strings.Join(strings.Fields(text), " "), last.end()}
	switch {
	case name.text == "" || strings.Contains(text, `"`):
		p.fail(first, "a step's name is some words, either all in double quotes or with none")
	case len(name.text) > maxNameLength:
		p.fail(first, "this name is longer than the limit of %d bytes; shorten it", maxNameLength)
	case numberSign.MatchString(p.file.Text[last.end():]):
		p.findings.Warnf(name.pos, "# starts a comment, so this name is just %q; put the whole name in double quotes", name.text)
	}
	return name
}

// parseBranch reads "A AND B IF condition", or returns nil.
func (p *parser) parseBranch(s statement) *Branch {
	if !p.block.Sequential {
		p.fail(s.head, "an Execution block has no %s, because all of its steps run every time; use Set and Clear", s.keyword)
	}
	branch := &Branch{Pos: p.pos(s.head)}
	after, rest := s.equals, trimSemicolons(s.body)
	for {
		end := 0
		for end < len(rest) && !rest[end].is("AND", "IF") && (end == 0 || !rest[end].startsLine) {
			end++
		}
		branch.names = append(branch.names, p.stepName(after, rest[:end]))
		if rest = rest[end:]; len(rest) == 0 || !rest[0].is("AND") {
			break
		}
		after, rest = rest[0], rest[1:]
	}
	switch {
	case len(rest) == 0 && s.keyword == "Abort":
		p.fail(s.head, "Abort needs a condition: Abort = step IF condition")
	case len(rest) == 0:
	case !rest[0].is("IF"):
		p.fail(rest[0], "a step's name ends with its line; AND, IF or a new statement is missing before %s", rest[0].text)
	case s.keyword == "Previous":
		p.fail(rest[0], "Previous takes no IF; give the step a Set for a common condition")
	default:
		branch.If = p.parseExpr(rest[0], rest[1:])
	}
	if p.failed {
		return nil
	}
	return branch
}
