package cluster

import (
	"fmt"
	"math"
	"time"

	"github.com/flexblock/ffb/blocks"
)

const never = time.Duration(math.MinInt64 / 2)

// A peer is all that a gateway knows of one other.
type peer struct {
	Peer
	g   *Gateway
	cut bool // in a dry run

	run       string        // the one of its runs that is listened to
	stamp     time.Duration // of its latest container, on its clock
	arrivedAt time.Duration // of that, on ours
	// heardAt and valuesAt are times on our clock after which its latest container, and its latest values, were made.
	heardAt, valuesAt time.Duration
	sentAt            time.Duration
	garbled           bool

	latest, spare *container
	delivered     bool // since the last execution
	outgoing      container

	demand
	subscription
	watch
}

func newPeer(g *Gateway, described Peer) *peer {
	p := &peer{Peer: described, g: g, latest: new(container), spare: new(container), arrivedAt: never, heardAt: never, valuesAt: never, sentAt: never}
	p.since, p.allowed = never, map[blocks.Slot]bool{}
	p.staleMessage = fmt.Sprintf("the values from %s are Bad, for %d of its containers in a row have not come; check that gateway and the network", p.Name, p.Stale)
	p.garbledMessage = fmt.Sprintf("what %s sends cannot be read; give both gateways the same release of ffb", p.Name)
	return p
}

// isFresh allows for the two cycles that an echo takes there and back. Nothing from a lost gateway is fresh.
func (p *peer) isFresh(since time.Duration) bool {
	age := p.g.now - since
	return age < time.Duration(p.Stale+2)*p.g.home.Period() && age.Seconds() <= p.g.timeout.Num
}

func (p *peer) isDue() bool {
	return !p.g.Failed() && (len(p.wanted) > 0 || len(p.served) > 0 || p.g.now-p.sentAt >= beatEvery)
}

func (p *peer) compose() []byte {
	c, g := &p.outgoing, p.g
	c.run, c.former, c.heardRun = append(c.run[:0], g.run...), append(c.former[:0], g.former...), append(c.heardRun[:0], p.run...)
	c.stamp, c.heardStamp, p.sentAt = g.now, p.stamp, g.now
	p.ask(c)
	p.serve(c)
	return c.encode()
}

// deliver reports whether the sender is waiting for a first answer.
func (p *peer) deliver(data []byte) bool {
	c := p.spare
	if p.garbled = !c.decode(data); p.garbled {
		return false
	}
	isNew := string(c.run) != p.run
	switch {
	case isNew && string(c.former) != p.run && p.isFresh(p.arrivedAt):
		return false // a second process of that name, or the late words of one that has been succeeded
	case isNew:
		p.run = string(c.run)
	case c.stamp < p.stamp:
		return false
	}
	p.stamp, p.arrivedAt, p.known = c.stamp, p.g.now, c.served
	isNew = p.subscribe(c) || isNew
	if string(c.heardRun) == p.g.run && c.heardStamp <= p.g.now {
		p.heardAt = max(p.heardAt, c.heardStamp)
		p.latest, p.spare, p.delivered = c, p.latest, true
	}
	return isNew
}

func (p *peer) execute(c *blocks.Cycle) {
	if p.delivered && p.isFresh(p.latest.heardStamp) {
		p.takeValues(p.latest)
		p.takeRequests(c, p.latest)
	}
	if p.delivered = false; !p.isFresh(p.valuesAt) {
		p.lose()
	}
	p.followDuties()
}

func (p *peer) reopen() {
	p.arrivedAt, p.valuesAt, p.sentAt, p.known, p.delivered = never, never, never, 0, false
	p.lose()
}

func (p *peer) persist(s *blocks.State) {
	s.Keep("cut", &p.cut)
	s.Keep("run", &p.run)
	s.Keep("stamp", &p.stamp)
	s.Keep("arrived at", &p.arrivedAt)
	s.Keep("heard at", &p.heardAt)
	s.Keep("values at", &p.valuesAt)
	s.Keep("sent at", &p.sentAt)
	p.persistDemand(s)
	p.persistSubscription(s)
	p.persistWatch(s)
}
