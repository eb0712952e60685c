package gateway

import (
	"github.com/flexblock/ffb/blocks"
	"github.com/flexblock/ffb/gateway/device"
	"github.com/flexblock/ffb/gateway/internal/change"
	"github.com/flexblock/ffb/gateway/project"
	"github.com/flexblock/ffb/lang/source"
)

// A Version is a project that was loaded for a dry run, with what its files said. It lets
// a dry run take an edit by the rules of a reload.
type Version struct {
	control, plant *change.Version
	held           map[string]blocks.Write // by the twins at the start, under their points' names
}

// NewVersion takes a project that has not run yet.
func NewVersion(p *project.Project) *Version {
	models := *p
	models.Control, models.Devices = p.Plant, nil
	v := &Version{control: change.Describe(p), plant: change.Describe(&models), held: map[string]blocks.Write{}}
	v.eachPoint(func(_ *device.Twin, slot blocks.Slot) {
		v.held[source.Key(slot.String())] = blocks.Write{Value: slot.Value(), Text: slot.Text()}
	})
	return v
}

func (v *Version) eachPoint(f func(*device.Twin, blocks.Slot)) {
	for i, twin := range v.control.Twins {
		for _, point := range v.control.Devices[i].Spec().Points {
			slot, _ := twin.Lookup(point.Name)
			f(twin, slot)
		}
	}
}

// TakeOver gives v the state of running, between two cycles, and lists what has changed in the control.
// It refuses what a reload would, and then changes nothing.
func (v *Version) TakeOver(c *blocks.Cycle, running *Version) ([]string, error) {
	changes, err := v.control.Changes(running.control)
	if err != nil {
		return nil, err
	}
	v.control.TakeOver(c, running.control)
	v.plant.TakeOver(c, running.plant)
	v.eachPoint(func(twin *device.Twin, slot blocks.Slot) {
		if key := source.Key(slot.String()); v.held[key] != running.held[key] {
			twin.Hold(slot.Index(), v.held[key].Value, v.held[key].Text)
		}
	})
	texts := make([]string, len(changes))
	for i, c := range changes {
		texts[i] = c.String()
	}
	return texts, nil
}
