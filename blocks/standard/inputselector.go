package standard

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/flexblock/ffb/blocks"
)

var inputSelectorType = &blocks.Type{
	Name: "InputSelector", Doc: "Picks one of up to eight measurements, or their average.",
	Targets: manOrAuto, Start: blocks.Auto, Settles: true, ChannelIn: "IN_#",
	Make: func() blocks.Block { return new(inputSelector) },
}

// The values of SELECT_TYPE.
const (
	selectFirstGood = iota
	selectMinimum
	selectMaximum
	selectMiddle
	selectAverage
)

type inputSelector struct {
	function
	in, disable                [channels]optionalInput
	out, selected, spread      blocks.Value
	rule, least, forced, limit blocks.Value
	disagreement               alarm
}

func (b *inputSelector) Declare(t *blocks.Table) {
	for i := range b.in {
		b.in[i].declare(t, &b.Base, input(numbered("IN_", i), blocks.Analog, "A measurement."))
		b.disable[i].declare(t, &b.Base, input(numbered("DISABLE_", i), blocks.Discrete, "On leaves it out."))
	}
	b.output(t, &b.out, "OUT", blocks.Analog, "The result.")
	indication(t, &b.selected, "SELECTED", blocks.Discrete, "The number of the input that it is, or 0 if it is no single one.")
	indication(t, &b.spread, "SPREAD", blocks.Analog, "The highest of the inputs that count, less the lowest.")
	t.Param(&b.rule, choice("SELECT_TYPE", blocks.AnyMode, "How it is picked.", "first_good", "minimum", "maximum", "middle", "average"))
	t.Param(&b.least, count("MIN_GOOD", 1, 1, channels, blocks.AnyMode, "With fewer inputs that count, OUT is Bad."))
	t.Param(&b.forced, classed(blocks.Variable, count("OP_SELECT", 0, 0, channels, blocks.AnyMode, "The input to take whatever its status, or 0.")))
	t.Param(&b.limit, positive("SPREAD_LIM", math.Inf(1), "The limit of SPREAD_ALM."))
	b.disagreement.declare(t, "SPREAD", priorityWarning, "1 while SPREAD is above SPREAD_LIM.")
	b.trouble.declare(t, "an input that is not disabled is not Good")
}

type candidate struct {
	blocks.Value
	number int
}

// candidates returns the Good inputs, or with too few of those the Uncertain ones too.
func (b *inputSelector) candidates(all []candidate) (_ []candidate, trouble string) {
	good := 0
	for i := range b.in {
		if in := checked(b.in[i].Value); b.in[i].inUse() && !b.disable[i].True() {
			if in.Status.IsGood() {
				good++
			} else if in.Usable() || failed(in) {
				trouble = "an input is not Good"
			}
			if in.Usable() {
				all = append(all, candidate{in, i + 1})
			}
		}
	}
	if good >= int(b.least.Num) {
		all = slices.DeleteFunc(all, func(c candidate) bool { return !c.Status.IsGood() })
	}
	return all, trouble
}

func average(all []candidate) candidate {
	if len(all) == 1 {
		return all[0]
	}
	mean := candidate{Value: blocks.Good(0)}
	for _, c := range all {
		mean.Num, mean.Status = mean.Num+c.Num/float64(len(all)), min(mean.Status, c.Status.Substatus())
	}
	return mean
}

func (b *inputSelector) Execute(c *blocks.Cycle) {
	if !b.automatic(c) {
		b.selected, b.spread.Status = blocks.Good(0), blocks.BadOutOfService
		b.disagreement.due(c, false)
		return
	}
	var room [channels]candidate
	all, trouble := b.candidates(room[:0])
	var picked candidate
	if b.spread.Status = blocks.Bad; len(all) >= int(b.least.Num) {
		first, n := all[0], len(all)
		slices.SortStableFunc(all, func(a, b candidate) int { return cmp.Compare(a.Num, b.Num) })
		picked = [...]candidate{selectFirstGood: first, selectMinimum: all[0], selectMaximum: all[n-1],
			selectMiddle: average(all[(n-1)/2 : n/2+1]), selectAverage: average(all)}[int(b.rule.Num)]
		b.spread = checked(blocks.Good(all[n-1].Num - all[0].Num))
	}
	if n := int(b.forced.Num); n > 0 {
		picked = candidate{b.in[n-1].Value, n}
	}
	update(&b.out, checked(picked.Value))
	if b.selected = blocks.Good(float64(picked.number)); b.disagreement.due(c, b.spread.Usable() && b.spread.Num > b.limit.Num) {
		b.disagreement.raise(c, fmt.Sprintf("the inputs differ by %.6g", b.spread.Num))
	}
	b.report(c, trouble)
}
