package modbus

import (
	"fmt"
	"slices"
	"time"

	"github.com/flexblock/ffb/blocks"
	"github.com/flexblock/ffb/gateway/device"
)

// refusedEvery is how often an address that the device does not have is asked for again.
const refusedEvery = 5 * time.Second

func (l *line) poll(r *read) {
	u := r.unit
	if u.lost {
		if until := l.waitsUntil(u); time.Now().Before(until) {
			l.setDue(r, until)
			return
		}
	}
	// Before it is given up, a device is asked what it is known to answer: some stay silent at a wrong address.
	if u.witness != nil && (u.lost || u.misses >= max(u.retries, 1)) {
		r = u.witness
	}
	refusal, err := l.ask(u, &r.Request)
	switch {
	case err == nil || refusal != nil && r.points == nil:
		l.take(r)
	case refusal != nil && refusal.Partial() && l.split(r):
	case refusal != nil && !refusal.Busy():
		l.condemn(r, err, refusal.Lasting())
	default:
		l.miss(r, err, refusal != nil)
	}
}

func (l *line) take(r *read) {
	u, now := r.unit, time.Now()
	l.readings = slices.Grow(l.readings[:0], len(r.decoders))[:len(r.decoders)]
	for i := range r.decoders {
		r.decoders[i].decode(r.Words, &l.readings[i])
	}
	u.image.Publish(l.readings)
	if r.refused { // the device has changed, or was still starting, so what the plan learnt is void
		for _, old := range slices.Clone(u.reads) {
			l.unschedule(old)
		}
		l.schedule(u, u.plan()...)
		return
	}
	r.misses, r.Familiar, r.doneAt, u.witness = 0, r.points != nil, now, r
	if due := r.due.Add(r.every); due.Sub(now) > r.every {
		l.setDue(r, now.Add(r.every)) // it went early, as the witness
	} else {
		l.setDue(r, later(due, now))
	}
}

func (l *line) split(r *read) bool {
	at := r.cut()
	if at > 0 {
		l.unschedule(r)
		l.schedule(r.unit, r.unit.newRead(r.points[:at]), r.unit.newRead(r.points[at:]))
	}
	return at > 0
}

// condemn makes a read's points Bad, with the reason.
func (l *line) condemn(r *read, cause error, lasting bool) {
	reading, pause := device.Reading{Value: blocks.Value{Status: blocks.BadDevice}, Problem: cause.Error()}, r.every
	if lasting {
		reading.Status, pause = blocks.BadConfiguration, max(pause, refusedEvery)
	}
	l.readings = l.readings[:0]
	for _, p := range r.points {
		reading.Point = p.index
		l.readings = append(l.readings, reading)
	}
	r.unit.image.Publish(l.readings)
	if r.refused, r.Familiar = true, false; r.unit.witness == r {
		r.unit.witness = nil
	}
	l.setDue(r, time.Now().Add(pause))
}

// miss deals with a read that got no answer, or found the device busy.
func (l *line) miss(r *read, cause error, busy bool) {
	u := r.unit
	r.misses++
	switch {
	case busy && r.misses > u.retries+1:
		l.condemn(r, cause, false)
	case busy:
		l.setDue(r, time.Now().Add(min(r.every, firstPause)))
	case u.lost || r.misses <= u.retries+1 || u.witness == nil || u.witness == r:
		l.setDue(r, time.Now())
	case r.Familiar:
		l.condemn(r, fmt.Errorf("the device answers other requests, but no longer that for %s: %w", r.Place(), cause), false)
	case !l.split(r):
		l.condemn(r, fmt.Errorf("the device answers other requests, but not that for %s; check the table and the address", r.Place()), true)
	}
}
