package view

import (
	"cmp"
	"math"
	"strconv"
	"strings"

	"github.com/flexblock/ffb/blocks"
	"github.com/flexblock/ffb/blocks/strategy"
	"github.com/flexblock/ffb/lang/source"
	"github.com/flexblock/ffb/playground/internal/trend"
)

func valueOf(dir strategy.Directory, slot blocks.Slot, faults map[string]string) Value {
	now, p, origin := slot.Value(), slot.Param(), trend.Origin(dir, slot)
	v := Value{Text: "Bad", Quality: "bad", Status: now.Status.String(), Fault: cmp.Or(faults[slot.Path()], faults[origin.Path()]), Locked: lockOf(dir, slot)}
	if !now.Usable() || now.Num-now.Num != 0 { // the latter for NaN and infinity
		if p.Class == blocks.Setting && now.Status == blocks.BadNotConnected {
			v.Text, v.Quality = "not set", "none"
		} else if isUnused := p.Class == blocks.Input || p.Doc != ""; isUnused && !slot.Linked() && now.Status == blocks.BadNotConnected {
			v.Text, v.Quality = "no value", "none"
		}
		return v
	}
	if v.Quality = "good"; !now.Status.IsGood() {
		v.Quality = "uncertain"
	}
	switch v.Num = &now.Num; {
	case p.Kind == blocks.Text:
		v.Text, v.Num = slot.Text(), nil
	case p.Kind == blocks.Bits && len(p.Labels) > 0:
		v.Text = flagsOf(p, uint32(now.Num))
	case len(p.Labels) > 0:
		v.Text = p.Format(now.Num)
	case p.Class == blocks.Setting:
		v.Text, v.Units = source.FormatNumber(now.Num), p.Units
	default:
		v.Text, v.Units = brief(now.Num), cmp.Or(slot.Units(), origin.Units())
	}
	return v
}

func lockOf(dir strategy.Directory, slot blocks.Slot) string {
	switch p := slot.Param(); {
	case p.Write == 0:
		return "It is read-only."
	case slot.Linked():
		for _, home := range dir {
			if from, linked := home.Source(slot); linked {
				return "It comes from " + from.String() + "."
			}
		}
	case !p.Write.Has(slot.Block().Common().Target()):
		return "It can be written in " + p.Write.String() + "."
	}
	return ""
}

func flagsOf(p *blocks.Param, bits uint32) string {
	var on []string
	for _, label := range p.Labels {
		if bits&uint32(label.Num) != 0 {
			on = append(on, label.Name)
		}
	}
	return cmp.Or(strings.Join(on, ", "), "0")
}

// brief gives four digits, or all before the point. It shows no number as whole that is not.
func brief(n float64) string {
	switch size := math.Abs(n); {
	case n == math.Trunc(n) && size < 1e12:
		return source.FormatNumber(n)
	case size < 1e-9: // where a lag has been dying away
		return "0.000"
	case size >= 1e12 || size < 1e-3:
		return strconv.FormatFloat(n, 'e', 1, 64)
	default:
		return strconv.FormatFloat(n, 'f', min(max(3-int(math.Floor(math.Log10(size))), 1), 4), 64)
	}
}
