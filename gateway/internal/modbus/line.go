package modbus

import (
	"container/heap"
	"context"
	"errors"
	"slices"
	"time"

	"github.com/flexblock/ffb/gateway/device"
	"github.com/flexblock/ffb/gateway/internal/modbus/link"
)

// A lost device is tried after a pause that doubles. While others on its line answer, the pause grows longer.
const (
	firstPause       = 250 * time.Millisecond
	longestPause     = 2 * time.Second
	longestNeighbour = 15 * time.Second
	lineShare        = 10 // the lost devices together get one part in this many of such a line
)

// A line is a running Driver.
type line struct {
	ctx      context.Context
	link     *link.Link
	units    []*unit
	agenda   agenda
	turn     int       // the unit whose write goes next
	retryAt  time.Time // no lost unit is tried before
	readings []device.Reading
}

// A unit is a device on a running line.
type unit struct {
	*described
	image   *device.Image
	reads   []*read
	readOf  []*read // by point
	witness *read   // was answered last
	misses  int     // in a row
	lost    bool
	pause   time.Duration
	retryAt time.Time
}

// Run implements [device.Driver].
func (d *Driver) Run(ctx context.Context, images map[string]*device.Image) {
	l := &line{ctx: ctx, link: link.New(d.settings)}
	defer l.link.Close()
	wake := make(chan struct{}, 1)
	for _, dev := range d.devices {
		u := &unit{described: dev, image: images[dev.tag], readOf: make([]*read, len(dev.points))}
		u.image.Notify(wake)
		l.units = append(l.units, u)
		l.schedule(u, dev.plan()...)
	}
	timer := time.NewTimer(0)
	for wrote := false; ctx.Err() == nil; {
		next := l.agenda[0]
		wait := time.Until(next.due)
		// Writes go first, but take turns with reads that they have held up for a whole period.
		if wrote = (!wrote || -wait < next.every) && l.writeNext(); wrote {
			continue
		}
		if wait <= 0 {
			l.poll(next)
			continue
		}
		timer.Reset(wait)
		select {
		case <-ctx.Done():
		case <-wake:
		case <-timer.C:
		}
	}
}

func (l *line) schedule(u *unit, reads ...*read) {
	for _, r := range reads {
		r.unit, r.due, u.reads = u, time.Now(), append(u.reads, r)
		for _, p := range r.points {
			u.readOf[p.index] = r
		}
		heap.Push(&l.agenda, r)
	}
}

func (l *line) unschedule(r *read) {
	u := r.unit
	heap.Remove(&l.agenda, r.place)
	if u.reads = slices.DeleteFunc(u.reads, func(other *read) bool { return other == r }); u.witness == r {
		u.witness = nil
	}
}

func (l *line) setDue(r *read, due time.Time) {
	r.due = due
	heap.Fix(&l.agenda, r.place)
}

// ask makes a request and keeps the device's health. A refusal is an answer too.
func (l *line) ask(u *unit, r *link.Request) (refusal *link.Exception, err error) {
	began := time.Now()
	err = l.link.Do(l.ctx, r)
	if err != nil && l.ctx.Err() != nil {
		return nil, err
	}
	if err == nil || errors.As(err, &refusal) && !refusal.Absent() {
		u.image.Answered(time.Since(began))
		l.regain(u)
		return refusal, err
	}
	u.image.Failed()
	u.misses++
	if u.lost && l.busyBeside(u) {
		l.retryAt = time.Now().Add((lineShare - 1) * time.Since(began))
	}
	if errors.As(err, new(link.Unreachable)) {
		for _, other := range l.units {
			l.lose(other, err)
		}
	} else if u.lost || u.misses > u.retries && (u.witness == nil || r == &u.witness.Request) {
		l.lose(u, err)
	}
	return nil, err
}

func (l *line) busyBeside(u *unit) bool {
	return slices.ContainsFunc(l.units, func(other *unit) bool { return other != u && !other.lost })
}

func (l *line) lose(u *unit, cause error) {
	longest := longestPause
	if l.busyBeside(u) {
		longest = longestNeighbour
	}
	u.lost, u.pause = true, min(max(2*u.pause, firstPause), longest)
	u.retryAt = time.Now().Add(u.pause)
	u.image.Lost(cause)
}

func (l *line) regain(u *unit) {
	if u.misses = 0; !u.lost {
		return
	}
	u.lost, u.pause = false, 0
	for _, r := range u.reads {
		r.misses = 0
		l.setDue(r, time.Now())
	}
}

// waitsUntil returns when a lost unit may be tried. Of several, the one that has waited longest goes first.
func (l *line) waitsUntil(u *unit) time.Time {
	if u.retryAt.After(l.retryAt) {
		return u.retryAt
	}
	if slices.ContainsFunc(l.units, func(other *unit) bool { return other.lost && other.retryAt.Before(u.retryAt) }) {
		return later(l.retryAt, time.Now()).Add(firstPause)
	}
	return l.retryAt
}

func later(a, b time.Time) time.Time {
	if a.After(b) {
		return a
	}
	return b
}
