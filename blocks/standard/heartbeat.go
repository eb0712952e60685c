package standard

import (
	"errors"

	"github.com/flexblock/ffb/blocks"
)

var heartbeatType = &blocks.Type{
	Name: "Heartbeat", Doc: "Sends a heartbeat, and watches those of up to eight other controllers.",
	Targets: blocks.In(blocks.Auto), Start: blocks.Auto, ChannelOut: "OUT_D",
	Make: func() blocks.Block { return new(heartbeat) },
}

type heartbeat struct {
	blocks.Base
	out, fail, lost   blocks.Value
	timeout, interval blocks.Value
	override          override
	peers             [channels]struct {
		in     optionalInput
		heard  blocks.Value
		silent delay
		alarm  blocks.Alarm
	}
	beat delay
}

func (b *heartbeat) Declare(t *blocks.Table) {
	indication(t, &b.out, "OUT_D", blocks.Discrete, "The heartbeat for the others.")
	indication(t, &b.fail, "FAIL_D", blocks.Discrete, "1 while a heartbeat that is not overridden is lost.")
	t.Param(&b.lost, classed(blocks.Output, flags("LOST", 0, "Those that are lost, overridden or not.", channelNames...)))
	for i := range b.peers {
		b.peers[i].in.declare(t, &b.Base, feedback(input(numbered("IN_", i), blocks.Analog, "Another's heartbeat: a bit or a counter that keeps changing.")))
		t.Alarm(&b.peers[i].alarm, numbered("LOST_", i), "")
	}
	t.Param(&b.timeout, interval("TIMEOUT", 30, "How long one may stand still, or not be Good."))
	t.Param(&b.interval, interval("INTERVAL", 1, "The time between two changes of OUT_D."))
	b.override.declare(t, flags("OVERRIDE", blocks.AnyMode, "Those whose loss alarms, and does not set FAIL_D.", channelNames...), 3600)
}

func (b *heartbeat) Accept(s blocks.Slot, w blocks.Write) (float64, error) {
	return w.Num, b.override.accept(s, w)
}

func (b *heartbeat) Validate() error {
	if b.interval.Num >= b.timeout.Num {
		return errors.New("INTERVAL must be shorter than TIMEOUT, or a peer like this one would trip; lengthen TIMEOUT")
	}
	return nil
}

func (b *heartbeat) Execute(c *blocks.Cycle) {
	b.SetActual(c, b.Target())
	if b.out.Status = blocks.GoodNonCascade; b.beat.elapsed(c, true, b.interval.Num) {
		b.out.Num, b.beat.since = inverted(b.out.Num), c.Now
	}
	b.override.active(c)
	lost := 0
	for i := range b.peers {
		p := &b.peers[i]
		now := checked(p.in.Value)
		if now.Status.IsGood() && p.heard.Status.IsGood() && now.Num != p.heard.Num { // a peer that comes back in another state has not beaten
			p.silent.since = c.Now
		}
		p.heard = now
		stopped := p.silent.elapsed(c, p.in.inUse(), b.timeout.Num) && b.Actual() != blocks.OOS
		if stopped {
			lost |= 1 << i
		}
		alarmIf(c, &p.alarm, stopped, priorityTrip, "the heartbeat at ", p.in.slot.Param().Name, " has stopped; check that controller and its link")
	}
	b.lost, b.fail = blocks.Good(float64(lost)), blocks.Bool(lost&^int(b.override.state.Num) != 0)
}

func (b *heartbeat) Persist(s *blocks.State) {
	b.override.persist(s)
	b.beat.persist(s.Under("beat"))
	for i := range b.peers {
		state := s.Under(channelNames[i])
		state.Keep("heard", &b.peers[i].heard)
		b.peers[i].silent.persist(state)
	}
}
