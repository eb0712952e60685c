package standard

import (
	"fmt"
	"math"

	"github.com/flexblock/ffb/blocks"
)

var autotunerType = &blocks.Type{
	Name: "Autotuner", Doc: "Makes a loop swing with a relay, and works out a PID's tuning from that.",
	Targets: blocks.In(blocks.Auto), Start: blocks.Auto, ChannelIn: "LOOP.*",
	Make: func() blocks.Block { return new(autotuner) },
}

// The values of an autotuner's STATE.
const (
	tunerIdle = iota
	tunerTesting
	tunerDone
	tunerFailed
)

// tuningRules give GAIN, RESET and RATE as parts of the ultimate gain and period.
var tuningRules = [...][3]float64{{1 / 3.2, 2.2, 0}, {1 / 2.2, 2.2, 1 / 6.3}, {0.45, 1 / 1.2, 0}, {0.6, 0.5, 0.125}}

type autotuner struct {
	blocks.Base
	loop struct {
		pv, sp, out, mode, options blocks.Value
		pv0, pv100, out0, out100   blocks.Value
		trackValue, track          blocks.Value
	}
	start, stop                                button
	step, hysteresis, deviation, timeout, rule blocks.Value
	state, ultimateGain, ultimatePeriod        blocks.Value
	tuning                                     [3]blocks.Value
	failure                                    blocks.Alarm
	relay
	releasing bool // the loop may still be tracking
}

func (b *autotuner) Declare(t *blocks.Table) {
	b.start.declare(t, &b.Base, "START_D", "Turning it on starts a test. The loop should be steady, in Auto.")
	b.stop.declare(t, &b.Base, "STOP_D", "Turning it on ends the test.")
	t.Param(&b.state, classed(blocks.Output, choice("STATE", 0, "How the latest test stands.", "idle", "testing", "done", "failed")))
	percent := func(v *blocks.Value, name string, usual, least float64, doc string) {
		t.Param(v, blocks.Param{Name: name, Units: "%", Default: usual, Min: least, Max: 100, Write: blocks.AnyMode, Doc: doc})
	}
	percent(&b.step, "STEP", 5, 0.01, "How far the relay moves the output to each side, as a part of its span.")
	percent(&b.hysteresis, "HYSTERESIS", 0.05, 0, "How far PV must pass the setpoint to switch it, as a part of its span. Set it just above the noise.")
	percent(&b.deviation, "DEV_LIM", 10, 0.01, "The test fails if PV goes further than this from the setpoint.")
	t.Param(&b.timeout, interval("TIMEOUT", 3600, "And if it takes longer than this."))
	t.Param(&b.rule, choice("RULE", blocks.AnyMode, "How the tuning follows from the test.", "tyreus_luyben_pi", "tyreus_luyben_pid", "ziegler_nichols_pi", "ziegler_nichols_pid"))
	indication(t, &b.ultimateGain, "ULTIMATE_GAIN", blocks.Analog, "The GAIN at which the loop would swing for ever. It is Bad until a test is done.")
	t.Param(&b.ultimatePeriod, blocks.Param{Name: "ULTIMATE_PERIOD", Units: "s", Class: blocks.Output, Doc: "The period of that swing."})
	for i, name := range []string{"GAIN", "RESET", "RATE"} {
		indication(t, &b.tuning[i], name+"_OUT", blocks.Analog, "The "+name+" that RULE gives, for the PID's "+name+"_IN.")
	}
	l := &b.loop
	for _, in := range []struct {
		v    *blocks.Value
		name string
	}{{&l.pv, "PV"}, {&l.sp, "SP_WRK"}, {&l.out, "OUT"}, {&l.mode, "MODE_BLK.ACTUAL"}, {&l.options, "CONTROL_OPTS"},
		{&l.pv0, "PV_SCALE.EU_0"}, {&l.pv100, "PV_SCALE.EU_100"}, {&l.out0, "OUT_SCALE.EU_0"}, {&l.out100, "OUT_SCALE.EU_100"}} {
		t.Param(in.v, feedback(input("LOOP."+in.name, blocks.Analog, "From the PID that is its channel.")))
	}
	indication(t, &l.trackValue, "LOOP.TRK_VAL", blocks.Analog, "To that PID.")
	indication(t, &l.track, "LOOP.TRK_IN_D", blocks.Discrete, "To that PID.")
	t.Alarm(&b.failure, "TEST_ALM", "")
}

func (b *autotuner) Execute(c *blocks.Cycle) {
	start, stop := b.start.pressed(c), b.stop.pressed(c)
	b.state.Status, b.releasing = blocks.GoodNonCascade, b.releasing && blocks.Mode(b.loop.mode.Num) == blocks.LO
	switch {
	case b.state.Num == tunerTesting && (stop || b.Target() == blocks.OOS):
		b.end(c, tunerIdle, "")
	case b.state.Num == tunerTesting:
		b.test(c)
	case start && b.Target() != blocks.OOS:
		b.begin(c)
	}
	// In OOS its outputs are Bad, at which a PID would go on tracking. So it first lets the loop go.
	if !b.releasing || b.Target() != blocks.OOS {
		b.SetActual(c, b.Target())
	}
	const longestReturn = 10                                                                     // seconds
	returning := b.releasing && b.loop.out.Num != b.centre && since(c, b.roseAt) < longestReturn // to where the test found the output
	b.loop.track, b.loop.trackValue = blocks.Bool(b.state.Num == tunerTesting || returning), checked(blocks.Good(b.output()))
	for i, part := range tuningRules[int(b.rule.Num)] {
		b.tuning[i] = checked(blocks.Value{Num: part * [...]float64{b.ultimateGain.Num, b.ultimatePeriod.Num, b.ultimatePeriod.Num}[i], Status: b.ultimateGain.Status})
	}
}

func (b *autotuner) begin(c *blocks.Cycle) {
	l, span := &b.loop, b.loop.out100.Num-b.loop.out0.Num
	b.relay = relay{setpoint: l.sp.Num, centre: l.out.Num, swing: b.step.Num / 100 * span, side: 1, beganAt: c.Now}
	switch {
	case !l.mode.Usable() || !controlling.Has(blocks.Mode(l.mode.Num)) || !l.pv.Status.IsGood():
		b.end(c, tunerFailed, "the loop must be controlling, with a Good PV")
	case option(l.options.Num)&trackEnable == 0:
		b.end(c, tunerFailed, "the PID needs track_enable in its CONTROL_OPTS")
	case b.centre-b.swing < l.out0.Num || b.centre+b.swing > l.out100.Num:
		b.end(c, tunerFailed, "the output is too near an end of its scale; lower STEP")
	default:
		b.state.Num, b.releasing = tunerTesting, true
		b.failure.Clear(c)
	}
}

func (b *autotuner) end(c *blocks.Cycle, state float64, failure string) {
	if b.state.Num, b.side, b.roseAt = state, 0, c.Now; failure != "" {
		failure = "the test has failed: " + failure
	}
	b.failure.Announce(c, priorityWarning, failure)
}

func (b *autotuner) test(c *blocks.Cycle) {
	l, span := &b.loop, b.loop.pv100.Num-b.loop.pv0.Num
	miss, tracking := (b.setpoint-l.pv.Num)/span*100, blocks.Mode(l.mode.Num) == blocks.LO
	if option(l.options.Num)&directActing != 0 {
		miss = -miss
	}
	b.releasing = tracking
	switch {
	case !l.pv.Status.IsGood() || !finite(miss):
		b.end(c, tunerFailed, "PV is not Good")
	case !tracking && (b.took || !controlling.Has(blocks.Mode(l.mode.Num))):
		b.end(c, tunerFailed, "the loop has been taken out of its hands")
	case math.Abs(miss) > b.deviation.Num:
		b.end(c, tunerFailed, "PV has gone further than DEV_LIM; lower STEP")
	case since(c, b.beganAt) > b.timeout.Num:
		b.end(c, tunerFailed, "no steady swing has come in TIMEOUT; raise STEP, or set HYSTERESIS above the noise")
	case tracking:
		if gain, period := b.observe(c, miss, (l.out.Num-b.centre)/(l.out100.Num-l.out0.Num)*100, b.hysteresis.Num); finite(gain) && gain > 0 {
			b.ultimateGain, b.ultimatePeriod = blocks.Good(gain), blocks.Good(period)
			b.end(c, tunerDone, "")
			c.Emit(blocks.Event{Tag: b.Tag(), Kind: blocks.EventLog, Message: fmt.Sprintf("the ultimate gain is %.4g, and its period %.4g s", gain, period)})
		}
	}
}

// AfterOutage keeps the result, and gives up a test.
func (b *autotuner) AfterOutage(c *blocks.Cycle) {
	if b.state.Num == tunerTesting {
		b.end(c, tunerFailed, "the gateway was stopped")
	}
}

func (b *autotuner) Persist(s *blocks.State) {
	b.start.persist(s)
	b.stop.persist(s)
	b.persist(s)
	s.Keep("releasing", &b.releasing)
}
