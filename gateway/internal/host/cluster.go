package host

import (
	"fmt"
	"strings"
	"time"

	"github.com/flexblock/ffb/gateway/internal/cluster/bus"
	"github.com/flexblock/ffb/gateway/internal/cluster/pair"
	"github.com/flexblock/ffb/lang/source"
)

// A member is a gateway's part in a cluster. Its zero value is that of a lone gateway.
type member struct {
	bus   *bus.Bus
	inbox <-chan bus.Letter
	pair  *pair.Pair // nil with no standby
	// unexecuted is set from a reload to the next cycle, while new blocks hold mere starting values.
	unexecuted bool
}

func (l *Live) join() (leave func(), err error) {
	if l.Cluster == nil {
		return func() {}, nil
	}
	for other := range l.Cluster.Gateway.Health {
		if own := l.Cluster.Gateway.Tag(); l.held != nil && l.held.Outline.IsOf(other) && !l.held.Outline.IsOf(own) {
			return nil, fmt.Errorf("the saved state is that of the gateway %s; give %s a folder of its own as --state", other, own)
		}
	}
	if l.bus, err = bus.Open(l.Cluster.Bus, l.Cluster.Gateway.Tag()); err != nil {
		return nil, err
	}
	if l.inbox = l.bus.Inbox; l.Cluster.Standby {
		if l.pair, err = pair.Join(l.bus, l.Cluster.Lease, l.Digest()); err != nil {
			l.bus.Close()
		}
	}
	return l.bus.Close, err
}

func (l *Live) claimTags() {
	if l.bus == nil {
		return
	}
	var tags []string
	for _, block := range l.Control.Blocks() {
		if !l.standingBy {
			tags = append(tags, block.Common().Tag())
		}
	}
	l.bus.Claim(l.Cluster.Gateway.Tag(), l.Cluster.Standby, tags)
}

// greet spares the first cycle from values that are Bad only because the others have not been asked yet.
func (l *Live) greet(outage time.Duration) {
	if l.bus == nil {
		return
	}
	const patience, again = 300 * time.Millisecond, 50 * time.Millisecond
	for range len(l.inbox) { // which are from before, and may be from runs that have ended
		<-l.inbox
	}
	l.moment.Run = bus.NewID()
	l.Cluster.Gateway.Begin(l.moment.Run, l.offset, outage)
	l.claimTags()
	l.watchCluster()
	l.tellOthers()
	for over, tick := time.After(patience), time.Tick(again); !l.Cluster.Gateway.Answered(); {
		select {
		case letter := <-l.inbox:
			l.deliver(letter)
		case <-tick:
			l.tellOthers()
		case <-over:
			return
		}
	}
}

func (l *Live) tellOthers() {
	if l.bus != nil && !l.unexecuted {
		l.Cluster.Gateway.Compose(l.bus.Send)
	}
}

func (l *Live) deliver(letter bus.Letter) {
	if answer := l.Cluster.Gateway.Deliver(letter.From, letter.Data); answer != nil && !l.unexecuted && !l.copies.underWay {
		l.bus.Send(letter.From, answer)
	}
}

func (l *Live) watchCluster() {
	if l.bus == nil {
		return
	}
	connection, claim := l.bus.Troubles()
	l.own.report(&l.cycle, &l.own.nats, connection)
	l.own.replace(&l.cycle, &l.own.claim, claim)
	if l.pair != nil && connection == "" {
		l.own.replace(&l.cycle, &l.own.standby, l.pair.Trouble())
	}
}

// Elsewhere replaces the error for a name that is not here, if its tag is on another gateway.
func (l *Live) Elsewhere(name string, err error) error {
	tag, _, _ := strings.Cut(name, ".")
	if tag = strings.Trim(tag, "' "); err != nil && l.Cluster != nil && l.Cluster.Elsewhere[source.Key(tag)] != "" {
		return fmt.Errorf("%s runs on the gateway %s; ask that one", tag, l.Cluster.Elsewhere[source.Key(tag)])
	}
	return err
}

// A Role is a gateway's place in its cluster.
type Role struct {
	Gateway string `json:"gateway"`
	Role    string `json:"role" doc:"single for a gateway with no standby, and otherwise active or standby."`
	InStep  bool   `json:"in_step" doc:"True while the standby of a pair holds the active one's state."`
	Others  []Peer `json:"others" doc:"Empty on a standby."`
}

// A Peer is another gateway.
type Peer struct {
	Gateway string `json:"gateway"`
	OK      bool   `json:"ok"`
}

// Role is nil for a lone gateway.
func (l *Live) Role() *Role {
	if l.bus == nil {
		return nil
	}
	r := &Role{Gateway: l.Cluster.Gateway.Tag(), Role: "single", Others: []Peer{}}
	if l.standingBy {
		r.Role, r.InStep = "standby", l.pair.InStep()
		return r
	} else if l.term != nil {
		r.Role = "active"
		_, r.InStep = l.term.Standby()
	}
	for name, ok := range l.Cluster.Gateway.Health {
		r.Others = append(r.Others, Peer{name, ok})
	}
	return r
}
