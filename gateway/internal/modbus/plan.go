package modbus

import (
	"cmp"
	"slices"
	"time"

	"github.com/flexblock/ffb/gateway/device"
	"github.com/flexblock/ffb/gateway/internal/modbus/link"
	"github.com/flexblock/ffb/gateway/internal/modbus/register"
)

// A read is one request of a device's plan.
type read struct {
	link.Request
	points   []*point // by address; none if it only keeps in touch
	decoders []decoder
	every    time.Duration

	unit    *unit
	due     time.Time
	doneAt  time.Time
	place   int // in the agenda
	misses  int // in a row
	refused bool
}

func (d *described) newRead(points []*point) *read {
	first, end := points[0], 0
	for _, p := range points {
		end = max(end, p.End())
	}
	return &read{points: points, decoders: decodersOf(points, first.Address), every: first.poll,
		Request: link.Request{Unit: d.unit, Table: first.Table, Address: first.Address, Words: make([]uint16, end-first.Address)}}
}

// A decoder is what reading a point needs, packed close, because a long read of scattered points spends its time on cache misses.
type decoder struct {
	*point
	index, offset int32
	plain         register.Plain
	isPlain       bool
}

func decodersOf(points []*point, address int) []decoder {
	decoders := make([]decoder, len(points))
	for i, p := range points {
		plain, isPlain := p.Plain()
		decoders[i] = decoder{p, int32(p.index), int32(p.Address - address), plain, isPlain}
	}
	return decoders
}

func (d *decoder) decode(words []uint16, into *device.Reading) {
	if !d.isPlain {
		*into = d.reading(words[d.offset:][:d.Size()])
		return
	}
	*into = device.Reading{Point: int(d.index), Value: d.plain.Value(words[d.offset])}
}

// registers is the length of the reply's data.
func (r *read) registers() int {
	if r.Table.HoldsBits() {
		return (len(r.Words) + 15) / 16
	}
	return len(r.Words)
}

// plan merges the points into as few reads as the device allows. No value is ever cut in two.
func (d *described) plan() (reads []*read) {
	points := slices.DeleteFunc(slices.Clone(d.points), func(p *point) bool { return !p.Readable || p.Size() < 1 })
	if len(points) == 0 {
		contact := &point{poll: d.poll}
		if contact.Table = register.Holding; len(d.points) > 0 {
			contact.Table, contact.Address = d.points[0].Table, d.points[0].Address
		}
		r := d.newRead([]*point{contact})
		r.points, r.decoders = nil, nil
		return []*read{r}
	}
	slices.SortStableFunc(points, func(a, b *point) int {
		return cmp.Or(cmp.Compare(a.poll, b.poll), a.Compare(&b.Layout), cmp.Compare(a.Size(), b.Size()))
	})
	for len(points) > 0 {
		first, limit, n := points[0], d.maxRead, 1
		if first.Table.HoldsBits() {
			limit *= 16
		}
		for end := first.End(); n < len(points); n++ {
			p := points[n]
			if p.poll != first.poll || p.Table != first.Table || p.Address-end > d.maxGap || p.End()-first.Address > limit {
				break
			}
			end = max(end, p.End())
		}
		reads, points = append(reads, d.newRead(points[:n])), points[n:]
	}
	return reads
}

// cut returns where to split a refused read: at its widest gap, or else near its middle. It is 0 if all points fill the same addresses.
func (r *read) cut() (at int) {
	widest, offCentre := -1<<31, 0
	for i := 1; i < len(r.points); i++ {
		before, p := r.points[i-1], r.points[i]
		if before.Address == p.Address && before.End() == p.End() {
			continue
		}
		gap, off := p.Address-before.End(), max(2*i-len(r.points), len(r.points)-2*i)
		if gap > widest || gap == widest && off < offCentre {
			at, widest, offCentre = i, gap, off
		}
	}
	return at
}

// An agenda is a heap of a line's reads, with the one that is due first on top.
type agenda []*read

func (a agenda) Len() int           { return len(a) }
func (a agenda) Less(i, j int) bool { return a[i].due.Before(a[j].due) }

func (a agenda) Swap(i, j int) {
	a[i], a[j] = a[j], a[i]
	a[i].place, a[j].place = i, j
}

func (a *agenda) Push(r any) {
	r.(*read).place = len(*a)
	*a = append(*a, r.(*read))
}

func (a *agenda) Pop() any {
	last := (*a)[len(*a)-1]
	*a = (*a)[:len(*a)-1]
	return last
}
