package project

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/flexblock/ffb/blocks"
	"github.com/flexblock/ffb/blocks/strategy"
	"github.com/flexblock/ffb/gateway/device"
	"github.com/flexblock/ffb/gateway/internal/blueprint"
	"github.com/flexblock/ffb/gateway/internal/cluster"
	"github.com/flexblock/ffb/gateway/internal/drive"
	"github.com/flexblock/ffb/lang"
	"github.com/flexblock/ffb/lang/source"
	"github.com/flexblock/ffb/sequencer"
)

// A project of several gateways is loaded and checked as one. Only then is it spread:
// what crosses from one gateway to another is led through mirrors, and a live run drops the others' blocks.

// gatewayOf is nil for a plant model, and in a project with no cluster.
func (l *loader) gatewayOf(block blocks.Block) *member {
	if l.system == nil || l.Control.Lookup(block.Common().Tag()) != block {
		return nil
	}
	return l.system.owners[source.Key(block.Common().Tag())]
}

func (l *loader) assignGateways() {
	s := l.system
	if s == nil {
		return
	}
	var tags []string
	for _, e := range l.entries {
		if e.home == l.Control {
			tags = append(tags, e.block.Common().Tag())
			l.ownerOf(e.block.Common().Tag(), e.fields.KeyPos())
		}
	}
	for _, c := range s.listed {
		if tag := c.String(""); l.Control.Lookup(tag) == nil && !l.broken[source.Key(tag)] {
			c.Errorf("there is no block or device %s%s", tag, source.Hint(tag, tags))
		}
	}
	for _, c := range s.patterns {
		if !c.used {
			c.Errorf("no tag fits %s; remove it", c.String(""))
		}
	}
	for _, m := range s.members {
		l.readAllowances(m)
	}
}

func (l *loader) readAllowances(m *member) {
	dir := strategy.Directory{l.Control}
	for _, node := range m.Get("allow").Entries() {
		allowance := m.allowed[l.system.named(node.Name())]
		if allowance == nil {
			l.findings.Errorf(node.KeyPos(), "%s is no other gateway%s", node.Name(), source.Hint(node.Name(), l.system.names()))
			continue
		}
		for _, item := range node.Items() {
			name := item.String("")
			tag, _, isParam := strings.Cut(name, ".")
			if !isParam {
				name += ".MODE_BLK"
			}
			switch slot, ok := l.slot(name, dir, item.Pos()); {
			case !ok, l.gatewayOf(slot.Block()) == nil:
			case l.gatewayOf(slot.Block()) != m:
				item.Errorf("%s runs on %s, and only its own gateway can allow writes to it; move this there", tag, l.gatewayOf(slot.Block()).Name())
			case isParam:
				allowance.Add(slot.String())
			default:
				allowance.Add(slot.Block().Common().Tag())
			}
		}
	}
}

// needs holds what each gateway needs from each other.
type needs map[[2]*member]map[blocks.Slot]bool

func (l *loader) findRemoteNeeds() needs {
	all := needs{}
	for _, e := range l.entries {
		own := l.gatewayOf(e.block)
		need := func(slot blocks.Slot) (owner *member) {
			if owner = l.gatewayOf(slot.Block()); own == nil || owner == nil || owner == own {
				return nil
			}
			if all[[2]*member{own, owner}] == nil {
				all[[2]*member{own, owner}] = map[blocks.Slot]bool{}
			}
			all[[2]*member{own, owner}][slot] = true
			return owner
		}
		for _, to := range e.block.Common().Slots() {
			if from, linked := l.Control.Source(to); linked {
				_, isWatch := from.Block().(*cluster.Gateway)
				if owner := need(from); owner != nil && isWatch && strings.Contains(to.Param().Name, ".TRIP") {
					l.warn(e.fields.KeyPos(), "watch", "%s is tripped by %s, and runs on %s, so the loss of %s would not latch; use %[3]s.FAIL_D, or move the device", to.Block().Common().Tag(), from, own.Name(), owner.Name())
				}
			}
		}
		switch block := e.block.(type) {
		case *drive.Block:
			channel := e.fields.Get("channel")
			if other := l.gatewayOf(l.Control.Lookup(channel.String(""))); other != own {
				channel.Errorf("a Drive block must run on the gateway of its device, which is %s; move one", other.Name())
			}
		case *sequencer.Block:
			l.findProgramsNeeds(block, own, need)
		}
	}
	return all
}

func (l *loader) findProgramsNeeds(program *sequencer.Block, own *member, need func(blocks.Slot) *member) {
	if own == nil {
		return
	}
	find := func(tag, name string) blocks.Slot {
		slot, _ := l.Control.Lookup(tag).Common().Lookup(name)
		return slot
	}
	for x := range program.Program().Exprs() {
		if x.Kind == lang.Param {
			need(find(x.Tag, x.Name))
		}
		if target := x.Target(); target != nil && target.Kind == lang.Param {
			slot := find(target.Tag, target.Name)
			need(find(target.Tag, "MODE_BLK.TARGET"))
			if owner := need(find(target.Tag, "MODE_BLK.ACTUAL")); owner != nil && !owner.allowed[own].Has(slot) {
				l.findings.Errorf(target.Pos, "%s runs on %s, which does not allow %s to write it; give %[2]s allow: {%[3]s: [%[1]s]} under cluster.gateways",
					strings.TrimSuffix(slot.String(), ".TARGET"), owner.Name(), own.Name())
			}
		}
	}
}

// spread comes when the project is known to be sound.
func (l *loader) spread() {
	s := l.system
	if s == nil || l.findings.Err() != nil {
		return
	}
	all := l.findRemoteNeeds()
	var gateways []*cluster.Gateway
	for _, m := range s.members {
		gateways = append(gateways, m.Gateway)
		for _, owner := range s.members {
			slots := slices.Collect(maps.Keys(all[[2]*member{m, owner}]))
			if len(slots) > cluster.MaxValues {
				m.Errorf("%s needs %d parameters from %s, and a container holds %d; move blocks to where their inputs are", m.Name(), len(slots), owner.Name(), cluster.MaxValues)
			} else if len(slots) > 0 && !l.isElsewhere(m) {
				slices.SortFunc(slots, func(a, b blocks.Slot) int { return strings.Compare(a.String(), b.String()) })
				m.Mirror(owner.Name(), slots)
			}
		}
	}
	if l.findings.Err() != nil {
		return
	}
	l.Control.Divert(func(link strategy.Link) (blocks.Slot, bool) {
		own, owner := l.gatewayOf(link.To.Block()), l.gatewayOf(link.From.Block())
		if owner == nil || owner == own || l.isElsewhere(own) {
			return blocks.Slot{}, false
		}
		mirror, _ := own.Directory().Block(link.From.Block().Common().Tag())
		return mirror.Common().Lookup(link.From.Param().Name)
	})
	for _, e := range l.entries {
		if own := l.gatewayOf(e.block); own != nil {
			e.scope = own.Directory()
		}
	}
	if s.self == nil {
		cluster.Join(gateways)
	} else {
		l.keepOwnPart()
	}
}

func (l *loader) keepOwnPart() {
	s, b := l.system, l.blueprint
	foreign, elsewhere := map[blocks.Block]bool{}, map[string]string{}
	for _, block := range l.Control.Blocks() {
		if owner := l.gatewayOf(block); owner != s.self {
			foreign[block], elsewhere[source.Key(block.Common().Tag())] = true, owner.Name()
		}
	}
	l.Control.Remove(func(block blocks.Block) bool { return foreign[block] })
	l.entries = slices.DeleteFunc(l.entries, func(e *entry) bool { return foreign[e.block] })
	l.Devices = slices.DeleteFunc(l.Devices, func(d *device.Block) bool { return foreign[d] })
	b.Connections = slices.DeleteFunc(b.Connections, func(c *blueprint.Connection) bool { return foreign[c.Devices[0]] })
	l.Drivers = nil
	for _, c := range b.Connections {
		l.Drivers = append(l.Drivers, c.Driver)
	}
	maps.DeleteFunc(b.Periods, func(block blocks.Block, _ time.Duration) bool { return foreign[block] })
	maps.DeleteFunc(b.Given, func(slot blocks.Slot, _ bool) bool { return foreign[slot.Block()] })
	b.Recorder.Series = slices.DeleteFunc(b.Recorder.Series, func(s blueprint.Series) bool { return foreign[s.Slot.Block()] })
	b.Containers = slices.DeleteFunc(b.Containers, func(c blueprint.Container) bool { return foreign[c.Slots[0].Block()] })
	b.Cluster = &blueprint.Cluster{Gateway: s.self.Gateway, Bus: s.bus, Standby: s.self.standby, Lease: s.lease,
		Elsewhere: elsewhere, Wiring: fmt.Sprintf("%x", l.wiring.Sum(nil))}
}
