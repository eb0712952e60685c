package standard

import (
	"math"

	"github.com/flexblock/ffb/blocks"
	"github.com/flexblock/ffb/lang/source"
)

var diType = &blocks.Type{
	Name: "DI", Doc: "Discrete input: inverts, debounces and alarms a switch or a state.",
	Targets: blocks.In(blocks.Man, blocks.Auto), Start: blocks.Auto, Settles: true, ChannelIn: "IN_D",
	Make: func() blocks.Block { return new(di) },
}

var (
	diIOOpts     = ioOpts.param(invert)
	diStatusOpts = statusOpts.param(propagateFaultForward | uncertainIfMan)
)

type di struct {
	sensor
	debounce, alarmState blocks.Value
	alarm                alarm
	primed               bool    // PV_D holds a real earlier state
	candidate            float64 // the state that is being timed
	steady               delay
}

func (b *di) Declare(t *blocks.Table) {
	b.declare(t, blocks.Discrete)
	computed(t, &b.field, blocks.Param{Name: "FIELD_VAL_D", Kind: blocks.Discrete, Doc: "The input before it is inverted and debounced."})
	computed(t, &b.pv, blocks.Param{Name: "PV_D", Kind: blocks.Discrete, Doc: "The input after that, in Man too."})
	t.Param(&b.debounce, duration("PV_FTIME", notCascaded, "How long a new state must last before PV_D takes it."))
	t.Param(&b.ioOpts.Value, diIOOpts)
	t.Param(&b.statusOpts.Value, diStatusOpts)
	t.Param(&b.alarmState, blocks.Param{Name: "DISC_LIM", Kind: blocks.Discrete, Default: math.Inf(1), Write: blocks.AnyMode,
		Doc: "The state that raises DISC_ALM."})
	b.alarm.declare(t, "DISC", priorityWarning, "1 while OUT_D equals DISC_LIM.")
}

func (b *di) Execute(c *blocks.Cycle) {
	if !b.inService(c) {
		b.primed = false
		b.alarm.due(c, false)
		return
	}
	in := checkedState(b.simulation.or(b.in))
	update(&b.field, in)
	if b.ioOpts.has(invert) {
		in.Num = inverted(in.Num)
	}
	if in.Num != b.candidate && in.Usable() {
		b.candidate, b.steady = in.Num, delay{}
	}
	if lasted := b.steady.elapsed(c, in.Usable(), b.debounce.Num); b.primed && !lasted {
		in.Num = b.pv.Num
	}
	update(&b.pv, in)
	b.primed = in.Usable() && !c.Settling
	b.publish(c)

	condition := b.alarm.Active()
	if b.out.Usable() {
		condition = b.out.Num == b.alarmState.Num
	}
	if b.alarm.due(c, condition) {
		b.alarm.raise(c, "OUT_D is "+source.FormatNumber(b.out.Num))
	}
	b.showAlarms()
}

func (b *di) Persist(s *blocks.State) {
	b.sensor.Persist(s)
	s.Keep("primed", &b.primed)
	s.Keep("candidate", &b.candidate)
	b.steady.persist(s.Under("steady"))
}
