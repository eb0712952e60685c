package project

import (
	"cmp"
	"slices"
	"time"

	"github.com/flexblock/ffb/blocks"
	"github.com/flexblock/ffb/gateway/device"
	"github.com/flexblock/ffb/gateway/internal/config"
	"github.com/flexblock/ffb/gateway/internal/drive"
	"github.com/flexblock/ffb/gateway/internal/profile"
	"github.com/flexblock/ffb/lang/source"
)

const (
	controlRefresh  = 500 * time.Millisecond
	simulatedSuffix = "_SIM"
)

// attachDrive links a Drive block with the points of the device that is its channel.
func (l *loader) attachDrive(e *entry, block *drive.Block) {
	channel := e.fields.Need("channel", "VSD")
	tag := channel.String("")
	dev, _ := l.Control.Lookup(tag).(*device.Block)
	switch {
	case !channel.Exists() || l.broken[source.Key(tag)]:
		return
	case dev == nil:
		var tags []string
		for _, dev := range l.Devices {
			tags = append(tags, dev.Tag())
		}
		channel.Errorf("a drive's channel is a whole device, and there is no device %s%s", tag, source.Hint(tag, tags))
		return
	case l.makes[dev] == nil:
		channel.Errorf("%s has no drive's profile; give it one like profile: %s", dev.Tag(), profile.Names()[0])
		return
	}
	control, _ := dev.Lookup("CONTROL")
	if other, taken := l.Control.Source(control); taken {
		channel.Errorf("%s is already run by %s; a drive has one master", dev.Tag(), other)
		return
	}
	block.SetMake(l.makes[dev])
	l.connectPairs(e, drive.Inputs, dev, block)
	l.connectPairs(e, drive.Outputs, block, dev)

	// Only now, for a drive that is merely watched must get no word from the gateway.
	point := &dev.Spec().Points[control.Index()]
	if point.Refresh = cmp.Or(point.Refresh, controlRefresh); point.Safe == nil {
		point.Safe = new(l.makes[dev].StopWord())
	}
}

// connectPairs links those of the named parameters that both blocks have.
func (l *loader) connectPairs(e *entry, pairs [][2]string, from, to blocks.Block) {
	for _, pair := range pairs {
		if out, exists := from.Common().Lookup(pair[0]); exists {
			in, _ := to.Common().Lookup(pair[1])
			l.connect(e, out, in, e.fields.Node)
		}
	}
}

// addSimulatedDrives puts a drive behind each twin whose profile has one. A model with
// its tag only adjusts it, so the models that are returned are the others.
func (l *loader) addSimulatedDrives(section config.Node) []config.Node {
	models := section.Entries()
	for i, dev := range l.Devices {
		if l.makes[dev] == nil {
			continue
		}
		tag := dev.Tag() + simulatedSuffix
		e := &entry{block: l.makes[dev].Simulated(tag), fields: config.Fields{Node: section}, home: l.Plant, scope: l.plantScope()}
		if e.block == nil {
			continue
		}
		if at := slices.IndexFunc(models, func(n config.Node) bool { return source.Key(n.Name()) == source.Key(tag) }); at >= 0 {
			e.fields = models[at].Fields("params", "links")
			models = slices.Delete(models, at, at+1)
		}
		if l.add(e, l.Plant.Period()); l.Plant.Lookup(tag) == e.block {
			l.connectPairs(e, drive.SimulatedInputs, l.Twins[i], e.block)
		}
	}
	return models
}

// simulatedDrive returns the one behind the device with this tag, or nil.
func (l *loader) simulatedDrive(tag string) blocks.Block {
	if model := l.Plant.Lookup(tag + simulatedSuffix); model != nil && model.Common().Type() == drive.SimulatedType {
		return model
	}
	return nil
}

// matchSimulatedDrive gives a Drive block's full frequency to its simulated drive, whose own params come later.
func (l *loader) matchSimulatedDrive(e *entry) {
	if _, isDrive := e.block.(*drive.Block); !isDrive || l.Plant == nil {
		return
	}
	own, _ := e.block.Common().Lookup("FULL_FREQ")
	if model := l.simulatedDrive(e.fields.Get("channel").String("")); model != nil {
		theirs, _ := model.Common().Lookup("FULL_FREQ")
		*theirs.Tamper() = *own.Tamper()
	}
}

// feedFromSimulatedDrives gives a source to the points of drives that simulation.points leaves out.
func (l *loader) feedFromSimulatedDrives(listed map[blocks.Slot]bool) {
	for i, twin := range l.Twins {
		model := l.simulatedDrive(twin.Tag())
		if model == nil {
			continue
		}
		for _, pair := range drive.SimulatedOutputs {
			if point, exists := l.Devices[i].Lookup(pair[0]); exists && !listed[point] {
				from, _ := model.Common().Lookup(pair[1])
				_ = twin.Feed(point.Index(), from, 1, 0) // one that cannot be fed is reported as not simulated
			}
		}
	}
}
