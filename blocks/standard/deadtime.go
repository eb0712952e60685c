package standard

import (
	"math"

	"github.com/flexblock/ffb/blocks"
)

var deadTimeType = &blocks.Type{
	Name: "DeadTime", Doc: "Delays a value with its status.",
	Targets: manOrAuto, Start: blocks.Auto, Settles: true,
	Make: func() blocks.Block { return new(deadTime) },
}

// A dead time keeps no more than mostSamples, each of sampleSize numbers: its time, its value and its status.
const mostSamples, sampleSize = 1000, 3

type deadTime struct {
	function
	in, out, time blocks.Value
	samples       []float64 // the oldest first
}

func (b *deadTime) Declare(t *blocks.Table) {
	t.Param(&b.in, input("IN", blocks.Analog, "The signal."))
	b.output(t, &b.out, "OUT", blocks.Analog, "IN as it was DEAD_TIME ago.")
	t.Param(&b.time, duration("DEAD_TIME", blocks.AnyMode, "The delay."))
	b.trouble.declare(t, "OUT is Bad")
}

func (b *deadTime) Execute(c *blocks.Cycle) {
	if c.Settling || b.Target() == blocks.OOS {
		b.samples = b.samples[:0]
	}
	in, now, wait := checked(b.in), float64(c.Now), math.Round(b.time.Num*1e9)
	if last := len(b.samples) - sampleSize; last < 0 || now-b.samples[last] >= wait/mostSamples {
		b.samples = append(b.samples, now, in.Num, float64(plain(in.Status)))
	} else {
		b.samples[last+2] = min(b.samples[last+2], float64(plain(in.Status))) // so that no Bad moment falls between two samples
	}
	due := 0
	for due+sampleSize < len(b.samples) && b.samples[due+sampleSize] <= now-wait {
		due += sampleSize
	}
	b.samples = b.samples[:copy(b.samples, b.samples[due:])]
	old := blocks.Value{Num: b.samples[1], Status: blocks.Status(b.samples[2])}
	if b.samples[0] > now-wait {
		old.Status = min(old.Status, blocks.UncertainInitial)
	}
	if b.automatic(c) {
		update(&b.out, old)
		b.report(c, troubleOf(old))
	}
	if c.Settling {
		b.samples = b.samples[:0]
	}
}

func (b *deadTime) Persist(s *blocks.State) { s.Keep("samples", &b.samples) }
