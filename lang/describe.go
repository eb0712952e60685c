package lang

import (
	"iter"
	"strings"
)

// Statements yields the step's statements but its Name, by keyword, each on one line. Its Nexts come as one.
func (s *Step) Statements() iter.Seq2[string, string] {
	return func(yield func(string, string) bool) {
		var watchdog []*Expr
		var previous []*Branch
		if s.Watchdog != nil {
			watchdog = append(watchdog, s.Watchdog)
		}
		if s.Previous != nil {
			previous = append(previous, s.Previous)
		}
		for _, statement := range [][2]string{
			{"Previous", join(previous)}, {"Watchdog", join(watchdog)}, {"Set", join(s.Set)}, {"Rise", join(s.Rise)}, {"On", join(s.On)},
			{"Clear", join(s.Clear)}, {"Fall", join(s.Fall)}, {"Off", join(s.Off)}, {"Next", join(s.Next)},
		} {
			if statement[1] != "" && !yield(statement[0], statement[1]) {
				return
			}
		}
	}
}

func join[T interface{ String() string }](items []T) string {
	texts := make([]string, len(items))
	for i, item := range items {
		texts[i] = item.String()
	}
	return strings.Join(texts, "; ")
}

// String returns the branch as written after its =, on one line.
func (b *Branch) String() string {
	names := make([]string, len(b.names))
	for i, name := range b.names {
		names[i] = name.text
	}
	text := strings.Join(names, " AND ")
	if b.If != nil {
		text += " IF " + b.If.String()
	}
	return text
}

// Exprs yields every expression in the block, outer ones first.
func (b *Block) Exprs() iter.Seq[*Expr] {
	return func(yield func(*Expr) bool) {
		for _, abort := range b.Aborts {
			if abort.If != nil && !abort.If.walk(yield) {
				return
			}
		}
		for _, step := range b.Steps {
			for e := range step.Exprs() {
				if !yield(e) {
					return
				}
			}
		}
	}
}

// Assigned returns the declared names that a checked block writes itself.
func (b *Block) Assigned() map[string]bool {
	assigned := map[string]bool{}
	for e := range b.Exprs() {
		if target := e.Target(); target != nil && target.Kind == Local {
			assigned[target.Decl.Name] = true
		}
	}
	return assigned
}

// Target returns what a checked assignment or call writes to, if anything.
func (e *Expr) Target() *Expr {
	switch {
	case e.Kind == Assign, e.Kind == Call && (e.Name == "ramp" || e.Name == "expramp" || e.Name == "setmode"):
		return e.Args[0]
	case e.Kind == Call && e.Name == "opaction" && len(e.Args) == 2:
		return e.Args[1]
	}
	return nil
}
