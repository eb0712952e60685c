package standard

import (
	"errors"
	"time"

	"github.com/flexblock/ffb/blocks"
	"github.com/flexblock/ffb/lang/source"
)

var watchdogType = &blocks.Type{
	Name: "Watchdog", Doc: "Toggles a value across a link, and takes the fail-safe action when the echo stops.",
	Targets: blocks.In(blocks.Auto), Start: blocks.Auto,
	Make: func() blocks.Block { return new(watchdog) },
}

const priorityTrip = 10

type watchdog struct {
	blocks.Base
	echo, beat, ok, in, out          blocks.Value
	timeout, interval, invert, latch blocks.Value
	safe                             blocks.Value
	reset                            button
	alarm                            blocks.Alarm

	started, alive, latched bool
	heard                   blocks.Value // the echo in the execution before
	heardAt, beatAt         time.Duration
}

func (b *watchdog) Declare(t *blocks.Table) {
	output := func(v *blocks.Value, name string, kind blocks.Kind, doc string) {
		t.Param(v, blocks.Param{Name: name, Kind: kind, Class: blocks.Output, Doc: doc})
	}
	seconds := func(v *blocks.Value, name string, usual float64, doc string) {
		p := duration(name, blocks.AnyMode, doc)
		p.Default = usual
		t.Param(v, p)
	}
	option := func(v *blocks.Value, name, doc string) {
		t.Param(v, blocks.Param{Name: name, Kind: blocks.Discrete, Labels: switchLabels, Default: 1, Write: blocks.AnyMode, Doc: doc})
	}
	echo := input("IN_D", blocks.Discrete, "The echo from the far end.")
	echo.Feedback = true
	t.Param(&b.echo, echo)
	output(&b.beat, "OUT_D", blocks.Discrete, "The value for the far end.")
	output(&b.ok, "OK_D", blocks.Discrete, "1 while the echo toggles and no trip is latched.")
	t.Param(&b.in, input("IN", blocks.Analog, "A value to guard."))
	output(&b.out, "OUT", blocks.Analog, "IN while OK_D is 1, and otherwise FSTATE_VAL.")
	t.Param(&b.safe, blocks.Param{Name: "FSTATE_VAL", Write: blocks.AnyMode, Doc: "The safe value of OUT."})
	seconds(&b.timeout, "TIMEOUT", 5, "How long the echo may stand still.")
	seconds(&b.interval, "INTERVAL", 1, "The least time between two toggles.")
	option(&b.invert, "INVERT", "Sends the opposite of the echo. Off sends it back as it is, for the far one of two Watchdogs.")
	option(&b.latch, "LATCH", "Holds a trip until RESET.")
	b.reset.declare(t, &b.Base, "RESET", "Turning it on ends a trip, if the echo is back.")
	t.Alarm(&b.alarm, "TRIP_ALM", "")
}

func (b *watchdog) Validate() error {
	if b.interval.Num >= b.timeout.Num {
		return errors.New("INTERVAL must be shorter than TIMEOUT, or a sound link would trip; lengthen TIMEOUT")
	}
	return nil
}

func (b *watchdog) Execute(c *blocks.Cycle) {
	if b.SetActual(c, b.Target()); b.Actual() == blocks.OOS {
		b.started, b.alive, b.heard = false, false, blocks.Value{}
		b.alarm.Clear(c)
		return
	}
	if !b.started {
		b.started, b.heardAt, b.beatAt = true, c.Now, c.Now-time.Duration(b.interval.Num*float64(time.Second))
	}
	b.toggle(c)
	if (c.Now - b.heardAt).Seconds() > b.timeout.Num {
		// A link that has never worked has stopped nothing, so it needs no reset.
		if b.latched, b.alive = b.latched || b.alive, false; !b.alarm.Active() {
			b.alarm.Raise(c, priorityTrip, "the echo has stood still for "+source.FormatNumber(b.timeout.Num)+" s; check the link and the program at its far end")
		}
	}
	if b.reset.pressed(c) && b.alive || !b.latch.True() {
		b.latched = false
	}
	b.ok, b.out = blocks.Bool(b.alive && !b.latched), blocks.Value{Num: b.safe.Num, Status: blocks.GoodNonCascade | blocks.LimitConstant}
	if b.ok.True() {
		update(&b.out, checked(b.in))
		b.alarm.Clear(c)
	}
}

// toggle keeps OUT_D usable while the echo is Bad, for the far end may wait for it.
func (b *watchdog) toggle(c *blocks.Cycle) {
	b.beat.Status = blocks.GoodNonCascade
	if !b.echo.Status.IsGood() {
		b.heard = blocks.Value{} // a far end that restarts in another state has not toggled
		return
	}
	echo := blocks.Bool(b.echo.Num != 0)
	if b.heard.Usable() && echo != b.heard {
		b.alive, b.heardAt = true, c.Now
	}
	if b.heard = echo; b.invert.True() {
		echo.Num = inverted(echo.Num)
	}
	if echo != b.beat && (c.Now-b.beatAt).Seconds() >= b.interval.Num {
		b.beat, b.beatAt = echo, c.Now
	}
}

func (b *watchdog) Persist(s *blocks.State) {
	s.Keep("started", &b.started)
	s.Keep("alive", &b.alive)
	s.Keep("latched", &b.latched)
	s.Keep("reset was", &b.reset.was)
	s.Keep("heard", &b.heard)
	s.Keep("heard at", &b.heardAt)
	s.Keep("beat at", &b.beatAt)
}
