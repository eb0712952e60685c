package drive

import (
	"math"
	"slices"
	"strings"

	"github.com/flexblock/ffb/gateway/device"
	"github.com/flexblock/ffb/gateway/internal/config"
)

// A Make is what a profile says about one make of drive.
type Make struct {
	ready, running, fault, warning, atSpeed, remote, reversed condition
	stop, quickStop, forward, reverse, reset                  command

	negativeReference    bool
	referenceHz, speedHz bool
	twoWords             bool
	faults               map[int]string
	machine              *machine // nil if the profile has no simulation
}

// A condition holds if a word matches any of its patterns. With none, it never holds.
type condition []pattern

type pattern struct{ mask, is uint32 }

func (c condition) holds(word uint32) bool {
	for _, p := range c {
		if word&p.mask == p.is {
			return true
		}
	}
	return false
}

// A command is a choice of control words, by the drive's status. The last one has no condition.
type command []rule

type rule struct {
	when condition
	send float64
}

func (c command) word(status uint32) float64 {
	for _, r := range c {
		if r.when.holds(status) {
			return r.send
		}
	}
	return c.plain()
}

func (c command) plain() float64 { return c[len(c)-1].send }

// StopWord is the control word that stops the motor when its status is not known.
func (m *Make) StopWord() float64 { return m.stop.plain() }

// ReadMake reads the drive and simulation sections of a profile, for a device with the given points. It returns nil after an error.
func ReadMake(profile config.Fields, points []device.Point) *Make {
	before := len(*profile.Findings())
	fields := profile.Get("drive").Fields("status", "commands", "negative_reference", "faults")
	status := fields.Need("status", "{running: {bit: 2}}").Fields("ready", "running", "fault", "warning", "at_speed", "remote", "reverse")
	commands := fields.Need("commands", "{stop: 0}").Fields("stop", "quick_stop", "forward", "reverse", "reset")
	m := &Make{
		running: readCondition(status.Need("running", "{bit: 2}")), fault: readCondition(status.Need("fault", "{bit: 3}")),
		ready: readCondition(status.Get("ready")), warning: readCondition(status.Get("warning")),
		atSpeed: readCondition(status.Get("at_speed")), remote: readCondition(status.Get("remote")), reversed: readCondition(status.Get("reverse")),
		stop: readCommand(commands.Need("stop", "0x047E")), forward: readCommand(commands.Need("forward", "0x047F")),
		quickStop: readCommand(commands.Get("quick_stop")), reverse: readCommand(commands.Get("reverse")), reset: readCommand(commands.Get("reset")),
		negativeReference: fields.Get("negative_reference").Bool(false), faults: map[int]string{},
	}
	for _, label := range fields.Get("faults").Labels() {
		m.faults[int(label.Num)] = label.Name
	}
	if m.checkPoints(fields.Node, points); len(*profile.Findings()) == before {
		m.checkWords(commands, status)
	}
	if section := profile.Get("simulation"); section.Exists() {
		m.machine = readMachine(section)
	}
	if (*profile.Findings())[before:].Err() != nil {
		return nil
	}
	return m
}

func (m *Make) checkPoints(at config.Node, points []device.Point) {
	find := func(name string) int {
		return slices.IndexFunc(points, func(p device.Point) bool { return strings.EqualFold(p.Name, name) })
	}
	need := func(name string, written bool, hertz *bool) {
		i := find(name)
		switch {
		case i < 0:
			at.Errorf("a drive needs a point %s; add it to the profile's points", name)
		case written && !points[i].Writable:
			at.Errorf("the point %s is not written; give it access: write or readwrite", name)
		case !written && !points[i].Readable:
			at.Errorf("the point %s is not read; give it access: read", name)
		case hertz != nil:
			if *hertz = strings.EqualFold(points[i].Units, "Hz"); !*hertz && points[i].Units != "%" {
				at.Errorf(`the point %s must have the units Hz or "%%"; scale it to one of them`, name)
			}
		}
	}
	need("CONTROL", true, nil)
	need("REFERENCE", true, &m.referenceHz)
	need("STATUS", false, nil)
	need("SPEED", false, &m.speedHz)
	m.twoWords = find("STATUS2") >= 0
}

func (m *Make) checkWords(commands, status config.Fields) {
	switch {
	case m.stop.plain() == m.forward.plain():
		commands.Get("forward").Errorf("forward and stop send the same word; give each its own")
	case m.reverse != nil && m.reverse.plain() == m.forward.plain() && !m.negativeReference:
		commands.Get("reverse").Errorf("reverse sends the same word as forward; give it its own, or add negative_reference: true")
	}
	for _, p := range slices.Concat(m.ready, m.running, m.fault, m.warning, m.atSpeed, m.remote, m.reversed) {
		if p.mask > math.MaxUint16 && !m.twoWords {
			status.Errorf("the bits from 16 up are those of the point STATUS2; add that point")
			return
		}
	}
}

func readWord(node config.Node) uint32 {
	n := node.Float(0)
	if n != math.Trunc(n) || n < 0 || n > math.MaxUint32 {
		node.Errorf("%s must be a pattern of up to 32 bits, like 0x006F", node.Name())
		return 0
	}
	return uint32(n)
}

func readCondition(node config.Node) (c condition) {
	for _, item := range node.Items() {
		if !item.IsMap() {
			item.Errorf("write a condition like {bit: 3}, {bit: 3, is: 0} or {mask: 0x6F, is: 0x27}")
			continue
		}
		fields := item.Fields("bit", "mask", "is")
		if bit := fields.Get("bit"); bit.Exists() && !fields.Get("mask").Exists() {
			place := bit.Int(0, 0, 31)
			c = append(c, pattern{1 << place, uint32(fields.Get("is").Int(1, 0, 1)) << place})
			continue
		}
		p := pattern{readWord(fields.Get("mask")), readWord(fields.Get("is"))}
		switch {
		case !fields.Get("mask").Exists() || !fields.Get("is").Exists():
			item.Errorf("a condition needs bit, or both mask and is: the bits to look at, and what they must be")
		case fields.Get("bit").Exists():
			item.Errorf("give bit or mask, not both")
		case p.is&^p.mask != 0:
			fields.Get("is").Errorf("this can never match, for it has bits outside the mask")
		}
		c = append(c, p)
	}
	if node.Exists() && len(node.Items()) == 0 {
		node.Errorf("the list is empty; give a condition like {bit: 3}")
	}
	return c
}

func readCommand(node config.Node) (c command) {
	items := node.Items()
	if node.Exists() && (len(items) == 0 || items[len(items)-1].IsMap()) {
		node.Errorf("%s must end with a plain word, which is sent when no rule applies", node.Name())
	}
	for i, item := range items {
		if !item.IsMap() && i == len(items)-1 {
			return append(c, rule{send: float64(item.Int(0, 0, math.MaxUint16))})
		}
		fields := item.Fields("if", "send")
		c = append(c, rule{readCondition(fields.Need("if", "{bit: 3}")), float64(fields.Need("send", "0x0006").Int(0, 0, math.MaxUint16))})
	}
	return c
}
