package hart

import (
	"encoding/binary"
	"math"
	"testing"
	"time"

	"github.com/flexblock/ffb/gateway/internal/hart/link"
	"github.com/flexblock/ffb/gateway/internal/hart/wire"
)

// plannedUnit is a HART 7 device with no line. Its last point is the device variable of the given code.
func plannedUnit(code byte) (*unit, *point) {
	points := standardPoints(time.Second)
	own := newPoint("OWN", "", len(points))
	own.role, own.request, own.poll = variable, request{wire.ReadVariables, string([]byte{code})}, time.Second
	points = append(points, own)
	u := &unit{described: &described{points: points, poll: time.Second}}
	u.knowledge = knowledge{points: points, oldest: day, units: map[*point]wire.Unit{}}
	u.Revision = 7
	u.plan()
	u.codes = []byte{0, 1} // or a burst would have them asked for
	return u, own
}

func slot(code byte) []byte { return []byte{0, code, 0, 45, 0x3F, 0xC0, 0, 0, 0xC0} }

func TestAnotherVariableDoesNotPassForTheOneAskedFor(t *testing.T) {
	const sv = wire.CodePV + 1
	for _, c := range []struct {
		asked, given  byte
		code          wire.Code
		burst, usable bool
	}{
		{4, 4, 0, false, true}, {4, 5, 0, false, false}, {4, 4, wire.OtherWarning, false, false},
		{4, 4, 0, true, true}, {4, 4, wire.OtherWarning, true, false},
		{sv, sv, 0, false, true}, {sv, 1, 0, false, true}, {sv, wire.CodePV, 0, false, false}, {sv, wire.CodePercent, 0, false, false},
	} {
		u, p := plannedUnit(c.asked)
		f := wire.Frame{Command: wire.ReadVariables, Code: c.code, Data: slot(c.given)}
		if c.burst {
			u.hear(link.Answer{Frame: f})
		} else if err := u.jobOf[p].take(f); err != nil {
			t.Fatal(err)
		}
		if len(u.readings) != 1 || u.readings[0].Usable() != c.usable {
			t.Errorf("%+v gives %v", c, u.readings)
		}
	}
}

// holdsFloat reports whether n stands in data at the first offset, or a whole number of steps after it.
func holdsFloat(data []byte, n float64, first, step int, fits func(at int) bool) bool {
	for at := first; at+4 <= len(data); at += step {
		if float64(math.Float32frombits(binary.BigEndian.Uint32(data[at:]))) == n && fits(at) {
			return true
		}
	}
	return false
}

// backs reports whether a reply has a measurement with this number, and does not call it bad.
func backs(f wire.Frame, n float64) bool {
	d := f.Data
	used := func(at int) bool { return wire.Unit(d[at-1]) != wire.NotUsed }
	switch f.Command {
	case wire.ReadPV:
		return holdsFloat(d, n, 1, len(d), used)
	case wire.ReadCurrent:
		return holdsFloat(d, n, 0, 4, func(at int) bool { return at <= 4 })
	case wire.ReadDynamic:
		return holdsFloat(d, n, 0, 5, func(at int) bool { return at == 0 || used(at) })
	case wire.ReadVariables:
		return holdsFloat(d, n, 4, 8, func(at int) bool { return used(at) && at+4 < len(d) && d[at+4]>>6 != 0 && d[0]&wire.Failure == 0 })
	}
	return false
}

func FuzzMeasurements(f *testing.F) {
	f.Add(byte(1), byte(0), byte(0), slot(0)[3:])
	f.Add(byte(2), byte(0), byte(wire.CurrentSaturated), []byte{0x41, 0xA4, 0, 0, 0x7F, 0xA0, 0, 0})
	f.Add(byte(3), byte(8), byte(wire.Malfunction), append([]byte{0x41, 0x80, 0, 0}, slot(0)[3:]...))
	f.Add(byte(9), byte(0), byte(0), append(slot(wire.CodePV), slot(4)[1:]...))
	f.Add(byte(9), byte(30), byte(0), slot(4))
	f.Add(byte(15), byte(0), byte(0), make([]byte, 12))
	f.Add(byte(48), byte(0), byte(wire.MoreStatus), make([]byte, 25))
	f.Fuzz(func(t *testing.T, command, code, status byte, data []byte) {
		frame := wire.Frame{Command: int(command), Code: wire.Code(code), Status: status, Data: data}
		u, _ := plannedUnit(4)
		u.status = status
		u.assumeQuality()
		u.pv = u.quality[0]
		if frame.Command == wire.ReadPV || frame.Command == wire.ReadDynamic {
			u.measure.request = request{command: frame.Command}
		}
		u.hear(link.Answer{Frame: frame})
		for _, j := range u.jobs {
			if j.command == frame.Command && j != u.watch && frame.Code.HasData() {
				_ = j.take(frame)
			}
		}
		for _, r := range u.readings {
			p := u.described.points[r.Point]
			measurement := p.role == variable || r.Point == currentIndex || r.Point == percentIndex
			if r.Usable() && (!frame.Code.HasData() || math.IsNaN(r.Num) || math.IsInf(r.Num, 0) ||
				measurement && (status&wire.Malfunction != 0 || !backs(frame, r.Num))) {
				t.Fatalf("%+v gives %s as %v", frame, p.Name, r.Value)
			}
		}
	})
}
