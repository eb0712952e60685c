package drive

import (
	"math"
	"time"

	"github.com/flexblock/ffb/blocks"
)

// SimulatedType is the type of a simulated drive.
var SimulatedType = &blocks.Type{
	Name: "SimulatedDrive", Doc: "A drive and its motor, in the plant of a dry run.", Targets: blocks.In(blocks.Auto), Start: blocks.Auto,
	Make: func() blocks.Block { return new(simulated) },
}

// SimulatedInputs and SimulatedOutputs pair a twin's points with the parameters of a simulated drive.
var (
	SimulatedInputs  = [][2]string{{"CONTROL", "CONTROL"}, {"CONTROL.WRITES", "WRITES"}, {"REFERENCE", "REFERENCE"}}
	SimulatedOutputs = [][2]string{
		{"STATUS", "STATUS"}, {"STATUS2", "STATUS2"}, {"SPEED", "SPEED_OUT"}, {"FAULT_CODE", "FAULT_CODE"},
		{"FREQUENCY", "FREQUENCY"}, {"CURRENT", "CURRENT"}, {"POWER", "POWER"},
	}
)

type simulated struct {
	blocks.Base
	make *Make

	control, writes, reference                       blocks.Value
	trip, local, noStart, keypadStop, warning        blocks.Value
	rampTime, commTimeout, fullFrequency             blocks.Value
	speed, status, status2, speedOut, code           blocks.Value
	frequency, current, power, ratedAmps, ratedPower blocks.Value

	state, word   int
	backwards     bool
	wasLocal      bool
	writesSeen    float64
	heardAt, last time.Duration
}

// Simulated returns the make's simulated drive, or nil if its profile has none.
func (m *Make) Simulated(tag string) blocks.Block {
	if m.machine == nil {
		return nil
	}
	block := SimulatedType.New(tag)
	block.(*simulated).make = m
	return block
}

func (s *simulated) Declare(t *blocks.Table) {
	declare := func(class blocks.Class, write blocks.Modes) func(v *blocks.Value, name, units, doc string) {
		return func(v *blocks.Value, name, units, doc string) {
			t.Param(v, blocks.Param{Name: name, Units: units, Class: class, Write: write, Doc: doc})
		}
	}
	output, knob, signal := declare(blocks.Output, 0), declare(blocks.Input, blocks.AnyMode), declare(blocks.Input, 0)
	setting := func(v *blocks.Value, name, units string, start, least float64, doc string) {
		t.Param(v, blocks.Param{Name: name, Units: units, Default: start, Min: least, Max: 1e6, Write: blocks.AnyMode, Doc: doc})
	}
	output(&s.speed, "SPEED", "%", "The motor's speed, for plant models. It is negative in reverse.")
	knob(&s.trip, "TRIP", "", "Trips the drive with this code. No reset works until it is 0 again.")
	knob(&s.local, "LOCAL", "%", "Above 0, the keypad has control and runs the motor at this speed.")
	knob(&s.noStart, "NO_START", "", "While on, the drive does not start, as with its enable input open.")
	knob(&s.keypadStop, "KEYPAD_STOP", "", "While on, the drive is stopped with no trip.")
	knob(&s.warning, "WARNING", "", "While on, the drive shows a warning.")
	setting(&s.rampTime, "RAMP_TIME", "s", 10, 0.1, "From 0 to 100 %. A quick stop takes a fifth of it, and coasting twice as long.")
	setting(&s.commTimeout, "COMM_TIMEOUT", "s", 5, 0, "A running drive trips when it gets no control word for this long. 0 is never.")
	setting(&s.fullFrequency, "FULL_FREQ", "Hz", 50, 1, "The frequency of 100 %. Unless it is given, it is that of the Drive block.")
	setting(&s.ratedAmps, "RATED_CURRENT", "A", 11, 0, "At 100 %, with the load of a fan or a pump.")
	setting(&s.ratedPower, "RATED_POWER", "kW", 5.5, 0, "Likewise.")
	signal(&s.control, "CONTROL", "", "")
	signal(&s.writes, "WRITES", "", "")
	signal(&s.reference, "REFERENCE", "", "")
	output(&s.status, "STATUS", "", "")
	output(&s.status2, "STATUS2", "", "")
	output(&s.speedOut, "SPEED_OUT", "", "")
	output(&s.code, "FAULT_CODE", "", "")
	output(&s.frequency, "FREQUENCY", "Hz", "")
	output(&s.current, "CURRENT", "A", "")
	output(&s.power, "POWER", "kW", "")
}

func (s *simulated) Execute(c *blocks.Cycle) {
	s.SetActual(c, s.Target())
	s.obey(c)
	goal := s.turn(c)
	s.show(goal)
}

func (s *simulated) obey(c *blocks.Cycle) {
	m, before := s.make.machine, uint32(s.word)
	if word := uint32(uint16(int64(s.control.Num))); !m.ignore.holds(word) {
		s.word = int(word)
	}
	if s.writes.Num != s.writesSeen || m.states[s.state].motor != "run" || s.local.True() {
		s.writesSeen, s.heardAt = s.writes.Num, c.Now
	}
	next := m.step(s.state, uint32(s.word), before, s.speed.Num == 0)
	switch {
	case s.trip.True():
		s.state, s.code.Num = m.fault, min(math.Round(s.trip.Num), math.MaxUint16)
	case s.commTimeout.Num > 0 && lasted(c, s.heardAt, s.commTimeout):
		s.state = m.fault
	case s.state == m.fault:
		if s.state = next; next != m.fault {
			s.code.Num = 0
		}
	case s.local.True():
		s.state = m.run
	case s.keypadStop.True() || s.wasLocal:
		s.state = 0
	case !s.noStart.True() || m.states[next].motor != "run" || next == s.state:
		s.state = next
	}
	s.wasLocal = s.local.True()
}

// turn moves the motor, and returns the speed that it is heading for.
func (s *simulated) turn(c *blocks.Cycle) (goal float64) {
	m, rate := s.make.machine, 100/s.rampTime.Num
	switch m.states[s.state].motor {
	case "run":
		if goal = s.reference.Num; s.make.referenceHz {
			goal *= 100 / s.fullFrequency.Num
		}
		if m.reverse.holds(uint32(s.word)) {
			goal = -goal
		}
		if s.local.True() {
			goal = s.local.Num
		}
		goal = max(-maxSpeed, min(goal, maxSpeed))
	case "quick":
		rate *= 5
	case "coast":
		rate /= 2
	}
	step := rate * (c.Now - s.last).Seconds()
	s.speed, s.last = blocks.Good(max(s.speed.Num-step, min(goal, s.speed.Num+step))), c.Now
	if s.speed.Num != 0 {
		s.backwards = s.speed.Num < 0
	}
	return goal
}

func (s *simulated) show(goal float64) {
	m := s.make.machine
	state := &m.states[s.state]
	word := state.status
	for _, flag := range [...]struct {
		on   bool
		bits uint32
	}{
		{!s.local.True(), m.flags.remote}, {s.local.True(), m.flags.local}, {!s.backwards, m.flags.forward}, {s.backwards, m.flags.reverse},
		{state.motor == "run" && s.speed.Num == goal, m.flags.atSpeed}, {s.warning.True(), m.flags.warning},
	} {
		if flag.on {
			word |= flag.bits
		}
	}
	s.status, s.status2, s.code = blocks.Good(float64(word&0xFFFF)), blocks.Good(float64(word>>16)), blocks.Good(s.code.Num)

	share, magnetised := math.Abs(s.speed.Num)/100, 1.0
	if state.motor == "coast" { // the drive's output is off, so it cannot tell how the motor turns
		share, magnetised = 0, 0
	}
	s.frequency = blocks.Good(share * s.fullFrequency.Num)
	s.current = blocks.Good(s.ratedAmps.Num * math.Hypot(0.3*magnetised, math.Sqrt(1-0.3*0.3)*share*share))
	s.power = blocks.Good(s.ratedPower.Num * share * share * share)
	if s.speedOut = blocks.Good(100 * share); s.make.speedHz {
		s.speedOut = s.frequency
	}
	if s.backwards && m.flags.forward|m.flags.reverse == 0 {
		s.speedOut.Num = -s.speedOut.Num
	}
}

func (s *simulated) Persist(state *blocks.State) {
	state.Keep("state", &s.state)
	state.Keep("word", &s.word)
	state.Keep("backwards", &s.backwards)
	state.Keep("was local", &s.wasLocal)
	state.Keep("writes seen", &s.writesSeen)
	state.Keep("heard at", &s.heardAt)
	state.Keep("last", &s.last)
}
