// Package cluster joins the blocks of several gateways. It is part of the control core: it reads no clock
// and does no I/O, so a dry run and a live run share all of it. docs/cluster.md is the reference.
//
//	blocks -> [ Gateway: mirrors, couriers | subscription, duties | watches ] <- containers -> the others
//
// In each cycle a [Gateway] composes one container for each other gateway. A container tells all that its
// sender has to say, so any may be lost: the values that the other has asked for, its own open writes, and
// the outcomes of the other's. It also echoes the time stamp of the latest one that came the other way. That
// bounds its age on the receiver's own clock, so no clocks need agree, and one that a network has held up is refused.
package cluster

import (
	"fmt"
	"slices"
	"time"

	"github.com/flexblock/ffb/blocks"
	"github.com/flexblock/ffb/blocks/strategy"
	"github.com/flexblock/ffb/lang/source"
)

const (
	priorityLost     = 10
	priorityLink     = 9
	priorityOverride = 7

	// beatEvery paces the containers between two gateways that need nothing from each other.
	beatEvery = 500 * time.Millisecond
)

// A Gateway is the block that stands for one. It must run before that gateway's other blocks.
type Gateway struct {
	blocks.Base
	home    *strategy.Strategy
	mirrors *strategy.Strategy // only to find them by tag
	// takeover is the longest that a pair of the cluster may be silent while it changes over.
	takeover time.Duration
	peers    []*peer
	byName   map[string]*peer
	wire     *wire // nil on a real network

	// run tells this run of the gateway from others, and former is the one whose state it has taken up.
	run, former string
	now         time.Duration // of the latest execution
	executed    bool          // in this run, so its blocks' values are worth telling
	cutOff      bool

	fail, reset, timeout, overrideTime blocks.Value
	resetSlot                          blocks.Slot
	resetWas                           bool
}

// A Peer is another gateway, as the project describes it to this one.
type Peer struct {
	Name string
	// Stale is the count of missed containers at which its values go Bad.
	Stale int
	// Allowed is what it may write here.
	Allowed Allowance
}

// New returns the block for a gateway whose blocks are in home.
func New(name string, home *strategy.Strategy, peers []Peer, takeover time.Duration) *Gateway {
	g := &Gateway{home: home, takeover: takeover, mirrors: strategy.New(home.Period()), byName: map[string]*peer{}}
	for _, described := range peers {
		p := newPeer(g, described)
		g.peers, g.byName[source.Key(p.Name)] = append(g.peers, p), p
	}
	kind := &blocks.Type{Name: "Gateway", Targets: blocks.In(blocks.Auto), Start: blocks.Auto, Settles: true, Make: func() blocks.Block { return g }}
	kind.New(name)
	g.resetSlot, _ = g.Lookup("RESET_D")
	return g
}

// Declare implements [blocks.Block].
func (g *Gateway) Declare(t *blocks.Table) {
	t.Param(&g.fail, blocks.Param{Name: "FAIL_D", Kind: blocks.Discrete, Class: blocks.Output, Doc: "1 from the loss of any other gateway until the reset."})
	t.Param(&g.reset, blocks.Param{Name: "RESET_D", Kind: blocks.Discrete, Class: blocks.Input, Write: blocks.AnyMode, Feedback: true,
		Doc: "Turning it on resets the losses of those that are back, or overridden."})
	t.Param(&g.timeout, blocks.Param{Name: "TIMEOUT", Units: "s", Default: max(5*time.Second, 10*g.home.Period(), g.takeover+time.Second).Seconds(), Max: 1e9, Write: blocks.AnyMode,
		Doc: "How long another may be silent before it is lost."})
	t.Param(&g.overrideTime, blocks.Param{Name: "OVERRIDE_TIME", Units: "s", Default: 3600, Max: 1e9, Write: blocks.In(blocks.OOS),
		Doc: "How long an override lasts. With 0 it is refused."})
	for _, p := range g.peers {
		p.declare(t)
	}
}

// Validate implements [blocks.Block].
func (g *Gateway) Validate() error {
	if least := max(4*beatEvery, 4*g.home.Period(), g.takeover); g.timeout.Num < least.Seconds() {
		return fmt.Errorf("TIMEOUT must be at least %s, or a sound network, or a standby's takeover, would trip", source.FormatDuration(least))
	}
	return nil
}

// Accept implements [blocks.Block].
func (g *Gateway) Accept(s blocks.Slot, w blocks.Write) (float64, error) {
	if w.Num != 0 && g.overrideTime.Num == 0 && slices.ContainsFunc(g.peers, func(p *peer) bool { return s.Is(&p.override) }) {
		return 0, fmt.Errorf("the OVERRIDE_TIME of %s is 0, which forbids it", g.Tag())
	}
	return w.Num, nil
}

// Execute takes in what the others have sent. It does so in OOS too, where only its outputs are Bad.
func (g *Gateway) Execute(c *blocks.Cycle) {
	completed := false
	defer func() { // after a panic it is not executed again, and nothing would make its mirrors Bad
		for i := 0; !completed && i < len(g.peers); i++ {
			g.peers[i].reopen()
		}
	}()
	if g.wire != nil && g == g.wire.gateways[0] {
		g.wire.exchange()
	}
	g.SetActual(c, g.Target())
	g.now, g.executed = c.Now, g.executed || !c.Settling
	reset, failed := g.resetPressed(c), false
	for _, p := range g.peers {
		p.execute(c)
		failed = p.keepWatch(c, reset) || failed
	}
	g.fail, completed = blocks.Bool(failed), true
}

// resetPressed goes by the edge, so that a button that sticks cannot undo each trip.
func (g *Gateway) resetPressed(c *blocks.Cycle) bool {
	if c.Settling || !g.reset.Usable() {
		return false
	}
	was := g.resetWas
	if g.resetWas = g.reset.True(); g.resetSlot.Linked() {
		return g.resetWas && !was
	}
	g.reset.Num = 0
	return g.resetWas
}

// Begin starts a run on a real network at the time now, after any saved state has been restored. Until
// the others have answered, their values are Bad, and the writes that were open are withdrawn.
//
// The blocks' clock has stood still for the outage, but the watches count it, as those of the others have.
func (g *Gateway) Begin(run string, now, outage time.Duration) {
	g.former, g.run, g.now, g.executed = g.run, run, now, false
	for _, p := range g.peers {
		p.reopen()
		p.countOutage(outage)
	}
}

// AfterOutage keeps the latches, and nothing that the others have told.
func (g *Gateway) AfterOutage(c *blocks.Cycle) {
	g.now, g.executed = c.Now, false
	for _, p := range g.peers {
		p.reopen()
	}
}

// Compose calls send with each container that is due after a cycle. The data is valid until the next call.
func (g *Gateway) Compose(send func(to string, data []byte)) {
	for _, p := range g.peers {
		if p.isDue() {
			send(p.Name, p.compose())
		}
	}
}

// Deliver takes a container between two cycles. If its sender has just started, it returns an answer that should not wait for the next.
func (g *Gateway) Deliver(from string, data []byte) (answer []byte) {
	if p := g.peerFor(from); p != nil && p.deliver(data) {
		return p.compose()
	}
	return nil
}

// Answered reports whether each other gateway that was not lost has been heard in this run, with the values that are needed.
func (g *Gateway) Answered() bool {
	return !slices.ContainsFunc(g.peers, func(p *peer) bool {
		return !p.delivered && (p.ok.True() || len(p.wanted) > 0) || len(p.wanted) > 0 && !p.latest.hasValues
	})
}

// Health yields each other gateway with whether it is heard.
func (g *Gateway) Health(yield func(name string, ok bool) bool) {
	for _, p := range g.peers {
		if !yield(p.Name, p.ok.True()) {
			return
		}
	}
}

// Persist implements [blocks.Block].
func (g *Gateway) Persist(s *blocks.State) {
	s.Keep("run", &g.run)
	s.Keep("former", &g.former)
	s.Keep("now", &g.now)
	s.Keep("executed", &g.executed)
	s.Keep("cut off", &g.cutOff)
	s.Keep("reset was", &g.resetWas)
	for _, p := range g.peers {
		p.persist(s.Under("peer").Under(p.Name))
	}
}
