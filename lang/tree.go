// Package lang turns the text of a .ffb file into checked programs.
//
// It takes two passes, because blocks refer to each other. [Parse] reads a
// file into blocks, whose declarations and steps become their parameters. Once
// all blocks of a project exist, [Block.Check] resolves every name and type.
// Both go on after a mistake, and report each faulty statement once.
// docs/language.md is the reference.
package lang

import (
	"iter"
	"strings"

	"github.com/flexblock/ffb/lang/source"
)

// Limits on a program. Input past them is refused before it is parsed.
const (
	MaxFileSize     = 8 << 20
	maxNesting      = 100
	maxActionTokens = 20_000
	maxNameLength   = 128
	maxTextLength   = 1024
)

// A Block is one Sequential or Execution block.
type Block struct {
	Pos        source.Pos
	Tag        string
	Sequential bool
	Decls      []*Decl
	Steps      []*Step
	Aborts     []*Branch

	decls map[string]*Decl
	steps map[string]*Step
	// spoiled is set when a step's name could not be read, so a name that is not found may be that one.
	spoiled bool
}

// Initial returns the step named Initial Step, else the first.
func (b *Block) Initial() *Step {
	if step, ok := b.steps["INITIAL STEP"]; ok {
		return step
	}
	return b.Steps[0]
}

// Role says how a declared name is used.
type Role uint8

// The roles.
const (
	Input Role = iota
	Output
	Variable
)

// Type is what a declared name or a parameter holds.
type Type uint8

// The types.
const (
	Analog Type = iota
	Discrete
	Bits
	Text
)

// A Decl is one declared name.
type Decl struct {
	Pos       source.Pos
	Name      string
	Role      Role
	Type      Type
	Start     float64
	StartText string

	faulty bool // so its type is not known
}

// A Step is one hybrid step. In Set and Clear the last item is the value.
type Step struct {
	Pos                 source.Pos
	Name                string
	Index               int // in Block.Steps
	Set, Clear          []*Expr
	Rise, On, Fall, Off []*Expr
	Watchdog            *Expr
	Next                []*Branch
	Previous            *Branch

	named  stepName
	stated map[string]source.Pos // its statements, by keyword
	faulty bool                  // one of them could not be read
}

// Exprs yields every expression in the step's statements, outer ones first.
func (s *Step) Exprs() iter.Seq[*Expr] {
	return func(yield func(*Expr) bool) {
		roots := []*Expr{s.Watchdog}
		for _, list := range [][]*Expr{s.Set, s.Clear, s.Rise, s.On, s.Fall, s.Off} {
			roots = append(roots, list...)
		}
		for _, next := range s.Next {
			roots = append(roots, next.If)
		}
		for _, root := range roots {
			if root != nil && !root.walk(yield) {
				return
			}
		}
	}
}

// A Branch is a Next, Previous or Abort statement.
type Branch struct {
	Pos   source.Pos
	Steps []*Step // set by Check
	If    *Expr   // may be nil

	names []stepName
}

type stepName struct {
	pos  source.Pos
	text string
	end  int
}

// Kind says what an [Expr] is.
type Kind uint8

// The kinds of expression. Check leaves each function under one name (ramp for
// rampvalue, status for readstatus), and turns readvalue, readbits, readstring
// and readmode into Param and setvalue into Assign.
const (
	Number    Kind = iota // Num
	Literal               // the text Name
	Local                 // Decl
	StepState             // Step
	Param                 // Tag.Name; a step's Name keeps its quotes
	Operator              // Name applied to Args: one for NOT and negation, any number for AND and OR
	Call                  // the function Name, in lower case, applied to Args
	Assign                // Args[0] = Args[1]
	If                    // IF Args[0] THEN Args[1], perhaps ELSE Args[2]

	word      // a bare name, until Check
	quotedTag // 'PC-100', until Check
)

// An Expr is an expression or an action.
type Expr struct {
	Kind Kind
	Pos  source.Pos
	Name string
	Tag  string
	Num  float64
	Args []*Expr
	Decl *Decl
	Step *Step
	Type Type // Text, or another type for any number; set by Check

	end     int  // offset in Pos.File
	grouped bool // written in parentheses
}

// String returns the expression as written, on one line and without comments.
func (e *Expr) String() string {
	var out strings.Builder
	end := e.Pos.Offset
	for _, t := range scan(e.Pos.File.Text, e.Pos.Offset, e.end) {
		if t.offset > end {
			out.WriteByte(' ')
		}
		out.WriteString(t.text)
		end = t.end()
	}
	return out.String()
}

func (e *Expr) walk(yield func(*Expr) bool) bool {
	if !yield(e) {
		return false
	}
	for _, arg := range e.Args {
		if !arg.walk(yield) {
			return false
		}
	}
	return true
}
