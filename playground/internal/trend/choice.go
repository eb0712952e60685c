package trend

import (
	"regexp"
	"slices"
	"strings"

	"github.com/flexblock/ffb/blocks"
	"github.com/flexblock/ffb/blocks/strategy"
	"github.com/flexblock/ffb/sequencer"
)

// Origin follows an input's link to the value that it copies, which is the one that is recorded.
func Origin(dir strategy.Directory, slot blocks.Slot) blocks.Slot {
	for _, home := range dir {
		if from, linked := home.Source(slot); linked && slot.Param().Class == blocks.Input {
			return from
		}
	}
	return slot
}

// UnitsOf names the axis of a parameter. What is switched gets one of its own.
func UnitsOf(slot blocks.Slot) string {
	if slot.Param().Kind != blocks.Analog {
		return "state"
	}
	return slot.Units()
}

var (
	numbered = regexp.MustCompile(`^[A-Z_]+_D?(\d)$`)
	telling  = regexp.MustCompile(`^(SP|(.+\.)?OUT|.+\.IN|OUT_D?\d?|TRIPPED_D|WAITING)$`)
)

// IsSpare reports whether a parameter is one of a numbered row, like OUT_5, of whose number no input has a link.
func IsSpare(slot blocks.Slot) bool {
	number := numbered.FindStringSubmatch(slot.Param().Name)
	return number != nil && !slices.ContainsFunc(slot.Block().Common().Slots(), func(other blocks.Slot) bool {
		return other.Linked() && other.Param().Class == blocks.Input && strings.HasSuffix(other.Param().Name, number[1])
	})
}

// PensOf returns the parameters that tell what a block does.
func PensOf(dir strategy.Directory, block blocks.Block) (pens []blocks.Slot) {
	add := func(slot blocks.Slot) {
		if slot = Origin(dir, slot); slot.Param().Kind != blocks.Text && !slices.Contains(pens, slot) {
			pens = append(pens, slot)
		}
	}
	base := block.Common()
	_, isProgram := block.(*sequencer.Block)
	_, hasSetpoint := base.Lookup("SP")
	if in, has := base.Lookup("IN"); has && hasSetpoint && !isProgram {
		add(in)
	}
	for _, slot := range base.Slots() {
		p := slot.Param()
		switch signal := p.Class == blocks.Input || p.Class == blocks.Output; {
		case slot.Index() < 0:
		case p.Class == blocks.Point, isProgram && signal, !isProgram && telling.MatchString(p.Name) && !strings.HasPrefix(p.Name, "LOOP.") && !IsSpare(slot),
			p.Class == blocks.Output && (p.Name == "PV" || p.Name == "RUNNING"):
			add(slot)
		}
	}
	return pens
}

// FirstPens chooses at most limit pens for a project: what its sequences watch and move, then its loops, and then the rest.
func FirstPens(dir strategy.Directory, limit int) (pens []blocks.Slot) {
	rank := func(b blocks.Block) int {
		return slices.Index([]string{"Device", "Execution", "DC", "DO", "DI", "AO", "AI", "Calibration", "Integrator", "Drive", "PID", "Matrix", "MPC", "Sequential"}, b.Common().Type().Name)
	}
	all := dir[0].Blocks()
	if inner := slices.DeleteFunc(slices.Clone(all), func(b blocks.Block) bool { return rank(b) == 0 }); len(inner) > 0 {
		all = inner // a device's raw words would squash the other pens
	}
	slices.SortStableFunc(all, func(a, b blocks.Block) int { return rank(b) - rank(a) })
	for pass := range 2 {
		for _, block := range all {
			for _, slot := range PensOf(dir, block) {
				first := slot.Param().Kind == blocks.Analog || slot.Block() == block && block.Common().Type().Name == "Sequential"
				if len(pens) == limit {
					return pens
				} else if first == (pass == 0) && !slices.Contains(pens, slot) {
					pens = append(pens, slot)
				}
			}
		}
	}
	return pens
}
