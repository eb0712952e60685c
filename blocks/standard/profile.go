package standard

import (
	"cmp"
	"errors"
	"math"

	"github.com/flexblock/ffb/blocks"
)

var profileType = &blocks.Type{
	Name: "Profile", Doc: "Leads a setpoint through ramps and soaks.",
	Targets: manOrAuto, Start: blocks.Auto, Settles: true,
	Make: func() blocks.Block { return new(profile) },
}

type profile struct {
	function
	run, pause, in                    optionalInput
	out, time, segment, done, holding blocks.Value
	band, repeat                      blocks.Value
	curve                             curve
	watch                             stopwatch
	started                           bool
}

func (b *profile) Declare(t *blocks.Table) {
	b.run.declare(t, &b.Base, input("RUN_D", blocks.Discrete, "On runs the profile, and off takes it back to its start. Bad pauses it."))
	b.pause.declare(t, &b.Base, input("PAUSE_D", blocks.Discrete, "On or Bad stops its clock."))
	b.in.declare(t, &b.Base, feedback(input("IN", blocks.Analog, "The measurement, for BAND.")))
	b.output(t, &b.out, "OUT", blocks.Analog, "The setpoint.")
	t.Param(&b.time, blocks.Param{Name: "TIME", Units: "s", Class: blocks.Variable, Max: 1e9, Write: byHand, Doc: "How far the profile has come."})
	indication(t, &b.segment, "SEGMENT", blocks.Discrete, "The line that it is on, from 1; 0 before the start.")
	indication(t, &b.done, "DONE_D", blocks.Discrete, "1 at the end, where OUT stays.")
	indication(t, &b.holding, "HELD_D", blocks.Discrete, "1 while its clock is stopped.")
	b.curve.declare(t, "CURVE", "The points, each a time from the start and a value, like 0 20, 10m 80, 1h 80.")
	t.Param(&b.band, positive("BAND", math.Inf(1), "The clock stops while IN is further than this from OUT, or is not Good."))
	t.Param(&b.repeat, choice("REPEAT", blocks.AnyMode, "Begins again at the end.", "off", "on"))
	b.trouble.declare(t, "a Bad input stops the clock")
}

func (b *profile) Accept(s blocks.Slot, w blocks.Write) (float64, error) {
	return w.Num, b.curve.accept(s, w)
}

func (b *profile) Validate() error {
	if b.curve.text != "" && b.curve.domain().low != 0 {
		return errors.New("the first point of CURVE must have the time 0")
	}
	return b.curve.validate("CURVE")
}

func (b *profile) Execute(c *blocks.Cycle) {
	dt := b.watch.lap(c)
	if !b.automatic(c) {
		b.holding = blocks.Bool(b.started)
		return
	}
	run, pause, in, end := b.run.usualOr(0), b.pause.usualOr(0), checked(b.in.Value), b.curve.domain().high
	blind := b.band.Usable() && !in.Status.IsGood()
	held := !run.Usable() || !pause.Usable() || pause.True() || blind || b.band.Usable() && math.Abs(in.Num-b.out.Num) > b.band.Num
	switch {
	case run.Usable() && !run.True() && !c.Settling:
		b.started, b.time.Num = false, 0
	case !b.started:
		b.started = run.True() && !c.Settling
	case !held:
		b.time.Num = math.Round((b.time.Num+dt)*1e6) / 1e6 // so that a sum of tenths lands on the end
	}
	if b.repeat.True() {
		b.time.Num = math.Mod(b.time.Num, end)
	}
	b.time.Num = min(b.time.Num, end)
	y, _, segment := b.curve.at(b.time.Num)
	b.out, b.done = checked(blocks.Good(y)), blocks.Bool(b.time.Num == end)
	if b.segment, b.holding = blocks.Good(0), blocks.Bool(b.started && held && !b.done.True()); b.started {
		b.segment.Num = float64(segment)
	}
	trouble := cmp.Or(troubleOf(run), troubleOf(pause))
	if blind && b.holding.True() {
		trouble = "IN is not Good, so the profile is held"
	}
	b.report(c, trouble)
}

// AfterOutage keeps the place in the profile, and holds it there for a person to judge.
func (b *profile) AfterOutage(c *blocks.Cycle) {
	if b.started && !b.done.True() && b.Target() == blocks.Auto {
		b.Shed(c, blocks.Man)
	}
}

func (b *profile) Persist(s *blocks.State) {
	s.Keep("started", &b.started)
	b.watch.persist(s)
}
