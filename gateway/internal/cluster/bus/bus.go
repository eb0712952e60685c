// Package bus is a gateway's connection to NATS. It carries the containers, and tells of tags that are claimed twice.
// Nothing that the cycle calls waits for the network.
package bus

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"strings"
	"sync"
	"time"

	"github.com/nats-io/nats.go"
)

// A Bus is one process's connection. It keeps trying until it is closed.
type Bus struct {
	Conn *nats.Conn
	// System and Gateway are in capitals, as they stand in subjects. Process tells this process from all others.
	System, Gateway, Process string
	// Inbox gives the containers for this gateway. Those that nobody takes are dropped.
	Inbox chan Letter

	urls    string
	stop    context.CancelFunc
	running sync.WaitGroup
	wake    chan struct{}

	mu        sync.Mutex
	outbox    map[string]*outgoing
	lastErr   error // of the connection
	refusal   error // of a message
	refusedAt time.Time
	claims
}

// A Letter is a container from another gateway.
type Letter struct {
	From string
	Data []byte
}

// An outgoing container is replaced by a newer one if it has to wait.
type outgoing struct {
	subject string
	data    []byte
	due     bool
}

// NewID returns a text that no other process or run has.
func NewID() string { return rand.Text()[:13] }

// IsID reports whether a text that has come over the network can be one, and so stand in a subject.
func IsID(text string) bool { return text != "" && IsName("p"+text) }

// Open fails only for settings that cannot be used, and not because no server answers.
func Open(s Settings, gateway string) (*Bus, error) {
	b := &Bus{System: strings.ToUpper(s.Name), Gateway: strings.ToUpper(gateway), Process: NewID(), Inbox: make(chan Letter, 1024),
		wake: make(chan struct{}, 1), outbox: map[string]*outgoing{}}
	urls, err1 := s.urls()
	login, err2 := s.login()
	security, err3 := s.security()
	if err := cmp.Or(err1, err2, err3); err != nil {
		return nil, fmt.Errorf("cannot connect to NATS: %w", err)
	}
	note := func(_ *nats.Conn, err error) {
		b.mu.Lock()
		defer b.mu.Unlock()
		b.lastErr = cmp.Or(err, b.lastErr)
	}
	options := []nats.Option{login, nats.Name("ffb " + gateway), nats.NoEcho(),
		nats.RetryOnFailedConnect(true), nats.MaxReconnects(-1), nats.IgnoreAuthErrorAbort(),
		// A server that falls silent must be left well within a lease.
		nats.PingInterval(250 * time.Millisecond), nats.MaxPingsOutstanding(2), nats.Timeout(time.Second), nats.FlusherTimeout(time.Second),
		nats.ReconnectWait(100 * time.Millisecond), nats.ReconnectJitter(50*time.Millisecond, 50*time.Millisecond),
		nats.ReconnectBufSize(-1), // or old containers would be sent when it is back
		nats.DisconnectErrHandler(note), nats.ReconnectErrHandler(note),
		nats.ErrorHandler(func(c *nats.Conn, _ *nats.Subscription, err error) { note(c, err); b.refused(err) }),
	}
	if s.secure {
		options = append(options, nats.Secure(security))
	}
	var err error
	if b.Conn, err = nats.Connect(urls, options...); err != nil {
		return nil, fmt.Errorf("cannot connect to NATS at %s: %w", urls, err)
	}
	ctx, stop := context.WithCancel(context.Background())
	b.urls, b.stop = urls, stop
	_, err = b.Conn.Subscribe(b.Subject("to", b.Gateway, "*"), func(m *nats.Msg) {
		select {
		case b.Inbox <- Letter{m.Subject[strings.LastIndexByte(m.Subject, '.')+1:], m.Data}:
		default:
		}
	})
	if err = cmp.Or(err, b.listenForClaims()); err != nil {
		b.Close()
		return nil, err
	}
	b.running.Go(func() { b.publish(ctx) })
	b.running.Go(func() { b.compareClaims(ctx) })
	return b, nil
}

// Subject returns one of this system's.
func (b *Bus) Subject(words ...string) string {
	return "ffb." + b.System + "." + strings.Join(words, ".")
}

// Close ends the connection.
func (b *Bus) Close() {
	b.stop()
	b.Conn.Close()
	b.running.Wait()
}

// Send has a container published. It keeps nothing of data.
func (b *Bus) Send(to string, data []byte) {
	b.mu.Lock()
	o := b.outbox[to]
	if o == nil {
		o = &outgoing{subject: b.Subject("to", strings.ToUpper(to), b.Gateway)}
		b.outbox[to] = o
	}
	o.data, o.due = append(o.data[:0], data...), true
	b.mu.Unlock()
	select {
	case b.wake <- struct{}{}:
	default:
	}
}

func (b *Bus) publish(ctx context.Context) {
	var due []*outgoing
	var data []byte
	for {
		select {
		case <-ctx.Done():
			return
		case <-b.wake:
		}
		b.mu.Lock()
		due = due[:0]
		for _, o := range b.outbox {
			if o.due {
				due = append(due, o)
			}
		}
		b.mu.Unlock()
		for _, o := range due {
			b.mu.Lock()
			data, o.due = append(data[:0], o.data...), false
			b.mu.Unlock()
			b.refused(b.Conn.Publish(o.subject, data))
		}
	}
}

// refused notes the errors that trying again will not mend.
func (b *Bus) refused(err error) {
	if errors.Is(err, nats.ErrMaxPayload) || errors.Is(err, nats.ErrPermissionViolation) {
		b.mu.Lock()
		defer b.mu.Unlock()
		if b.refusedAt = time.Now(); b.refusal == nil {
			b.refusal = err
		}
	}
}

// trouble says what keeps the gateway from the others, if anything does.
func (b *Bus) trouble() string {
	connected := b.Conn.IsConnected()
	b.mu.Lock()
	defer b.mu.Unlock()
	if time.Since(b.refusedAt) > time.Minute {
		b.refusal = nil
	}
	switch {
	case !connected:
		return fmt.Sprintf("NATS cannot be reached at %s (%v); check the servers, the network and the login", b.urls, cmp.Or(b.lastErr, nats.ErrNoServers))
	case b.refusal != nil:
		return fmt.Sprintf("NATS refuses messages (%v); check this user's permissions, and the servers' max_payload", b.refusal)
	}
	b.lastErr = nil
	return ""
}

// Troubles returns the messages for two alarms: about the connection, and about a tag that is claimed twice. Each may be empty.
func (b *Bus) Troubles() (connection, claim string) {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.connectionTrouble, b.claimTrouble
}
