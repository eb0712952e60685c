package link

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/goburrow/serial"

	"github.com/flexblock/ffb/gateway/internal/crew"
	"github.com/flexblock/ffb/gateway/internal/hart/wire"
	"github.com/flexblock/ffb/gateway/internal/serialport"
)

const (
	// frameGap ends a frame. On the wire one character would, but a USB adapter hands bytes over in lumps.
	frameGap     = 100 * time.Millisecond
	longestFrame = 290 * character
	// busiestLoop bounds the wait for the token, which noise could keep away for ever.
	busiestLoop = 3 * longestFrame
)

// A modem is the transport over a serial port.
type modem struct {
	Settings
	port     serial.Port
	guard    *serialport.Guard
	burst    func(wire.Frame)
	received chan reception
	closing  chan struct{}

	marked   bool // the port tells of damaged characters
	unmarker serialport.Unmarker
	scanner  wire.Scanner
	token    token
	timer    *time.Timer
}

// A reception without bytes or an error is a gap.
type reception struct {
	bytes []byte
	at    time.Time
	err   error
}

func modemOpener(readers *crew.Crew, s Settings, burst func(wire.Frame)) (open func(context.Context) (transport, error), release func()) {
	guard := serialport.NewGuard(s.Place)
	return func(context.Context) (transport, error) {
		m := &modem{Settings: s, guard: guard, burst: burst, received: make(chan reception, 256), closing: make(chan struct{}), timer: time.NewTimer(0)}
		err := guard.Open(func() (err error) {
			m.port, err = serial.Open(&serial.Config{Address: s.Place, BaudRate: 1200, DataBits: 8, Parity: "O", StopBits: 1, Timeout: frameGap})
			return err
		})
		if err != nil {
			return nil, err
		}
		m.marked, m.token.primary = guard.MarkDamage(), !s.Secondary
		m.token.wait(time.Now())
		readers.Go(m.read)
		return m, nil
	}, guard.Release
}

func (m *modem) read() {
	defer close(m.received)
	for buffer := make([]byte, 512); ; {
		n, err := m.port.Read(buffer)
		r := reception{bytes: slices.Clone(buffer[:max(n, 0)]), at: time.Now()}
		if n <= 0 && !errors.Is(err, serial.ErrTimeout) { // after a hang-up the library returns (0, nil) for ever
			r.err = Unreachable{serialport.ErrHungUp}
		}
		select {
		case m.received <- r:
		case <-m.closing:
			return
		}
		if r.err != nil {
			return
		}
	}
}

func (m *modem) close() {
	close(m.closing)
	for reading := true; reading; { // the library's Close must not meet its Read
		_, reading = <-m.received
	}
	_ = m.port.Close()
	m.guard.Closed()
}

// take follows the loop, and returns the frames that are not bursts.
func (m *modem) take(r reception) (frames []wire.Frame) {
	switch {
	case len(r.bytes) == 0:
		frames, m.unmarker = m.scanner.Silence(), serialport.Unmarker{}
	case m.marked:
		frames = m.scanner.FeedMarked(m.unmarker.Unmark(r.bytes))
	default:
		frames = m.scanner.Feed(r.bytes)
	}
	return slices.DeleteFunc(frames, func(f wire.Frame) bool {
		if m.token.heard(f, r.at); f.Kind == wire.Burst {
			m.burst(f)
		}
		return f.Kind == wire.Burst
	})
}

// listen returns after the next reception, or at the given time.
func (m *modem) listen(ctx context.Context, until time.Time) ([]wire.Frame, error) {
	if m.timer.Reset(time.Until(until)); len(m.received) > 0 { // what has come in counts, however late we look
		m.timer.Stop()
	}
	select {
	case r := <-m.received:
		return m.take(r), r.err
	case <-m.timer.C:
		return nil, nil
	case <-ctx.Done():
		return nil, ctx.Err()
	}
}

func (m *modem) idle(ctx context.Context, waiting <-chan struct{}) error {
	select {
	case r := <-m.received:
		m.take(r)
		return r.err
	case <-waiting:
	case <-ctx.Done():
	}
	return nil
}

// extended puts a time off while a frame is coming in, but not beyond limit.
func (m *modem) extended(t, limit time.Time) time.Time {
	if m.scanner.Receiving() || t.After(limit) {
		return limit
	}
	return t
}

func (m *modem) awaitToken(ctx context.Context) error {
	for limit := time.Now().Add(busiestLoop); ; {
		now := time.Now()
		turn := m.extended(m.token.next(now), limit)
		if !turn.After(now) && (len(m.received) == 0 || now.After(limit)) {
			return nil
		}
		if _, err := m.listen(ctx, turn); err != nil {
			return err
		}
	}
}

func (m *modem) exchange(ctx context.Context, request wire.Frame, preambles int, fits func(wire.Frame) bool) (wire.Frame, error) {
	if err := cmp.Or(m.awaitToken(ctx), ctx.Err()); err != nil { // a lease may have run out meanwhile
		return wire.Frame{}, err
	}
	sent := request.Serial(preambles)
	if n, _ := m.port.Write(sent); n < len(sent) {
		return wire.Frame{}, Unreachable{fmt.Errorf("%s takes no data; check the modem's plug", m.Place)}
	}
	ended := time.Now().Add(time.Duration(len(sent)) * character)
	m.token.wait(ended)
	m.scanner.Spoilt = 0
	failure, deadline := errSilence, ended.Add(m.Timeout)
	for limit := deadline.Add(longestFrame); time.Now().Before(m.extended(deadline, limit)) || len(m.received) > 0 && time.Now().Before(limit); {
		frames, err := m.listen(ctx, m.extended(deadline, limit))
		if err != nil {
			return wire.Frame{}, err
		}
		for _, f := range frames {
			switch {
			case f.Primary != request.Primary:
			case f.Kind == wire.Request && !slices.Equal(f.Bytes(), request.Bytes()): // some modems echo
				return wire.Frame{}, errors.New("another master of the same kind is on the loop; change master between primary and secondary")
			case fits(f):
				return f, nil
			}
		}
	}
	if m.scanner.Spoilt > 0 {
		failure = errors.New("only noise or a garbled reply came; check the wiring, the address, and that no two devices share it")
	}
	return wire.Frame{}, failure
}
