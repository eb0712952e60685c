package sequencer

import (
	"github.com/flexblock/ffb/blocks"
	"github.com/flexblock/ffb/lang"
)

const priorityOutage = 10

// Distrust is for a block whose state may no longer fit the plant, as after a long outage.
//
// A Sequential block stays at its steps and goes to Man, with an alarm that
// gives the reason. Its outputs are Bad until it is in Auto again, so that
// they start nothing. An Execution block's steps that have a Set turn off, so
// that no seal-in outlasts the outage, and it runs on unless halt is set.
func (b *Block) Distrust(c *blocks.Cycle, reason string, halt bool) {
	b.cycle = c
	if !b.program.Sequential {
		for _, s := range b.steps {
			if s.on && s.set.value != nil {
				s.showByHand(false)
			}
		}
		if !halt {
			return
		}
	}
	if b.Target() == blocks.Auto {
		b.Shed(c, blocks.Man)
	}
	b.outage.Announce(c, priorityOutage, reason+"; check the plant, then set the mode to Auto")
	b.withheld = true
	b.markOutputs(func(s blocks.Status) bool { return s >= blocks.Uncertain }, withheldStatus)
}

// withheldStatus is one that no assignment gives, for those drop the limit.
const withheldStatus = blocks.BadOutOfService | blocks.LimitConstant

func (b *Block) release() {
	b.withheld = false
	b.outage.Clear(b.cycle)
	b.markOutputs(func(s blocks.Status) bool { return s == withheldStatus }, blocks.GoodNonCascade)
}

func (b *Block) markOutputs(which func(blocks.Status) bool, status blocks.Status) {
	for i, decl := range b.program.Decls {
		if v := &b.variables[i]; decl.Role == lang.Output && which(v.Status) {
			v.Status = status
		}
	}
}
