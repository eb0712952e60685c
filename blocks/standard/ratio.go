package standard

import (
	"cmp"

	"github.com/flexblock/ffb/blocks"
	"github.com/flexblock/ffb/blocks/cascade"
)

var ratioType = &blocks.Type{
	Name: "Ratio", Doc: "Sets one flow in proportion to another.",
	Targets: blocks.In(blocks.Man, blocks.Auto, blocks.Cas, blocks.RCas), Start: blocks.Auto, Settles: true,
	Make: func() blocks.Block { return new(ratio) },
}

type ratio struct {
	blocks.Base
	lead
	wild, in, pv, sp, gain, balance blocks.Value
	pvScale, outScale               scale
	rules                           setpointRules
	limits                          limits
	slave                           cascade.Slave
	byHand                          handWrite
	trouble                         blockAlarm
	working                         float64
}

func (b *ratio) Declare(t *blocks.Table) {
	t.Param(&b.wild, input("IN_1", blocks.Analog, "The flow that leads."))
	t.Param(&b.in, input("IN", blocks.Analog, "The flow that follows, for PV alone."))
	computed(t, &b.pv, blocks.Param{Name: "PV", Doc: "The ratio that there is."})
	b.declare(t, &b.Base, "%s", "IN_1 × SP × GAIN.")
	t.Param(&b.sp, blocks.Param{Name: "SP", Class: blocks.Variable, Write: notCascaded, Doc: "The ratio asked for."})
	t.Param(&b.gain, positive("GAIN", 1, "Converts between the flows' units."))
	t.Param(&b.balance, balanceTime())
	b.slave.Declare(t, &b.Base, blocks.Analog)
	b.pvScale.declare(t, "PV_SCALE", "The ratio")
	b.outScale.declare(t, "OUT_SCALE", "The output")
	b.rules.declare(t, &b.pvScale, "in any mode")
	b.limits.declare(t, "OUT", &b.outScale)
	t.Alarm(&b.byHand.lost, "OUT_LOST", "")
	b.trouble.declare(t, "IN_1 is not Good, so that the output is held")
}

func (b *ratio) Accept(s blocks.Slot, w blocks.Write) (float64, error) {
	switch {
	case s.Is(&b.out):
		return b.limits.bounds().acceptOutput(w.Num, &b.outScale)
	case s.Is(&b.sp):
		return b.rules.accept(w.Num)
	}
	return w.Num, nil
}

func (b *ratio) Validate() error {
	return cmp.Or(b.pvScale.validateRising("a controller's direct_acting"), b.outScale.validateRising("a controller's direct_acting"), b.rules.validate(), b.limits.validate())
}

func (b *ratio) Wrote(c *blocks.Cycle, s blocks.Slot, _ blocks.Value, by blocks.Origin) {
	if b.slave.Wrote(s); s.Is(&b.out) && by != blocks.FromProject {
		b.byHand.note(c, b.out.Num)
	}
}

func (b *ratio) Execute(c *blocks.Cycle) {
	wild, able, trouble := checked(b.wild), cascade.Modes, ""
	update(&b.pv, checked(blocks.Value{Num: b.in.Num / (wild.Num * b.gain.Num), Status: min(b.in.Status, wild.Status).Substatus()}))
	if b.isOpen() || !wild.Status.IsGood() {
		able = 0
	}
	mode := b.slave.Resolve(c, able)
	switch {
	case mode == blocks.OOS:
	case b.isOpen():
		mode = blocks.IMan
	case mode != blocks.Man && able == 0:
		mode, trouble = blocks.Man, "IN_1 is not Good, so the output is held"
	}
	b.SetActual(c, mode)
	b.byHand.deliver(c, &b.Base, &b.out)
	if demand := b.slave.Demand(mode); demand.Usable() {
		b.sp.Num = demand.Num
	}
	reply := cascade.Reply{Limit: b.rules.bounds().reached(b.sp.Num), Refusal: blocks.GoodCascade}
	if b.sp.Num = b.rules.bounds().clamp(b.sp.Num); !b.leading {
		b.working = b.sp.Num
	}
	if controlling.Has(mode) {
		var slowed blocks.Status
		b.working, slowed = b.rules.approach(c, b.working, b.sp.Num)
		b.drive(c, wild.Num*b.working*b.gain.Num, b.balance.Num, b.limits.bounds())
		reply.Limit |= slowed | along(wild.Num, b.out.Status.Limit()|b.heard().Status.Limit())
	} else {
		b.hold()
	}
	if b.asks(b.slave.Demand(b.Target())); mode == blocks.OOS {
		reply.Refusal = blocks.BadOutOfService
	}
	reply.Held, reply.Closed = b.working, b.working
	b.slave.Answer(reply)
	b.trouble.watch(c, trouble)
}

func (b *ratio) Persist(s *blocks.State) {
	b.slave.Persist(s)
	b.persist(s)
	b.byHand.persist(s.Under("by hand"))
	s.Keep("working", &b.working)
}
