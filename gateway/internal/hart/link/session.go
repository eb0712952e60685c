package link

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"time"

	"github.com/flexblock/ffb/gateway/internal/crew"
	"github.com/flexblock/ffb/gateway/internal/hart/wire"
	"github.com/flexblock/ffb/gateway/internal/network"
)

const (
	askedInactivity = 30 * time.Second
	// The warnings with which a server still opens a session.
	timeoutAdjusted, otherVersion = 8, 14
)

var initiateRefusals = map[byte]string{
	2:  "it does not take this kind of master; change master between primary and secondary",
	9:  "it wants its security set up, and ffb speaks HART-IP version 1, which has none",
	15: "it has no free session; close another client, or wait for an old session to lapse",
	16: "it still holds an old session of ours; wait for that to lapse",
}

// A session is the transport over HART-IP.
type session struct {
	Settings
	conn     net.Conn
	server   netip.AddrPort // over UDP; the port may change with the first response
	burst    func(wire.Frame)
	received chan envelope
	closing  chan struct{}

	sequence  uint16
	open      bool
	keepAlive time.Duration
	sentAt    time.Time
}

type envelope struct {
	wire.Message
	from netip.AddrPort
	err  error
}

func openSession(ctx context.Context, readers *crew.Crew, settings Settings, burst func(wire.Frame)) (transport, error) {
	s := &session{Settings: settings, burst: burst, received: make(chan envelope, 64), closing: make(chan struct{})}
	if err := s.dial(ctx); err != nil {
		return nil, network.ExplainDial(s.String(), "HART-IP", err)
	}
	readers.Go(s.read)
	defer func() {
		if !s.open { // also after a panic, or the reader would never end
			s.close()
		}
	}()
	if err := s.initiate(ctx); err != nil {
		return nil, err
	}
	return s, nil
}

func (s *session) dial(ctx context.Context) (err error) {
	dialer := net.Dialer{Timeout: max(s.Timeout, 2*time.Second)}
	if s.Scheme == TCP {
		s.conn, err = dialer.DialContext(ctx, "tcp", s.Place)
		return err
	}
	// A connected socket would miss a response from another port. It serves only to find the two addresses.
	connected, err := dialer.DialContext(ctx, "udp", s.Place)
	if err != nil {
		return err
	}
	own := *connected.LocalAddr().(*net.UDPAddr)
	own.Port, s.server = 0, connected.RemoteAddr().(*net.UDPAddr).AddrPort()
	_ = connected.Close()
	s.conn, err = net.ListenUDP("udp", &own)
	return err
}

func (s *session) read() {
	stream, datagram := bufio.NewReader(s.conn), make([]byte, 2048)
	for {
		var e envelope
		if udp, ok := s.conn.(*net.UDPConn); ok {
			var n int
			if n, e.from, e.err = udp.ReadFromUDPAddrPort(datagram); e.err == nil {
				if e.Message, e.err = wire.NextMessage(bytes.NewReader(datagram[:n])); e.err != nil {
					continue
				}
			}
		} else {
			e.Message, e.err = wire.NextMessage(stream)
		}
		select {
		case s.received <- e:
		case <-s.closing:
			return
		}
		if e.err != nil {
			return
		}
	}
}

func (s *session) send(id byte, body []byte) (err error) {
	s.sequence, s.sentAt = s.sequence+1, time.Now()
	b := wire.Message{Type: wire.TypeRequest, ID: id, Sequence: s.sequence, Body: body}.Bytes()
	_ = s.conn.SetWriteDeadline(s.sentAt.Add(s.Timeout)) // a closed connection fails the write too
	if udp, ok := s.conn.(*net.UDPConn); ok {
		_, err = udp.WriteToUDPAddrPort(b, s.server)
	} else {
		_, err = s.conn.Write(b)
	}
	return s.broken(err)
}

func (s *session) broken(err error) error {
	switch {
	case err == nil:
		return nil
	case errors.Is(err, wire.ErrNotHARTIP):
		return Unreachable{fmt.Errorf("something answers at %s, but %w; check the port", s.Endpoint, err)}
	}
	return Unreachable{fmt.Errorf("%s closed the connection; check how many clients it allows", s.Endpoint)}
}

// take passes a burst on, and reports whether e is the response to the latest request.
func (s *session) take(e envelope) bool {
	if s.Scheme == UDP && (e.from.Addr().Unmap() != s.server.Addr().Unmap() || s.open && e.from.Port() != s.server.Port()) {
		return false
	}
	if f, err := e.Frame(); e.ID == wire.PassFrame && err == nil && f.Kind == wire.Burst {
		s.burst(f)
		return false
	}
	return e.Type != wire.TypeRequest && e.Type != wire.TypePublish && e.Sequence == s.sequence
}

func (s *session) ask(ctx context.Context, id byte, body []byte) (envelope, error) {
	if err := s.send(id, body); err != nil {
		return envelope{}, err
	}
	timeout := time.After(s.Timeout)
	for {
		select {
		case e := <-s.received:
			if e.err != nil || s.take(e) && e.ID == id {
				return e, s.broken(e.err)
			}
		case <-timeout:
			return envelope{}, errSilence
		case <-ctx.Done():
			return envelope{}, ctx.Err()
		}
	}
}

func (s *session) initiate(ctx context.Context) error {
	body := binary.BigEndian.AppendUint32([]byte{1}, uint32(askedInactivity.Milliseconds()))
	if s.Secondary {
		body[0] = 0
	}
	e, err := s.ask(ctx, wire.Initiate, body)
	switch {
	case errors.Is(err, errSilence):
		return fmt.Errorf("no answer from %s within %s; check the port, and whether the device speaks TCP (%s://) or UDP (%s://)", s.Endpoint, s.Timeout, TCP, UDP)
	case err != nil:
		return err
	case initiateRefusals[e.Status] != "":
		return fmt.Errorf("%s refuses a session: %s", s.Endpoint, initiateRefusals[e.Status])
	case e.Type != wire.TypeResponse || e.Status != 0 && e.Status != timeoutAdjusted && e.Status != otherVersion:
		return fmt.Errorf("%s refuses a session with the status %d; look it up in the device's manual", s.Endpoint, e.Status)
	}
	inactivity := askedInactivity
	if len(e.Body) >= 5 && binary.BigEndian.Uint32(e.Body[1:]) > 0 {
		inactivity = min(inactivity, time.Duration(binary.BigEndian.Uint32(e.Body[1:]))*time.Millisecond)
	}
	s.open, s.server, s.keepAlive = true, e.from, max(inactivity/3, 10*time.Millisecond)
	return nil
}

// confirm tells a silent device from a dead session, which UDP or a cut cable does not show.
func (s *session) confirm(ctx context.Context) (err error) {
	for range 2 {
		var e envelope
		if e, err = s.ask(ctx, wire.KeepAlive, nil); err == nil && e.Type == wire.TypeResponse {
			return nil
		} else if !errors.Is(err, errSilence) {
			break
		}
	}
	if err == nil || errors.Is(err, errSilence) {
		err = Unreachable{fmt.Errorf("%s no longer answers; check its power and the network", s.Endpoint)}
	}
	return err
}

func (s *session) exchange(ctx context.Context, request wire.Frame, _ int, fits func(wire.Frame) bool) (wire.Frame, error) {
	e, err := s.ask(ctx, wire.PassFrame, request.Bytes())
	if err == nil && (e.Type != wire.TypeResponse || len(e.Body) == 0) {
		err = fmt.Errorf("the gateway turns it down with the status %d; check the address", e.Status)
	}
	if err != nil {
		if !errors.As(err, new(Unreachable)) {
			err = cmp.Or(s.confirm(ctx), err)
		}
		return wire.Frame{}, err
	}
	f, err := e.Frame()
	if err != nil {
		return wire.Frame{}, fmt.Errorf("the reply is %w", err)
	}
	if !fits(f) {
		return wire.Frame{}, fmt.Errorf("the reply is for command %d of %s; check the gateway's list of devices", f.Command, f.Address)
	}
	return f, nil
}

func (s *session) idle(ctx context.Context, waiting <-chan struct{}) error {
	select {
	case e := <-s.received:
		s.take(e)
		return e.err
	case <-time.After(time.Until(s.sentAt.Add(s.keepAlive))):
		return s.confirm(ctx)
	case <-waiting:
	case <-ctx.Done():
	}
	return nil
}

// close says goodbye, for a server has few sessions, and over UDP would keep ours until it lapses.
func (s *session) close() {
	if s.open {
		_ = s.send(wire.Close, nil)
	}
	close(s.closing)
	_ = s.conn.Close()
}
