package standard

import (
	"errors"

	"github.com/flexblock/ffb/blocks"
	"github.com/flexblock/ffb/blocks/cascade"
)

// A conversion is where AO and DO differ: how a setpoint becomes a signal.
type conversion interface {
	toField(sp float64) float64
	fromField(out float64) float64
	// check makes a value Bad that the block cannot act on.
	check(blocks.Value) blocks.Value
	// limit returns the nearest setpoint that is allowed, and the limits that it is at.
	limit(sp float64) (float64, blocks.Status)
	// approach moves the working setpoint for one period, and tells which rate held it back.
	approach(c *blocks.Cycle, from, to float64) (float64, blocks.Status)
}

var (
	actuatorTargets    = blocks.In(blocks.Man, blocks.Auto, blocks.Cas, blocks.RCas)
	actuatorStatusOpts = statusOpts.param(propagateFaultBackward)
	errLocalOverride   = errors.New("the block is in LO, where tracking or its fault state sets the output")
)

// An actuator is what AO and DO have in common.
type actuator struct {
	blocks.Base
	conversion            conversion
	out, sp, working, pv  blocks.Value
	readback              optionalInput
	simulation            simulation
	ioOpts, statusOpts    options
	faultTime, faultValue blocks.Value
	slave                 cascade.Slave
	trouble               blockAlarm

	started  bool // OUT has a value that may go to the device
	spGiven  bool // SP was written before that
	faulting delay
}

func (b *actuator) declare(t *blocks.Table, kind blocks.Kind, with conversion, io blocks.Param) {
	d := suffix(kind)
	b.conversion = with
	// OUT comes first, so that a project that gives both keeps its SP.
	t.Param(&b.out, blocks.Param{Name: "OUT" + d, Kind: kind, Class: blocks.Output, Write: byHand,
		Doc: "The signal to the channel. A write moves SP" + d + " with it."})
	t.Param(&b.sp, blocks.Param{Name: "SP" + d, Kind: kind, Class: blocks.Variable, Write: notCascaded, Doc: "The setpoint."})
	readback := input("READBACK"+d, kind, "What the device holds, as a signal like OUT"+d+".")
	readback.Feedback = true
	b.readback.declare(t, &b.Base, readback)
	computed(t, &b.pv, blocks.Param{Name: "PV" + d, Kind: kind, Doc: "READBACK" + d + ", or OUT" + d + " if there is none, in the terms of the setpoint."})
	b.slave.Declare(t, &b.Base, kind)
	t.Param(&b.faultTime, duration("FSTATE_TIME", blocks.AnyMode, "How long the master may be Bad, or ask for the fault state, before it begins."))
	fault := blocks.Param{Name: "FSTATE_VAL" + d, Kind: kind, Write: blocks.AnyMode, Doc: "The setpoint in the fault state, with the option fault_state_to_value."}
	t.Param(&b.faultValue, fault)
	t.Param(&b.ioOpts.Value, io)
	t.Param(&b.statusOpts.Value, actuatorStatusOpts)
	b.simulation.declare(t, kind, "READBACK")
	b.trouble.declare(t, "the fault state is active, or the read-back has failed or is simulated")
}

func (b *actuator) Execute(c *blocks.Cycle) {
	if b.Target() == blocks.OOS {
		b.rest(c)
		return
	}
	ready := b.started || b.start(c)
	mode := b.resolve(c, ready)
	b.SetActual(c, mode)
	limit := b.move(c, mode)
	b.sp.Status = blocks.GoodNonCascade
	b.working.Status, b.out.Status = blocks.GoodNonCascade|limit, blocks.GoodNonCascade
	if !ready {
		b.out.Status = b.conversion.check(b.readback.Value).Status
		b.working.Status = b.out.Status
	} else if mode >= blocks.Man {
		b.out.Status |= blocks.LimitConstant
	}
	b.out, b.working = checked(b.out), checked(b.working)
	b.measure()
	if mode >= blocks.Man && !c.Settling {
		if v := b.conversion.check(tracked(&b.ioOpts, &b.slave, b.Target(), mode, b.pv)); v.Usable() {
			b.sp.Num, _ = b.conversion.limit(v.Num)
		}
	}
	b.report(c, ready, limit)
}

func (b *actuator) rest(c *blocks.Cycle) {
	b.SetActual(c, b.slave.Resolve(c, 0))
	b.slave.Answer(cascade.Reply{Held: b.working.Num, Refusal: blocks.BadOutOfService})
	b.faulting = delay{}
	b.SetErrors(0)
	b.trouble.watch(c, "")
}

// start finds the first output, and reports whether there is one. What it finds
// while settling is looked for again in the first cycle.
func (b *actuator) start(c *blocks.Cycle) bool {
	before, target := b.working.Num, b.Target()
	spCommands := b.spGiven && target != blocks.Man
	demand := b.conversion.check(b.slave.Demand(target))
	masterCommands := demand.Usable() && demand.Status.Quality() != blocks.GoodCascade
	held := b.conversion.check(b.readback.Value)
	found := checked(blocks.Value{Num: b.conversion.fromField(held.Num), Status: held.Status})
	own, _ := b.conversion.limit(b.sp.Num)
	switch {
	case spCommands && target != blocks.Auto && !masterCommands:
		b.hold(own) // at once, for the master is about to adopt it
	case b.ioOpts.has(faultValueOnRestart):
		b.hold(b.faultValue.Num)
	case found.Usable() && found.Status.Substatus() != blocks.UncertainInitial:
		// The limits do not apply: only a command may move the device.
		b.working.Num, b.out.Num = found.Num, held.Num
	case masterCommands:
		sp, _ := b.conversion.limit(demand.Num)
		b.hold(sp)
	case spCommands || held.Status.Substatus() == blocks.UncertainInitial || !b.readback.inUse():
		b.hold(own)
	default:
		return false
	}
	if !b.spGiven && (!c.Settling || !masterCommands) {
		b.sp.Num = b.working.Num
	}
	if b.working.Num != before {
		b.slave.Reopen()
	}
	b.started = !c.Settling
	return true
}

func (b *actuator) hold(sp float64) { b.working.Num, b.out.Num = sp, b.conversion.toField(sp) }

func (b *actuator) resolve(c *blocks.Cycle, ready bool) blocks.Mode {
	var able blocks.Modes
	for _, m := range [...]blocks.Mode{blocks.Cas, blocks.RCas} {
		// A master with no value yet is still invited, but not one whose value cannot be acted on.
		if demand := b.slave.Demand(m); ready && (!demand.Usable() || b.conversion.check(demand).Usable()) {
			able |= blocks.In(m)
		}
	}
	mode := b.slave.Resolve(c, able)
	sought := b.slave.Sought()
	demand := b.conversion.check(b.slave.Demand(sought))
	fault := sought == blocks.Cas && !demand.Usable() || demand.Status.Substatus() == blocks.CascadeInitiateFault ||
		b.slave.Demand(b.Target()).Status.Substatus() == blocks.CascadeInitiateFault
	switch {
	case b.faulting.elapsed(c, ready && fault, b.faultTime.Num):
		b.slave.Reopen()
		if b.ioOpts.has(targetToManOnFault) {
			b.Shed(c, blocks.Man)
		}
		return blocks.LO
	case !ready:
		return blocks.IMan
	}
	return mode
}

// move sets the output for a mode, and returns the limits that the setpoint is at.
func (b *actuator) move(c *blocks.Cycle, mode blocks.Mode) (limit blocks.Status) {
	sp := b.sp.Num
	switch mode {
	case blocks.IMan, blocks.Man:
		return 0
	case blocks.LO:
		if b.ioOpts.has(faultStateToValue) {
			b.hold(b.faultValue.Num)
		}
		b.sp.Num = b.working.Num // so that the output stays where it is afterwards
		return 0
	case blocks.Cas, blocks.RCas:
		sp, limit = b.conversion.limit(b.slave.Demand(mode).Num)
	}
	if c.Settling {
		return limit
	}
	next, slowed := b.conversion.approach(c, b.working.Num, sp)
	if b.sp.Num = sp; next != b.working.Num {
		b.hold(next)
	}
	return limit | slowed
}

// measure sets PV.
func (b *actuator) measure() {
	signal := b.out
	if b.simulation.on() || b.readback.inUse() {
		signal = b.conversion.check(b.simulation.or(b.readback.Value))
	}
	if signal.Status.Substatus() == blocks.UncertainInitial {
		signal.Num = b.out.Num
	}
	update(&b.pv, checked(blocks.Value{Num: b.conversion.fromField(signal.Num), Status: signal.Status.Substatus()}))
}

// report tells the master and the operator how the block stands.
func (b *actuator) report(c *blocks.Cycle, ready bool, limit blocks.Status) {
	reply := cascade.Reply{Held: b.working.Num, Closed: b.working.Num, Limit: limit, Refusal: blocks.GoodCascade}
	if b.ioOpts.has(usePVForBkcalOut) {
		reply.Closed = b.pv.Num
	}
	var errs blocks.Errors
	trouble := ""
	if b.simulation.on() {
		errs, trouble = blocks.ErrorSimulation, "the read-back is simulated"
	}
	if !ready || !b.pv.Usable() {
		errs |= blocks.ErrorOutput | blocks.ErrorReadback
		reply.Refusal = blocks.Bad
	}
	if failed(b.pv) && b.statusOpts.has(propagateFaultBackward) {
		reply.Refusal = blocks.BadDevice
	} else if failed(b.pv) {
		trouble = "the read-back is Bad"
	}
	if b.Actual() == blocks.LO {
		errs |= blocks.ErrorFaultState | blocks.ErrorLocalOverride
		reply.Refusal, trouble = blocks.CascadeFaultActive, "the fault state is active"
	}
	b.slave.Answer(reply)
	b.SetErrors(errs)
	b.trouble.watch(c, trouble)
}

func (b *actuator) Accept(s blocks.Slot, w blocks.Write) (float64, error) {
	if s.Is(&b.out) && b.Actual() == blocks.LO {
		return 0, errLocalOverride
	}
	return w.Num, nil
}

func (b *actuator) Wrote(_ *blocks.Cycle, s blocks.Slot, _ blocks.Value, _ blocks.Origin) {
	b.slave.Wrote(s)
	switch {
	case s.Is(&b.out):
		b.working.Num, b.started = b.conversion.fromField(b.out.Num), true
		b.sp.Num, _ = b.conversion.limit(b.working.Num)
	case s.Is(&b.sp):
		b.spGiven = true
	case s.Is(&b.ioOpts.Value):
		b.reconvert()
	}
}

// reconvert keeps the signal where it is when its meaning changes.
func (b *actuator) reconvert() {
	if n := b.conversion.fromField(b.out.Num); b.started && finite(n) && b.conversion.toField(b.working.Num) != b.out.Num {
		b.working.Num = n
	}
}

func (b *actuator) Persist(s *blocks.State) {
	b.slave.Persist(s)
	s.Keep("started", &b.started)
	s.Keep("sp given", &b.spGiven)
	s.Keep("working", &b.working)
	b.faulting.persist(s.Under("faulting"))
}
