package lang

import (
	"cmp"
	"slices"
	"strings"

	"github.com/flexblock/ffb/lang/source"
)

// A gap is the comments between two tokens.
type gap struct {
	trailing  string // on the line of the first
	above     []comment
	endsBlank bool // a blank line stands right above the second
}

type comment struct {
	text       string
	afterBlank bool
}

func (g gap) hasComments() bool { return g.trailing != "" || len(g.above) > 0 }

func gapsOf(text string, tokens []token) []gap {
	gaps, from := make([]gap, len(tokens)+1), 0
	for i, t := range append(tokens, token{offset: len(text)}) {
		g, lines := &gaps[i], strings.Split(text[from:t.offset], "\n")
		for n, line := range lines {
			switch line = strings.Trim(line, " \t"); {
			case n == 0 && i > 0:
				g.trailing = line
			case line != "":
				g.above, g.endsBlank = append(g.above, comment{line, g.endsBlank}), false
			case n < len(lines)-1:
				g.endsBlank = true
			}
		}
		from = t.end()
	}
	return gaps
}

// A printed is a token, or a step's name, as it is to be written.
type printed struct {
	gap
	space, text string
	mayWrap     bool
}

var capitals = []string{"AND", "OR", "XOR", "NOT", "IF", "THEN", "ELSE", "ON", "OFF", "TRUE", "FALSE"}

func (f *formatter) wordsOf(one piece, width int) (words []printed) {
	tokens := f.tokens[one.from:one.to]
	add := func(i int, space, text string) {
		words = append(words, printed{gap: f.gaps[one.from+i], space: space, text: text})
	}
	head, i := spelling(tokens[0], slices.Concat(keywords, headers, roles)), 1
	add(0, "", head)
	switch {
	case one.kind == headerPiece:
		add(1, " ", tokens[1].text)
		return words
	case one.kind == statementPiece:
		add(1, strings.Repeat(" ", max(width-len(head), 0)+1), "=")
		i++
	case len(tokens) > 2 && tokens[1].is(typeNames...) && tokens[2].kind == nameToken:
		add(1, " ", strings.ToLower(tokens[1].text))
		i++
	}
	named, depth, first := slices.Contains([]string{"Name", "Next", "Previous", "Abort"}, head), 0, i
	last := len(trimSemicolons(tokens))
	for ; i < len(tokens); i++ {
		t := tokens[i]
		if t.is(";") && (i >= last || i == first || tokens[i-1].is(";")) && !f.gaps[one.from+i].hasComments() {
			continue
		}
		if named = named && !t.is("IF"); named && !t.is("AND") && i < last {
			from := i
			for i+1 < last && !tokens[i+1].is("AND", "IF") {
				i++
			}
			name := strings.Join(strings.Fields(f.file.Text[t.offset:tokens[i].end()]), " ")
			if step := one.block.steps[source.Key(name)]; step != nil {
				name = step.Name
			}
			add(from, " ", name)
			continue
		}
		text := spell(one.block, tokens, i)
		add(i, spaceBefore(tokens, i, first, text), text)
		depth += nesting[text]
		words[len(words)-1].mayWrap = depth == 0 && (t.is("AND", "OR") || one.kind == declarationPiece && tokens[i-1].is(","))
	}
	return words
}

var nesting = map[string]int{"(": 1, ")": -1}

// spell gives a word the case that it has in the manual, or in its declaration.
func spell(block *Block, tokens []token, i int) string {
	t, called := tokens[i], i+1 < len(tokens) && tokens[i+1].is("(")
	lower := strings.ToLower(t.text)
	switch {
	case t.kind != nameToken:
		return t.text
	case t.is("IF") && called && hasArgumentList(tokens[i+1:]), t.is("SET"), t.is("ON") && i+1 < len(tokens) && tokens[i+1].is("time"):
		return lower
	case !t.is("IF") && functions[lower] != nil && (called || functions[lower].params == ""):
		return lower
	case block.decls[source.Key(t.text)] != nil:
		return block.decls[source.Key(t.text)].Name
	}
	return cmp.Or(spelling(t, capitals), t.text)
}

func spaceBefore(tokens []token, i, first int, text string) string {
	before := tokens[i-1]
	isSign := i > first && before.is("-", "+") && (isLogicWord(tokens[i-2]) || tokens[i-2].kind == symbolToken && !tokens[i-2].is(")"))
	isCall := text == "(" && before.kind == nameToken && (!isLogicWord(before) || before.is("IF") && hasArgumentList(tokens[i:]))
	if isSign || isCall || before.is("(") || tokens[i].is(")", ",", ";") {
		return ""
	}
	return " "
}
