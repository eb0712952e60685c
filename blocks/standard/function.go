package standard

import (
	"slices"
	"strconv"
	"time"

	"github.com/flexblock/ffb/blocks"
)

var manOrAuto = blocks.In(blocks.Man, blocks.Auto)

// A function is what the blocks that compute outputs from inputs have in common. In Man its outputs are held, and can be written.
type function struct {
	blocks.Base
	outputs []*blocks.Value
	trouble blockAlarm
}

func (b *function) output(t *blocks.Table, v *blocks.Value, name string, kind blocks.Kind, doc string) {
	t.Param(v, blocks.Param{Name: name, Kind: kind, Class: blocks.Output, Write: byHand, Doc: doc})
	if !slices.Contains(b.outputs, v) { // the first block of a type is declared twice
		b.outputs = append(b.outputs, v)
	}
}

// automatic sets the actual mode, and reports whether it is Auto. In any other it has done the block's whole work.
func (b *function) automatic(c *blocks.Cycle) bool {
	stopping := b.Target() == blocks.OOS && b.Actual() != blocks.OOS
	if b.SetActual(c, b.Target()); b.Actual() == blocks.Auto {
		return true
	}
	for _, out := range b.outputs {
		if out.Status |= blocks.LimitConstant; stopping {
			out.Status = blocks.BadOutOfService // so that an old result cannot come back as Good in Man
		}
	}
	b.report(c, "")
	return false
}

// report tells of a trouble with the inputs, or with an empty one of none.
func (b *function) report(c *blocks.Cycle, trouble string) {
	if b.SetErrors(0); trouble != "" {
		b.SetErrors(blocks.ErrorInput)
	}
	b.trouble.watch(c, trouble)
}

const badInput = "an input is Bad"

func troubleOf(v blocks.Value) string {
	if failed(v) {
		return badInput
	}
	return ""
}

// usualOr returns an optional input if that is in use, and otherwise the usual value.
func (in *optionalInput) usualOr(usual float64) blocks.Value {
	if in.inUse() {
		return checked(in.Value)
	}
	return blocks.Good(usual)
}

func indication(t *blocks.Table, v *blocks.Value, name string, kind blocks.Kind, doc string) {
	t.Param(v, blocks.Param{Name: name, Kind: kind, Class: blocks.Output, Doc: doc})
}

func setting(name string, usual float64, doc string) blocks.Param {
	return blocks.Param{Name: name, Default: usual, Min: -largest, Max: largest, Write: blocks.AnyMode, Doc: doc}
}

func positive(name string, usual float64, doc string) blocks.Param {
	return blocks.Param{Name: name, Default: usual, Min: 1 / largest, Max: largest, Write: blocks.AnyMode, Doc: doc}
}

func count(name string, usual, least, most float64, write blocks.Modes, doc string) blocks.Param {
	return blocks.Param{Name: name, Kind: blocks.Discrete, Default: usual, Min: least, Max: most, Write: write, Doc: doc}
}

// interval is a time that may be longer than a control loop's, like a week.
func interval(name string, usual float64, doc string) blocks.Param {
	return blocks.Param{Name: name, Units: "s", Default: usual, Max: 1e9, Write: blocks.AnyMode, Doc: doc}
}

// choice numbers its values from 0, and starts at that one.
func choice(name string, write blocks.Modes, doc string, values ...string) blocks.Param {
	p := blocks.Param{Name: name, Kind: blocks.Discrete, Write: write, Doc: doc}
	for i, value := range values {
		p.Labels = append(p.Labels, blocks.Label{Name: value, Num: float64(i)})
	}
	return p
}

func flags(name string, write blocks.Modes, doc string, names ...string) blocks.Param {
	p := blocks.Param{Name: name, Kind: blocks.Bits, Write: write, Doc: doc}
	for i, flag := range names {
		p.Labels = append(p.Labels, blocks.Label{Name: flag, Num: float64(uint32(1) << i)})
	}
	return p
}

func classed(class blocks.Class, p blocks.Param) blocks.Param {
	p.Class = class
	return p
}

func feedback(p blocks.Param) blocks.Param {
	p.Feedback = true
	return p
}

// numbered names the ith of a row of parameters, counting from 1.
func numbered(stem string, i int) string { return stem + strconv.Itoa(i+1) }

// since gives the seconds from a time to this cycle.
func since(c *blocks.Cycle, then time.Duration) float64 { return float64(c.Now-then) / 1e9 }

// A stopwatch gives the time between executions, which after an overrun is more than a period.
type stopwatch struct {
	running bool
	last    time.Duration
}

func (w *stopwatch) lap(c *blocks.Cycle) (seconds float64) {
	if w.running {
		seconds = since(c, w.last)
	}
	w.running, w.last = !c.Settling, c.Now
	return seconds
}

func (w *stopwatch) persist(s *blocks.State) {
	s.Keep("stopwatch running", &w.running)
	s.Keep("stopwatch last", &w.last)
}
