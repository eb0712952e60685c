// Package standard holds the block library. docs/blocks.md and docs/library.md are its reference.
package standard

import (
	"strings"

	"github.com/flexblock/ffb/blocks"
)

// Types returns the standard block types.
func Types() []*blocks.Type {
	return []*blocks.Type{aiType, aoType, diType, doType, pidType, watchdogType,
		dcType, valveSelectorType, rotationType, claimType, maiType, maoType, mdiType, mdoType,
		inputSelectorType, characterizerType, leadLagType, deadTimeType, integratorType, calibrationType, analogAlarmType,
		controlSelectorType, splitterType, ratioType, profileType, autotunerType, matrixType, mpcType, shutdownType, heartbeatType}
}

// shaped completes a type whose parameters follow from lists of names. By itself it has one of each, named after its list.
func shaped(t *blocks.Type, lists []blocks.List, build func(names [][]string) blocks.Block) *blocks.Type {
	t.Lists = lists
	t.Shape = func(names [][]string) *blocks.Type {
		return &blocks.Type{Name: t.Name, Doc: t.Doc, Targets: t.Targets, Start: t.Start, Make: func() blocks.Block { return build(names) }}
	}
	var samples [][]string
	for _, list := range lists {
		samples = append(samples, []string{strings.TrimSuffix(strings.ToUpper(list.Key[:1])+list.Key[1:], "s")})
	}
	t.Make = t.Shape(samples).Make
	return t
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
