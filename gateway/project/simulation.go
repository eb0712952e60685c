package project

import (
	"strings"

	"github.com/flexblock/ffb/blocks"
	"github.com/flexblock/ffb/blocks/strategy"
	"github.com/flexblock/ffb/gateway/device"
	"github.com/flexblock/ffb/gateway/internal/config"
	"github.com/flexblock/ffb/lang/source"
)

// plantScope puts the twins before the devices, so that a model sees a point as the field does.
func (l *loader) plantScope() strategy.Directory { return strategy.Directory{l.Plant, l.Control} }

// addSimulation makes the plant's blocks, and returns the entries of simulation.points.
func (l *loader) addSimulation(section config.Node) []config.Node {
	for _, block := range l.Devices {
		twin := device.NewTwin(block)
		l.Twins = append(l.Twins, twin)
		_ = l.Plant.Add(twin, l.Plant.Period()) // a tag used twice has been reported for the device
	}
	fields := section.Fields("models", "points")
	for _, node := range l.addSimulatedDrives(fields.Get("models")) {
		if other := l.Control.Lookup(node.Name()); other != nil {
			l.findings.Errorf(node.KeyPos(), "the tag %s is already used; give the model its own", other.Common().Tag())
			continue
		}
		l.addBlock(node, l.Plant, l.plantScope())
	}
	return fields.Get("points").Entries()
}

// feed reads one entry of simulation.points, and lists what it is for.
func (l *loader) feed(node config.Node, listed map[blocks.Slot]bool) {
	to, ok := l.slot(node.Name(), strategy.Directory{l.Control}, node.KeyPos())
	if !ok {
		return
	}
	listed[to] = true
	twin, _ := l.Plant.Lookup(to.Block().Common().Tag()).(*device.Twin)
	if class := to.Param().Class; class != blocks.Input && (class != blocks.Point || twin == nil) {
		l.findings.Errorf(node.KeyPos(), "%s cannot be simulated: only a device's point or an input can", to)
		return
	}
	origin, scale, bias := node, 1.0, 0.0
	switch {
	case node.IsMap():
		fields := node.Fields("from", "scale", "bias")
		origin, scale, bias = fields.Need("from", "Pot.Level"), fields.Get("scale").Float(1), fields.Get("bias").Float(0)
	case !node.Exists():
		node.Errorf("%s needs a source or a constant, like Pot.Level or 20", to)
	case l.isConstant(to.Param(), node.String("")):
		hold(twin, setting{to, node})
		return
	}
	if !origin.Exists() {
		return
	}
	from, ok := l.slot(origin.String(""), l.plantScope(), origin.Pos())
	var err error
	switch {
	case !ok:
	case twin != nil:
		err = twin.Feed(to.Index(), from, scale, bias)
	case scale != 1 || bias != 0:
		node.Errorf("scale and bias apply to a device's point only; scale %s in the model", from)
	default:
		err = l.Control.Link(from, to)
	}
	if err != nil {
		origin.Errorf("%v", err)
	}
}

// isConstant tells a value from Tag.PARAM. Text may hold a dot, so there the tag decides.
func (l *loader) isConstant(p *blocks.Param, text string) bool {
	tag, _, dotted := strings.Cut(text, ".")
	if _, err := p.Parse(text); err != nil {
		return !dotted && l.Plant.Lookup(tag) == nil
	}
	_, err := l.plantScope().Block(strings.Trim(tag, "'"))
	return p.Kind != blocks.Text || !dotted || err != nil && !l.broken[source.Key(tag)]
}

func hold(twin *device.Twin, s setting) {
	if twin == nil {
		s.write()
	} else if w, ok := valueOf(s.slot.Param(), s.node); ok {
		twin.Hold(s.slot.Index(), w.Value, w.Text)
	}
}
