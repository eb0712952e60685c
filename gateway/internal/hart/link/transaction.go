package link

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/flexblock/ffb/gateway/internal/hart/wire"
)

// Ask makes a transaction, and repeats it as often as the query allows. A refusal is an answer too.
func (m *Master) Ask(q Query) (Answer, error) {
	for failures := 0; ; failures++ {
		a, err := m.once(q)
		switch a.Failures = failures; {
		case err == nil, errors.As(err, new(Unreachable)), errors.Is(err, context.Canceled):
			return a, err
		case failures >= q.Retries, q.Write && !a.Code.Garbled():
			return a, m.explain(q, err)
		}
	}
}

func (m *Master) transact(ctx context.Context, q Query) (a Answer, err error) {
	// A reply names its command but not the request's data, so a late one could pass for that of another
	// request. Devices answer in order: once command 0 is answered, nothing is owed.
	if m.owing[q.Target] && len(q.Data) > 0 {
		if a, err = m.transact(ctx, Query{Target: q.Target, Command: wire.ReadIdentity}); err != nil || a.Relayed {
			return a, err
		}
	}
	began := time.Now()
	a, err = m.attempt(ctx, q)
	a.At, a.Latency, a.Opening = time.Now(), time.Since(began), m.openings
	switch {
	case errors.As(err, new(Unreachable)):
		m.hangUp()
	case err != nil:
		m.owing[q.Target] = true
	case a.Code.Garbled():
		err = errors.New(a.Code.String())
	case q.Command == wire.ReadIdentity && !a.Relayed:
		delete(m.owing, q.Target)
	}
	return a, err
}

func (m *Master) attempt(ctx context.Context, q Query) (Answer, error) {
	if err := ctx.Err(); err != nil {
		return Answer{}, err
	}
	request := wire.Frame{Kind: wire.Request, Address: q.Address, Primary: !m.Secondary, Command: q.Command, Data: q.Data}
	preambles := cmp.Or(q.Preambles, wire.MaxPreambles)
	if !q.Multiplexer.Long {
		reply, err := m.line.exchange(ctx, request, preambles, func(f wire.Frame) bool { return f.Answers(request) })
		return Answer{Frame: reply}, err
	}
	outer := request
	outer.Address, outer.Command, outer.Data = q.Multiplexer, wire.SendToSubDevice, q.Wrap(request, preambles)
	var a Answer
	_, err := m.line.exchange(ctx, outer, preambles, func(f wire.Frame) bool {
		if !f.Answers(outer) {
			return false
		}
		if !f.Code.HasData() {
			a = Answer{Frame: f, Relayed: true}
			return true
		}
		route, inner, err := wire.Unwrap(f)
		if err == nil && route == q.Route && inner.Answers(request) {
			a = Answer{Frame: inner}
		}
		return a.Kind == wire.Reply
	})
	return a, err
}

func (m *Master) explain(q Query, err error) error {
	advice := "check the address, and that the device is powered"
	if m.Scheme == Serial {
		advice = "check the address, the loop's power, and that the modem is across at least 250 ohm"
	}
	if errors.Is(err, errSilence) {
		return fmt.Errorf("no answer from %s at %s within %s; %s", q.Target, m.Endpoint, m.Timeout, advice)
	}
	return fmt.Errorf("command %d to %s at %s failed: %w", q.Command, q.Target, m.Endpoint, err)
}

// PendingLimit is how long a device may stay busy, or put its response off.
const PendingLimit = 30 * time.Second

// PendingPause is the wait before a request is repeated that has been pending for so long.
func PendingPause(waited time.Duration) time.Duration {
	return min(max(waited/4, 20*time.Millisecond), time.Second)
}

// Insist is Ask, repeated while the device is busy or delays its response.
func (m *Master) Insist(q Query) (Answer, error) {
	for began := time.Now(); ; {
		a, err := m.Ask(q)
		if err != nil || !a.Code.Pending() || time.Since(began) > PendingLimit {
			return a, err
		}
		select {
		case <-m.ended:
		case <-time.After(PendingPause(time.Since(began))):
		}
	}
}

// Refusal says why an answer to command carries no data, if it does not.
func (a Answer) Refusal(command int) error {
	switch {
	case a.Relayed:
		return fmt.Errorf("the multiplexer does not pass command %d on (%s); check the card, the channel and the loop's wiring", command, a.Code)
	case !a.Code.HasData():
		return fmt.Errorf("command %d is refused with %s", command, a.Code)
	}
	return nil
}
