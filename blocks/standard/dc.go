package standard

import (
	"errors"
	"math/bits"
	"slices"
	"time"

	"github.com/flexblock/ffb/blocks"
)

var dcType = &blocks.Type{
	Name: "DC", Doc: "Device control: drives a valve or a motor to one of two or three states, and watches that it gets there.",
	Targets: commandedTargets, Start: blocks.Auto, Settles: true, ChannelIn: "READBACK_D", ChannelOut: "OUT_D",
	Make: func() blocks.Block { return new(dc) },
}

// The values of DC_STATE. Each of the first three is followed by those of the two active states.
const (
	dcConfirmed = 3 * iota
	dcGoing
	dcFailed
	dcTripped
	dcShutDown     = dcTripped + 1
	dcLocked       = dcTripped + 2
	dcDelaying     = dcTripped + 3
	dcNotPermitted = dcTripped + 4
)

// The flags of FAIL.
const (
	failNotLeft = 1 << iota
	failNotReached
	failLost
	failSwitch
	failTripped
)

var failTexts = [...]string{"it has not left its last state", "it has not reached its state in TRAVEL_TIME", "it has lost its state",
	"its switches are Bad, or contradict each other", "it was stopped after a failure"}

// The flags of DEVICE_OPTS.
const (
	passiveOnFailure option = 1 << iota
	resetRequired
	autoRestart
)

// between is PV_D while no state is confirmed.
const between = 255

type dc struct {
	commanded
	out, pv, state, fail, ready blocks.Value
	held                        blocks.Alarm
	active                      [2]blocks.Value
	in, readback                optionalInput
	switches                    [3]optionalInput
	permissive, interlock       optionalInput
	reset                       button
	tripTime, delayTime         blocks.Value
	options                     options
	started, spGiven            bool
	reached, needsReset         bool
	tripped                     int // the flags of the failure that has stopped it
	from                        int // the state before the present command
	changedAt, lastActiveUntil  time.Duration
	lastActive                  int
	lost                        delay
}

func (b *dc) Declare(t *blocks.Table) {
	states := []string{"passive", "active", "active_2"}
	b.declare(t, choice("SP_D", blocks.In(blocks.Auto, blocks.OOS), "The state asked for. Passive is the safe one.", states...),
		count("N_STATES", 2, 2, 3, outOfService, "How many states the device has."), "TRAVEL_TIME", states...)
	indication(t, &b.out, "OUT_D", blocks.Discrete, "The state that it is driven to.")
	for i := range b.active {
		indication(t, &b.active[i], numbered("OUT_D", i), blocks.Discrete, "1 while OUT_D is this number, for a coil.")
	}
	indication(t, &b.pv, "PV_D", blocks.Discrete, "The state that the switches confirm, or 255.")
	t.Param(&b.state, classed(blocks.Output, choice("DC_STATE", 0, "How it stands.", "confirmed_passive", "confirmed_active", "confirmed_active_2",
		"going_passive", "going_active", "going_active_2", "failed_passive", "failed_active", "failed_active_2", "tripped", "shut_down", "locked", "delaying", "not_permitted")))
	t.Param(&b.fail, classed(blocks.Output, flags("FAIL", 0, "Why it has failed.", "not_left", "not_reached", "lost", "switch", "tripped")))
	indication(t, &b.ready, "READY_D", blocks.Discrete, "1 while no shutdown, lock or permissive keeps it from being active.")
	t.Alarm(&b.held, "HELD_ALM", "")
	for i, name := range []string{"PASSIVE_D", "ACTIVE_D", "ACTIVE_2_D"} {
		b.switches[i].declare(t, &b.Base, feedback(input(name, blocks.Discrete, "The switch that confirms the state "+states[i]+".")))
	}
	b.in.declare(t, &b.Base, feedback(input("IN_D", blocks.Discrete, "In place of the switches, the number of the state that the device is in.")))
	b.readback.declare(t, &b.Base, feedback(input("READBACK_D", blocks.Discrete, "What the channel holds, from which it starts.")))
	b.permissive.declare(t, &b.Base, input("PERMISSIVE_D", blocks.Discrete, "Off or Bad keeps it from going to an active state, but not from staying there."))
	b.interlock.declare(t, &b.Base, input("INTERLOCK_D", blocks.Discrete, "Off or Bad forces the passive state, in LO."))
	b.reset.declare(t, &b.Base, "RESET_D", "Turning it on ends the lock of the option reset_required.")
	t.Param(&b.tripTime, duration("TRIP_TIME", blocks.AnyMode, "How long a confirmation may be lost before that is a failure."))
	t.Param(&b.delayTime, duration("DELAY_TIME", blocks.AnyMode, "How long it rests in passive before it is active again, as between forward and reverse."))
	t.Param(&b.options.Value, flags("DEVICE_OPTS", outOfService, "What follows a failure or a shutdown.", "passive_on_failure", "reset_required", "auto_restart"))
}

func (b *dc) Validate() error {
	if b.options.has(resetRequired) && b.options.has(autoRestart) {
		return errors.New("auto_restart would undo reset_required; keep one of them")
	}
	return b.commanded.Validate()
}

func (b *dc) Wrote(c *blocks.Cycle, s blocks.Slot, old blocks.Value, by blocks.Origin) {
	if b.commanded.Wrote(c, s, old, by); s.Is(&b.sp) {
		b.spGiven = true
		b.unlock()
	}
}

func (b *dc) unlock() {
	if !b.needsReset && b.isAskedToRest() {
		b.locked = false
	}
}

func (b *dc) Execute(c *blocks.Cycle) {
	forced := b.isShutDown() || !b.interlock.usualOr(1).True()
	b.ignore.active(c)
	if b.Actual() == blocks.OOS && b.Target() != blocks.OOS { // the device may have been switched meanwhile
		b.started = false
	} else if b.Actual() != blocks.OOS && b.Target() == blocks.OOS {
		b.spGiven = false
	}
	b.started = b.started || b.start(c, forced)
	want, reset := b.asked(c, forced), b.reset.pressed(c)
	if stopped := b.started && forced && (want != 0 || b.out.Num != 0); stopped && !b.options.has(autoRestart) {
		b.stop(c)
	}
	if b.Actual() == blocks.OOS || !b.started {
		b.rest(c)
		return
	}
	if reset && !forced {
		b.needsReset, b.tripped = false, 0
	}
	if b.locked {
		want = 0
		b.unlock()
	} else if want != 0 {
		b.tripped = 0
	}
	state := -1
	switch now := int(b.out.Num); {
	case forced:
		want, state = 0, dcShutDown
	case b.tripped != 0:
		state = dcTripped
	case b.locked:
		state = dcLocked
	case want == 0 || want == now:
	case !b.permissive.usualOr(1).True():
		want, state = now, dcNotPermitted
	case b.delayTime.Num > 0 && (now != 0 || b.lastActive != 0 && since(c, b.lastActiveUntil) < b.delayTime.Num):
		want, state = 0, dcDelaying
	}
	b.drive(c, want)
	b.watch(c, state)
	b.ready = blocks.Bool(!forced && !b.locked && b.tripped == 0 && (want != 0 || b.permissive.usualOr(1).True()))
	held := ""
	if asked := b.sp.Num != 0 || !b.isAskedToRest() && b.slave.Demand(b.Target()).Usable(); asked && state == dcNotPermitted {
		held = "it will start as soon as PERMISSIVE_D comes on"
	} else if asked && state == dcLocked {
		held = "it is asked to run, and stays locked until that is withdrawn"
	}
	b.held.Announce(c, blocks.PriorityAdvisory, held)
}

func (b *dc) stop(c *blocks.Cycle) {
	b.lock(c)
	b.needsReset = b.options.has(resetRequired)
}

// start takes up what the channel holds, so that a restart of the gateway stops no motor. It reports whether there is an output.
func (b *dc) start(c *blocks.Cycle, forced bool) bool {
	held := checkedState(b.readback.usualOr(b.out.Num))
	if c.Settling || !held.Usable() && !forced && !b.spGiven && !b.slave.Demand(b.Target()).Usable() {
		return false
	}
	if b.changedAt = c.Now; held.Usable() && held.Num < b.states.Num {
		if b.out.Num, b.from = held.Num, int(held.Num); !b.spGiven && !b.locked {
			b.sp.Num = held.Num
		}
	}
	return true
}

func (b *dc) rest(c *blocks.Cycle) {
	for _, v := range [...]*blocks.Value{&b.out, &b.active[0], &b.active[1], &b.pv, &b.state, &b.fail, &b.ready} {
		v.Status = blocks.BadCommNoValue
	}
	b.changedAt, b.reached, b.lost = c.Now, false, delay{}
	b.failure.watch(c, "")
	b.held.Clear(c)
}

func (b *dc) drive(c *blocks.Cycle, state int) {
	if now := int(b.out.Num); state != now {
		if b.from, b.changedAt, b.reached = now, c.Now, false; now != 0 {
			b.lastActive, b.lastActiveUntil = now, c.Now
		}
	}
	b.out, b.active[0], b.active[1] = blocks.Good(float64(state)), blocks.Bool(state == 1), blocks.Bool(state == 2)
}

func (b *dc) readSwitches() (switches [3]limitSwitch) {
	for i := range int(b.states.Num) {
		if switches[i] = b.read(&b.switches[i], i); b.in.inUse() {
			switches[i] = b.read(&b.in, i)
			switches[i].on = switches[i].present && b.in.Num == float64(i)
		}
	}
	return switches
}

// watch compares the switches with the output. state is DC_STATE, if something more pressing has decided it.
func (b *dc) watch(c *blocks.Cycle, state int) {
	switches, out, travelled := b.readSwitches(), int(b.out.Num), since(c, b.changedAt) >= b.travel.Num
	confirmed := confirms(switches[:], out, travelled)
	b.reached = b.reached || confirmed
	fail, own := 0, dcConfirmed
	switch lost := b.lost.elapsed(c, b.reached && !confirmed, b.tripTime.Num); {
	case lost:
		fail = failLost
	case b.reached:
	case !travelled:
		own = dcGoing
	case b.from != out && switches[b.from].on:
		fail = failNotLeft
	default:
		fail = failNotReached
	}
	if fail != 0 {
		if own = dcFailed; conflicting(switches[:]) {
			fail = failSwitch
		}
	}
	if fail != 0 && out != 0 && b.options.has(passiveOnFailure) {
		b.tripped, state = fail|failTripped, dcTripped
		b.stop(c)
		b.drive(c, 0)
	}
	if state < 0 {
		state = own + out
	}
	b.state, b.fail, b.pv = blocks.Good(float64(state)), blocks.Good(float64(fail|b.tripped)), position(switches[:], out, confirmed)
	message := ""
	if all := uint(fail | b.tripped); all != 0 {
		message = failTexts[bits.TrailingZeros(all)]
	}
	b.failure.watch(c, message)
}

// position gives PV_D.
func position(switches []limitSwitch, driven int, confirmed bool) blocks.Value {
	switch {
	case conflicting(switches):
		return blocks.Value{Num: between, Status: blocks.BadSensor}
	case confirmed:
		return blocks.Good(float64(driven))
	}
	if on := slices.IndexFunc(switches, func(s limitSwitch) bool { return s.on }); on >= 0 {
		return blocks.Good(float64(on))
	}
	if switches[driven].present && !switches[0].present && !switches[0].ignored { // a motor with a run contact alone
		return blocks.Good(0)
	}
	return blocks.Good(between)
}

// AfterOutage keeps a lock, and otherwise starts from what the channel holds.
func (b *dc) AfterOutage(*blocks.Cycle) {
	b.started, b.spGiven, b.sp.Num, b.out.Num, b.ignore.state.Num = false, false, 0, 0, 0
}

func (b *dc) Persist(s *blocks.State) {
	b.persist(s)
	b.reset.persist(s)
	b.lost.persist(s.Under("lost"))
	s.Keep("started", &b.started)
	s.Keep("sp given", &b.spGiven)
	s.Keep("reached", &b.reached)
	s.Keep("needs reset", &b.needsReset)
	s.Keep("tripped", &b.tripped)
	s.Keep("from", &b.from)
	s.Keep("changed at", &b.changedAt)
	s.Keep("last active", &b.lastActive)
	s.Keep("last active until", &b.lastActiveUntil)
}
