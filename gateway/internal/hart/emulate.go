package hart

import (
	"encoding/binary"
	"hash/crc32"
	"math"
	"slices"
	"sync"

	"github.com/flexblock/ffb/blocks"
	"github.com/flexblock/ffb/gateway/device"
	"github.com/flexblock/ffb/gateway/internal/hart/link"
	"github.com/flexblock/ffb/gateway/internal/hart/server"
	"github.com/flexblock/ffb/gateway/internal/hart/wire"
	"github.com/flexblock/ffb/gateway/internal/network"
	"github.com/flexblock/ffb/gateway/internal/serialport"
)

// Emulate implements [device.Emulator].
func (d *Driver) Emulate(plants map[string]device.Plant) (urls map[string]string, stop func(), err error) {
	loop := new(emulatedLoop)
	for _, dev := range d.devices {
		e := &emulated{described: dev, plant: plants[dev.tag], identity: madeUp(dev.tag)}
		if dev.id.Long {
			e.identity.Address = dev.id
		}
		loop.devices = append(loop.devices, e)
	}
	served := d.settings.Endpoint
	if served.Scheme == link.Serial {
		line, err := serialport.OpenPseudo()
		if err != nil {
			return nil, nil, err
		}
		var serving sync.WaitGroup
		serving.Go(func() { server.AnswerSerial(line, loop.answer) })
		served.Place, stop = line.Path, func() { _ = line.Close(); serving.Wait() }
	} else {
		listen := map[string]func(string, server.Handler) (string, func(), error){link.TCP: server.ListenTCP, link.UDP: server.ListenUDP}[served.Scheme]
		served.Place, stop, err = network.Emulate(served.Place, func(address string) (string, func(), error) { return listen(address, loop.answer) })
	}
	urls = map[string]string{}
	for _, dev := range d.devices {
		urls[dev.tag] = served.String()
	}
	return urls, stop, err
}

// madeUp gives the same identity for a name in every run, so that a restarted emulator is no stranger.
func madeUp(name string) wire.Identity {
	id := binary.BigEndian.AppendUint32(nil, crc32.ChecksumIEEE([]byte(name)))
	return wire.Identity{Address: wire.LongAddress([]byte{0x3F, 0xFB, id[0], id[1], id[2]}), Preambles: wire.MinPreambles}
}

// An emulatedLoop is the devices of one line, with the multiplexers that they name.
type emulatedLoop struct {
	mu      sync.Mutex
	devices []*emulated
}

// An emulated device speaks HART 7.
type emulated struct {
	*described
	plant    device.Plant
	identity wire.Identity
}

func replyTo(f wire.Frame, code wire.Code, data []byte) wire.Frame {
	f.Kind, f.Code, f.Data, f.Bursting = wire.Reply, code, data, false
	return f
}

func (l *emulatedLoop) answer(f wire.Frame) (wire.Frame, bool) {
	l.mu.Lock()
	defer l.mu.Unlock()
	var behind []*emulated
	for _, e := range l.devices {
		switch {
		case !e.relayed && e.isAt(f.Address):
			return e.answer(f), true
		case e.relayed && (f.Address == e.multiplexer || f.Address == madeUp(e.multiplexer.String()).Address):
			behind = append(behind, e)
		}
	}
	if len(behind) == 0 {
		return f, false
	}
	return answerAsMultiplexer(f, behind), true
}

func (e *emulated) isAt(a wire.Address) bool { return a == e.address || a == e.identity.Address }

func answerAsMultiplexer(f wire.Frame, behind []*emulated) wire.Frame {
	switch f.Command {
	case wire.ReadIdentity:
		id := madeUp(behind[0].multiplexer.String())
		id.Bridge = true
		return replyTo(f, 0, id.Bytes())
	case wire.ReadIOSystem:
		return replyTo(f, 0, append(binary.BigEndian.AppendUint16([]byte{255, 255, 64}, uint16(len(behind)+1)), 0, 1, 3))
	case wire.ReadSubDevice:
		if len(f.Data) == 2 {
			if i := int(binary.BigEndian.Uint16(f.Data)); i >= 1 && i <= len(behind) {
				return replyTo(f, 0, wire.EncodeSubDevice(i, behind[i-1].route, behind[i-1].identity.Address))
			}
		}
		return replyTo(f, wire.InvalidSelection, nil)
	case wire.SendToSubDevice:
		route, inner, err := wire.Unwrap(f)
		for _, e := range behind {
			if err == nil && e.route == route && e.isAt(inner.Address) {
				return replyTo(f, 0, route.Wrap(e.answer(inner), 0))
			}
		}
		return replyTo(f, wire.DelayDead, nil)
	}
	return replyTo(f, wire.NotImplemented, nil)
}

func (e *emulated) answer(f wire.Frame) wire.Frame {
	e.identity.Extended = e.flags(extendedIndex)
	code, data := e.obey(request{f.Command, string(f.Data)})
	f = replyTo(f, code, data)
	f.Status = e.flags(statusIndex)
	return f
}

func (e *emulated) flags(index int) byte {
	if r := e.plant.Read(index); r.Usable() {
		return byte(r.Num)
	}
	return 0
}

func (e *emulated) number(index int) float64 {
	if r := e.plant.Read(index); r.Usable() {
		return r.Num
	}
	return math.NaN()
}

// unitOf is the one that the project expects. The range has that of PV, unless the project says otherwise.
func (e *emulated) unitOf(p *point) wire.Unit {
	candidates := []*point{p}
	if p.command == wire.ReadRange {
		candidates = []*point{e.points[rangeLowIndex], e.points[rangeHighIndex], e.points[pvIndex]}
	}
	if at := slices.IndexFunc(candidates, func(p *point) bool { return p.unit != nil }); at >= 0 {
		return *candidates[at].unit
	}
	return wire.NoUnit
}

func (e *emulated) variable(code byte) wire.Variable {
	at := slices.IndexFunc(e.points, func(p *point) bool {
		return p.role == variable && (p.standard && dynamicCodes[p.index] == code || !p.standard && p.data[0] == code)
	})
	if at < 0 || e.plant.Read(at).Status == blocks.BadNotConnected {
		return wire.Absent
	}
	v := wire.Variable{Unit: e.unitOf(e.points[at]), Value: e.number(at)}
	switch status := e.plant.Read(at).Status; {
	case status.IsGood():
		v.Status = 0xC0
	case status >= blocks.Uncertain:
		v.Status = 0x40
	}
	return v
}

func (e *emulated) obey(r request) (code wire.Code, data []byte) {
	switch r.command {
	case wire.ReadIdentity:
		return 0, e.identity.Bytes()
	case wire.ReadCurrent:
		return 0, wire.AppendFloat(wire.AppendFloat(nil, e.number(currentIndex)), e.number(percentIndex))
	case wire.ReadPV:
		v := e.variable(wire.CodePV)
		return 0, wire.AppendFloat([]byte{byte(v.Unit)}, v.Value)
	case wire.ReadDynamic:
		data = wire.AppendFloat(nil, e.number(currentIndex))
		for _, code := range []byte(dynamicCodes) {
			v := e.variable(code)
			data = wire.AppendFloat(append(data, byte(v.Unit)), v.Value)
		}
		return 0, data
	case wire.ReadVariables:
		if r.data == "" {
			return wire.TooFewBytes, nil
		}
		data = []byte{e.identity.Extended}
		for _, code := range []byte(r.data[:min(len(r.data), 8)]) {
			v := e.variable(code)
			data = append(wire.AppendFloat(append(data, code, 0, byte(v.Unit)), v.Value), v.Status)
		}
		return 0, append(data, 0, 0, 0, 0)
	}
	if code, data = e.show(r); code == wire.NotImplemented && e.store(r) {
		return 0, []byte(r.data)
	}
	return code, data
}

// show lays the mapped points of a request out as its reply.
func (e *emulated) show(r request) (wire.Code, []byte) {
	const deviceError = 6
	data := map[request][]byte{{command: wire.ReadTag}: append(make([]byte, 18), 1, 1, 100), {command: wire.ReadRange}: make([]byte, 18),
		{command: wire.ReadStatus}: {6: e.identity.Extended, 13: 0}}[r]
	for _, p := range e.points {
		if p.role != mapped || p.request != r {
			continue
		}
		end := max(p.field.End(), p.unitsAt+1)
		if p.write != nil {
			end = max(end, p.write.to)
		}
		if data = append(data, make([]byte, max(end-len(data), 0))...); p.unitsAt >= 0 {
			data[p.unitsAt] = byte(e.unitOf(p))
		}
		switch reading := e.plant.Read(p.index); {
		case reading.Usable() && p.put(data, reading.Num, reading.Text) == nil, p.Type.Text():
		case !p.Type.Whole():
			p.field.PutNumber(data, math.NaN())
		case reading.Status != blocks.BadNotConnected:
			return deviceError, nil
		}
	}
	if data == nil {
		return wire.NotImplemented, nil
	}
	return 0, data
}

// store reports whether any point is written by r.
func (e *emulated) store(r request) (stored bool) {
	for _, p := range e.points {
		w := p.write
		if !p.Writable || w.command != r.command || len(r.data) != len(w.before)+w.to-w.from+len(w.after) || r.data[:len(w.before)] != string(w.before) {
			continue
		}
		n, text := p.value(append(make([]byte, w.from), r.data[len(w.before):]...))
		e.plant.Write(p.index, n, text)
		stored = true
	}
	return stored
}
