package hart

import (
	"time"

	"github.com/flexblock/ffb/blocks"
	"github.com/flexblock/ffb/gateway/internal/datum"
	"github.com/flexblock/ffb/gateway/internal/hart/wire"
)

// The places of the standard points that are not read from a field. The four units follow the four variables.
const (
	pvIndex = iota
	_
	_
	_
	pvUnitsIndex
	_
	_
	_
	currentIndex
	percentIndex
	statusIndex
	extendedIndex
	diagnosticsIndex
	rangeLowIndex
	rangeHighIndex
)

const dynamicCount = 4

// standardPoints returns those that every device has.
func standardPoints(poll time.Duration) (points []*point) {
	add := func(name string, t datum.Type, r role, command int) *point {
		p := newPoint(name, t, len(points))
		p.role, p.command, p.standard, points = r, command, true, append(points, p)
		return p
	}
	setting := func(name string, t datum.Type, command, offset, length int) *point {
		p := add(name, t, mapped, command)
		p.field = wire.Field{Offset: offset, Type: t, Length: length}
		return p
	}
	flags := func(name string, names wire.Flags) {
		p := add(name, "", derived, wire.ReadDynamic)
		p.Kind = blocks.Bits
		for i, name := range names {
			if name != "" {
				p.Labels = append(p.Labels, blocks.Label{Name: name, Num: float64(int(0x80) >> i)})
			}
		}
	}
	variables := [dynamicCount]string{"PV", "SV", "TV", "QV"}
	for _, name := range variables {
		add(name, datum.Float32, variable, wire.ReadDynamic).poll = poll
	}
	for _, name := range variables {
		add(name+"_UNITS", datum.String, derived, wire.ReadDynamic).poll = poll
	}
	current, percent := add("CURRENT", datum.Float32, derived, wire.ReadCurrent), add("PERCENT", datum.Float32, derived, wire.ReadCurrent)
	current.Units, current.poll, percent.Units, percent.poll = "mA", poll, "%", poll
	flags("DEVICE_STATUS", wire.DeviceFlags)
	flags("EXTENDED_STATUS", wire.ExtendedFlags)
	add("DIAGNOSTICS", datum.String, derived, wire.ReadDynamic)
	for _, p := range []*point{setting("RANGE_LOW", datum.Float32, wire.ReadRange, 7, 0), setting("RANGE_HIGH", datum.Float32, wire.ReadRange, 3, 0)} {
		p.unitsAt, p.write = 2, &writing{command: 35, from: 2, to: 11}
	}
	setting("RANGE_UNITS", datum.String, wire.ReadRange, 2, 1).role = unitName
	damping := setting("DAMPING", datum.Float32, wire.ReadRange, 11, 0)
	damping.Units, damping.write = "s", &writing{command: 34, from: 11, to: 15}
	setting("TAG", datum.Packed, wire.ReadTag, 0, 6).write = &writing{command: 18, to: 21}
	setting("DESCRIPTOR", datum.Packed, wire.ReadTag, 6, 12).write = &writing{command: 18, to: 21}
	setting("MESSAGE", datum.Packed, wire.ReadMessage, 0, 24).write = &writing{command: 17, to: 24}
	setting("LONG_TAG", datum.String, wire.ReadLongTag, 0, 32).write = &writing{command: 22, to: 32}
	return points
}
