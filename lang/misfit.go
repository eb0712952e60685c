package lang

import (
	"regexp"
	"slices"
	"strings"

	"github.com/flexblock/ffb/lang/source"
)

var strayAdvice = map[string]string{
	`"`: "this quote is not closed on its line; add the closing quote",
	"'": `single quotes hold a tag, as in 'PC-100'.SP; put text and step names in double quotes`,
	"&": "write AND in place of &", "|": "write OR in place of |", "!": "write NOT in place of !",
	":": "a colon has no meaning here; assign with =, and write a time like 1h30m",
	"≤": "write <= in place of ≤", "≥": "write >= in place of ≥", "≠": "write != in place of ≠", "×": "write * in place of ×",
	".": "a parameter is written Tag.PARAM, with no spaces around the dot",
}

// explainMisfit says why tokens[i] cannot stand where it does; i may be one past the end.
func (p *parser) explainMisfit(after token, tokens []token, i int) {
	i = min(i, len(tokens))
	if i > 0 {
		after = tokens[i-1]
	}
	wantsValue := i == 0 || after.kind == symbolToken && !after.is(")") || isLogicWord(after) || after.is("SET")
	if i == len(tokens) {
		p.explainEnd(after, tokens, wantsValue)
		return
	}
	t := tokens[i]
	switch {
	case t.kind == strayToken && strayAdvice[t.text] != "":
		p.fail(t, "%s", strayAdvice[t.text])
	case t.kind == strayToken:
		p.fail(t, "the character %q has no meaning here; remove it", t.text)
	case t.is("<", ">") && after.is("="):
		p.fail(t, "write %s= in place of =%s", t.text, t.text)
	case t.is("=") && !wantsValue:
		p.fail(t, "= assigns, and cannot stand here; to compare, write ==")
	case wantsValue:
		p.fail(t, "a value is missing before %s", t.text)
	case t.is(")"):
		p.fail(t, "this ) has no ( before it; remove it")
	case t.is(","):
		p.fail(t, "a comma cannot stand here; separate actions with ; and write numbers with a decimal point")
	case t.is("THEN", "ELSE"):
		p.fail(t, "%s has no IF here; write IF condition THEN action ELSE action, with one action each and no ; between", t.text)
	default:
		p.explainNeighbours(after, tokens, i)
	}
}

func (p *parser) explainEnd(last token, tokens []token, wantsValue bool) {
	switch open := unclosed(tokens); {
	case last.is("%"):
		p.fail(last, "%% is the remainder operator and needs a value after it; write a percentage as a plain number")
	case wantsValue:
		p.fail(last, "a value is missing after %s", last.text)
	case last.is("T", "TIME") && strings.HasPrefix(p.pos(last).File.Text[last.end():], "#"):
		p.fail(last, "# starts a comment; write a time without %s#, like 2s or 1h30m", last.text)
	case open >= 0:
		p.fail(tokens[open], "this ( is never closed; add the )")
	default:
		p.fail(last, "THEN and an action are missing after this; write IF condition THEN action")
	}
}

// unclosed returns the index of the last parenthesis that is left open, or -1.
func unclosed(tokens []token) int {
	open := []int{-1}
	for i, t := range tokens {
		if t.is("(") {
			open = append(open, i)
		} else if t.is(")") && len(open) > 1 {
			open = open[:len(open)-1]
		}
	}
	return open[len(open)-1]
}

// explainNeighbours explains two values with nothing between them.
func (p *parser) explainNeighbours(before token, tokens []token, i int) {
	t := tokens[i]
	assigned := i+1 < len(tokens) && tokens[i+1].is("=")
	count := func(word string) int {
		return len(slices.DeleteFunc(slices.Clone(tokens[:i]), func(t token) bool { return !t.is(word) }))
	}
	joined := p.joinedName(tokens, i)
	keyword := source.Nearest(t.text, keywords)
	switch {
	case joined != "":
		p.fail(before, "%s %s is not a declared name; did you mean %s?", before.text, t.text, joined)
	case before.kind == numberToken && t.is("ms", "s", "m", "h"):
		p.fail(t, "write a time without the space: %s%s", before.text, t.text)
	case before.kind == numberToken && t.is("sec", "second", "seconds", "min", "minute", "minutes", "hr", "hour", "hours"):
		p.fail(t, "write this time as %s%c", before.text, t.text[0]|0x20)
	case t.is(keywords...) && !assigned && (t.startsLine || !t.is("ON", "OFF", "SET")):
		p.fail(t, "%s needs = after it", t.text)
	case count("IF") > count("THEN") && tokens[0].is("IF"):
		p.fail(t, "THEN is missing before %s", t.text)
	case assigned && keyword != "" && p.block.decls[source.Key(t.text)] == nil:
		p.fail(t, "%s is not a statement; did you mean %s?", t.text, keyword)
	case unclosed(tokens[:i]) >= 0:
		p.fail(t, "an operator, a comma or a ) is missing before %s", t.text)
	case before.kind == nameToken && t.kind == nameToken && !t.startsLine && !assigned:
		p.fail(t, "an operator or a ; is missing before %s; a name holds no spaces, and a step's name needs double quotes", t.text)
	default:
		p.fail(t, "an operator or a ; is missing before %s", t.text)
	}
}

// joinedName finds the declared name that the words around tokens[i] spell without their spaces.
func (p *parser) joinedName(tokens []token, i int) string {
	spelled := tokens[i-1].text
	for _, t := range tokens[i:min(len(tokens), i+4)] {
		spelled += t.text
		for _, name := range []string{spelled, tokens[i-1].text + "_" + t.text} {
			if decl := p.block.decls[source.Key(name)]; decl != nil {
				return decl.Name
			}
		}
	}
	return ""
}

var longUnit = regexp.MustCompile(`(?i)^([\d.]+)(?:(s)ec(?:ond)?s?|(m)in(?:ute)?s?|(h)(?:ou)?rs?)$`)

func (p *parser) explainNumber(t token) {
	if unit := longUnit.FindStringSubmatch(t.text); unit != nil {
		p.fail(t, "%s is not a time; write %s", t.text, strings.Join(unit[1:], ""))
	} else if advice := quotingAdvice(p.pos(t)); advice != "" {
		p.fail(t, "%s", advice)
	} else {
		p.fail(t, "%s is neither a number like 12.5 nor a time like 250ms, 30s, 5m or 1h30m", t.text)
	}
}

var (
	looseTag    = regexp.MustCompile(`^(\w+(?:-\w+)*)(\.[A-Za-z_][\w.]*|\."[^"\n]*")?`)
	tagLikeWord = regexp.MustCompile(`^\d*[A-Za-z]\w*-\w|^\d+-?[A-Za-z]+-?\d`)
)

// quotingAdvice recognises, around pos, a tag like PC-100 or 20FV0163 that was written without quotes.
func quotingAdvice(pos source.Pos) string {
	text, start := pos.File.Text, pos.Offset
	for start > 0 && pos.Offset-start < maxNameLength && (text[start-1] == '-' || isWordRune(rune(text[start-1]))) {
		start--
	}
	match := looseTag.FindStringSubmatch(strings.TrimLeft(text[start:min(len(text), start+3*maxNameLength)], "-"))
	if match == nil || !tagLikeWord.MatchString(match[1]) && (match[2] == "" || !isDigit(match[1][0])) {
		return ""
	}
	return "a tag like " + match[1] + " needs single quotes: write '" + match[1] + "'" + match[2]
}
