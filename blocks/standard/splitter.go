package standard

import (
	"cmp"
	"fmt"
	"math"

	"github.com/flexblock/ffb/blocks"
	"github.com/flexblock/ffb/blocks/cascade"
)

var splitterType = &blocks.Type{
	Name: "Splitter", Doc: "Drives two valves from one controller, each along its own curve.",
	Targets: blocks.In(blocks.Auto, blocks.Cas, blocks.RCas), Start: blocks.Cas, Settles: true,
	Make: func() blocks.Block { return new(splitter) },
}

type splitter struct {
	blocks.Base
	sp, balance blocks.Value
	slave       cascade.Slave
	leads       [2]lead
	curves      [2]curve
}

func (b *splitter) Declare(t *blocks.Table) {
	t.Param(&b.sp, blocks.Param{Name: "SP", Class: blocks.Variable, Write: notCascaded, Doc: "The value to split."})
	b.slave.Declare(t, &b.Base, blocks.Analog)
	for i := range b.leads {
		b.leads[i].declare(t, &b.Base, numbered("%s_", i), "The value for a valve.")
		b.curves[i].declare(t, numbered("CURVE_", i), "Its points, each SP and OUT, like 0 0, 50 100.")
	}
	t.Param(&b.balance, balanceTime())
}

func (b *splitter) domain() bounds {
	first, second := b.curves[0].domain(), b.curves[1].domain()
	return bounds{min(first.low, second.low), max(first.high, second.high)}
}

func (b *splitter) Accept(s blocks.Slot, w blocks.Write) (float64, error) {
	if s.Is(&b.sp) && b.Validate() == nil && !b.domain().holds(w.Num) {
		return 0, fmt.Errorf("it is outside the curves, %s", b.domain())
	}
	return w.Num, cmp.Or(b.curves[0].accept(s, w), b.curves[1].accept(s, w))
}

func (b *splitter) Validate() error {
	return cmp.Or(b.curves[0].validate("CURVE_1"), b.curves[1].validate("CURVE_2"))
}

func (b *splitter) Wrote(_ *blocks.Cycle, s blocks.Slot, _ blocks.Value, _ blocks.Origin) {
	b.slave.Wrote(s)
	for i := range b.leads {
		if s.Is(&b.curves[i].status) {
			b.leads[i].leading = false
		}
	}
}

func (b *splitter) Execute(c *blocks.Cycle) {
	if b.Target() == blocks.OOS || b.leads[0].isOpen() && b.leads[1].isOpen() {
		b.rest(c)
		return
	}
	mode := b.slave.Resolve(c, cascade.Modes)
	b.SetActual(c, mode)
	if demand := b.slave.Demand(mode); demand.Usable() {
		b.sp.Num = demand.Num
	}
	limit, working := b.domain().reached(b.sp.Num), b.domain().clamp(b.sp.Num)
	stuck := blocks.LimitConstant // the ways in which no valve that should move can
	for i := range b.leads {
		l := &b.leads[i]
		y, slope, _ := b.curves[i].at(working)
		l.drive(c, y, b.balance.Num, unbounded)
		l.asks(b.slave.Demand(b.Target()))
		if other := b.curves[i].domain(); slope != 0 && other.holds(working) && !l.isOpen() {
			stuck &= along(slope, l.heard().Status.Limit())
		} else if !l.isOpen() {
			stuck &= b.levelWays(i, working)
		}
	}
	b.sp.Num = working
	b.slave.Answer(cascade.Reply{Held: working, Closed: working, Limit: limit | stuck, Refusal: blocks.GoodCascade})
}

// levelWays returns the ways in which a curve stays level to its end, so that a master has nothing to gain there.
func (b *splitter) levelWays(i int, sp float64) blocks.Status {
	here, _, _ := b.curves[i].at(sp)
	ways := blocks.LimitConstant
	for _, point := range b.curves[i].all() {
		if point[1] != here && point[0] < sp {
			ways &^= blocks.LimitLow
		} else if point[1] != here {
			ways &^= blocks.LimitHigh
		}
	}
	return ways
}

func (b *splitter) rest(c *blocks.Cycle) {
	mode, reply := b.slave.Resolve(c, 0), cascade.Reply{Refusal: blocks.BadOutOfService}
	for i := range b.leads {
		b.leads[i].hold()
		b.leads[i].asks(b.slave.Demand(b.Target()))
	}
	if mode != blocks.OOS {
		mode, reply.Refusal, b.sp.Num = blocks.IMan, blocks.GoodCascade, b.bestFit()
	}
	reply.Held = b.sp.Num
	b.SetActual(c, mode)
	b.slave.Answer(reply)
}

// bestFit returns the setpoint that comes nearest to where the valves stand. It lies where a curve bends, or meets its valve's position.
func (b *splitter) bestFit() float64 {
	miss := func(sp float64) (sum float64) {
		for i := range b.leads {
			if y, _, _ := b.curves[i].at(sp); b.leads[i].out.Usable() {
				sum += math.Abs(y - b.leads[i].out.Num)
			}
		}
		return sum
	}
	best := b.domain().clamp(b.sp.Num)
	for i := range b.curves {
		for _, point := range b.curves[i].all() {
			_, slope, _ := b.curves[i].at(point[0])
			for _, sp := range [...]float64{point[0], b.domain().clamp(point[0] + (b.leads[i].out.Num-point[1])/slope)} {
				if miss(sp) < miss(best)-1e-9 {
					best = sp
				}
			}
		}
	}
	return best
}

func (b *splitter) Persist(s *blocks.State) {
	b.slave.Persist(s)
	b.leads[0].persist(s)
	b.leads[1].persist(s)
}
