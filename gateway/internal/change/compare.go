package change

import (
	"cmp"
	"errors"
	"maps"
	"slices"
	"strings"

	"github.com/flexblock/ffb/blocks"
	"github.com/flexblock/ffb/lang/source"
	"github.com/flexblock/ffb/sequencer"
)

// A Change is a difference between two projects, or between a project and its running blocks.
type Change struct {
	What string `json:"what"`
	From string `json:"from,omitempty" doc:"Absent for what is new."`
	To   string `json:"to,omitempty" doc:"Absent for what is gone."`
	Note string `json:"note,omitempty"`
}

// opaque stands for a value that is too large to show.
const opaque = "..."

func (c Change) String() string {
	text := c.What + ": " + c.From + " -> " + c.To
	switch {
	case c.From == opaque && c.To == opaque:
		text = "change " + c.What
	case c.From == "":
		text = strings.TrimSuffix("add "+c.What+": "+c.To, ": "+opaque)
	case c.To == "":
		text = "remove " + c.What
	}
	if c.Note != "" {
		text += " (" + c.Note + ")"
	}
	return source.Printable(text)
}

// Changes lists what would change if p took over from running. The error says why it must not.
func (p *Version) Changes(running *Version) ([]Change, error) {
	var changes []Change
	keys := slices.Concat(slices.Collect(maps.Keys(p.Outline)), slices.Collect(maps.Keys(running.Outline)))
	keys = slices.DeleteFunc(keys, func(key string) bool { return p.Outline[key].Value == running.Outline[key].Value })
	slices.Sort(keys)
	for _, key := range slices.Compact(keys) {
		old, edited := running.Outline[key], p.Outline[key]
		if change, shown := p.explain(running, Change{What: cmp.Or(edited.Name, old.Name), From: old.Value, To: edited.Value}); shown {
			changes = append(changes, change)
		}
	}
	return changes, errors.Join(p.keepsActiveSteps(running), p.keepsRunningDrives(running), p.keepsItsPlace(running))
}

// explain fills in defaults and notes, and hides the parameters of what is new or gone.
func (p *Version) explain(running *Version, c Change) (Change, bool) {
	if strings.Contains(strings.SplitN(c.What, ".", 2)[0], " ") { // not a parameter
		for _, value := range []*string{&c.From, &c.To} {
			if strings.HasPrefix(*value, digestMark) {
				*value = opaque
			}
		}
		if name, isPoint := strings.CutPrefix(c.What, "the point "); isPoint && c.From != "" && c.To != "" {
			if slot, err := p.Directory().Slot(name); err == nil && slot.Linked() {
				c.Note = "its link's value is sent anew, which may move an output"
			}
		}
		if strings.HasPrefix(c.What, "the connection") && c.From != "" && c.To != "" {
			c.Note = "it is opened anew"
		}
		return c, !strings.HasPrefix(c.What, "the order") || c.From != "" && c.To != ""
	}
	live, err1 := running.Directory().Slot(c.What)
	slot, err2 := p.Directory().Slot(c.What)
	if err1 != nil || err2 != nil || live.Block().Common().Type().Name != slot.Block().Common().Type().Name {
		return c, false
	}
	if c.To == "" && isNumericVariable(slot.Param()) && !isStartingValue(slot) {
		c.Note = "it keeps its running value"
		return c, true
	}
	c.From, c.To = cmp.Or(c.From, defaultText(live.Param())), cmp.Or(c.To, defaultText(slot.Param()))
	if isStartingValue(slot) {
		c.Note = "a starting value, so it waits for a fresh start"
	} else if now := running.present(live); now != c.From && now != c.To {
		c.Note = "replaces " + now + ", which was set online"
	} else if base := live.Block().Common(); !live.Linked() && live.Param().Write != 0 && !live.Param().Write.Has(base.Target()) {
		c.Note = "it takes effect in " + base.Target().String() + ", and may move an output"
	}
	return c, true
}

func (p *Version) present(slot blocks.Slot) string {
	return cmp.Or(describeSlot(p.Control, slot), defaultText(slot.Param()))
}

func isStartingValue(slot blocks.Slot) bool {
	return slot.Param().Class == blocks.Output || slot.Param().Name == "MODE_BLK.TARGET"
}

// Drift lists the values that were changed online, from what the files say to what they are now.
func (p *Version) Drift() []Change {
	var drift []Change
	for _, block := range p.Control.Blocks() {
		computed := map[string]bool{}
		if program, ok := block.(*sequencer.Block); ok {
			computed = program.Program().Assigned()
		}
		for _, slot := range block.Common().Slots() {
			param := slot.Param()
			operated := param.Class == blocks.Variable && param.Write.Has(block.Common().Target())
			if param.Class != blocks.Setting && !operated || computed[param.Name] || strings.HasPrefix(param.Name, "ALARM_SUM") {
				continue
			}
			file, now := cmp.Or(p.Outline.value(slot.String()), p.derived[slot], defaultText(param)), p.present(slot)
			if file != now {
				drift = append(drift, Change{What: slot.String(), From: file, To: now})
			}
		}
	}
	return drift
}
