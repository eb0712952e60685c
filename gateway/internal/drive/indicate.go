package drive

import (
	"fmt"
	"math"
	"math/bits"
	"strings"
	"time"

	"github.com/flexblock/ffb/blocks"
	"github.com/flexblock/ffb/lang/source"
)

const (
	priorityFault = 10
	priorityDoubt = 5
)

// The bits of STATE.
const (
	stateStopping = 2 << iota
	stateStopped
	stateStartingForward
	stateRunningForward
	stateFaulted
	stateStartingReverse
	stateRunningReverse
)

// indications are what the block tells about the drive.
type indications struct {
	state, events                                            blocks.Value
	isRunning, isReady, atSpeed, faulted, isLocal, isHolding blocks.Value
	faultCount                                               blocks.Value
	history                                                  [historyLength]blocks.Value
	historyText                                              [historyLength]string

	tripAlarm, startAlarm, haltAlarm, stopAlarm, speedAlarm, heldAlarm, warningAlarm blocks.Alarm
	commandAlarm, looseAlarm                                                         blocks.Alarm

	loggedCode int
	matchedAt  time.Duration // when the speed was last right
}

func (b *Block) declareIndications(t *blocks.Table) {
	output := func(v *blocks.Value, p blocks.Param) {
		p.Class = blocks.Output
		t.Param(v, p)
	}
	flag := func(v *blocks.Value, name, doc string) {
		output(v, blocks.Param{Name: name, Kind: blocks.Discrete, Doc: doc})
	}
	output(&b.pv, blocks.Param{Name: "PV", Units: "%", Doc: "The motor's speed, in either direction."})
	output(&b.working, blocks.Param{Name: "SP_WRK", Units: "%", Doc: "The speed in use: SP, HAND_SP or JOG_SP."})
	flag(&b.isRunning, "RUNNING", "The drive runs, or the motor is still slowing down.")
	flag(&b.isReady, "READY", "Nothing keeps the motor from running forward.")
	flag(&b.atSpeed, "AT_SPEED", "It runs at the speed asked for.")
	flag(&b.faulted, "FAULTED", "It has tripped, failed to start or stopped unexpectedly, and needs RESET.")
	flag(&b.isLocal, "LOCAL", "The drive is under its own keypad or terminals.")
	flag(&b.isHolding, "HELD", "A command to run stands, and must be withdrawn before the motor starts again.")
	output(&b.state, blocks.Param{Name: "STATE", Kind: blocks.Bits, Doc: "The state word, with one flag on.",
		Labels: flags(1, "stopping", "stopped", "starting_fwd", "running_fwd", "faulted", "starting_rev", "running_rev")})
	output(&b.events, blocks.Param{Name: "EVENTS", Kind: blocks.Bits, Doc: "The event word.",
		Labels: flags(0, "transition", "drive_not_busy", "drive_busy", "failure_timer", "stop_command", "fwd_command", "reset_command",
			"fwd_interlock", "drive_fault", "estop", "motion_mismatch", "rev_command", "rev_interlock", "loss_of_comms")})
	t.Param(&b.faultCount, blocks.Param{Name: "FAULT_COUNT", Class: blocks.Variable, Doc: "How many faults there have been."})
	for i := range b.history {
		doc := "The fault before that."
		if i == 0 {
			doc = "The latest fault, with its time of day."
		}
		t.Text(&b.history[i], &b.historyText[i], blocks.Param{Name: fmt.Sprintf("FAULT_%d", i+1), Class: blocks.Variable, Doc: doc})
	}
	t.Alarm(&b.tripAlarm, "TRIP", "")
	t.Alarm(&b.startAlarm, "FAIL_TO_START", "")
	t.Alarm(&b.haltAlarm, "UNEXPECTED_STOP", "")
	t.Alarm(&b.stopAlarm, "FAIL_TO_STOP", "")
	t.Alarm(&b.speedAlarm, "SPEED", "")
	t.Alarm(&b.heldAlarm, "HELD", "")
	t.Alarm(&b.warningAlarm, "WARNING", "")
	t.Alarm(&b.commandAlarm, "COMMAND", "")
	t.Alarm(&b.looseAlarm, "NOT_TAKEN_UP", "")
}

func (b *Block) indicate(c *blocks.Cycle) {
	o := &b.seen
	show := func(v *blocks.Value, n int) {
		if v.Status = o.status; !o.blind {
			v.Num = float64(n)
		}
	}
	b.watchTrip(c)
	b.watchMotion(c)
	keep(c, &b.commandAlarm, b.run.failed() || b.hoa.failed(), priorityDoubt, "RUN or HOA is Bad, or none of its values, so its last value holds; check its source")
	state := b.stateWord()
	moved := b.state.Usable() && !o.blind && float64(state) != b.state.Num
	show(&b.state, state)
	show(&b.isRunning, when(o.moving, 1))
	show(&b.isReady, when(b.obstacles(forward) == 0 && (o.ready || o.running) && !b.isHeld() && b.selected != off, 1))
	show(&b.atSpeed, when(b.phase == running && o.atSpeed && b.pv.Usable() && math.Abs(b.pv.Num-b.working.Num) <= 2*standstill, 1))
	show(&b.faulted, when(state == stateFaulted, 1))
	show(&b.isLocal, when(o.local, 1))
	held := b.isHeld() && b.phase != running && b.phase != unknown
	if b.isHolding = blocks.Bool(held); !held {
		b.heldAlarm.Clear(c)
	} else if !b.heldAlarm.Active() && !o.local {
		b.heldAlarm.Raise(c, priorityDoubt, "held after "+b.heldFor()+"; to start it, withdraw the command and give it again")
	}
	b.events = blocks.Good(float64(b.eventWord(moved)))
	b.SetErrors(blocks.Errors(when(o.blind, int(blocks.ErrorReadback)) | when(state == stateFaulted, int(blocks.ErrorOutput)) |
		when(b.Actual() == blocks.LO, int(blocks.ErrorLocalOverride)) | when(b.commandAlarm.Active(), int(blocks.ErrorInput))))
}

var heldCauses = [...]string{"the block's start", "an outage", "a trip", "an interlock", "local control", "a failed start or an unexpected stop"}

func (b *Block) heldFor() string {
	return heldCauses[min(bits.TrailingZeros(uint(b.held&^int(b.autoRestart.Num))), len(heldCauses)-1)]
}

func (b *Block) stateWord() int {
	o := &b.seen
	byDirection := func(direction, forwardState, reverseState int) int {
		if direction == reverse {
			return reverseState
		}
		return forwardState
	}
	switch {
	case o.tripped || b.failed():
		return stateFaulted
	case b.phase == preparing, b.phase == starting:
		return byDirection(b.direction, stateStartingForward, stateStartingReverse)
	case b.phase == running:
		return byDirection(b.direction, stateRunningForward, stateRunningReverse)
	case o.running && b.phase != stopping:
		return byDirection(o.direction, stateRunningForward, stateRunningReverse)
	case o.moving:
		return stateStopping
	}
	return stateStopped
}

func (b *Block) eventWord(moved bool) (word int) {
	o := &b.seen
	free := b.obstacles(b.demand) == 0 && !b.isHeld()
	for bit, on := range [...]bool{
		moved, !o.blind && !o.running, o.running, b.startAlarm.Active() || b.stopAlarm.Active(), b.demand == halt,
		b.demand == forward && free, b.resetAsked || b.resetting, !b.permit.allows() || !b.permitForward.allows(), o.tripped, !b.safe.allows(),
		b.speedAlarm.Active(), b.demand == reverse && free, !b.permit.allows() || !b.permitReverse.allows(), o.blind,
	} {
		word |= when(on, 1<<bit)
	}
	return word
}

// watchTrip amends its entry when the code changes, for that may be read later than the status.
func (b *Block) watchTrip(c *blocks.Cycle) {
	o := &b.seen
	if o.blind || c.Settling {
		return
	}
	keep(c, &b.warningAlarm, o.warning, blocks.PriorityAdvisory, "the drive has a warning; see its keypad")
	code := 0
	if finite(b.faultCode) {
		code = int(b.faultCode.Num)
	}
	switch known := b.tripAlarm.Active(); {
	case !o.tripped:
		b.tripAlarm.Clear(c)
	case !known:
		b.loggedCode = code
		b.tripAlarm.Raise(c, priorityFault, b.tripText(code))
		b.remember(c, b.tripText(code))
	case code != b.loggedCode && code != 0:
		b.historyText[0] = strings.Replace(b.historyText[0], b.tripText(b.loggedCode), b.tripText(code), 1)
		b.loggedCode = code
		b.tripAlarm.Clear(c)
		b.tripAlarm.Raise(c, priorityFault, b.tripText(code))
	}
}

func (b *Block) tripText(code int) string {
	switch name := b.make.faults[code]; {
	case code == 0:
		return "tripped"
	case name == "":
		return fmt.Sprintf("tripped with code %d", code)
	default:
		return fmt.Sprintf("tripped with code %d, %s", code, name)
	}
}

func (b *Block) remember(c *blocks.Cycle, fault string) {
	copy(b.historyText[1:], b.historyText[:])
	fault, _, _ = strings.Cut(fault, ";")
	b.historyText[0] = source.FormatClock(c.TimeOfDay, time.Second) + " " + fault
	b.faultCount.Num++
}

func (b *Block) watchMotion(c *blocks.Cycle) {
	o := &b.seen
	keep(c, &b.stopAlarm, b.phase == stopping && !o.blind && lasted(c, b.since, b.stopTime), priorityFault,
		"failed to stop; check the drive's command source, and stop it by other means")
	keep(c, &b.looseAlarm, b.phase == unknown && o.running && lasted(c, b.since, b.startTime), priorityFault,
		"the motor runs and is not at speed, so it has not been taken up and gets no control word; check its load, or stop it with RUN")
	wrong := math.Abs(b.pv.Num-b.working.Num) > b.tolerance.Num || b.pv.Num >= standstill && o.direction != b.direction
	if b.phase != running || o.blind || !b.pv.Usable() || !wrong {
		b.matchedAt = c.Now
	}
	keep(c, &b.speedAlarm, lasted(c, b.matchedAt, b.mismatchTime), priorityDoubt,
		"the speed or the direction is not the one asked for; check the load, the drive's limits and its reference source")
}

func keep(c *blocks.Cycle, alarm *blocks.Alarm, condition bool, priority int, message string) {
	if condition {
		alarm.Raise(c, priority, message)
	} else {
		alarm.Clear(c)
	}
}
