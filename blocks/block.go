package blocks

import (
	"math"
	"reflect"
	"sync"

	"github.com/flexblock/ffb/lang/source"
)

// A Block is a function block. An implementation embeds [Base], which supplies
// every method but Declare and Execute.
type Block interface {
	// Declare lists the block's own parameters and alarms. Every block of a
	// [Type] must list the same ones in the same order.
	Declare(*Table)
	// Execute runs once a period, after the block's links have been copied. It
	// runs in OOS too, and sets the actual mode.
	Execute(*Cycle)
	// Persist names the state that is neither a parameter nor an alarm.
	Persist(*State)
	// Accept is the block's own say in a write that has passed the common
	// rules. It changes nothing, and returns the number to store or the reason to refuse.
	Accept(Slot, Write) (float64, error)
	// Validate checks the settings against each other. A write that fails it is undone.
	Validate() error
	// Wrote tells the block that a write was stored over old.
	Wrote(c *Cycle, s Slot, old Value, by Origin)
	// Common returns the part that all blocks share.
	Common() *Base
}

// A Type is a kind of block.
type Type struct {
	Name string
	Doc  string
	// Targets are the target modes that the type supports, beside OOS.
	Targets Modes
	// Start is the target mode of a block whose project names none.
	Start Mode
	// Make returns a new zero block, for [Type.New].
	Make func() Block
	// Settles is set if its blocks take part in the passes of [Cycle.Settling].
	Settles bool
	// ChannelIn names the input that a project's channel feeds, and ChannelOut
	// the output that it takes; either may be empty.
	// A # in a name stands for 1, 2 and so on, and the channel is then a list. A ChannelIn like "LOOP.*" makes
	// the channel a block, whose parameter X is linked with LOOP.X, in the direction of that one's class.
	ChannelIn, ChannelOut string
	// Lists, if there are any, are names that a project gives with each block, like its users.
	// Shape takes them, in that order, and returns the type whose parameters follow from them.
	Lists []List
	Shape func(names [][]string) *Type

	once    sync.Once
	params  []Param
	goType  reflect.Type
	offsets []int
	alarms  []alarmName
	texts   int
	index   map[string]int
	layouts sync.Map // of saved state, by hash
}

// A List is a key of a block's entry that holds names.
type List struct {
	Key         string
	Least, Most int
}

// New returns a block of this type with every parameter at its default.
func (t *Type) New(tag string) Block {
	block := t.Make()
	base := block.Common()
	base.tag, base.kind, base.self = tag, t, block
	t.once.Do(func() { t.describe(block) })
	base.values, base.texts, base.alarms = make([]*Value, 0, len(t.params)), make([]textParam, 0, t.texts), make([]*Alarm, 0, len(t.alarms))
	table := &Table{base: base}
	base.declare(table)
	block.Declare(table)
	base.linked = make([]bool, len(base.values))
	base.sharePlaces()
	base.startModes()
	return block
}

// describe records the parameters that all blocks of the type will share.
func (t *Type) describe(block Block) {
	table := &Table{base: block.Common(), described: t}
	block.Common().declare(table)
	block.Declare(table)
	t.goType, t.offsets = reflect.TypeOf(block), fieldOffsets(block)
	t.texts, t.index = len(block.Common().texts), make(map[string]int, len(t.params))
	// The block's own names come last and win, so a new universal parameter breaks no program.
	for i, p := range t.params {
		t.index[source.Key(p.Name)] = i
	}
}

// A Table collects what a block declares.
type Table struct {
	base      *Base
	described *Type // while its first block is declared
}

// Param declares the parameter that v holds, and gives v its starting value.
func (t *Table) Param(v *Value, p Param) {
	*v = Value{Num: p.Default, Status: GoodNonCascade}
	switch {
	case p.Class == Point:
		v.Status = BadCommNoValue
	case p.Class == Input, p.Class == Output, math.IsInf(p.Default, 0):
		v.Status = BadNotConnected
	}
	t.base.values = append(t.base.values, v)
	if t.described != nil {
		t.described.params = append(t.described.params, p)
	}
}

// Text declares a text parameter: v holds its status and text its content.
func (t *Table) Text(v *Value, text *string, p Param) {
	p.Kind = Text
	t.base.texts = append(t.base.texts, textParam{len(t.base.values), text})
	t.Param(v, p)
}

type textParam struct {
	index int
	text  *string
}

// Alarm declares an alarm under a name that is unique in the block. step may be empty.
func (t *Table) Alarm(a *Alarm, name, step string) {
	*a = Alarm{owner: t.base, index: int32(len(t.base.alarms))}
	if t.base.alarms = append(t.base.alarms, a); t.described != nil {
		t.described.alarms = append(t.described.alarms, alarmName{name, step})
	}
}
