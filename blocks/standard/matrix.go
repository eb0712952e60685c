package standard

import (
	"math"
	"slices"

	"github.com/flexblock/ffb/blocks"
)

var matrixType = shaped(&blocks.Type{
	Name: "Matrix", Doc: "Controls several variables at once, and uses a matrix of gains to move each without upsetting the others.",
	Targets: manOrAuto, Start: blocks.Auto,
}, variableLists, func(names [][]string) blocks.Block {
	b := &matrix{multivariable: multivariableOf(names)}
	b.loops, b.gains, b.lastCauses = make([]matrixLoop, len(b.controlled)), make([]matrixGain, len(b.controlled)*b.causes()), make([]blocks.Value, b.causes())
	b.owed = make([]float64, len(b.manipulated))
	return b
})

type matrix struct {
	multivariable
	loops      []matrixLoop   // by controlled variable
	gains      []matrixGain   // likewise, and then by cause
	lastCauses []blocks.Value // of which those of the disturbances count
	owed       []float64      // by manipulated variable, in its spans: what the rate limits have put off
}

type matrixLoop struct {
	gain, reset, lastError blocks.Value
}

type matrixGain struct {
	fixed blocks.Value
	in    optionalInput
}

// value falls back on the fixed gain while the computed one is not Good.
func (g *matrixGain) value() float64 {
	if in := checked(g.in.Value); in.Status.IsGood() {
		return in.Num
	}
	return g.fixed.Num
}

func (b *matrix) Declare(t *blocks.Table) {
	b.declare(t)
	for i := range b.controlled {
		name := b.controlled[i].name
		t.Param(&b.loops[i].gain, positive(name+".GAIN", 0.3, "The part of a new error that is corrected at once."))
		t.Param(&b.loops[i].reset, blocks.Param{Name: name + ".RESET", Units: "s", Default: 10, Min: 1e-3, Max: longest, Write: blocks.AnyMode, Doc: "The integral time."})
		for j := range b.causes() {
			g, pair := &b.gains[i*b.causes()+j], name+"."+b.causeName(j)
			t.Param(&g.fixed, setting(pair+".GAIN", 0, "How much the first moves, at rest, when the second does by 1."))
			g.in.declare(t, &b.Base, feedback(input(pair+".GAIN_IN", blocks.Analog, "Takes its place while it is Good, for a process that is not linear.")))
		}
	}
}

func (b *matrix) Validate() error { return b.validate() }

func (b *matrix) Execute(c *blocks.Cycle) {
	working := b.prepare(c) && b.Actual() != blocks.IMan && b.solve(c, c.Period.Seconds())
	for i := range b.controlled {
		if b.loops[i].lastError = b.errorOf(i); !working {
			b.loops[i].lastError.Status = blocks.Bad
		}
	}
	if !working {
		clear(b.owed)
	}
	for j := range b.lastCauses {
		b.lastCauses[j] = b.cause(j)
	}
}

func (b *matrix) errorOf(i int) blocks.Value {
	if v := &b.controlled[i]; v.active.True() && v.sp.Usable() {
		return checked(blocks.Good(v.sp.Num - v.in.Num))
	}
	return blocks.Value{}
}

// wanted is the change that a controlled variable should get from this move: a PI's, less what the disturbances have just done. As advice it is the whole error.
func (b *matrix) wanted(i int, dt float64) float64 {
	loop, e := &b.loops[i], b.errorOf(i).Num
	if b.advisory.True() {
		return e
	}
	change := loop.gain.Num * e * dt / loop.reset.Num
	if slices.ContainsFunc(b.owed, func(n float64) bool { return n != 0 }) {
		change = 0 // the integral would wind up
	}
	if !loop.lastError.Usable() {
		return change
	}
	for j := len(b.manipulated); j < b.causes(); j++ {
		if now := b.cause(j); now.Usable() && b.lastCauses[j].Usable() {
			change -= b.gains[i*b.causes()+j].value() * (now.Num - b.lastCauses[j].Num)
		}
	}
	return change + loop.gain.Num*(e-loop.lastError.Num)
}

func (b *matrix) solve(c *blocks.Cycle, dt float64) bool {
	const restraint = 1e-6 // keeps the moves small where the gains leave a choice
	b.problem.Reset(len(b.manipulated))
	for i := range b.controlled {
		v := &b.controlled[i]
		if !b.errorOf(i).Usable() {
			continue
		}
		wanted := b.wanted(i, dt) / v.span.Num
		row := b.problem.Demand(wanted, wanted, v.weight.Num)
		for j := range row {
			if m := &b.manipulated[j]; b.isFree(m) {
				row[j] = b.gains[i*b.causes()+j].value() * m.span.Num / v.span.Num
			}
		}
	}
	for j := range b.manipulated {
		m := &b.manipulated[j]
		if b.problem.Demand(0, 0, restraint)[j] = 1; !m.active.True() {
			b.owed[j] = 0
		}
		if room := m.room(math.MaxFloat64); b.isFree(m) {
			b.problem.Demand(room.low-b.owed[j], room.high-b.owed[j], rangeWeight)[j] = 1
		}
	}
	moves := b.problem.Solve()
	if moves == nil {
		b.giveUp(c, "its numbers are too large to work with")
		return false
	}
	b.spend(moves, dt)
	return true
}

// spend slows all moves as much as the slowest must be, so that they stay in proportion, and owes the rest.
func (b *matrix) spend(moves []float64, dt float64) {
	part := 1.0
	for j := range b.manipulated {
		if m := &b.manipulated[j]; m.active.True() && b.owed[j]+moves[j] != 0 {
			part = min(part, m.rate.Num*dt/math.Abs((b.owed[j]+moves[j])*m.span.Num))
		}
	}
	for j := range b.manipulated {
		m, whole := &b.manipulated[j], b.owed[j]+moves[j]
		m.advice = checked(blocks.Value{Num: m.heard().Num + whole*m.span.Num, Status: plain(m.heard().Status).Substatus()})
		m.move(part*whole, dt)
		b.owed[j] = (1 - part) * whole
	}
}

func (b *matrix) Persist(s *blocks.State) {
	b.persist(s)
	for i := range b.loops {
		s.Under("last error").Keep(b.controlled[i].name, &b.loops[i].lastError)
	}
	for j := range b.owed {
		s.Under("owed").Keep(b.causeName(j), &b.owed[j])
	}
	for j := range b.lastCauses {
		s.Under("last").Keep(b.causeName(j), &b.lastCauses[j])
	}
}
