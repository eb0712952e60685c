package hart

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/flexblock/ffb/blocks"
	"github.com/flexblock/ffb/gateway/device"
	"github.com/flexblock/ffb/gateway/internal/hart/link"
	"github.com/flexblock/ffb/gateway/internal/hart/wire"
)

// A lost device is tried after a pause that doubles. While others on its line answer, the pause grows longer.
const firstPause, longestPause, longestNeighbour = 250 * time.Millisecond, 2 * time.Second, 15 * time.Second

// A unit is a device on a running line.
type unit struct {
	*described
	knowledge
	line   *line
	image  *device.Image
	wake   chan struct{}
	bursts chan link.Answer

	// known is the long address of the only device that counts: the project's, or else the first that answered.
	known       wire.Address
	givesStatus bool // it has answered command 9
	target      link.Target
	followed    blocks.Status // of PV, when the current was last asked to follow it
	opening     int
	latestAt    time.Time // of the newest measurement
	agenda
}

var (
	errReopened = errors.New("the line was opened again")
	errStranger = errors.New("another device answers in its place")
)

func newUnit(dev *described, l *line, image *device.Image) *unit {
	u := &unit{described: dev, line: l, image: image, known: dev.id, wake: make(chan struct{}, 1), bursts: make(chan link.Answer, 16)}
	u.knowledge = knowledge{points: dev.points, oldest: dev.spec[pvIndex].MaxAge, units: map[*point]wire.Unit{}}
	image.Notify(u.wake)
	return u
}

func (u *unit) run(ctx context.Context) {
	for pause := time.Duration(0); ctx.Err() == nil; {
		retries := u.retries
		if pause > 0 {
			retries = min(retries, 1)
		}
		err := u.identify(retries)
		if err == nil {
			began := time.Now()
			u.line.answering.Add(1)
			err = u.serve(ctx)
			u.line.answering.Add(-1)
			if pause = 0; errors.Is(err, errReopened) && time.Since(began) > firstPause {
				continue
			}
		}
		if ctx.Err() != nil {
			return
		}
		u.image.Lost(err)
		longest := longestPause
		if u.line.answering.Load() > 0 {
			longest = longestNeighbour
		}
		pause = min(max(2*pause, firstPause), longest)
		select {
		case <-ctx.Done():
		case <-time.After(pause):
		}
	}
}

// identifyAt asks who is at an address, and returns the way to reach that one from then on.
func (l *line) identifyAt(t link.Target, retries int) (link.Target, wire.Identity, link.Answer, error) {
	a, err := l.Insist(link.Query{Target: t, Command: wire.ReadIdentity, Retries: retries})
	if err != nil {
		return t, wire.Identity{}, a, err
	}
	var id wire.Identity
	if err = a.Refusal(wire.ReadIdentity); err == nil {
		id, err = wire.DecodeIdentity(a.Data)
	}
	if err != nil {
		return t, id, a, fmt.Errorf("%s at %s does not tell who it is: %w", t, l.Endpoint, err)
	}
	t.Address, t.Preambles = id.Address, max(t.Preambles, id.Preambles)
	return t, id, a, nil
}

func (l *line) find(at place, retries int) (link.Target, wire.Identity, link.Answer, error) {
	t := link.Target{Address: at.address}
	if at.relayed {
		multiplexer, id, a, err := l.identifyAt(link.Target{Address: at.multiplexer}, retries)
		if err != nil {
			return t, id, a, fmt.Errorf("its multiplexer: %w", err)
		}
		t.Multiplexer, t.Route, t.Preambles = multiplexer.Address, at.route, multiplexer.Preambles
	}
	return l.identifyAt(t, retries)
}

func (u *unit) identify(retries int) error {
	target, id, a, err := u.line.find(u.place, retries)
	if err == nil {
		err = u.recognise(id)
	}
	if err != nil {
		u.image.Failed()
		return err
	}
	u.image.Answered(a.Latency)
	u.target, u.opening, u.latestAt, u.condition = target, a.Opening, a.At, condition{Identity: id, status: a.Status}
	u.line.listeners.Store(u.known, u.bursts)
	u.plan()
	if a.Bursting {
		u.subscribe()
	}
	return nil
}

func (u *unit) recognise(id wire.Identity) error {
	if !u.known.Long {
		u.known = id.Address
	}
	if id.Address == u.known {
		return nil
	}
	u.image.Alert(fmt.Sprintf("the device %s answers in the place of %s; if it is the replacement, check its units and its range, write id: %[1]s, and start ffb again",
		id.Address, u.known))
	return errStranger
}

// subscribe asks a HART-IP server to pass on the bursts of all its devices. One that refuses is polled all the same.
func (u *unit) subscribe() {
	if u.line.Scheme == link.Serial || u.line.subscribed.Swap(int64(u.opening)) == int64(u.opening) {
		return
	}
	if server, _, _, err := u.line.identifyAt(link.Target{}, 0); err == nil {
		_, _ = u.line.Insist(link.Query{Target: server, Command: wire.SubscribeToBursts, Data: []byte{0, 0, 0, 0, 0, 0, 1}})
	}
}

// serve returns why the device has to be identified again.
func (u *unit) serve(ctx context.Context) error {
	timer := time.NewTimer(0)
	for ctx.Err() == nil {
		if command, ok := u.image.Next(); ok {
			u.image.Done(command, u.write(command))
			if err := u.catchUp(); err != nil {
				return err
			}
		}
		j := slices.MinFunc(u.jobs, func(a, b *job) int { return a.due.Compare(b.due) })
		if wait := time.Until(j.due); wait <= 0 {
			err := u.do(j)
			if err == nil && j.setting {
				err = u.catchUp()
			}
			if err != nil {
				return err
			}
		} else if u.image.Idle() {
			timer.Reset(wait)
			select {
			case burst := <-u.bursts:
				u.hear(burst)
			case <-u.wake:
			case <-timer.C:
			case <-ctx.Done():
			}
		}
		for range len(u.bursts) {
			u.hear(<-u.bursts)
		}
		u.publish()
	}
	return ctx.Err()
}

// catchUp measures between two writes or settings, a row of which would let the measurements grow too old on a modem.
func (u *unit) catchUp() error {
	for _, j := range u.jobs {
		if u.publish(); !j.setting && !time.Now().Before(j.due) {
			if err := u.do(j); err != nil {
				return err
			}
		}
	}
	return nil
}

func (u *unit) publish() {
	if len(u.readings) == 0 {
		return
	}
	if u.pv.status != u.followed {
		u.followed = u.pv.status
		u.current.hurry()
	}
	u.addDiagnostics()
	u.image.Publish(u.readings)
	u.readings = u.readings[:0]
	alert := ""
	if u.status&wire.Malfunction != 0 || u.Extended&wire.Failure != 0 {
		alert = "the device reports: " + u.diagnostics()
	}
	u.image.Alert(alert)
}

// ask makes a transaction with the known device, and keeps its counts. Only the device's own answer is one.
func (u *unit) ask(how func(link.Query) (link.Answer, error), q link.Query) (link.Answer, error) {
	q.Target = u.target
	a, err := how(q)
	for range a.Failures {
		u.image.Failed()
	}
	switch {
	case err == nil && a.Opening != u.opening:
		return a, errReopened
	case err == nil && a.Relayed && a.Code.Pending():
	case err == nil && (a.Relayed || a.Code == wire.DelayDead):
		err = a.Refusal(q.Command)
		u.image.Failed()
	case err == nil:
		u.image.Answered(a.Latency)
	default:
		u.image.Failed()
	}
	return a, err
}

// confirm returns an error unless the known device is still there.
func (u *unit) confirm() error {
	a, err := u.ask(u.line.Insist, link.Query{Command: wire.ReadIdentity, Retries: min(u.retries, 1)})
	if err == nil {
		err = a.Refusal(wire.ReadIdentity)
	}
	return err
}
