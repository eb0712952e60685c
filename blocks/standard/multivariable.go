package standard

import (
	"fmt"
	"math"

	"github.com/flexblock/ffb/blocks"
	"github.com/flexblock/ffb/blocks/internal/fit"
)

// The values of a variable's MODE.
const (
	variableOff = iota
	variableOn
	variableRequired
)

// The weights that make a demand a limit: an output's rate beats its range, which beats any controlled variable.
const (
	rateWeight  = 1e10
	rangeWeight = 1e8
	limitWeight = 1e3
)

var variableLists = []blocks.List{{Key: "controlled", Least: 1, Most: 16}, {Key: "manipulated", Least: 1, Most: 8}, {Key: "disturbances", Most: 8}}

// A multivariable is what Matrix and MPC have in common: their variables, each with a mode, and the fall-back to the loops below.
type multivariable struct {
	blocks.Base
	controlled, disturbances []measurement
	manipulated              []manipulation
	advisory, fallBack       blocks.Value
	reset                    button
	failure                  blocks.Alarm
	hasControlled            bool // since the start or the last fall-back
	problem                  fit.Problem
}

// A measurement is a controlled variable or a disturbance.
type measurement struct {
	name             string
	in, mode, active blocks.Value
	sp, span, weight blocks.Value
	alarm            blocks.Alarm
}

type manipulation struct {
	name string
	lead
	mode, active, advice  blocks.Value
	high, low, rate, span blocks.Value
}

func multivariableOf(names [][]string) (b multivariable) {
	for _, name := range names[0] {
		b.controlled = append(b.controlled, measurement{name: name})
	}
	for _, name := range names[1] {
		b.manipulated = append(b.manipulated, manipulation{name: name})
	}
	for _, name := range names[2] {
		b.disturbances = append(b.disturbances, measurement{name: name})
	}
	return b
}

// causes counts what acts on the controlled variables: first the manipulated ones, and then the disturbances.
func (b *multivariable) causes() int { return len(b.manipulated) + len(b.disturbances) }

func (b *multivariable) causeName(j int) string {
	if j < len(b.manipulated) {
		return b.manipulated[j].name
	}
	return b.disturbances[j-len(b.manipulated)].name
}

// cause returns the present value of one. A manipulated variable counts as its loop has it.
func (b *multivariable) cause(j int) blocks.Value {
	if j < len(b.manipulated) {
		return b.manipulated[j].heard()
	}
	if d := &b.disturbances[j-len(b.manipulated)]; d.active.True() {
		return d.in
	}
	return blocks.Value{}
}

func modeParam(name string, values ...string) blocks.Param {
	p := classed(blocks.Variable, choice(name+".MODE", blocks.AnyMode, "Whether it takes part.", values...))
	p.Default = variableOn
	return p
}

func (m *measurement) declare(t *blocks.Table) {
	t.Param(&m.in, input(m.name+".IN", blocks.Analog, "Its measurement."))
	t.Param(&m.mode, modeParam(m.name, "off", "on", "required"))
	indication(t, &m.active, m.name+".ACTIVE", blocks.Discrete, "1 while it does: it is not off, and is Good.")
	t.Alarm(&m.alarm, m.name, "")
}

func (b *multivariable) declare(t *blocks.Table) {
	t.Param(&b.advisory, classed(blocks.Variable, choice("ADVISORY", blocks.AnyMode, "Only gives advice, and leaves the loops to themselves.", "off", "on")))
	indication(t, &b.fallBack, "FALLBACK_D", blocks.Discrete, "1 while a failure has left the loops to themselves.")
	b.reset.declare(t, &b.Base, "RESET_D", "Turning it on ends that.")
	t.Alarm(&b.failure, "FALLBACK_ALM", "")
	for i := range b.controlled {
		v := &b.controlled[i]
		v.declare(t)
		t.Param(&v.sp, classed(blocks.Variable, setting(v.name+".SP", math.Inf(1), "Its setpoint.")))
		t.Param(&v.span, positive(v.name+".SPAN", 1, "A miss of this size counts as 1."))
		t.Param(&v.weight, blocks.Param{Name: v.name + ".WEIGHT", Default: 1, Min: 1e-4, Max: 100, Write: blocks.AnyMode, Doc: "How much its squared miss counts."})
	}
	for i := range b.manipulated {
		m := &b.manipulated[i]
		m.declare(t, &b.Base, m.name+".%s", "The setpoint for its loop. It is Bad while that is left to itself.")
		t.Param(&m.mode, modeParam(m.name, "off", "on"))
		indication(t, &m.active, m.name+".ACTIVE", blocks.Discrete, "1 while it is being moved: it is on, and its loop is in Cas.")
		indication(t, &m.advice, m.name+".ADVICE", blocks.Analog, "Where it should go.")
		t.Param(&m.high, setting(m.name+".HI_LIM", math.Inf(1), "Its highest value."))
		t.Param(&m.low, setting(m.name+".LO_LIM", math.Inf(-1), "Its lowest."))
		t.Param(&m.rate, positive(m.name+".RATE_LIM", math.Inf(1), "How far it may move in a second."))
		t.Param(&m.span, positive(m.name+".SPAN", 1, "A move of this size counts as 1."))
	}
	for i := range b.disturbances {
		b.disturbances[i].declare(t)
	}
}

func (b *multivariable) Accept(s blocks.Slot, w blocks.Write) (float64, error) {
	for i := range b.manipulated {
		if m := &b.manipulated[i]; s.Is(&m.out) && !m.bounds().holds(w.Num) {
			return 0, fmt.Errorf("it is outside its limits, %s", m.bounds())
		}
	}
	return w.Num, nil
}

func (m *manipulation) bounds() bounds { return bounds{m.low.Num, m.high.Num} }

func (b *multivariable) validate() error {
	for i := range b.manipulated {
		if m := &b.manipulated[i]; m.low.Num > m.high.Num {
			return fmt.Errorf("%s.LO_LIM is above %[1]s.HI_LIM", m.name)
		}
	}
	return nil
}

// watch reports whether a required variable is missing.
func (m *measurement) watch(c *blocks.Cycle, inService bool) (missing bool) {
	m.active = blocks.Bool(m.mode.Num != variableOff && checked(m.in).Status.IsGood())
	leftOut := inService && m.mode.Num != variableOff && !m.active.True() && m.in.Status.Substatus() != blocks.BadCommNoValue
	alarmIf(c, &m.alarm, leftOut, priorityWarning, m.name, " is not Good, so it is left out")
	return m.mode.Num == variableRequired && !m.active.True()
}

// prepare sets the mode and the outputs' statuses, and reports whether moves are to be worked out.
func (b *multivariable) prepare(c *blocks.Cycle) bool {
	missing, seeing := false, false
	for _, list := range [...][]measurement{b.controlled, b.disturbances} {
		for i := range list {
			missing = list[i].watch(c, b.Target() != blocks.OOS) || missing
		}
	}
	for i := range b.controlled {
		seeing = seeing || b.controlled[i].active.True()
	}
	able, automatic := seeing && !missing, b.Target() == blocks.Auto
	if b.fallBack.Status = blocks.GoodNonCascade; b.reset.pressed(c) || !automatic {
		b.fallBack.Num, b.hasControlled = 0, false
		b.failure.Clear(c)
	}
	if !able && b.hasControlled { // before that it has nothing to give up
		b.giveUp(c, "a required variable, or the last controlled one, is missing")
	}
	working := automatic && able && !b.fallBack.True()
	leading, mode := working && !b.advisory.True(), b.Target()
	if automatic && !working {
		mode = blocks.Man
	}
	moving := false
	for i := range b.manipulated {
		m := &b.manipulated[i]
		m.offer(m.mode.True() && (leading || b.Target() == blocks.Man), leading)
		if moving = moving || m.active.True(); !working {
			m.advice.Status = blocks.BadOutOfService
		}
	}
	if b.hasControlled = b.hasControlled || moving; leading && !moving {
		mode = blocks.IMan
	}
	b.SetActual(c, mode)
	return working
}

// offer makes the output Bad unless it is offered, at which a PID goes on in Auto with the setpoint that it has.
func (m *manipulation) offer(offered, leading bool) {
	if back := m.heard(); back.Usable() && (!offered || open(back) || !m.out.Usable()) {
		m.out.Num = back.Num
	}
	if m.sign(0); !offered || !m.heard().Usable() {
		m.out.Status = blocks.BadOutOfService
	}
	m.active = blocks.Bool(offered && leading && !m.isOpen())
}

func (b *multivariable) giveUp(c *blocks.Cycle, reason string) {
	b.fallBack.Num, b.hasControlled = 1, false
	b.failure.Raise(c, priorityDanger, "the loops are left to themselves, because "+reason+"; mend that, and reset")
}

// isFree reports whether a move is worked out for a variable.
func (b *multivariable) isFree(m *manipulation) bool {
	return m.active.True() || b.advisory.True() && m.mode.True() && m.heard().Usable()
}

// room returns how far a variable may be from where it is after some seconds, in its spans. One that is outside its limits has to come back, as fast as it may.
func (m *manipulation) room(seconds float64) bounds {
	now, reach := m.heard(), m.rate.Num*seconds
	room := bounds{min(m.low.Num-now.Num, reach), max(m.high.Num-now.Num, -reach)}
	if now.Status&blocks.LimitLow != 0 && !m.isOpen() {
		room.low, room.high = max(room.low, 0), max(room.high, 0)
	}
	if now.Status&blocks.LimitHigh != 0 && !m.isOpen() {
		room.low, room.high = min(room.low, 0), min(room.high, 0)
	}
	return bounds{room.low / m.span.Num, room.high / m.span.Num}
}

// move makes a move, which is in the variable's spans, keep its limits exactly.
func (m *manipulation) move(by, seconds float64) {
	if reach := m.rate.Num * seconds; m.active.True() {
		from := m.heard().Num
		m.out.Num = from + bounds{-reach, reach}.clamp(m.room(seconds).clamp(by)*m.span.Num)
		if m.bounds().holds(from) {
			m.out.Num = m.bounds().clamp(m.out.Num)
		}
	}
}

func (b *multivariable) persist(s *blocks.State) {
	b.reset.persist(s)
	s.Keep("has controlled", &b.hasControlled)
}
