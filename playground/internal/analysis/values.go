package analysis

import (
	"errors"
	"slices"

	"github.com/flexblock/ffb/blocks"
	"github.com/flexblock/ffb/lang"
	"github.com/flexblock/ffb/lang/source"
)

// checkValues holds the constants that are written to what their targets take.
func (p *program) checkValues() {
	retuned := map[blocks.Block]bool{}
	isRetuned := func(block blocks.Block) bool {
		if _, known := retuned[block]; !known {
			retuned[block] = p.isRetuned(block)
		}
		return retuned[block]
	}
	for _, s := range p.Steps {
		for _, w := range p.writesOf(s) {
			if isCall(w.call, "ramp") {
				if rate, ok := constant(w.call.Args[2]); ok && rate == 0 {
					p.warn(w.call.Args[2].Pos, "limits", "with a rate of 0 this ramp never arrives; give it units a second")
				}
			}
			n, isConstant := w.value()
			if slot, exists := p.slot(w.target()); exists && isConstant && !isRetuned(slot.Block()) {
				p.checkValue(w, slot, n)
			}
		}
	}
}

// isRetuned reports whether a program writes a setting that may be a limit of the block.
func (p *program) isRetuned(block blocks.Block) bool {
	return slices.ContainsFunc(block.Common().Slots(), func(s blocks.Slot) bool {
		return s.Param().Class == blocks.Setting && !slices.Contains([]string{"GAIN", "RESET", "RATE"}, s.Param().Name) && p.writes[source.Key(s.String())] != nil
	})
}

func (p *program) checkValue(w write, slot blocks.Slot, n float64) {
	try := func(n float64) error {
		_, err := slot.Check(blocks.Write{Value: blocks.Good(n), By: blocks.FromProject})
		return errors.Unwrap(err)
	}
	base, at := slot.Block().Common(), w.call.Args[1].Pos
	switch err := try(n); {
	case w.target().Kind == lang.Local:
		if w.target().Type == lang.Discrete && n > 255 {
			p.warn(at, "limits", "%s is discrete, so more than 255 makes it Bad; declare it as analog", w.target())
		}
	case p.isMode(w.target()) && err != nil:
		p.warn(at, "mode", "%s cannot be put in this mode: %v", base.Tag(), err)
	case p.isMode(w.target()) && blocks.Mode(n) == blocks.Cas && !p.hasMaster(base):
		p.warn(at, "mode", "%s has no link to its CAS_IN, so it never reaches Cas, and this step would wait for ever; link its master", base.Tag())
	case err != nil && try(slot.Tamper().Num) == nil: // or else it refuses everything for now, as a point does before its trip is known
		p.warn(at, "limits", "%s will refuse %s: %v", w.target(), w.call.Args[1], err)
	}
}

// hasMaster counts a stand-in, which does without one.
func (p *program) hasMaster(base *blocks.Base) bool {
	return slices.Contains(p.StandIns, base.Tag()) || slices.ContainsFunc([]string{"CAS_IN", "CAS_IN_D"}, func(name string) bool {
		slot, has := base.Lookup(name)
		return has && (slot.Linked() || slot.Tamper().Usable() || p.writes[source.Key(slot.String())] != nil)
	})
}
