package modbus

import (
	"math"
	"slices"

	"github.com/flexblock/ffb/blocks"
	"github.com/flexblock/ffb/gateway/device"
	"github.com/flexblock/ffb/gateway/internal/config"
	"github.com/flexblock/ffb/gateway/internal/datum"
	"github.com/flexblock/ffb/gateway/internal/modbus/register"
	"github.com/flexblock/ffb/gateway/internal/modbus/server"
	"github.com/flexblock/ffb/gateway/internal/network"
)

// A Map lays parameters out as registers, for a SCADA system. Only the goroutine that owns the blocks may use it.
type Map struct {
	// Listen is host:port.
	Listen    string
	registers emulated
	mapped    []mapped
	assigned  []Assignment
}

type mapped struct {
	*point
	slot blocks.Slot
	// isStatus is set for the register of a status, and hasStatus for a value that has one.
	isStatus, hasStatus bool
}

// An Assignment is a write that a client asks for.
type Assignment struct {
	Slot blocks.Slot
	blocks.Write
}

var mapKeys = []string{"table", "address", "register", "type", "order", "registers", "scale", "bias", "bad", "access", "min", "max", "status", "description"}

// ReadMap reads a project's scada section. find reports a parameter that is not there.
func ReadMap(section config.Node, find func(config.Node) (blocks.Slot, bool)) *Map {
	fields, m := section.Fields("listen", "order", "points"), &Map{registers: emulated{units: map[int][]*emulatedPoint{}}}
	var ok bool
	if m.Listen, ok = network.Listening(fields.Get("listen").Expanded("5021")); !ok {
		fields.Get("listen").Errorf("listen takes a port, or an address like 127.0.0.1:5021")
	}
	order := register.Order(fields.Get("order").Choice("ABCD", register.Orders...))
	nodes := map[*point]config.Node{}
	for _, node := range fields.Need("points", "{PotLT.OUT: {address: 0}}").Entries() {
		before := len(m.mapped)
		if slot, found := find(node); found {
			m.add(slot, node.Fields(mapKeys...), order)
		}
		for _, added := range m.mapped[before:] {
			nodes[added.point], m.registers.units[0] = node, append(m.registers.units[0], &emulatedPoint{added.point, mapPlant{m}})
		}
	}
	sorted := m.registers.units[0]
	slices.SortStableFunc(sorted, func(a, b *emulatedPoint) int { return a.Compare(&b.Layout) })
	for i := 1; i < len(sorted); i++ {
		if a, b := sorted[i-1], sorted[i]; a.Table == b.Table && a.End() > b.Address {
			nodes[b.point].Errorf("%s lies on %s, which fills the addresses %d to %d; move one", b.Name, a.Name, a.Address, a.End()-1)
		}
	}
	return m
}

func (m *Map) add(slot blocks.Slot, f config.Fields, order register.Order) {
	before := len(*f.Findings())
	p := &point{index: len(m.mapped), limits: datum.Limits{Low: f.Get("min").Float(math.Inf(-1)), High: f.Get("max").Float(math.Inf(1))}}
	p.Name, p.Scale, p.Readable, p.Writable = slot.String(), 1, true, f.Get("access").Choice("read", "read", "readwrite") == "readwrite"
	readPlace(&p.Layout, f, false)
	// A float holds every parameter's number, and can say Bad.
	if p.Type, p.Order = register.Float32, order; p.Table.HoldsBits() {
		p.Type = register.Bool
	}
	p.Type = register.Type(f.Get("type").Choice(string(p.Type), register.Types...))
	if p.Type.Size() <= 1 {
		p.Order = "ABCD"
	}
	if len(*f.Findings()) == before {
		readLayout(&p.Layout, f, true, order)
	}
	datum.CheckWriting(f, p.Writable, p.limits)
	switch err := slot.Writable(); {
	case len(*f.Findings()) > before:
		return
	case (p.Type == register.String) != (slot.Param().Kind == blocks.Text):
		f.Errorf("text, and only text, takes type: string, with its length in registers")
	case p.Writable && err != nil:
		f.Get("access").Errorf("%v", err)
	case p.Writable && !p.Table.Writable():
		f.Get("access").Errorf("Modbus cannot write to the table %s; use holding or coil", p.Table)
	}
	status := f.Get("status")
	if m.mapped = append(m.mapped, mapped{p, slot, false, status.Exists()}); status.Exists() {
		s := &point{index: len(m.mapped)}
		s.Name, s.Table, s.Address, s.Type, s.Order, s.Scale = "the status of "+p.Name, p.Table, status.Int(0, 0, register.MaxAddress), register.Uint16, "ABCD", 1
		if p.Table.HoldsBits() {
			s.Type = register.Bool
		}
		m.mapped = append(m.mapped, mapped{s, slot, true, false})
	}
}

// A mapPlant is the parameters as the emulator's registers see a plant.
type mapPlant struct{ *Map }

func (m mapPlant) Read(index int) device.Reading {
	p := m.mapped[index]
	if p.isStatus {
		status := m.mapped[index-1].value().Status
		if p.IsBit() {
			return device.Reading{Value: blocks.Bool(status.IsGood())}
		}
		return device.Reading{Value: blocks.Good(float64(status))}
	}
	if v := p.value(); v.Usable() || !p.hasStatus || p.Type.Float() || p.Sentinels != nil {
		return device.Reading{Value: v, Text: p.slot.Text()}
	}
	return device.Reading{Value: blocks.Good(p.Bias)} // zeros, and the status tells why
}

// value is Bad if it does not fit its registers.
func (p mapped) value() blocks.Value {
	v := p.slot.Value()
	if p.put(make([]uint16, p.Size()), p.sensed(v.Num), p.slot.Text()) != nil {
		v.Status = min(v.Status, blocks.BadConfiguration)
	}
	return v
}

func (m mapPlant) Write(index int, n float64, text string) {
	m.assigned = append(m.assigned, Assignment{m.mapped[index].slot, blocks.Write{Value: blocks.Good(n), Text: text}})
}

// Read fills words with the present values.
func (m *Map) Read(table register.Table, address int, words []uint16) error {
	return m.registers.Read(0, table, address, words)
}

// Decode returns what a client's words assign. They must cover whole values that may be written, and nothing else.
func (m *Map) Decode(table register.Table, address int, words []uint16) ([]Assignment, error) {
	points, err := m.registers.within(0, table, address, len(words))
	covered := 0
	for _, p := range points {
		if p.Writable {
			covered += p.Size()
		}
	}
	if err != nil || covered != len(words) {
		return nil, server.ErrAddress
	}
	m.assigned = nil
	if err := m.registers.Write(0, table, address, words); err != nil {
		return nil, err
	}
	for i, a := range m.assigned {
		if points[i].limits.Check(a.Num, nil) != nil {
			return nil, server.ErrValue
		}
	}
	return m.assigned, nil
}
