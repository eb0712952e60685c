// Package link is a HART master: it makes one transaction at a time, over a modem or HART-IP, and listens in between.
package link

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/flexblock/ffb/gateway/internal/crew"
	"github.com/flexblock/ffb/gateway/internal/hart/wire"
)

// A transport is an open line. It belongs to the master's goroutine.
type transport interface {
	// exchange sends a request once, and returns the reply that fits accepts.
	exchange(ctx context.Context, request wire.Frame, preambles int, fits func(wire.Frame) bool) (wire.Frame, error)
	// idle looks after the line until another request is waiting.
	idle(ctx context.Context, waiting <-chan struct{}) error
	close()
}

// Unreachable is the failure of a whole line, which has been closed.
type Unreachable struct{ error }

func (u Unreachable) Unwrap() error { return u.error }

var errSilence = errors.New("no answer")

// A Target is a device, on the line itself or behind a multiplexer.
type Target struct {
	Address wire.Address
	// Preambles are those that the device on the line has asked for; with none, it gets the most.
	Preambles int
	// Multiplexer, if it is a long address, passes the request down Route.
	Multiplexer wire.Address
	wire.Route
}

func (t Target) String() string {
	if t.Multiplexer.Long {
		return fmt.Sprintf("%s on card %d, channel %d", t.Address, t.Card, t.Channel)
	}
	return t.Address.String()
}

// A Query is a command for a device.
type Query struct {
	Target
	Command int
	Data    []byte
	// Retries is how often it is repeated after silence or damage.
	Retries int
	// Write goes ahead of waiting reads, and is not repeated after silence, as the device may have obeyed it.
	Write bool
}

// An Answer is a reply or a burst, and when it came.
type Answer struct {
	wire.Frame
	At time.Time
	// Relayed is set if the code and the status are the multiplexer's own: the device has not answered.
	Relayed bool
	// Latency is the time of the transaction that succeeded, and Failures counts those before it.
	Latency  time.Duration
	Failures int
	// Opening counts the openings of the line. After a new one, other devices may be on it.
	Opening int
}

type call struct {
	Query
	answer Answer
	err    error
	done   chan struct{}
}

// A Master takes turns between its callers.
type Master struct {
	Settings
	crew    *crew.Crew // its own goroutine, and the line's reader
	burst   func(Answer)
	turns   turns
	waiting chan struct{}
	ended   chan struct{}

	line     transport // nil while it is closed
	openings int
	refusal  error // of the latest opening, which stands for all callers until retryAt
	retryAt  time.Time
	// owing holds the devices that have not answered a request, and still may.
	owing map[Target]bool
}

const reopenPause = 200 * time.Millisecond

// Start runs a master until ctx ends. burst must not block.
func Start(ctx context.Context, s Settings, burst func(Answer)) *Master {
	m := &Master{Settings: s, burst: burst, turns: newTurns(), waiting: make(chan struct{}, 1), ended: make(chan struct{}), owing: map[Target]bool{}}
	m.crew, ctx = crew.New(ctx)
	m.crew.Go(func() { m.run(ctx) })
	return m
}

// Wait returns when the master has ended, and has closed its line. If a panic ended it, Wait raises that again.
func (m *Master) Wait() { m.crew.Wait() }

// once waits for a turn on the line.
func (m *Master) once(q Query) (Answer, error) {
	c, queue := &call{Query: q, done: make(chan struct{})}, m.turns.reads
	if q.Write {
		queue = m.turns.writes
	}
	select {
	case queue <- c:
	case <-m.ended:
	}
	m.wake()
	select {
	case <-c.done:
		return c.answer, c.err
	case <-m.ended:
		return Answer{}, context.Canceled
	}
}

func (m *Master) wake() {
	select {
	case m.waiting <- struct{}{}:
	default:
	}
}

func (m *Master) run(ctx context.Context) {
	defer close(m.ended)
	open, release := m.opener()
	defer release()
	defer m.hangUp()
	for ctx.Err() == nil {
		c := m.turns.next(time.Now())
		if c == nil {
			m.idle(ctx)
			continue
		}
		if c.err = m.ensureOpen(ctx, open); c.err == nil {
			c.answer, c.err = m.transact(ctx, c.Query)
		}
		if m.turns.ended(c, time.Now(), m.Timeout) {
			time.AfterFunc(m.Timeout, m.wake)
		}
		if ctx.Err() == nil {
			close(c.done)
		}
	}
}

func (m *Master) opener() (open func(context.Context) (transport, error), release func()) {
	heard := func(f wire.Frame) { m.burst(Answer{Frame: f, At: time.Now(), Opening: m.openings}) }
	if m.Scheme == Serial {
		return modemOpener(m.crew, m.Settings, heard)
	}
	return func(ctx context.Context) (transport, error) { return openSession(ctx, m.crew, m.Settings, heard) }, func() {}
}

func (m *Master) idle(ctx context.Context) {
	if m.line == nil {
		select {
		case <-ctx.Done():
		case <-m.waiting:
		}
	} else if m.line.idle(ctx, m.waiting) != nil {
		m.hangUp() // the next request opens it again, and learns why if it cannot
	}
}

func (m *Master) ensureOpen(ctx context.Context, open func(context.Context) (transport, error)) error {
	if m.line == nil && !time.Now().Before(m.retryAt) {
		line, err := open(ctx)
		if m.refusal = nil; err != nil {
			m.refusal, m.retryAt = Unreachable{err}, time.Now().Add(reopenPause)
		} else {
			m.line, m.openings = line, m.openings+1
		}
	}
	return m.refusal
}

func (m *Master) hangUp() {
	if m.line != nil {
		m.line.close()
	}
	m.line = nil
}
