package change

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/flexblock/ffb/blocks"
	"github.com/flexblock/ffb/gateway/device"
	"github.com/flexblock/ffb/gateway/internal/blueprint"
	"github.com/flexblock/ffb/lang/source"
	"github.com/flexblock/ffb/sequencer"
)

// keepsActiveSteps tells why p cannot take over without stranding the plant.
func (p *Version) keepsActiveSteps(running *Version) error {
	var errs []error
	for _, block := range running.Control.Blocks() {
		old, ok := block.(*sequencer.Block)
		if !ok {
			continue
		}
		successor := p.Control.Lookup(old.Tag())
		gone := successor == nil || successor.Common().Type().Name != old.Type().Name
		for _, step := range old.Program().Steps {
			name := `"` + step.Name + `"`
			slot, _ := old.Lookup(name)
			// Nothing is lost with a sequence that is at rest, or with a step that has nothing to undo.
			matters := len(step.Set)+len(step.Rise)+len(step.Fall)+len(step.Off) > 0
			if old.Program().Sequential {
				matters = !gone || step != old.Program().Initial()
			}
			if slot.Tamper().Num <= 0 || !matters {
				continue
			}
			if !gone {
				if _, kept := successor.Common().Lookup(name); kept {
					continue
				}
			}
			errs = append(errs, fmt.Errorf("the step %s is on, and the change would remove it; wait until it ends, or turn it off in Man", slot))
		}
	}
	return errors.Join(errs...)
}

// RunningDrives yields each Drive block whose motor runs, with its device.
func (p *Version) RunningDrives(yield func(*blocks.Base, *device.Block) bool) {
	for _, block := range p.Control.Blocks() {
		base := block.Common()
		if on, _ := base.Lookup("RUNNING"); base.Type().Name != "Drive" || !on.Value().True() {
			continue
		}
		if dev := p.deviceOf(base); dev != nil && !yield(base, dev) {
			return
		}
	}
}

func (p *Version) deviceOf(drive *blocks.Base) *device.Block {
	for _, dev := range p.Devices {
		if control, has := dev.Lookup("CONTROL"); has && control.Linked() {
			if from, _ := p.Control.Source(control); from.Block().Common() == drive {
				return dev
			}
		}
	}
	return nil
}

// keepsRunningDrives refuses what would change the meaning of the words that a running drive gets.
func (p *Version) keepsRunningDrives(running *Version) error {
	var errs []error
	for drive, dev := range running.RunningDrives {
		names := []string{"the profile of " + dev.Tag(), "the url of " + dev.Tag(), "the unit of " + dev.Tag()}
		for _, point := range []string{"CONTROL", "REFERENCE", "STATUS", "SPEED"} {
			names = append(names, dev.Tag()+"."+point, "the point "+dev.Tag()+"."+point)
		}
		for _, slot := range drive.Slots() {
			if param := slot.Param(); param.Class == blocks.Setting && !param.Write.Has(drive.Target()) {
				names = append(names, slot.String())
			}
		}
		if successor := p.Control.Lookup(drive.Tag()); successor == nil || successor.Common().Type() != drive.Type() {
			errs = append(errs, fmt.Errorf("the drive %s is running, and the change would remove it; stop it first", drive.Tag()))
		} else if names = slices.DeleteFunc(names, func(name string) bool { return p.Outline.value(name) == running.Outline.value(name) }); len(names) > 0 {
			errs = append(errs, fmt.Errorf("the drive %s is running, so %s cannot change; stop it first", drive.Tag(), strings.Join(names, ", ")))
		}
	}
	return errors.Join(errs...)
}

// keepsItsPlace refuses what only a new connection to NATS could do.
func (p *Version) keepsItsPlace(running *Version) error {
	place := func(c *blueprint.Cluster) string {
		if c == nil {
			return ""
		}
		return fmt.Sprint(source.Key(c.Gateway.Tag()), c.Bus.Text, c.Standby, c.Lease)
	}
	if place(p.Cluster) != place(running.Cluster) {
		return errors.New("the way to NATS, the lease, or the gateway's name or standby has changed, which takes a restart")
	}
	return nil
}
