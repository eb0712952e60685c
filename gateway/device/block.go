package device

import (
	"errors"
	"fmt"
	"slices"

	"github.com/flexblock/ffb/blocks"
)

const (
	priorityLost  = 10
	priorityAlert = 9
	priorityPoint = 7
)

var errOffline = errors.New("the device is not answering")

// A Block is a device inside the control core. Its points are its first parameters.
type Block struct {
	blocks.Base
	spec   Spec
	points []point
	outbox []int // points with a command for the image, in the order issued

	online, latency, requests, failures, outages blocks.Value
	lostBecause, alertText                       string
	lost, alert                                  blocks.Alarm
}

// New returns the block for a device.
func New(tag string, spec Spec) *Block {
	b := &Block{spec: spec, points: make([]point, len(spec.Points))}
	for i := range b.points {
		if b.points[i].Point = &spec.Points[i]; spec.Points[i].Trip != nil {
			b.points[i].trips = make([]blocks.Value, 1+spec.Points[i].MoreTrips)
		}
	}
	kind := &blocks.Type{Name: "Device", Targets: blocks.In(blocks.Auto), Start: blocks.Auto, Make: func() blocks.Block { return b }}
	kind.New(tag)
	return b
}

// Spec returns what the block was made from.
func (b *Block) Spec() Spec { return b.spec }

// Declare implements [blocks.Block].
func (b *Block) Declare(t *blocks.Table) {
	for i := range b.points {
		p := &b.points[i]
		param := blocks.Param{Name: p.Name, Units: p.Units, Kind: p.Kind, Labels: p.Labels, Class: blocks.Point}
		if p.Writable {
			param.Write = blocks.In(blocks.Auto)
		}
		if p.Kind == blocks.Text {
			t.Text(&p.value, &p.text, param)
		} else {
			t.Param(&p.value, param)
		}
		t.Alarm(&p.alarm, p.Name, "")
	}
	health := func(v *blocks.Value, name, units, doc string) {
		t.Param(v, blocks.Param{Name: name, Units: units, Class: blocks.Variable, Doc: doc})
	}
	health(&b.online, "COMM.OK", "", "1 while the device answers.")
	health(&b.latency, "COMM.LATENCY", "s", "How long the latest answer took.")
	health(&b.requests, "COMM.REQUESTS", "", "Requests made.")
	health(&b.failures, "COMM.ERRORS", "", "Requests that got no usable answer.")
	health(&b.outages, "COMM.OUTAGES", "", "How often the device was lost.")
	for i := range b.points {
		for n, p := 0, &b.points[i]; n < len(p.trips); n++ {
			name := p.Name + ".TRIP"
			if n > 0 {
				name += fmt.Sprint("_", n+1)
			}
			t.Param(&p.trips[n], blocks.Param{Name: name, Kind: blocks.Discrete, Class: blocks.Input, Doc: "On or Bad keeps the point at its safe value."})
		}
	}
	t.Alarm(&b.lost, "COMM.LOST", "")
	t.Alarm(&b.alert, "COMM.ALERT", "")
}

func (b *Block) takeContact(c contact) {
	b.requests.Num += float64(c.requests)
	b.failures.Num += float64(c.failures)
	b.latency.Num, b.lostBecause, b.alertText = c.latency.Seconds(), c.lostBecause, c.alert
	// An outage may have come and gone between two cycles.
	if b.online.True() && (!c.online || c.outages > 0) {
		b.online.Num = 0
		b.outages.Num++
		for i := range b.points {
			b.points[i].lose()
		}
	}
	if c.online && !b.online.True() {
		b.online.Num = 1
		for i := range b.points {
			b.points[i].regain()
		}
	}
}

// Execute sends what the links demand, and reports troubles.
func (b *Block) Execute(c *blocks.Cycle) {
	b.SetActual(c, b.Target())
	inService := b.Target() != blocks.OOS
	if b.lostBecause == "" || !inService {
		b.lost.Clear(c)
	} else if !b.lost.Active() {
		b.lost.Raise(c, priorityLost, "device lost: "+b.lostBecause)
	}
	if inService {
		b.alert.Announce(c, priorityAlert, b.alertText)
	} else {
		b.alert.Clear(c)
	}
	for i := range b.points {
		p := &b.points[i]
		tripped := p.isTripped()
		if tripped {
			p.demand = blocks.Good(*p.Trip)
		} else if p.Trip != nil && !p.linked {
			p.demand.Status, p.sent.Status = blocks.Bad, blocks.Bad
		}
		online := b.online.True() && (inService || tripped)
		if !online {
			p.sent.Status = blocks.Bad
		} else if p.linked || tripped {
			if n, due := p.due(c.Now); due {
				b.issue(i, n, p.demandText)
				p.sentAt = c.Now
			}
		}
		if p.linked || p.Trip != nil || p.problem != "" || p.alarm.Active() {
			p.report(c, online)
		}
	}
}

func (b *Block) issue(index int, n float64, text string) blocks.Ticket {
	p := &b.points[index]
	p.sent, p.sentText = blocks.Good(n), text
	p.issued++
	if !p.queued {
		p.queued, b.outbox = true, append(b.outbox, index)
	}
	return blocks.Ticket(p.issued)
}

// Accept refuses a number that does not fit the point.
func (b *Block) Accept(s blocks.Slot, w blocks.Write) (float64, error) {
	switch p := &b.points[s.Index()]; {
	case p.isTripped():
		return 0, errors.New("a trip keeps it at its safe value")
	case p.Fit != nil && p.Kind != blocks.Text:
		return p.Fit(w.Num)
	}
	return w.Num, nil
}

// Demand implements [blocks.Remote].
func (b *Block) Demand(s blocks.Slot) (*blocks.Value, *string) {
	p := &b.points[s.Index()]
	p.linked = true
	return &p.demand, &p.demandText
}

// Send implements [blocks.Remote].
func (b *Block) Send(s blocks.Slot, w blocks.Write) (blocks.Ticket, error) {
	switch p := &b.points[s.Index()]; {
	case !b.online.True():
		return 0, errOffline
	case p.Readable && !p.known:
		return 0, errors.New("it has not been read yet")
	}
	return b.issue(s.Index(), w.Num, w.Text), nil
}

// Outcome implements [blocks.Remote].
func (b *Block) Outcome(s blocks.Slot, t blocks.Ticket) (bool, error) {
	p := &b.points[s.Index()]
	if p.settled < int(t) {
		return false, nil
	}
	switch p.failure {
	case "":
		return true, nil
	case blocks.ErrInterrupted.Error():
		return true, blocks.ErrInterrupted
	}
	return true, errors.New(p.failure)
}

// Reads implements [blocks.Remote].
func (b *Block) Reads(s blocks.Slot) int { return b.points[s.Index()].reads }

// SendSafeValues issues the points' safe values, after the last cycle. The
// function that it returns tells, after a later [Image.Load], which of them the
// device has not confirmed.
func (b *Block) SendSafeValues() (unconfirmed func() error) {
	var safe []int
	for i := range b.points {
		if p := &b.points[i]; p.Safe != nil && b.Target() != blocks.OOS {
			safe = append(safe, i)
			b.issue(i, *p.Safe, "")
		}
	}
	return func() error {
		var errs []error
		for _, i := range safe {
			if p := &b.points[i]; p.settled < p.issued {
				errs = append(errs, fmt.Errorf("%s.%s did not get its safe value: %w", b.Tag(), p.Name, errOffline))
			} else if p.failure != "" {
				errs = append(errs, fmt.Errorf("%s.%s did not get its safe value: %s", b.Tag(), p.Name, p.failure))
			}
		}
		return errors.Join(errs...)
	}
}

// Reopen readies a block with restored state for a new connection: its points
// are Bad until they are read, and writes that were under way are interrupted.
func (b *Block) Reopen() {
	b.online.Num, b.outbox = 0, b.outbox[:0]
	for i := range b.points {
		p := &b.points[i]
		p.lose()
		if p.queued = false; p.settled < p.issued {
			p.settled, p.failure = p.issued, blocks.ErrInterrupted.Error()
		}
	}
}

// Persist implements [blocks.Block].
func (b *Block) Persist(s *blocks.State) {
	s.Keep("lost because", &b.lostBecause)
	s.Keep("alert", &b.alertText)
	places := make([]int, len(b.points)) // in the outbox, from 1
	for place, i := range b.outbox {
		places[i] = place + 1
	}
	b.outbox = b.outbox[:0]
	for i := range b.points {
		p := &b.points[i]
		state := s.Under("point").Under(p.Name)
		p.persist(state)
		state.Keep("place in outbox", &places[i])
		if p.queued = places[i] > 0; p.queued {
			b.outbox = append(b.outbox, i)
		}
	}
	slices.SortFunc(b.outbox, func(i, j int) int { return places[i] - places[j] })
}
