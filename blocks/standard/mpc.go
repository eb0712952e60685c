package standard

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/flexblock/ffb/blocks"
)

var mpcType = shaped(&blocks.Type{
	Name: "MPC", Doc: "A predictive controller: plans the moves of several loops together, within their limits and those of the process.",
	Targets: manOrAuto, Start: blocks.Auto,
}, variableLists, func(names [][]string) blocks.Block {
	b := &mpc{multivariable: multivariableOf(names)}
	b.goals, b.habits = make([]goal, len(b.controlled)), make([]habit, len(b.manipulated))
	b.responses, b.pasts = make([]response, len(b.controlled)*b.causes()), make([]past, b.causes())
	return b
})

const longestHorizon = 200

// moveTimes are the intervals at which a plan moves. Far ahead, fewer moves do as well as one in each.
var moveTimes = [...]int{0, 1, 2, 4, 8, 16}

type mpc struct {
	multivariable
	interval, horizon blocks.Value
	goals             []goal     // by controlled variable
	habits            []habit    // by manipulated variable
	responses         []response // by controlled variable, and then by cause
	pasts             []past     // by cause
	clock             delay
	free              [longestHorizon]float64
}

type goal struct {
	high, low, predicted blocks.Value
	alarm                blocks.Alarm
}

type habit struct{ restraint, target, pull blocks.Value }

func (b *mpc) Declare(t *blocks.Table) {
	b.declare(t)
	t.Param(&b.interval, blocks.Param{Name: "INTERVAL", Units: "s", Default: 30, Min: 1e-3, Max: longest, Write: blocks.AnyMode, Doc: "The time between two moves."})
	t.Param(&b.horizon, count("HORIZON", 60, 5, longestHorizon, blocks.AnyMode, "How many intervals it looks ahead."))
	for i := range b.controlled {
		g, name := &b.goals[i], b.controlled[i].name
		t.Param(&g.high, setting(name+".HI_LIM", math.Inf(1), "Its highest value, which comes before every setpoint."))
		t.Param(&g.low, setting(name+".LO_LIM", math.Inf(-1), "Its lowest."))
		indication(t, &g.predicted, name+".PREDICTED", blocks.Analog, "Where the plan has it at the end of the horizon.")
		t.Alarm(&g.alarm, name+".LIMIT", "")
		for j := range b.causes() {
			b.responses[i*b.causes()+j].declare(t, name+"."+b.causeName(j))
		}
	}
	for j := range b.manipulated {
		h, name := &b.habits[j], b.manipulated[j].name
		t.Param(&h.restraint, blocks.Param{Name: name + ".MOVE_WEIGHT", Default: 1, Min: 1e-3, Max: 1e6, Write: blocks.AnyMode, Doc: "How much its squared moves count. More is calmer, and forgives a worse model."})
		t.Param(&h.target, classed(blocks.Variable, setting(name+".TARGET", math.Inf(1), "Where it should rest, as far as the controlled variables allow.")))
		t.Param(&h.pull, blocks.Param{Name: name + ".TARGET_WEIGHT", Default: 0.01, Max: 100, Write: blocks.AnyMode, Doc: "How much its squared distance from there counts."})
	}
}

func (b *mpc) Validate() error {
	for i := range b.controlled {
		name, moved := b.controlled[i].name, false
		if b.goals[i].low.Num > b.goals[i].high.Num {
			return fmt.Errorf("%s.LO_LIM is above %[1]s.HI_LIM", name)
		}
		for j := range b.causes() {
			r := &b.responses[i*b.causes()+j]
			if moved = moved || j < len(b.manipulated) && r.gain.Num != 0; r.gain.Num != 0 && r.delay.Num+r.lag.Num > b.horizon.Num*b.interval.Num {
				return fmt.Errorf("it looks less far ahead than the DELAY and LAG of %s.%s; raise HORIZON or INTERVAL", name, b.causeName(j))
			}
		}
		if !moved {
			return fmt.Errorf("nothing moves %s; give it a response, like %[1]s: {%s: {GAIN: 2, LAG: 5m, DELAY: 1m}}", name, b.causeName(0))
		}
	}
	return b.validate()
}

func (b *mpc) Wrote(_ *blocks.Cycle, s blocks.Slot, old blocks.Value, _ blocks.Origin) {
	if s.Is(&b.interval) && old != b.interval {
		b.forget()
	}
}

// forget has the model start from rest.
func (b *mpc) forget() {
	for j := range b.pasts {
		b.pasts[j].forget()
	}
	for k := range b.responses {
		b.responses[k].stages = [2]float64{}
	}
}

func (b *mpc) Execute(c *blocks.Cycle) {
	working := b.prepare(c)
	for i := range b.goals {
		if !working || !b.controlled[i].active.True() {
			b.goals[i].predicted.Status = blocks.BadOutOfService
			b.goals[i].alarm.Clear(c)
		}
	}
	if b.Target() == blocks.OOS {
		b.forget()
	}
	if !b.clock.elapsed(c, b.Target() != blocks.OOS, b.interval.Num) {
		return
	}
	b.clock.since = c.Now
	// The model runs in every mode, so that it knows what is under way when it takes over.
	for j := range b.pasts {
		b.pasts[j].add(b.cause(j), j < len(b.manipulated))
	}
	for k := range b.responses {
		b.responses[k].advance(&b.pasts[k%b.causes()], b.interval.Num)
	}
	if working {
		b.plan(c)
	}
}

func (b *mpc) moves() int {
	n, _ := slices.BinarySearch(moveTimes[:], int(b.horizon.Num)/2)
	return n
}

// predict fills b.free with the course of a controlled variable if nothing more moves. The measurement gives where it starts, so the model's errors do not last.
func (b *mpc) predict(i int) []float64 {
	free := b.free[:int(b.horizon.Num)]
	for k := range free {
		free[k] = b.controlled[i].in.Num
	}
	for j := range b.pasts {
		b.responses[i*b.causes()+j].addCourse(free, &b.pasts[j], b.interval.Num)
	}
	return free
}

// effects gives what each move of the plan does to a controlled variable k+1 intervals from now, both in their spans.
func (b *mpc) effects(row []float64, i, k int) {
	moves := b.moves()
	for j := range b.manipulated {
		if m := &b.manipulated[j]; b.isFree(m) {
			step := b.responses[i*b.causes()+j].stepResponse(b.interval.Num)
			for n, at := range moveTimes[:moves] {
				if k >= at {
					row[j*moves+n] = step[k-at] * m.span.Num / b.controlled[i].span.Num
				}
			}
		}
	}
}

func (b *mpc) demandCourse(i int) {
	v, g := &b.controlled[i], &b.goals[i]
	for k, free := range b.predict(i) {
		if miss := (v.sp.Num - free) / v.span.Num; v.sp.Usable() {
			b.effects(b.problem.Demand(miss, miss, v.weight.Num), i, k)
		}
		if g.low.Usable() || g.high.Usable() {
			b.effects(b.problem.Demand((g.low.Num-free)/v.span.Num, (g.high.Num-free)/v.span.Num, limitWeight*v.weight.Num), i, k)
		}
	}
}

func (b *mpc) demandMoves(j int) {
	m, h, moves := &b.manipulated[j], &b.habits[j], b.moves()
	total := func(n int, low, high, weight float64) {
		row := b.problem.Demand(low, high, weight)
		for earlier := range n + 1 {
			row[j*moves+earlier] = 1
		}
	}
	for n, at := range moveTimes[:moves] {
		if b.problem.Demand(0, 0, h.restraint.Num)[j*moves+n] = 1; !b.isFree(m) {
			continue
		}
		lasts, stands := 1, int(b.horizon.Num)-at // the intervals that the move stands for, and until the next
		if n > 0 {
			lasts = at - moveTimes[n-1]
		}
		if n+1 < moves {
			stands = moveTimes[n+1] - at
		}
		reach, room := m.rate.Num*b.interval.Num*float64(lasts)/m.span.Num, m.room(b.interval.Num*float64(at+1))
		b.problem.Demand(-reach, reach, rateWeight)[j*moves+n] = 1
		total(n, room.low, room.high, rangeWeight)
		if away := (h.target.Num - m.heard().Num) / m.span.Num; h.target.Usable() {
			total(n, away, away, h.pull.Num*float64(stands))
		}
	}
}

func (b *mpc) plan(c *blocks.Cycle) {
	moves := b.moves()
	b.problem.Reset(moves * len(b.manipulated))
	for i := range b.controlled {
		if b.controlled[i].active.True() {
			b.demandCourse(i)
		}
	}
	for j := range b.manipulated {
		b.demandMoves(j)
	}
	plan := b.problem.Solve()
	if plan == nil {
		b.forget()
		b.giveUp(c, "its numbers are too large to work with")
		return
	}
	b.foresee(c, plan)
	for j := range b.manipulated {
		m := &b.manipulated[j]
		m.advice = checked(blocks.Value{Num: m.heard().Num + floats.Sum(plan[j*moves:][:moves])*m.span.Num, Status: plain(m.heard().Status).Substatus()})
		m.move(plan[j*moves], b.interval.Num)
	}
}

// foresee tells where the plan ends, and of a limit that it cannot keep.
func (b *mpc) foresee(c *blocks.Cycle, plan []float64) {
	const tolerance = 0.1 // of the span
	last := int(b.horizon.Num) - 1
	for i := range b.controlled {
		v, g := &b.controlled[i], &b.goals[i]
		if !v.active.True() {
			continue
		}
		row := b.problem.Demand(0, 0, 0) // as room to work in
		b.effects(row, i, last)
		g.predicted = checked(blocks.Good(b.predict(i)[last] + floats.Dot(row, plan)*v.span.Num))
		within := bounds{g.low.Num, g.high.Num}.widened(tolerance * v.span.Num).holds(g.predicted.Num)
		alarmIf(c, &g.alarm, !within, priorityWarning, v.name, " cannot be kept within its limits by the moves that are allowed")
	}
}

func (b *mpc) Persist(s *blocks.State) {
	b.persist(s)
	b.clock.persist(s.Under("clock"))
	for j := range b.pasts {
		b.pasts[j].persist(s.Under("past").Under(b.causeName(j)))
	}
	for k := range b.responses {
		state := s.Under("response").Under(b.controlled[k/b.causes()].name).Under(b.causeName(k % b.causes()))
		state.Keep("first", &b.responses[k].stages[0])
		state.Keep("second", &b.responses[k].stages[1])
	}
}
