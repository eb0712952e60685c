package standard

import (
	"time"

	"github.com/flexblock/ffb/blocks"
)

var valveSelectorType = &blocks.Type{
	Name: "ValveSelector", Doc: "Opens one of up to four valves, or none, and watches them all.",
	Targets: commandedTargets, Start: blocks.Auto, Settles: true, ChannelOut: "COIL_D#",
	Make: func() blocks.Block { return new(valveSelector) },
}

// The states of a valve, and of the whole. Those of an open one are valveOn more.
const (
	valveMoving = iota
	valveConfirmed
	valveFailed
	valveLost
	valveSwitchFailed = 7
	valveOn           = 3
)

type valveSelector struct {
	commanded
	out, closeFirst blocks.Value
	valves          [4]valve
	started         bool
}

type valve struct {
	closed, open optionalInput
	coil, state  blocks.Value
	changedAt    time.Duration
	reached      bool
	name         string
	messages     [valveSwitchFailed + 1]string // by state; made once, so that a standing failure allocates nothing
}

var valveStates = []string{"moving", "confirmed_off", "off_fail", "off_lost", "confirmed_on", "on_fail", "on_lost", "switch_fail"}

func (b *valveSelector) Declare(t *blocks.Table) {
	b.declare(t, count("SP_D", 0, 0, 4, blocks.In(blocks.Auto, blocks.OOS), "The valve to open, or 0 for none."),
		count("N_STATES", 5, 2, 5, outOfService, "One more than there are valves."), "T_TIME",
		"closed_1", "open_1", "closed_2", "open_2", "closed_3", "open_3", "closed_4", "open_4")
	t.Param(&b.closeFirst, choice("CLOSE_FIRST", blocks.AnyMode, "Opens a valve only when the others are confirmed closed.", "off", "on"))
	t.Param(&b.out, classed(blocks.Output, choice("OUT_D", 0, "The state of the whole: the worst of the valves'.", valveStates...)))
	for i := range b.valves {
		v := &b.valves[i]
		v.name = numbered("valve ", i)
		for state, text := range map[int]string{valveFailed: " has not closed", valveLost: " is no longer closed", valveOn + valveFailed: " has not opened",
			valveOn + valveLost: " is no longer open", valveSwitchFailed: " has switches that are Bad, or both on"} {
			v.messages[state] = v.name + text
		}
		indication(t, &v.coil, numbered("COIL_D", i), blocks.Discrete, "1 to open a valve.")
		t.Param(&v.state, classed(blocks.Output, choice(numbered("OUT_D", i), 0, "Its state.", valveStates...)))
		v.closed.declare(t, &b.Base, feedback(input(numbered("CLOSED_D", i), blocks.Discrete, "Its closed switch.")))
		v.open.declare(t, &b.Base, feedback(input(numbered("OPEN_D", i), blocks.Discrete, "Its open switch.")))
	}
}

func (b *valveSelector) Wrote(c *blocks.Cycle, s blocks.Slot, old blocks.Value, by blocks.Origin) {
	if b.commanded.Wrote(c, s, old, by); s.Is(&b.sp) {
		b.locked = false
	}
}

func (b *valveSelector) Execute(c *blocks.Cycle) {
	forced := b.isShutDown()
	b.ignore.active(c)
	want := b.asked(c, forced)
	if forced && want != 0 {
		b.lock(c)
	}
	if b.Actual() == blocks.OOS || c.Settling {
		b.started = false
		b.failure.watch(c, "")
		return
	}
	if b.locked || forced {
		want, b.locked = 0, b.locked && !b.isAskedToRest()
	}
	valves := b.valves[:int(b.states.Num)-1]
	for i := range valves {
		b.drive(c, i, i+1 == want && valves[i].coil.Num != 0)
	}
	othersClosed := true
	for i := range valves {
		othersClosed = othersClosed && (i+1 == want || b.judge(c, i) == valveConfirmed)
	}
	if want != 0 && (othersClosed || !b.closeFirst.True()) {
		b.drive(c, want-1, true)
	}
	b.started = true
	b.sum(c, want)
}

func (b *valveSelector) drive(c *blocks.Cycle, i int, open bool) {
	v := &b.valves[i]
	if !b.started || open != (v.coil.Num != 0) {
		v.changedAt, v.reached = c.Now, false
	}
	v.coil = blocks.Bool(open)
}

func (b *valveSelector) judge(c *blocks.Cycle, i int) int {
	v := &b.valves[i]
	switches, driven, travelled := [2]limitSwitch{b.read(&v.closed, 2*i), b.read(&v.open, 2*i+1)}, int(v.coil.Num), since(c, v.changedAt) >= b.travel.Num
	switch {
	case conflicting(switches[:]):
		return valveSwitchFailed
	case confirms(switches[:], driven, travelled):
		v.reached = true
		return valveConfirmed + valveOn*driven
	case v.reached:
		return valveLost + valveOn*driven
	case travelled:
		return valveFailed + valveOn*driven
	}
	return valveMoving
}

// sum is confirmed_on only if the chosen valve is open and every other is closed.
func (b *valveSelector) sum(c *blocks.Cycle, want int) {
	whole, failure, moving := valveConfirmed+valveOn*min(want, 1), "", want != 0 && b.valves[want-1].coil.Num == 0
	for i := range b.valves {
		v := &b.valves[i]
		if i+1 >= int(b.states.Num) {
			v.coil, v.state = blocks.Bool(false), blocks.Value{Status: blocks.BadNotConnected}
			continue
		}
		state := b.judge(c, i)
		v.state, moving = blocks.Good(float64(state)), moving || state == valveMoving
		if v.messages[state] != "" && (failure == "" || state > whole) {
			whole, failure = state, v.messages[state]
		}
	}
	if moving && failure == "" {
		whole = valveMoving
	}
	b.out = blocks.Good(float64(whole))
	b.failure.watch(c, failure)
}

func (b *valveSelector) Persist(s *blocks.State) {
	b.persist(s)
	s.Keep("started", &b.started)
	for i := range b.valves {
		v, state := &b.valves[i], s.Under(b.valves[i].name)
		state.Keep("changed at", &v.changedAt)
		state.Keep("reached", &v.reached)
	}
}
