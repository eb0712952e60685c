package lang

import (
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/flexblock/ffb/lang/source"
)

const lineWidth = 120

type pieceKind uint8

const (
	strayPiece pieceKind = iota
	headerPiece
	declarationPiece
	statementPiece
)

// A piece is a header, a declaration or a statement, as a range of tokens.
type piece struct {
	kind     pieceKind
	from, to int
	block    *Block
}

type formatter struct {
	*parser
	out strings.Builder
	// gaps holds what stands before each token, and at the end.
	gaps   []gap
	faults []int // the offsets of the errors, in order
}

// Format lays a file out in one way, which depends on its words and comments alone. A statement
// with an error gets its own line, and is otherwise left as it is. The findings are those of [Parse].
func Format(file *source.File) (string, source.Findings) {
	f := &formatter{parser: parse(file)}
	if len(f.pieces) == 0 {
		return file.Text, f.findings
	}
	f.gaps = gapsOf(f.file.Text, f.tokens)
	for _, finding := range f.findings {
		if !finding.Warning {
			f.faults = append(f.faults, finding.Pos.Offset)
		}
	}
	slices.Sort(f.faults)
	for i := 0; i < len(f.pieces); {
		i += f.paragraph(i)
	}
	f.comments(len(f.tokens), "", 1)
	text := strings.Trim(f.out.String(), "\n") + "\n"
	if !f.readsLike(parse(source.NewFile(file.Name, text))) {
		f.findings.Errorf(f.file.At(1, 1), "this file cannot be laid out without changing how it reads, so it is left as it is; mend its errors first")
		return file.Text, f.findings
	}
	return text, f.findings
}

// readsLike is the last guard of a program's meaning: the same words in the same statements.
func (f *formatter) readsLike(other *parser) bool {
	words := func(p *parser, one piece) (texts []string) {
		for _, t := range p.tokens[one.from:one.to] {
			if !t.is(";") {
				texts = append(texts, strings.ToUpper(t.text))
			}
		}
		return texts
	}
	return len(f.findings) >= len(other.findings) && slices.EqualFunc(f.pieces, other.pieces, func(a, b piece) bool {
		return a.kind == b.kind && slices.Equal(words(f.parser, a), words(other, b))
	})
}

func (f *formatter) keyword(i int) string {
	if i >= len(f.pieces) || f.pieces[i].kind != statementPiece {
		return ""
	}
	return spelling(f.tokens[f.pieces[i].from], keywords)
}

func spelling(t token, words []string) string {
	if i := slices.IndexFunc(words, func(w string) bool { return t.is(w) }); i >= 0 {
		return words[i]
	}
	return ""
}

func (f *formatter) startsStep(i int) bool {
	return f.keyword(i) == "Previous" && f.keyword(i+1) == "Name" || f.keyword(i) == "Name" && (i == 0 || f.keyword(i-1) != "Previous")
}

// paragraph writes a block's head or a step, and returns how many pieces that is.
func (f *formatter) paragraph(first int) (count int) {
	end, width := first+1, len(f.keyword(first))
	for ; end < len(f.pieces) && !f.startsStep(end) && f.pieces[end].kind != headerPiece; end++ {
		width = max(width, len(f.keyword(end)))
	}
	for i, one := range f.pieces[first:end] {
		indent, blanks := "", 0
		switch inHead := !f.startsStep(first); {
		case one.kind == headerPiece:
			blanks = 2
		case i == 0:
			blanks = 1
		case inHead:
			if indent = "  "; i > 1 && (len(f.gaps[one.from].above) > 0 || one.kind != f.pieces[first+i-1].kind) {
				blanks = 1
			}
		}
		f.comments(one.from, indent, blanks)
		f.write(one, indent, width)
	}
	return end - first
}

// comments writes those above a token, and the blank lines before them. The ones that hang on to the text before stay with that.
func (f *formatter) comments(token int, indent string, blanks int) {
	g := f.gaps[token]
	hanging := 0
	if blanks > 0 && token > 0 && len(g.above) > 0 && !g.above[0].afterBlank {
		hanging = slices.IndexFunc(g.above, func(c comment) bool { return c.afterBlank })
		if hanging < 0 && (g.endsBlank || token == len(f.tokens)) {
			hanging = len(g.above)
		}
	}
	hanging = max(hanging, 0)
	for _, c := range g.above[:hanging] {
		f.out.WriteString(indent + c.text + "\n")
	}
	f.out.WriteString(strings.Repeat("\n", blanks))
	for i, c := range g.above[hanging:] {
		if i > 0 && c.afterBlank && blanks > 0 {
			f.out.WriteByte('\n')
		}
		f.out.WriteString(indent + c.text + "\n")
	}
	if blanks > 0 && g.endsBlank && hanging < len(g.above) {
		f.out.WriteByte('\n')
	}
}

func (f *formatter) isFaulty(one piece) bool {
	i, _ := slices.BinarySearch(f.faults, f.tokens[one.from].offset)
	return one.kind == strayPiece || i < len(f.faults) && f.faults[i] <= f.tokens[one.to-1].end()
}

func (f *formatter) write(one piece, indent string, width int) {
	if f.isFaulty(one) {
		f.out.WriteString(indent + f.file.Text[f.tokens[one.from].offset:f.tokens[one.to-1].end()])
	} else {
		f.flow(f.wordsOf(one, width), indent, one.kind)
	}
	if trailing := f.gaps[one.to].trailing; trailing != "" {
		f.out.WriteString("  " + trailing)
	}
	f.out.WriteByte('\n')
}

func widthOf(words []printed) (width int) {
	for _, w := range words {
		width += utf8.RuneCountInString(w.text) + len(w.space)
	}
	return width
}

// flow writes a piece on one line if it fits, and otherwise an action a line, each wrapped before an AND or an OR.
func (f *formatter) flow(words []printed, indent string, kind pieceKind) {
	hang := indent + "  "
	if kind == statementPiece {
		hang = indent + strings.Repeat(" ", widthOf(words[:2])+1)
	}
	fits := len(indent)+widthOf(words) <= lineWidth && !slices.ContainsFunc(words[1:], func(w printed) bool { return w.hasComments() })
	column := len(indent)
	f.out.WriteString(indent)
	for i, w := range words {
		breaks := i > 0 && (w.hasComments() || !fits && words[i-1].text == ";")
		if !fits && w.mayWrap {
			end := i + 1
			for end < len(words) && !words[end].mayWrap && words[end-1].text != ";" {
				end++
			}
			breaks = breaks || column+widthOf(words[i:end]) > lineWidth
		}
		if breaks {
			f.breakLine(w.gap, hang)
			w.space, column = "", len(hang)
		}
		f.out.WriteString(w.space + w.text)
		column += widthOf([]printed{w})
	}
}

func (f *formatter) breakLine(g gap, hang string) {
	if g.trailing != "" {
		f.out.WriteString("  " + g.trailing)
	}
	for _, c := range g.above {
		f.out.WriteString("\n" + hang + c.text)
	}
	f.out.WriteString("\n" + hang)
}
