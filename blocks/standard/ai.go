package standard

import (
	"cmp"
	"math"

	"github.com/flexblock/ffb/blocks"
)

var aiType = &blocks.Type{
	Name: "AI", Doc: "Analog input: scales, filters and alarms a measurement.",
	Targets: blocks.In(blocks.Man, blocks.Auto), Start: blocks.Auto, Settles: true, ChannelIn: "IN",
	Make: func() blocks.Block { return new(ai) },
}

// The values of L_TYPE.
const (
	linearUnset = iota
	linearDirect
	linearIndirect
	linearSquareRoot
)

var (
	linearLabels = []blocks.Label{
		{Name: "unset", Num: linearUnset}, {Name: "direct", Num: linearDirect},
		{Name: "indirect", Num: linearIndirect}, {Name: "indirect_square_root", Num: linearSquareRoot},
	}
	aiIOOpts     = ioOpts.param(lowCutoff)
	aiStatusOpts = statusOpts.param(propagateFaultForward | uncertainIfLimited | badIfLimited | uncertainIfMan)
)

type ai struct {
	sensor
	xdScale, outScale scale
	linear, lowCut    blocks.Value
	filter            filter
	alarms            levelAlarms
}

func (b *ai) Declare(t *blocks.Table) {
	b.declare(t, blocks.Analog)
	computed(t, &b.field, blocks.Param{Name: "FIELD_VAL", Units: "%", Doc: "The input as a part of XD_SCALE."})
	computed(t, &b.pv, blocks.Param{Name: "PV", Doc: "The scaled and filtered measurement, in Man too."})
	b.xdScale.declare(t, "XD_SCALE", "The input")
	b.outScale.declare(t, "OUT_SCALE", "The output")
	t.Param(&b.linear, blocks.Param{Name: "L_TYPE", Kind: blocks.Discrete, Labels: linearLabels, Write: byHand,
		Doc: "How the input becomes PV. Unset is indirect if both scales are given, and otherwise direct."})
	t.Param(&b.lowCut, blocks.Param{Name: "LOW_CUT", Write: blocks.AnyMode, Doc: "With the option low_cutoff, a scaled value below this is 0."})
	b.filter.declare(t)
	t.Param(&b.ioOpts.Value, aiIOOpts)
	t.Param(&b.statusOpts.Value, aiStatusOpts)
	b.alarms.declare(t, "OUT")
}

func (b *ai) Execute(c *blocks.Cycle) {
	if !b.inService(c) {
		b.filter.primed = false
		b.alarms.clear(c)
		return
	}
	in := checked(b.simulation.or(b.in))
	update(&b.field, checked(blocks.Value{Num: b.xdScale.fraction(in.Num) * 100, Status: in.Status}))
	if in.Usable() {
		in = checked(blocks.Value{Num: b.convert(in.Num), Status: b.judge(in)})
	}
	b.filter.apply(c, &b.pv, in)
	b.publish(c)
	b.alarms.watch(c, b.out, b.outRange())
	b.showAlarms()
}

// scaled reports whether the input is converted from XD_SCALE to OUT_SCALE.
func (b *ai) scaled() bool {
	return b.linear.Num >= linearIndirect || b.linear.Num == linearUnset && b.xdScale.given && b.outScale.given
}

// outRange returns the scale that OUT is on.
func (b *ai) outRange() *scale {
	if b.scaled() {
		return &b.outScale
	}
	return b.outScale.or(&b.xdScale)
}

func (b *ai) convert(n float64) float64 {
	if b.linear.Num == linearSquareRoot {
		n = b.outScale.zero.Num + math.Sqrt(max(b.xdScale.fraction(n), 0))*b.outScale.span()
	} else if b.scaled() {
		n = b.xdScale.to(&b.outScale, n)
	}
	if b.ioOpts.has(lowCutoff) && n < b.lowCut.Num {
		return 0
	}
	return n
}

// judge returns the status that a usable input gives to PV.
func (b *ai) judge(in blocks.Value) blocks.Status {
	status, limit := plain(in.Status).Substatus(), in.Status.Limit()
	if inside := b.xdScale.bounds(); (b.xdScale.given || b.scaled()) && !inside.holds(in.Num) {
		limit |= inside.reached(in.Num)
		if !inside.widened(b.xdScale.margin()).holds(in.Num) {
			status = min(status, blocks.UncertainRange)
		}
	}
	if b.scaled() && (b.xdScale.span() < 0) != (b.outScale.span() < 0) {
		limit = mirrored(limit)
	}
	switch {
	case limit == 0:
	case b.statusOpts.has(badIfLimited):
		status = blocks.Bad
	case b.statusOpts.has(uncertainIfLimited) && status.IsGood():
		status = blocks.Uncertain
	}
	return status | limit
}

func (b *ai) Accept(s blocks.Slot, w blocks.Write) (float64, error) {
	if on := b.outRange(); s.Is(&b.out) && (on.given || b.scaled()) {
		return on.bounds().acceptOutput(w.Num, on)
	}
	return w.Num, nil
}

func (b *ai) Validate() error { return cmp.Or(b.xdScale.validate(), b.outScale.validate()) }

func (b *ai) Wrote(c *blocks.Cycle, s blocks.Slot, old blocks.Value, by blocks.Origin) {
	b.sensor.Wrote(c, s, old, by)
	if b.xdScale.wrote(s) || b.outScale.wrote(s) || s.Is(&b.linear) {
		b.filter.primed = false // its memory is in the old units
	}
}

func (b *ai) Persist(s *blocks.State) {
	b.sensor.Persist(s)
	b.xdScale.persist(s)
	b.outScale.persist(s)
	s.Keep("filter primed", &b.filter.primed)
}
