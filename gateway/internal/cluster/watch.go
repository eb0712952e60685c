package cluster

import (
	"time"

	"github.com/flexblock/ffb/blocks"
)

// A watch is the fail-safe for one peer: its loss latches until a reset, unless it is overridden.
type watch struct {
	ok, fail, age, override, overrideLeft blocks.Value
	lostAlarm, linkAlarm, overrideAlarm   blocks.Alarm

	since        time.Duration // when the watch began
	outlasted    bool          // by an outage of this gateway, which the next execution takes for a loss
	overridden   bool
	overriddenAt time.Duration

	lostMessage, backMessage, overrideMessage, staleMessage, garbledMessage string
}

var switchLabels = []blocks.Label{{Name: "off"}, {Name: "on", Num: 1}}

func (p *peer) declare(t *blocks.Table) {
	name := p.Name
	t.Param(&p.ok, blocks.Param{Name: name + ".OK", Kind: blocks.Discrete, Class: blocks.Output, Doc: "0 until it is first heard, and while it is lost."})
	t.Param(&p.fail, blocks.Param{Name: name + ".FAIL_D", Kind: blocks.Discrete, Class: blocks.Output, Doc: "1 from its loss until the reset."})
	t.Param(&p.age, blocks.Param{Name: name + ".AGE", Units: "s", Class: blocks.Variable, Doc: "The most that its latest container can be old."})
	t.Param(&p.override, blocks.Param{Name: name + ".OVERRIDE", Kind: blocks.Discrete, Class: blocks.Variable, Labels: switchLabels, Write: blocks.AnyMode,
		Doc: "While it is on, its loss alarms, and trips nothing."})
	t.Param(&p.overrideLeft, blocks.Param{Name: name + ".OVERRIDE_LEFT", Units: "s", Class: blocks.Variable, Doc: "What is left of the override's time."})
	t.Alarm(&p.lostAlarm, name+".LOST", "")
	t.Alarm(&p.linkAlarm, name+".LINKS", "")
	t.Alarm(&p.overrideAlarm, name+".OVERRIDE", "")
	p.lostMessage = "the gateway " + name + " is lost; check it and the network"
	p.backMessage = "the gateway " + name + " was lost and is back; turn on " + p.g.Tag() + ".RESET_D, or what is linked to it"
	p.overrideMessage = "the watch on the gateway " + name + " is overridden"
}

// keepWatch reports whether the peer's loss is latched.
func (p *peer) keepWatch(c *blocks.Cycle, reset bool) bool {
	if p.since == never {
		p.since = c.Now
	}
	silence := (c.Now - max(p.heardAt, p.since)).Seconds()
	lost, overridden := silence > p.g.timeout.Num, p.keepOverride(c)
	latched := (lost || p.outlasted) && !overridden || p.fail.Num != 0 && !reset
	p.outlasted = false
	p.ok, p.fail, p.age = blocks.Bool(!lost && p.heardAt != never), blocks.Bool(latched), blocks.Good(silence)
	if p.heardAt == never {
		p.age.Status = blocks.BadCommNoValue
	}
	message := ""
	if lost {
		message = p.lostMessage
	} else if latched {
		message = p.backMessage
	}
	p.lostAlarm.Announce(c, priorityLost, message)
	if message = p.missing; p.garbled {
		message = p.garbledMessage
	} else if len(p.wanted) > 0 && !p.isFresh(max(p.valuesAt, p.since)) {
		message = p.staleMessage
	}
	p.linkAlarm.Announce(c, priorityLink, message)
	return latched
}

func (p *peer) countOutage(outage time.Duration) {
	if p.since == never {
		return
	}
	if p.since, p.overriddenAt = p.since-outage, p.overriddenAt-outage; p.heardAt != never {
		p.heardAt -= outage
	}
	p.outlasted = (p.g.now - max(p.heardAt, p.since)).Seconds() > p.g.timeout.Num
}

// keepOverride ends the override when its time is up. Writing it again does not give it more.
func (p *peer) keepOverride(c *blocks.Cycle) bool {
	if !p.overridden {
		p.overriddenAt = c.Now
	}
	left := p.g.overrideTime.Num - (c.Now - p.overriddenAt).Seconds()
	if p.override.Num != 0 && left <= 0 {
		p.override.Num = 0
		c.Emit(blocks.Event{Tag: p.g.Tag(), Kind: blocks.EventLog, Message: p.Name + ".OVERRIDE has expired"})
	}
	if p.overridden, p.overrideLeft.Num = p.override.Num != 0, 0; p.overridden {
		p.overrideLeft.Num = left
		p.overrideAlarm.Raise(c, priorityOverride, p.overrideMessage)
	} else {
		p.overrideAlarm.Clear(c)
	}
	return p.overridden
}

func (p *peer) persistWatch(s *blocks.State) {
	s.Keep("watched since", &p.since)
	s.Keep("overridden", &p.overridden)
	s.Keep("overridden at", &p.overriddenAt)
}
