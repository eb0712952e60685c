package hart

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/flexblock/ffb/blocks"
	"github.com/flexblock/ffb/gateway/device"
	"github.com/flexblock/ffb/gateway/internal/hart/wire"
)

// knowledge turns a device's replies into readings. It does no I/O.
type knowledge struct {
	points []*point
	oldest time.Duration // that a measurement may grow
	// units are those that the points first came in. They outlast an outage.
	units    map[*point]wire.Unit
	readings []device.Reading // not yet published
	condition
}

// condition is what the device has said of itself since it was identified.
type condition struct {
	wire.Identity
	status, standard byte
	specific         string        // the maker's own bytes of command 48, if any bit is set
	side             blocks.Status // at which the current is saturated
	reversed         bool          // the current falls as PV rises
	// quality is each variable's status in the latest command 9, for commands 1 and 3 carry none.
	quality [dynamicCount]recent
	// pv is what PV was last given. The current and the percent follow it.
	pv recent
}

// A recent status was said of one value and is lent to another, so it grows old as that one does.
type recent struct {
	status blocks.Status
	at     time.Time
}

func justNow(status blocks.Status) recent { return recent{status, time.Now()} }

func (k *knowledge) still(r recent) blocks.Status {
	if time.Since(r.at) > k.oldest {
		return min(r.status, blocks.BadCommLastValue)
	}
	return r.status
}

func (k *knowledge) add(p *point, v blocks.Value, text, problem string) {
	k.readings = append(k.readings, device.Reading{Point: p.index, Value: v, Text: text, Problem: problem})
	if p.index == pvIndex {
		k.pv = justNow(v.Status)
	}
}

// lack makes a point Bad that the device does not have.
func (k *knowledge) lack(p *point, why string) {
	if !p.listed {
		why = ""
	}
	k.add(p, blocks.Value{Status: blocks.BadConfiguration}, "", why)
}

func worse(a, b blocks.Status) blocks.Status {
	if a.Substatus() > b.Substatus() {
		a, b = b, a
	}
	if a.Limit() == 0 {
		a |= b.Limit()
	}
	return a
}

// health is the best status that any measurement in a reply can have.
func (k *knowledge) health(code wire.Code) blocks.Status {
	switch {
	case k.status&wire.Malfunction != 0, k.Extended&wire.Failure != 0:
		return blocks.BadDevice
	case code == wire.NotRefreshed:
		return blocks.UncertainLastValue
	case k.standard&wire.SimulationActive != 0, k.Extended&wire.FunctionCheck != 0:
		return blocks.UncertainSubstitute
	case k.Extended&wire.OutOfSpecification != 0:
		return blocks.UncertainInaccurate
	}
	return blocks.GoodNonCascade
}

func variableStatus(status byte) blocks.Status {
	quality := [4]blocks.Status{blocks.BadSensor, blocks.UncertainInaccurate, blocks.UncertainSubstitute, blocks.GoodNonCascade}[status>>6]
	return quality | blocks.Status(status>>4&3) // the limits have FF's codes
}

func measured(n float64, status blocks.Status) blocks.Value {
	if math.IsNaN(n) || math.IsInf(n, 0) {
		return blocks.Value{Status: min(status, blocks.BadSensor)}
	}
	return blocks.Value{Num: n, Status: status}
}

// otherUnit says why a number in this unit cannot be used.
func (k *knowledge) otherUnit(p *point, unit wire.Unit) string {
	expected, known := k.units[p]
	switch {
	case p.unit != nil && unit != *p.unit:
		return fmt.Sprintf("it comes in %s, and the project says %s; change the unit in the device, or the project's units and all that rests on them", unit, *p.unit)
	case known && unit != expected:
		return fmt.Sprintf("its unit has changed from %s to %s; change it back in the device, or adapt the project and start ffb again", expected, unit)
	}
	k.units[p] = unit
	return ""
}

func (k *knowledge) addWithUnit(p *point, v blocks.Value, unit wire.Unit) {
	problem := ""
	if v.Usable() {
		problem = k.otherUnit(p, unit)
	}
	if problem != "" {
		v = blocks.Value{Status: blocks.BadConfiguration}
	}
	k.add(p, v, "", problem)
}

func (k *knowledge) takeVariable(p *point, v wire.Variable, status blocks.Status) {
	if v.Unit == wire.NotUsed {
		k.lack(p, "the device gives no such variable; check its assignments")
	} else {
		k.addWithUnit(p, measured(v.Value, status), v.Unit)
	}
}

// takeDynamic takes PV, SV, TV or QV.
func (k *knowledge) takeDynamic(i int, v wire.Variable, code wire.Code) {
	status := worse(k.health(code), k.still(k.quality[i]))
	if i == 0 && k.status&wire.PVOutOfLimits != 0 {
		status = worse(status, blocks.UncertainRange)
	}
	if side := k.side; i == 0 && side != 0 && k.status&wire.CurrentSaturated != 0 {
		if k.reversed {
			side ^= blocks.LimitConstant
		}
		status = worse(status, blocks.GoodNonCascade|side)
	}
	k.takeVariable(k.points[pvIndex+i], v, status)
	if units := k.points[pvUnitsIndex+i]; v.Unit == wire.NotUsed {
		k.lack(units, "the device gives no such variable")
	} else {
		k.add(units, blocks.Good(0), v.Unit.String(), "")
	}
}

// assumeQuality stands in for command 9, where the device has none. It cannot tell which variable is out of limits.
func (k *knowledge) assumeQuality() {
	for i := range k.quality {
		if k.quality[i] = justNow(blocks.GoodNonCascade); i > 0 && k.status&wire.OtherOutOfLimits != 0 {
			k.quality[i].status = blocks.UncertainRange
		}
	}
}

func (k *knowledge) takeCurrent(f wire.Frame) error {
	const middle = 12 // mA
	current, percent, err := wire.DecodeCurrent(f.Data)
	if err != nil {
		return err
	}
	status := k.health(f.Code)
	switch k.side = 0; {
	case k.status&wire.CurrentSaturated == 0:
	case current > middle:
		k.side = blocks.LimitHigh
	case current < middle:
		k.side = blocks.LimitLow
	}
	if k.status&wire.PVOutOfLimits != 0 {
		status = worse(status, blocks.UncertainRange)
	}
	following := worse(status, k.still(k.pv).Substatus()|k.side)
	if f.Command == wire.ReadCurrent {
		k.add(k.points[percentIndex], measured(percent, following), "", "")
	}
	if k.status&wire.CurrentFixed != 0 {
		following |= blocks.LimitConstant
	}
	k.add(k.points[currentIndex], measured(current, following), "", "")
	return nil
}

// takeMoreStatus reads command 48, whose later bytes meant other things in older revisions.
func (k *knowledge) takeMoreStatus(d []byte) {
	if k.Revision >= 6 && len(d) > 6 {
		k.Extended = d[6]
	}
	if k.standard, k.specific = 0, ""; k.Revision >= 7 && len(d) > 8 {
		k.standard = d[8]
	}
	if own := slices.Concat(d[:min(6, len(d))], d[min(14, len(d)):]); slices.ContainsFunc(own, func(b byte) bool { return b != 0 }) {
		k.specific = fmt.Sprintf("device-specific % X", own)
	}
}

func (k *knowledge) diagnostics() string {
	const routine = wire.ConfigurationChanged | wire.ColdStart | wire.MoreStatus
	names := slices.Concat(wire.DeviceFlags.Of(k.status&^routine), wire.ExtendedFlags.Of(k.Extended), wire.StandardFlags.Of(k.standard))
	if k.specific != "" {
		names = append(names, k.specific)
	}
	return strings.Join(names, ", ")
}

func (k *knowledge) addDiagnostics() {
	k.add(k.points[statusIndex], blocks.Good(float64(k.status)), "", "")
	if k.Revision >= 6 {
		k.add(k.points[extendedIndex], blocks.Good(float64(k.Extended)), "", "")
	} else {
		k.lack(k.points[extendedIndex], "a HART 5 device has no extended status")
	}
	k.add(k.points[diagnosticsIndex], blocks.Good(0), k.diagnostics(), "")
}

// value reads a mapped point from data that holds it.
func (p *point) value(data []byte) (n float64, text string) {
	switch {
	case p.role == unitName:
		return 0, wire.Unit(data[p.field.Offset]).String()
	case p.Type.Text():
		return 0, p.field.Text(data)
	case p.bit >= 0:
		return float64(int64(p.field.Number(data)) >> p.bit & 1), ""
	}
	return p.Scaled(p.field.Number(data)), ""
}

func (p *point) missingFrom(data []byte) error {
	if len(data) < max(p.field.End(), p.unitsAt+1) {
		return fmt.Errorf("the reply to command %d has only %d bytes; check the offset, which starts at 0 after the two status bytes", p.command, len(data))
	}
	return nil
}

func (k *knowledge) takeMapped(p *point, f wire.Frame) {
	if err := p.missingFrom(f.Data); err != nil {
		k.lack(p, err.Error())
		return
	}
	n, text := p.value(f.Data)
	status := blocks.GoodNonCascade
	// A failed device can still tell its settings and its troubles. Any other number may be a measurement.
	if !p.standard && !p.Type.Text() && p.command != wire.ReadStatus && p.command != wire.ReadIdentity {
		status = k.health(f.Code)
	}
	if p.index == rangeLowIndex && k.points[rangeHighIndex].missingFrom(f.Data) == nil {
		high, _ := k.points[rangeHighIndex].value(f.Data)
		k.reversed = high < n
	}
	if p.unitsAt >= 0 {
		k.addWithUnit(p, measured(n, status), wire.Unit(f.Data[p.unitsAt]))
	} else {
		k.add(p, measured(n, status), text, "")
	}
}
