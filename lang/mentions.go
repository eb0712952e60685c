package lang

import (
	"slices"
	"strings"

	"github.com/flexblock/ffb/lang/source"
)

// A Mention is a place at which a block's text has one of its own names or steps, without its quotes.
type Mention struct {
	Pos source.Pos
	End int // an offset in Pos.File
	// Name is that of the parameter, so a step's has quotes.
	Name string
}

// Mentions lists those of a checked block. For each name, the one that defines it comes first.
func (b *Block) Mentions() (all []Mention) {
	addStep := func(at stepName) {
		if s := b.steps[source.Key(at.text)]; s != nil && at.end > 0 {
			if strings.HasPrefix(at.pos.File.Text[at.pos.Offset:], `"`) {
				at.pos.Offset, at.end = at.pos.Offset+1, at.end-1
			}
			all = append(all, Mention{at.pos, at.end, `"` + s.Name + `"`})
		}
	}
	for _, decl := range b.Decls {
		all = append(all, Mention{decl.Pos, decl.Pos.Offset + len(decl.Name), decl.Name})
	}
	branches := slices.Clone(b.Aborts)
	for _, s := range b.Steps {
		addStep(s.named)
		if branches = append(branches, s.Next...); s.Previous != nil {
			branches = append(branches, s.Previous)
		}
	}
	for _, branch := range branches {
		for _, name := range branch.names {
			addStep(name)
		}
	}
	for e := range b.Exprs() {
		if e.Kind != StepState && (e.Kind != Local || e.Decl.faulty) {
			continue
		}
		tokens := scan(e.Pos.File.Text, e.Pos.Offset, e.end) // with its parentheses
		t := tokens[slices.IndexFunc(tokens, func(t token) bool { return t.kind != symbolToken })]
		if at := (source.Pos{File: e.Pos.File, Offset: t.offset}); e.Kind == Local {
			all = append(all, Mention{at, t.end(), e.Decl.Name})
		} else {
			addStep(stepName{at, e.Name, t.end()})
		}
	}
	return all
}
