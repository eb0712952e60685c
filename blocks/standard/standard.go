// Package standard holds the standard function blocks: AI, AO, DI, DO, PID and Watchdog.
package standard

import "github.com/flexblock/ffb/blocks"

// Types returns the standard block types.
func Types() []*blocks.Type {
	return []*blocks.Type{aiType, aoType, diType, doType, pidType, watchdogType}
}

// The target modes in which a parameter may be written.
var (
	outOfService = blocks.In(blocks.OOS)
	byHand       = blocks.In(blocks.OOS, blocks.Man)
	notCascaded  = blocks.In(blocks.OOS, blocks.Man, blocks.Auto)
)

// Bounds on settings, which keep sums and products of them finite.
const (
	largest = 1e30
	longest = 1e6 // seconds
)

func duration(name string, write blocks.Modes, doc string) blocks.Param {
	return blocks.Param{Name: name, Units: "s", Max: longest, Write: write, Doc: doc}
}

func input(name string, kind blocks.Kind, doc string) blocks.Param {
	return blocks.Param{Name: name, Kind: kind, Class: blocks.Input, Write: blocks.AnyMode, Doc: doc}
}

// computed declares a read-only variable that is Bad until the block has executed.
func computed(t *blocks.Table, v *blocks.Value, p blocks.Param) {
	p.Class = blocks.Variable
	t.Param(v, p)
	v.Status = blocks.BadNotConnected
}

// suffix ends the name of a discrete parameter.
func suffix(kind blocks.Kind) string {
	if kind == blocks.Discrete {
		return "_D"
	}
	return ""
}
