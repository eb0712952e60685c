package pair

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"slices"
	"strconv"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/flexblock/ffb/blocks/strategy"
	"github.com/flexblock/ffb/gateway/internal/cluster/bus"
	"github.com/flexblock/ffb/gateway/internal/store"
)

const (
	anyStandby = "any"
	maxCopy    = 1 << 30
	partHeader = "Ffb-Part"
)

// A cover is the first line of a message to the standby. With a Moment, the state's names and values follow it.
type cover struct {
	Version int           `json:"version"`
	Project string        `json:"project"`
	Moment  *store.Moment `json:"moment,omitempty"`
	// Names is their length. They are left out while they stay the same.
	Names int `json:"names"`
}

// An answer that is no refusal is also the promise not to take over for the lease's time.
type answer struct {
	Process   string `json:"process"`
	Refuses   bool   `json:"refuses"`
	WantsOver bool   `json:"wants_over"`
}

// Standby reports whether one is there to be offered the state, and whether it is in step.
func (t *Term) Standby() (present, inStep bool) {
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.standby != "", t.inStep
}

// Offer has a state copied. The next must wait for the signal of Copied.
func (t *Term) Offer(c *store.Checkpoint) { t.offers <- c }

var errRefused = errors.New("the standby refuses to take over, because its project differs from this one's; give both the same files, and run ffb reload on each")

func (t *Term) replicate() {
	for idle := time.NewTimer(0); ; idle.Reset(t.pair.lease / 8) {
		var offer *store.Checkpoint
		select {
		case <-t.ctx.Done():
			return
		case offer = <-t.offers:
		case <-idle.C:
		}
		switch err := t.insist(offer); {
		case errors.Is(err, errRefused):
			t.pair.setTrouble(err.Error())
		case err != nil:
			t.pair.setTrouble("no standby holds this gateway's state; start a second ffb with the same project and gateway, or check it")
		case t.copied != nil:
			t.pair.setTrouble("")
		}
		if offer != nil {
			signal(t.Copied)
		}
	}
}

// insist gives a standby that was in step up only when a later renewal has shown that it is not this process that is cut off.
func (t *Term) insist(offer *store.Checkpoint) error {
	for failedAt := (time.Time{}); ; {
		if t.standby == "" { // which no other goroutine changes
			offer = nil
		}
		sent := time.Now()
		a, err := t.send(cmp.Or(t.standby, anyStandby), offer)
		if err != nil {
			failedAt = cmp.Or(failedAt, time.Now())
		}
		t.mu.Lock()
		if err == nil {
			t.heard(a, offer, sent)
		} else if t.renewedAt.After(failedAt) || !t.inStep {
			if t.standby, t.inStep, t.copied = "", false, nil; errors.Is(err, errRefused) && t.heir == a.Process {
				t.heir = ""
				signal(t.urge)
			}
		}
		t.mu.Unlock()
		if err == nil || !t.inStep {
			return err
		}
		signal(t.urge)
		select {
		case <-t.ctx.Done():
			return err
		case <-time.After(t.pair.lease / 100):
		}
	}
}

// heard takes the answer to a message that was sent at the given time.
func (t *Term) heard(a answer, offer *store.Checkpoint, sent time.Time) {
	if t.standby = a.Process; offer != nil {
		if !t.inStep {
			signal(t.urge)
		}
		t.inStep, t.heir, t.copied = true, a.Process, offer.Blocks
	}
	if a.Process == t.heir {
		t.heirHeardAt = time.Now()
	}
	if a.Process == t.trusted && sent.Sub(t.renewedAt) < rideThrough {
		t.extend(sent)
	}
	if a.WantsOver && t.inStep {
		signal(t.Asked)
	}
}

func (t *Term) send(to string, offer *store.Checkpoint) (a answer, err error) {
	p := t.pair
	p.mu.Lock()
	c := cover{Version: formatVersion, Project: p.project}
	p.mu.Unlock()
	var names, values []byte
	if offer != nil {
		if c.Moment, values = &offer.Moment, offer.Blocks.EncodeValues(); !offer.Blocks.SameNames(t.copied) {
			names = offer.Blocks.EncodeNames()
		}
	}
	c.Names = len(names)
	first, _ := json.Marshal(c)
	data := slices.Concat(first, []byte("\n"), names, values)
	ctx, cancel := context.WithTimeout(t.ctx, p.lease/4)
	defer cancel()
	// A part is marked with its offset, so that one that is lost shows. The last one is the request.
	for at, size := 0, max(int(p.bus.Conn.MaxPayload())-256, 256); err == nil; at += size {
		m := &nats.Msg{Subject: p.subject(to), Header: nats.Header{partHeader: {strconv.Itoa(at)}}, Data: data[at:min(at+size, len(data))]}
		if at+size < len(data) {
			err = p.bus.Conn.PublishMsg(m)
		} else if m, err = p.bus.Conn.RequestMsgWithContext(ctx, m); err == nil {
			if err = json.Unmarshal(m.Data, &a); a.Refuses {
				err = errRefused
			} else if !bus.IsID(a.Process) {
				err = nats.ErrInvalidMsg
			}
			break
		}
	}
	return a, err
}

// A receiver is the standby's side. It decodes a state only when that is needed.
type receiver struct {
	parts         []byte
	moment        store.Moment
	names, values []byte
	unseen        bool // by Copy
	heardAt       time.Time
}

func (p *Pair) receive(m *nats.Msg) {
	if a, ok := p.accept(m); ok {
		data, _ := json.Marshal(a)
		_ = m.Respond(data) // the active one tries again
	}
}

func (p *Pair) accept(m *nats.Msg) (a answer, ok bool) {
	p.mu.Lock()
	defer p.mu.Unlock()
	at := m.Header.Get(partHeader)
	if at == "0" {
		p.parts = nil
	}
	if p.active || at != strconv.Itoa(len(p.parts)) || len(p.parts) > maxCopy {
		return a, false
	}
	if p.parts = append(p.parts, m.Data...); m.Reply == "" {
		return a, false
	}
	first, state, _ := bytes.Cut(p.parts, []byte("\n"))
	var c cover
	if p.parts = nil; json.Unmarshal(first, &c) != nil || c.Version != formatVersion || c.Names < 0 || c.Names > len(state) {
		return a, false
	}
	if p.theirs = c.Project; p.refuses() {
		return answer{Process: p.bus.Process, Refuses: true}, true
	}
	if c.Moment != nil {
		if c.Names > 0 {
			p.names = state[:c.Names]
		}
		// The outage is counted on this process's own clock.
		p.moment, p.values, p.unseen = *c.Moment, state[c.Names:], true
		p.moment.Wall = time.Now()
	}
	if m.Subject == p.subject(p.bus.Process) {
		p.heardAt = time.Now()
	}
	p.promisedUntil = time.Now().Add(p.lease)
	return answer{Process: p.bus.Process, WantsOver: time.Now().Before(p.wantsOver)}, true
}

// Copy returns the active one's state, with no outline, if a newer has come since the last call.
func (p *Pair) Copy() *store.Checkpoint {
	p.mu.Lock()
	held := p.receiver
	p.unseen = false
	p.mu.Unlock()
	if !held.unseen {
		return nil
	}
	state, err := strategy.Decode(held.names, held.values)
	if err != nil {
		return nil // so the state at hand is an old one, which its progress shows
	}
	return &store.Checkpoint{Blocks: state, Moment: held.moment}
}

func (p *Pair) lag(abandoned bool, patience time.Duration) string {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.following() {
		return ""
	} else if abandoned {
		return "nobody renews the lease; this process leaves it to the last standby for " + patience.String() + " in all, and then takes over"
	}
	return "this process stands by, and gets no state from an active one; check the other process, and that there are only two"
}

func (p *Pair) following() bool { return p.values != nil && time.Since(p.heardAt) < p.lease/2 }

// InStep reports whether this standby has the active one's state.
func (p *Pair) InStep() bool {
	p.mu.Lock()
	defer p.mu.Unlock()
	return !p.refuses() && p.following()
}

// AskToTakeOver has the standby ask for that, for a time.
func (p *Pair) AskToTakeOver() {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.wantsOver = time.Now().Add(p.lease)
}
