package change

import (
	"maps"
	"path"
	"slices"
	"strings"

	"github.com/flexblock/ffb/blocks"
	"github.com/flexblock/ffb/blocks/strategy"
	"github.com/flexblock/ffb/gateway/device"
	"github.com/flexblock/ffb/lang"
	"github.com/flexblock/ffb/lang/source"
	"github.com/flexblock/ffb/sequencer"
)

// TakeOver gives a newly loaded project the state of a running one, between two cycles.
func (p *Version) TakeOver(c *blocks.Cycle, running *Version) {
	p.resume(c, running.Control.Save(), running.Outline)
}

// Resume gives a newly loaded project the state that was saved while one with
// the outline old ran. What has been edited since takes the value in the files.
//
// With a reason to distrust the state, the blocks start afresh and take up their
// devices' values. They keep their tuning and modes, and sequences their steps, in Man.
func (p *Version) Resume(c *blocks.Cycle, saved *strategy.State, old Outline, distrust string) (distrusted string) {
	if distrust == "" {
		distrust = p.lostSteps(saved, old)
	}
	if distrust == "" {
		p.resume(c, saved, old)
	} else {
		p.resumeCold(c, saved, old)
		p.Distrust(c, distrust)
	}
	for _, block := range p.Devices {
		block.Reopen()
	}
	return distrust
}

// Distrust puts the sequences in Man, with an alarm that gives the reason.
func (p *Version) Distrust(c *blocks.Cycle, reason string) {
	for _, block := range p.Control.Blocks() {
		if program, ok := block.(*sequencer.Block); ok {
			program.Distrust(c, reason, p.isCommanded(program))
		}
	}
}

// isCommanded tells whether a program has a variable that starts at 0 and that only someone else can have set. It may be a command to start.
func (p *Version) isCommanded(program *sequencer.Block) bool {
	assigned := program.Program().Assigned()
	return slices.ContainsFunc(program.Program().Decls, func(decl *lang.Decl) bool {
		slot, _ := program.Lookup(decl.Name)
		return decl.Role == lang.Variable && !assigned[decl.Name] && p.Outline.value(slot.String()) == "0" && slot.Tamper().Num != 0
	})
}

// lostSteps tells of a sequence that was edited, while the gateway was stopped, out from under its active step.
func (p *Version) lostSteps(saved *strategy.State, old Outline) string {
	gone := slices.DeleteFunc(slices.Sorted(maps.Keys(old)), func(key string) bool { return p.Outline[key].Name != "" })
	for block, state := range p.Control.Matches(saved) {
		if program, ok := block.(*sequencer.Block); ok && program.Program().Sequential {
			savedValue, prefix := state.Values(), source.Key("the step "+program.Tag()+".")
			for _, key := range gone {
				if step, isStep := strings.CutPrefix(key, prefix); isStep {
					if w, _ := savedValue(step); w.Num > 0 {
						return old[key].Name + " was on, and is no longer in the project"
					}
				}
			}
		}
	}
	return ""
}

// An edit is a value that the files give anew.
type edit struct {
	slot  blocks.Slot
	value blocks.Write
}

// edits returns the block's parameters that the files give otherwise than old, settings first, as they are now.
func (p *Version) edits(block blocks.Block, old Outline) (edits, settings []edit) {
	for _, slot := range block.Common().Slots() {
		now := edit{slot, blocks.Write{Value: *slot.Tamper(), Text: slot.Text(), By: blocks.FromProject}}
		if slot.Param().Class == blocks.Setting {
			settings = append(settings, now)
		}
		if p.edited(slot, old) {
			edits = append(edits, now)
		}
	}
	return edits, settings
}

func (p *Version) edited(slot blocks.Slot, old Outline) bool {
	differs := func(name string) bool { return p.Outline.value(name) != old.value(name) }
	if _, isProgram := slot.Block().(*sequencer.Block); isProgram && differs(declarationName(slot)) {
		return true
	}
	param := slot.Param()
	if isNumericVariable(param) && p.Outline.value(slot.String()) == "" {
		return false // a setpoint that the file no longer gives stays where it is
	}
	return param.Write != 0 && param.Class != blocks.Point && !isStartingValue(slot) && differs(slot.String())
}

func (e edit) apply(c *blocks.Cycle) {
	if e.slot.Tamper().Usable() == e.value.Usable() && e.slot.Tamper().Num == e.value.Num && e.slot.Text() == e.value.Text {
		return
	}
	// No write can take a limit or a link away.
	if _, err := e.slot.Write(c, e.value); err != nil && !e.value.Usable() {
		*e.slot.Tamper() = e.value.Value
	}
}

func (p *Version) resume(c *blocks.Cycle, saved *strategy.State, old Outline) {
	var finish []func()
	for block := range p.Control.Matches(saved) {
		if edits, settings := p.edits(block, old); len(edits) > 0 {
			finish = append(finish, func() { applyEdits(c, block, edits, settings) })
		}
	}
	p.Control.Restore(saved)
	for _, f := range finish {
		f()
	}
}

func applyEdits(c *blocks.Cycle, block blocks.Block, edits, settings []edit) {
	for _, e := range edits {
		if e.slot.Param().Class == blocks.Setting {
			e.apply(c)
		}
	}
	if err := block.Validate(); err != nil {
		c.Emit(blocks.Event{Tag: block.Common().Tag(), Kind: blocks.EventLog,
			Message: "all of its settings are those of the project again, because the edits do not fit what was set online: " + err.Error()})
		for _, e := range settings {
			e.apply(c)
		}
	}
	for _, e := range edits {
		if e.slot.Param().Class != blocks.Setting {
			e.apply(c)
		}
	}
}

// A survivor has state that must outlast any outage, like a total or a latch. It gets all of it back, and then judges what still holds.
type survivor interface {
	blocks.Block
	AfterOutage(*blocks.Cycle)
}

// outdateInputs makes those Bad that were written, for that is long ago.
func (p *Version) outdateInputs(block blocks.Block) {
	for _, slot := range block.Common().Slots() {
		if slot.Param().Class == blocks.Input && p.Outline.value(slot.String()) == "" {
			slot.Tamper().Status = blocks.BadNotConnected
		}
	}
}

func (p *Version) resumeCold(c *blocks.Cycle, saved *strategy.State, old Outline) {
	for block, state := range p.Control.Matches(saved) {
		edits, settings := p.edits(block, old)
		switch block := block.(type) {
		case *sequencer.Block:
			state.Restore(block)
			p.outdateInputs(block)
		case *device.Block:
			state.Restore(block)
		case survivor:
			mode, _ := block.Common().Lookup("MODE_BLK.TARGET")
			given := edit{mode, blocks.Write{Value: mode.Value(), By: blocks.FromProject}}
			if state.Restore(block); p.ProjectModes {
				given.apply(c)
			}
			p.outdateInputs(block)
			block.AfterOutage(c)
		default:
			p.retain(c, block, state)
		}
		applyEdits(c, block, edits, settings)
	}
}

// isRetained leaves out the setpoints of AO and DO, which would move equipment by themselves.
func isRetained(slot blocks.Slot) bool {
	name := slot.Param().Name
	return name == "ST_REV" || name == "GRANT_DENY" || name == "SP" && slot.Block().Common().Type().Name != "AO" ||
		slices.Contains([]string{".SP", ".TARGET", ".MODE"}, path.Ext(name)) && name != "MODE_BLK.TARGET" || name == "ADVISORY"
}

// retain writes back, into a block that starts afresh, what people have set.
func (p *Version) retain(c *blocks.Cycle, block blocks.Block, state *blocks.State) {
	state.RestoreUnacknowledged(block)
	savedValue := state.Values()
	for _, settingsNow := range []bool{true, false} {
		for _, slot := range block.Common().Slots() {
			param := slot.Param()
			isMode := param.Name == "MODE_BLK.TARGET" && !p.ProjectModes
			wanted := settingsNow && param.Class == blocks.Setting || !settingsNow && (isMode || isRetained(slot))
			w, ok := savedValue(param.Name)
			if w.By = blocks.FromProject; !wanted || !ok {
				continue
			}
			if param.Write == 0 {
				*slot.Tamper() = w.Value
			} else {
				edit{slot, w}.apply(c)
			}
		}
	}
}
