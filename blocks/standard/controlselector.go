package standard

import (
	"cmp"

	"github.com/flexblock/ffb/blocks"
)

var controlSelectorType = &blocks.Type{
	Name: "ControlSelector", Doc: "Lets one of up to three controllers drive a valve, and keeps the others ready.",
	Targets: manOrAuto, Start: blocks.Auto, Settles: true,
	Make: func() blocks.Block { return new(controlSelector) },
}

// The values of SEL_TYPE.
const (
	selectLow = iota
	selectHigh
	selectFirst
)

type controlSelector struct {
	blocks.Base
	lead
	in              [3]optionalInput
	answer          [3]blocks.Value
	rule, selected  blocks.Value
	outScale        scale
	limits          limits
	byHand          handWrite
	trouble, backup blockAlarm
}

func (b *controlSelector) Declare(t *blocks.Table) {
	for i := range b.in {
		b.in[i].declare(t, &b.Base, input(numbered("SEL_", i), blocks.Analog, "A controller's OUT."))
		indication(t, &b.answer[i], numbered("BKCAL_SEL_", i), blocks.Analog, "The way back to it.")
	}
	b.declare(t, &b.Base, "%s", "The selected value.")
	indication(t, &b.selected, "SELECTED", blocks.Discrete, "The number of the input that it is, or 0.")
	t.Param(&b.rule, choice("SEL_TYPE", byHand, "How it is picked.", "low", "high", "first_good"))
	b.outScale.declare(t, "OUT_SCALE", "The output")
	b.limits.declare(t, "OUT", &b.outScale)
	t.Alarm(&b.byHand.lost, "OUT_LOST", "")
	b.trouble.declare(t, "a failed input holds the output")
	b.backup.alarm.declare(t, "BACKUP", priorityWarning, "1 while first_good has had to pass over an input.")
}

func (b *controlSelector) Accept(s blocks.Slot, w blocks.Write) (float64, error) {
	if s.Is(&b.out) {
		return b.limits.bounds().acceptOutput(w.Num, &b.outScale)
	}
	return w.Num, nil
}

func (b *controlSelector) Validate() error {
	return cmp.Or(b.outScale.validateRising("the controllers' direct_acting"), b.limits.validate())
}

func (b *controlSelector) Wrote(c *blocks.Cycle, s blocks.Slot, _ blocks.Value, by blocks.Origin) {
	if s.Is(&b.out) && by != blocks.FromProject {
		b.byHand.note(c, b.out.Num)
	}
}

// pick returns the index of an input, or -1. A limit that cannot be seen must not be driven through, so low and high need every input.
func (b *controlSelector) pick() (picked int, passedOver bool, fault blocks.Value) {
	picked = -1
	for i := range b.in {
		in := checked(b.in[i].Value)
		switch sound := in.Usable() && in.Status.Substatus() != blocks.CascadeInitiateFault; {
		case !b.in[i].inUse():
		case !sound && b.rule.Num != selectFirst:
			return -1, false, in
		case !sound:
			passedOver, fault = true, in
		case b.rule.Num == selectFirst:
			return i, passedOver, blocks.Value{}
		case picked < 0, b.rule.Num == selectLow && in.Num < b.in[picked].Num, b.rule.Num == selectHigh && in.Num > b.in[picked].Num:
			picked = i
		}
	}
	return picked, passedOver, fault
}

func (b *controlSelector) Execute(c *blocks.Cycle) {
	picked, passedOver, fault := b.pick()
	mode, trouble, backup := b.Target(), "", ""
	switch {
	case mode == blocks.OOS:
	case b.isOpen():
		mode = blocks.IMan
	case mode == blocks.Auto && picked < 0:
		mode, trouble = blocks.Man, "an input has failed, so the output is held"
	}
	b.SetActual(c, mode)
	b.byHand.deliver(c, &b.Base, &b.out)
	if mode == blocks.Auto {
		b.drive(c, b.in[picked].Num, 0, b.limits.bounds())
	} else {
		picked = -1
		b.hold()
	}
	if b.Target() == blocks.Auto {
		if b.asks(fault); passedOver {
			backup = "the first controller has failed"
		}
	}
	b.selected = blocks.Good(float64(picked + 1))
	for i := range b.answer {
		status := blocks.CascadeNotInvited
		if limit := b.out.Status.Limit() | b.heard().Status.Limit(); i == picked {
			status = blocks.GoodCascade | limit
		} else if picked >= 0 && b.rule.Num != selectFirst {
			status = blocks.CascadeNotSelected
		}
		b.answer[i] = blocks.Value{Num: b.out.Num, Status: status}
	}
	b.trouble.watch(c, trouble)
	b.backup.watch(c, backup)
}

func (b *controlSelector) Persist(s *blocks.State) {
	b.persist(s)
	b.byHand.persist(s.Under("by hand"))
}
