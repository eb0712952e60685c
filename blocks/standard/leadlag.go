package standard

import (
	"errors"
	"math"

	"github.com/flexblock/ffb/blocks"
)

var leadLagType = &blocks.Type{
	Name: "LeadLag", Doc: "Gives a feed-forward signal the dynamics of its process.",
	Targets: manOrAuto, Start: blocks.Auto, Settles: true,
	Make: func() blocks.Block { return new(leadLag) },
}

type leadLag struct {
	function
	in, out, gain, lead, lag blocks.Value
	primed                   bool
	lagged, last             float64 // the input after the lag, and in the execution before
	watch                    stopwatch
}

func (b *leadLag) Declare(t *blocks.Table) {
	t.Param(&b.in, input("IN", blocks.Analog, "The signal."))
	b.output(t, &b.out, "OUT", blocks.Analog, "IN × GAIN × (1 + LEAD_TIME s) / (1 + LAG_TIME s).")
	t.Param(&b.gain, setting("GAIN", 1, "OUT over IN, at rest."))
	t.Param(&b.lead, duration("LEAD_TIME", blocks.AnyMode, "The time constant of the lead."))
	t.Param(&b.lag, duration("LAG_TIME", blocks.AnyMode, "That of the lag."))
	b.trouble.declare(t, "IN is Bad")
}

func (b *leadLag) Validate() error {
	if b.lead.Num > 100*b.lag.Num {
		return errors.New("LEAD_TIME is more than 100 times LAG_TIME, which would multiply the noise as much; lengthen LAG_TIME")
	}
	return nil
}

func (b *leadLag) Execute(c *blocks.Cycle) {
	in, dt := checked(b.in), b.watch.lap(c)
	if !b.automatic(c) {
		b.primed = false
		return
	}
	n := in.Num
	if b.primed && b.lag.Num > 0 {
		b.lagged = b.last + (b.lagged-b.last)*math.Exp(-dt/b.lag.Num)
		n = b.lagged + b.lead.Num/b.lag.Num*(in.Num-b.lagged)
	} else {
		b.lagged = in.Num
	}
	update(&b.out, checked(blocks.Value{Num: n * b.gain.Num, Status: in.Status.Substatus()}))
	b.last, b.primed = in.Num, b.out.Usable() && !c.Settling
	b.report(c, troubleOf(in))
}

func (b *leadLag) Persist(s *blocks.State) {
	s.Keep("primed", &b.primed)
	s.Keep("lagged", &b.lagged)
	s.Keep("last", &b.last)
	b.watch.persist(s)
}
