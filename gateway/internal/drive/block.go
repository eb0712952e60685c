// Package drive is the Drive block, one for every make, and the simulated drive. docs/drives.md is the reference.
//
// The block meets its device only through links to and from points, so the rules of package device hold for it.
// In each execution it observes the status, moves its phase on, chooses the speed, and reports.
package drive

import (
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/flexblock/ffb/blocks"
	"github.com/flexblock/ffb/blocks/cascade"
	"github.com/flexblock/ffb/lang/source"
)

// Type is the type of a [Block].
var Type = &blocks.Type{
	Name: "Drive", Doc: "A variable speed drive of any make.",
	Targets: blocks.In(blocks.Auto, blocks.Cas, blocks.RCas), Start: blocks.Auto, Settles: true,
	Make: func() blocks.Block { return new(Block) },
}

// Inputs and Outputs are the links from and to a device's points, each with its source first.
var (
	Inputs = [][2]string{
		{"STATUS", "STATUS_IN"}, {"STATUS2", "STATUS2_IN"}, {"SPEED", "SPEED_IN"}, {"CONTROL", "CONTROL_IN"}, {"REFERENCE", "REFERENCE_IN"},
		{"FAULT_CODE", "FAULT_CODE"}, {"FREQUENCY", "FREQUENCY"}, {"CURRENT", "CURRENT"}, {"POWER", "POWER"}, {"TORQUE", "TORQUE"}, {"VOLTAGE", "VOLTAGE"},
	}
	Outputs = [][2]string{{"CONTROL", "CONTROL"}, {"REFERENCE", "REFERENCE"}}
)

// The values of RUN and JOG.
const (
	unreadable = iota - 1
	halt
	forward
	reverse
)

// The values of HOA.
const (
	auto = iota
	off
	hand
)

const (
	historyLength = 8
	maxSpeed      = 200 // %
)

// A Block runs one drive.
type Block struct {
	blocks.Base
	make  *Make
	slave cascade.Slave

	run, jog, reset, hoa                       input
	permit, permitForward, permitReverse, safe input

	sp, working, pv                        blocks.Value
	high, low, startSP, handSP, jogSP      blocks.Value
	fullFrequency, reversible, autoRestart blocks.Value
	startTime, stopTime, jogTime           blocks.Value
	restartDelay, tolerance, mismatchTime  blocks.Value

	statusIn, status2In, speedIn, controlIn, referenceIn blocks.Value
	faultCode, current, power, torque, voltage           blocks.Value
	frequency                                            input
	control, reference                                   blocks.Value

	indications
	sequence
	seen    observation
	spGiven bool
}

// An input may be linked, written, or left alone.
type input struct {
	blocks.Value
	slot blocks.Slot
}

func (in *input) inUse() bool { return in.Status != blocks.BadNotConnected || in.slot.Linked() }

// allows is false for an interlock that is in use and is off or Bad.
func (in *input) allows() bool { return !in.inUse() || in.True() }

// choice returns which of three positions the input is in, or last if it cannot tell.
func (in *input) choice(last int) int {
	if in.Usable() && (in.Num == 0 || in.Num == 1 || in.Num == 2) {
		return int(in.Num)
	}
	return last
}

// failed reports whether a three-way input is in use and shows none of its positions.
func (in *input) failed() bool { return in.inUse() && in.choice(unreadable) == unreadable }

// setOwn changes an input that no link feeds.
func (in *input) setOwn(n int) {
	if !in.slot.Linked() {
		in.Value = blocks.Good(float64(n))
	}
}

// SetMake says what drive the block runs. It must be called before the block executes.
func (b *Block) SetMake(m *Make) { b.make = m }

func numbered(names ...string) (labels []blocks.Label) {
	for i, name := range names {
		labels = append(labels, blocks.Label{Name: name, Num: float64(i)})
	}
	return labels
}

func flags(first int, names ...string) (labels []blocks.Label) {
	for i, name := range names {
		labels = append(labels, blocks.Label{Name: name, Num: float64(int(1) << (first + i))})
	}
	return labels
}

// Declare implements [blocks.Block].
func (b *Block) Declare(t *blocks.Table) {
	b.declareCommands(t)
	t.Param(&b.sp, blocks.Param{Name: "SP", Units: "%", Class: blocks.Variable, Write: blocks.In(blocks.Auto, blocks.OOS), Doc: "The speed asked for."})
	b.slave.Declare(t, &b.Base, blocks.Analog)
	b.declareIndications(t)
	b.declareSettings(t)
	b.declareSignals(t)
}

func (b *Block) declareInput(t *blocks.Table, in *input, p blocks.Param) {
	p.Class = blocks.Input
	t.Param(&in.Value, p)
	in.slot, _ = b.Lookup(p.Name)
}

func (b *Block) declareCommands(t *blocks.Table) {
	command := func(in *input, name, doc string, labels ...string) {
		b.declareInput(t, in, blocks.Param{Name: name, Kind: blocks.Discrete, Write: blocks.AnyMode, Labels: numbered(labels...), Doc: doc})
	}
	command(&b.run, "RUN", "Starts and stops the motor. While it is Bad, its last value holds.", "stop", "forward", "reverse")
	command(&b.jog, "JOG", "Runs a stopped motor at JOG_SP, for JOG_TIME at most. Bad ends the jog, and another needs stop first.", "stop", "forward", "reverse")
	command(&b.reset, "RESET", "Turning it on resets a fault.")
	command(&b.hoa, "HOA", "The hand-off-auto switch. In hand the motor runs forward at HAND_SP. While it is Bad, its last value holds and no start is made.", "auto", "off", "hand")
	command(&b.permit, "PERMIT", "An interlock: off or Bad stops the motor.")
	command(&b.permitForward, "PERMIT_FWD", "The same, for running forward.")
	command(&b.permitReverse, "PERMIT_REV", "The same, for running in reverse.")
	command(&b.safe, "ESTOP_OK", "The same, with the drive's quick stop if it has one.")
}

func (b *Block) declareSettings(t *blocks.Table) {
	protected := blocks.In(blocks.OOS)
	speed := func(v *blocks.Value, name string, start float64, write blocks.Modes, doc string) {
		t.Param(v, blocks.Param{Name: name, Units: "%", Default: start, Max: maxSpeed, Write: write, Doc: doc})
	}
	seconds := func(v *blocks.Value, name string, start float64, doc string) {
		t.Param(v, blocks.Param{Name: name, Units: "s", Default: start, Min: 0.1, Max: 1e6, Write: blocks.AnyMode, Doc: doc})
	}
	speed(&b.high, "SP_HI_LIM", 100, protected, "The greatest speed.")
	speed(&b.low, "SP_LO_LIM", 0, protected, "The least speed, but for a jog.")
	t.Param(&b.fullFrequency, blocks.Param{Name: "FULL_FREQ", Units: "Hz", Default: 50, Min: 1, Max: 2000, Write: protected,
		Doc: "The frequency of 100 %, for a drive that counts in Hz."})
	t.Param(&b.reversible, blocks.Param{Name: "REVERSIBLE", Kind: blocks.Discrete, Labels: numbered("off", "on"), Write: protected,
		Doc: "Whether the motor may run in reverse."})
	t.Param(&b.autoRestart, blocks.Param{Name: "AUTO_RESTART", Kind: blocks.Bits, Write: protected,
		Labels: flags(0, "at_start", "after_outage", "after_trip", "after_interlock", "after_local"), Doc: "When the motor may start without a new command."})
	speed(&b.startSP, "START_SP", math.Inf(1), blocks.AnyMode, "The speed from which a master takes over after each start, in place of the last one.")
	speed(&b.handSP, "HAND_SP", 50, blocks.AnyMode, "The speed in hand.")
	speed(&b.jogSP, "JOG_SP", 10, blocks.AnyMode, "The speed of a jog.")
	speed(&b.tolerance, "SPEED_TOL", 10, blocks.AnyMode, "How far PV may be from SP_WRK.")
	seconds(&b.mismatchTime, "SPEED_TIME", 60, "How long it may be further, or turn the wrong way, before an alarm.")
	seconds(&b.startTime, "START_TIME", 10, "How long a start may take.")
	seconds(&b.stopTime, "STOP_TIME", 120, "How long a stop may take.")
	seconds(&b.jogTime, "JOG_TIME", 10, "The longest jog.")
	seconds(&b.restartDelay, "RESTART_DELAY", 5, "The wait before a start that AUTO_RESTART allows.")
}

func (b *Block) declareSignals(t *blocks.Table) {
	b.declareInput(t, &b.frequency, blocks.Param{Name: "FREQUENCY", Units: "Hz", Feedback: true,
		Doc: "From the point of this name, or from SPEED if that is in Hz."})
	reading := func(v *blocks.Value, name, units, doc string) {
		t.Param(v, blocks.Param{Name: name, Units: units, Class: blocks.Input, Feedback: true, Doc: doc})
	}
	const sameName = "From the point of this name; Bad if there is none."
	reading(&b.current, "CURRENT", "A", sameName)
	reading(&b.power, "POWER", "kW", sameName)
	reading(&b.torque, "TORQUE", "%", sameName)
	reading(&b.voltage, "VOLTAGE", "V", sameName)
	reading(&b.faultCode, "FAULT_CODE", "", sameName)
	reading(&b.statusIn, "STATUS_IN", "", "From the point STATUS.")
	reading(&b.status2In, "STATUS2_IN", "", "From the point STATUS2.")
	reading(&b.speedIn, "SPEED_IN", "", "From the point SPEED.")
	reading(&b.controlIn, "CONTROL_IN", "", "The control word that the drive has confirmed.")
	reading(&b.referenceIn, "REFERENCE_IN", "", "The reference that it holds.")
	t.Param(&b.control, blocks.Param{Name: "CONTROL", Class: blocks.Output, Doc: "To the point of this name."})
	t.Param(&b.reference, blocks.Param{Name: "REFERENCE", Class: blocks.Output, Doc: "To the point of this name, in its units."})
}

// Execute implements [blocks.Block].
func (b *Block) Execute(c *blocks.Cycle) {
	b.observe()
	if b.Target() == blocks.OOS && b.mayRest() {
		b.rest(c)
		return
	}
	if !c.Settling {
		b.advance(c)
	}
	b.regulate(c)
	b.indicate(c)
}

// rest forgets the drive, which may be run by other means meanwhile.
func (b *Block) rest(c *blocks.Cycle) {
	b.sequence = sequence{selected: b.selected}
	b.SetActual(c, b.slave.Resolve(c, 0))
	b.slave.Answer(cascade.Reply{Held: b.sp.Num, Refusal: blocks.BadOutOfService})
	b.SetErrors(0)
	for _, alarm := range [...]*blocks.Alarm{&b.tripAlarm, &b.stopAlarm, &b.speedAlarm, &b.heldAlarm, &b.warningAlarm, &b.commandAlarm, &b.looseAlarm} {
		alarm.Clear(c)
	}
}

// Accept implements [blocks.Block].
func (b *Block) Accept(s blocks.Slot, w blocks.Write) (float64, error) {
	isCommand := s.Is(&b.run.Value) || s.Is(&b.jog.Value)
	switch {
	case s.Is(&b.sp) && (w.Num < b.low.Num || w.Num > b.high.Num):
		return 0, fmt.Errorf("%s is outside SP_LO_LIM and SP_HI_LIM, %s to %s",
			source.FormatNumber(w.Num), source.FormatNumber(b.low.Num), source.FormatNumber(b.high.Num))
	case isCommand && w.Num == reverse && !b.reversible.True():
		return 0, errors.New("the motor may not run in reverse; if it can, turn REVERSIBLE on")
	case s.Is(&b.run.Value) && w.By == blocks.FromOperator && w.Num != halt && b.run.True() && b.isHeld():
		return 0, errors.New("the motor is held after " + b.heldFor() + "; write stop first")
	}
	return w.Num, nil
}

// Validate implements [blocks.Block].
func (b *Block) Validate() error {
	switch {
	case b.low.Num > b.high.Num:
		return errors.New("SP_LO_LIM is above SP_HI_LIM; swap them")
	case b.reversible.True() && b.make != nil && b.make.reverse == nil:
		return errors.New("its profile has no reverse command; turn REVERSIBLE off")
	}
	return nil
}

// Wrote implements [blocks.Block].
func (b *Block) Wrote(_ *blocks.Cycle, s blocks.Slot, _ blocks.Value, by blocks.Origin) {
	b.slave.Wrote(s)
	switch {
	case s.Is(&b.sp):
		b.spGiven = true
	case s.Is(&b.high), s.Is(&b.low):
		b.sp.Num, _ = b.limit(b.sp.Num)
	case (s.Is(&b.run.Value) || s.Is(&b.jog.Value) || s.Is(&b.hoa.Value)) && b.Target() != blocks.OOS:
		b.invited = b.invited || by != blocks.FromProgram
		b.stopWritten = b.stopWritten || s.Is(&b.run.Value) && b.run.choice(forward) == halt
	}
}

// Persist implements [blocks.Block].
func (b *Block) Persist(s *blocks.State) {
	b.slave.Persist(s)
	b.persist(s.Under("sequence"))
	s.Keep("sp given", &b.spGiven)
	s.Keep("logged code", &b.loggedCode)
	s.Keep("matched at", &b.matchedAt)
}

func lasted(c *blocks.Cycle, since time.Duration, seconds blocks.Value) bool {
	return (c.Now - since).Seconds() >= seconds.Num
}
