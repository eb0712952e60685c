// Package sequencer runs a checked program as a Sequential or Execution block.
//
// [New] makes the block, with a parameter for each declared name and each step.
// When every block of the project exists and the program has passed its check
// against [Scope], [Block.Compile] turns each statement into a list of
// instructions over closures, with all names resolved to storage.
//
// A list remembers where it stopped, which is all there is to suspension. A
// function with memory keeps it in a call site that belongs to the list. Timers
// read the block's own clock, which runs only in Auto. docs/language.md gives the rules.
package sequencer

import (
	"fmt"
	"strings"
	"time"

	"github.com/flexblock/ffb/blocks"
	"github.com/flexblock/ffb/lang"
	"github.com/flexblock/ffb/lang/source"
)

// A Block is a Sequential or Execution block.
type Block struct {
	blocks.Base
	// Took, if not nil, is told of each way out of a step: a Next, or nil if none was true. For an Abort the step is nil.
	Took func(*lang.Step, *lang.Branch)

	program   *lang.Block
	variables []variable // by declaration
	steps     []*step
	aborts    []*abort
	prompts   []*prompt
	alarms    map[*lang.Expr]*blocks.Alarm // of the alarm function
	jump      blocks.Value
	jumpText  string
	names     *names

	cycle   *blocks.Cycle // during Execute and Wrote
	clock   time.Duration // time spent in Auto
	elapsed time.Duration // since the execution before
	lastRun time.Duration
	hasRun  bool
	// handled is set while steps turned on or off by hand have not been acted on.
	handled bool
	// withheld is set while the outputs are Bad after an outage.
	withheld bool
	outage   blocks.Alarm

	chart
}

// A variable is a declared name.
type variable struct {
	blocks.Value
	text string
	// markedBy is the assignment that made the status worse than Good, if it may ignore that.
	markedBy *mark
}

func (v *variable) set(value blocks.Value) { v.Value, v.markedBy = value, nil }

// New makes the block for a program, which need not be checked yet.
func New(program *lang.Block) *Block {
	b := &Block{program: program, variables: make([]variable, len(program.Decls)), alarms: map[*lang.Expr]*blocks.Alarm{}}
	for _, s := range program.Steps {
		b.steps = append(b.steps, &step{Step: s, block: b})
	}
	for _, branch := range program.Aborts {
		b.aborts = append(b.aborts, &abort{Branch: branch})
	}
	kind := &blocks.Type{Name: "Execution", Targets: blocks.In(blocks.Auto, blocks.Man), Start: blocks.Auto,
		Make: func() blocks.Block { return b }}
	if program.Sequential {
		kind.Name = "Sequential"
	}
	kind.New(program.Tag)
	return b
}

// Program returns what the block runs.
func (b *Block) Program() *lang.Block { return b.program }

var (
	kinds   = map[lang.Type]blocks.Kind{lang.Analog: blocks.Analog, lang.Discrete: blocks.Discrete, lang.Bits: blocks.Bits, lang.Text: blocks.Text}
	classes = map[lang.Role]blocks.Class{lang.Input: blocks.Input, lang.Output: blocks.Output, lang.Variable: blocks.Variable}
	byHand  = blocks.In(blocks.Man, blocks.OOS)
)

// Declare lists the declared names, then the steps, and then STEP.JUMP.
func (b *Block) Declare(t *blocks.Table) {
	for i, decl := range b.program.Decls {
		v := &b.variables[i]
		p := blocks.Param{Name: decl.Name, Kind: kinds[decl.Type], Class: classes[decl.Role], Default: decl.Start, Write: blocks.AnyMode}
		if decl.Role == lang.Output {
			p.Write = byHand
		}
		if decl.Type == lang.Text {
			v.text = decl.StartText
			t.Text(&v.Value, &v.text, p)
		} else {
			t.Param(&v.Value, p)
		}
		if decl.Role == lang.Output {
			v.Status = blocks.GoodNonCascade
		}
	}
	for _, s := range b.steps {
		s.declare(t)
	}
	if b.program.Sequential {
		t.Text(&b.jump, &b.jumpText, blocks.Param{Name: "STEP.JUMP", Class: blocks.Variable, Write: byHand,
			Doc: "Writing a step's name turns that step on and every other off."})
	}
	t.Alarm(&b.outage, "outage", "")
	for i, a := range b.aborts {
		t.Alarm(&a.undecided, fmt.Sprintf("abort %d", i+1), "")
	}
}

// Execute implements [blocks.Block].
func (b *Block) Execute(c *blocks.Cycle) {
	b.cycle = c
	if b.elapsed = c.Now - b.lastRun; !b.hasRun || b.elapsed <= 0 {
		b.elapsed = c.Period
	}
	b.lastRun, b.hasRun = c.Now, true
	if b.SetActual(c, b.Target()); b.withheld && b.Target() == blocks.Auto {
		b.release()
	}
	switch {
	case b.Target() != blocks.Auto:
		b.standBy()
	case b.program.Sequential:
		b.clock += b.elapsed
		b.executeChart()
	default:
		b.clock += b.elapsed
		for _, s := range b.steps {
			s.execute()
		}
		b.handled = false
	}
}

// Accept refuses a jump to a step that is not there.
func (b *Block) Accept(s blocks.Slot, w blocks.Write) (float64, error) {
	if s.Is(&b.jump) && b.findStep(w.Text) == nil {
		names := make([]string, len(b.steps))
		for i, step := range b.steps {
			names[i] = `"` + step.Name + `"`
		}
		return 0, fmt.Errorf("there is no step %q%s", w.Text, source.Hint(w.Text, names))
	}
	return w.Num, nil
}

func (b *Block) findStep(name string) *step {
	if slot, ok := b.Lookup(`"` + strings.Trim(name, `" `) + `"`); ok {
		return b.steps[slot.Index()-len(b.variables)]
	}
	return nil
}

// Wrote acts on a write to a variable, a step, STEP.JUMP or the mode.
func (b *Block) Wrote(c *blocks.Cycle, s blocks.Slot, old blocks.Value, _ blocks.Origin) {
	b.cycle = c
	switch i := s.Index(); {
	case i < 0:
	case i < len(b.variables):
		b.variables[i].markedBy = nil
	case s.Is(&b.jump):
		b.jumpTo(b.findStep(b.jumpText))
	default:
		step := b.steps[i-len(b.variables)]
		on := step.state.Num > 0
		step.state = old
		step.showByHand(on)
	}
	if b.Target() == blocks.OOS {
		b.adoptSilently()
	}
}

func (b *Block) emit(kind blocks.EventKind, step, message string) {
	b.cycle.Emit(blocks.Event{Tag: b.Tag(), Kind: kind, Step: step, Message: message})
}

// seconds is exact where Duration.Seconds is not: 1100ms equals the number 1.1.
func seconds(d time.Duration) float64 { return float64(d) / 1e9 }
