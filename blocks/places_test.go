package blocks_test

import (
	"testing"

	"github.com/flexblock/ffb/blocks"
)

type roving struct {
	blocks.Base
	fields [2]blocks.Value
	x      *blocks.Value
}

func (b *roving) Declare(t *blocks.Table) { t.Param(b.x, blocks.Param{Name: "X"}) }
func (*roving) Execute(*blocks.Cycle)     {}

func TestAParameterIsFoundWhereverEachBlockKeepsIt(t *testing.T) {
	for _, places := range [][]int{{0, 0, 1, 2}, {2, 2, 0}} { // 2 is outside the block
		var place int
		kind := &blocks.Type{Name: "Roving", Start: blocks.Auto, Make: func() blocks.Block {
			b := &roving{x: new(blocks.Value)}
			if place < len(b.fields) {
				b.x = &b.fields[place]
			}
			return b
		}}
		for _, place = range places {
			b := kind.New("B").(*roving)
			if slot, _ := b.Lookup("X"); slot.Tamper() != b.x {
				t.Errorf("of %v, the one at %d is misplaced", places, place)
			}
		}
	}
}
