package modbus

import (
	"math"
	"slices"
	"sync"

	"github.com/flexblock/ffb/gateway/device"
	"github.com/flexblock/ffb/gateway/internal/modbus/register"
	"github.com/flexblock/ffb/gateway/internal/modbus/server"
	"github.com/flexblock/ffb/gateway/internal/network"
	"github.com/flexblock/ffb/gateway/internal/serialport"
)

// Emulate implements [device.Emulator].
func (d *Driver) Emulate(plants map[string]device.Plant) (urls map[string]string, stop func(), err error) {
	field := &emulated{units: map[int][]*emulatedPoint{}}
	for _, dev := range d.devices {
		field.units[dev.unit] = append(field.units[dev.unit], &emulatedPoint{point: &point{}}) // so that it exists with no points
		for _, p := range dev.points {
			field.units[dev.unit] = append(field.units[dev.unit], &emulatedPoint{p, plants[dev.tag]})
		}
	}
	for _, points := range field.units {
		slices.SortStableFunc(points, func(a, b *emulatedPoint) int { return a.Compare(&b.Layout) })
	}
	url, stop, err := d.serve(field)
	urls = map[string]string{}
	for _, dev := range d.devices {
		urls[dev.tag] = url
	}
	return urls, stop, err
}

func (d *Driver) serve(field *emulated) (url string, stop func(), err error) {
	scheme, listen := "tcp", server.ListenTCP // also for TLS, whose server key the project does not have
	switch d.settings.Scheme {
	case "rtu":
		line, err := serialport.OpenPseudo()
		if err != nil {
			return "", nil, err
		}
		var serving sync.WaitGroup
		serving.Go(func() { server.AnswerRTU(line, field) })
		return "rtu://" + line.Path, func() { _ = line.Close(); serving.Wait() }, nil
	case "rtuovertcp":
		scheme, listen = "rtuovertcp", server.ListenRTU
	case "udp":
		scheme, listen = "udp", server.ListenUDP
	}
	own := d.settings.Place
	if scheme != d.settings.Scheme {
		own = ""
	}
	place, stop, err := network.Emulate(own, func(address string) (string, func(), error) { return listen(address, field) })
	return scheme + "://" + place, stop, err
}

// emulated is the devices of one line, as their master sees them.
type emulated struct {
	mu    sync.Mutex
	units map[int][]*emulatedPoint // by table and address
}

type emulatedPoint struct {
	*point
	plant device.Plant
}

// within returns the points that lie in a range, wholly or in part.
func (e *emulated) within(unit int, table register.Table, address, count int) (found []*emulatedPoint, err error) {
	points := e.units[unit]
	if len(points) == 0 {
		return nil, server.ErrAbsent
	}
	earliest := &register.Layout{Table: table, Address: address - maxRegisters}
	from, _ := slices.BinarySearchFunc(points, earliest, (*emulatedPoint).Compare)
	for _, p := range points[from:] {
		if p.Table != table || p.Address >= address+count {
			break
		}
		if p.End() > address {
			found = append(found, p)
		}
	}
	if len(found) == 0 {
		return nil, server.ErrAddress
	}
	return found, nil
}

func (e *emulated) Read(unit int, table register.Table, address int, words []uint16) error {
	e.mu.Lock()
	defer e.mu.Unlock()
	points, err := e.within(unit, table, address, len(words))
	padded := make([]uint16, len(words)+2*maxRegisters) // for values that stick out
	for _, p := range points {
		own, r := padded[maxRegisters+p.Address-address:][:p.Size()], p.plant.Read(p.index)
		switch {
		case r.Usable() && p.put(own, p.sensed(r.Num), r.Text) == nil:
		case len(p.Sentinels) > 0:
			p.Put(own, p.Sentinels[0])
		case p.Type == register.Float32:
			p.Put(own, uint64(math.Float32bits(float32(math.NaN()))))
		case p.Type == register.Float64:
			p.Put(own, math.Float64bits(math.NaN()))
		default:
			return server.ErrFailure
		}
	}
	copy(words, padded[maxRegisters:])
	return err
}

func (p *point) sensed(n float64) float64 {
	if p.IsBit() {
		return min(math.Ceil(max(n, 0)), 1)
	}
	return n
}

func (e *emulated) Write(unit int, table register.Table, address int, words []uint16) error {
	e.mu.Lock()
	defer e.mu.Unlock()
	points, err := e.within(unit, table, address, len(words))
	if err != nil {
		return err
	}
	points = slices.DeleteFunc(points, func(p *emulatedPoint) bool { return !p.Writable })
	if len(points) == 0 || slices.ContainsFunc(points, func(p *emulatedPoint) bool { return p.Address < address || p.End() > address+len(words) }) {
		return server.ErrAddress
	}
	values := make([]device.Reading, len(points))
	for i, p := range points {
		if values[i] = p.reading(words[p.Address-address:][:p.Size()]); !values[i].Usable() {
			return server.ErrValue
		}
	}
	for i, p := range points {
		p.plant.Write(p.index, values[i].Num, values[i].Text)
	}
	return nil
}
