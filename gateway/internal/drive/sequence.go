package drive

import (
	"time"

	"github.com/flexblock/ffb/blocks"
)

// The phases. The run word goes out in starting and running only.
const (
	unknown = iota // the drive has not been taken up yet, and nothing is sent
	stopped
	preparing // the reference and the stop word must arrive first, so that a start is an edge, and at the right speed
	starting
	running
	stopping
)

const resetPulse = 3 * time.Second // at most

// A sequence is the state of starting and stopping.
type sequence struct {
	phase, direction int
	since            time.Duration // in this phase

	asked, selected        int  // the last usable RUN and HOA
	demand                 int  // what RUN, JOG and HOA come to
	invited                bool // a person or the project gave the command, so it is no leftover
	stopWritten            bool // since the last execution
	begun                  bool
	switchLost, switchSeen bool // HOA: in the last execution, and ever
	held                   int
	heldAt                 time.Duration // when a cause last stood

	jogging, jogSpent bool
	jogSince          time.Duration

	resetWasOn, resetAsked, resetting bool
	resetSince                        time.Duration
}

func (q *sequence) persist(s *blocks.State) {
	s.Keep("phase", &q.phase)
	s.Keep("direction", &q.direction)
	s.Keep("since", &q.since)
	s.Keep("asked", &q.asked)
	s.Keep("selected", &q.selected)
	s.Keep("demand", &q.demand)
	s.Keep("invited", &q.invited)
	s.Keep("stop written", &q.stopWritten)
	s.Keep("begun", &q.begun)
	s.Keep("switch lost", &q.switchLost)
	s.Keep("switch seen", &q.switchSeen)
	s.Keep("held", &q.held)
	s.Keep("held at", &q.heldAt)
	s.Keep("jogging", &q.jogging)
	s.Keep("jog spent", &q.jogSpent)
	s.Keep("jog since", &q.jogSince)
	s.Keep("reset was on", &q.resetWasOn)
	s.Keep("reset asked", &q.resetAsked)
	s.Keep("resetting", &q.resetting)
	s.Keep("reset since", &q.resetSince)
}

func (b *Block) enter(c *blocks.Cycle, phase int) { b.phase, b.since = phase, c.Now }

func (b *Block) driving() bool { return b.phase == starting || b.phase == running }

// mayRest keeps the block in service until no run word is left in the drive.
func (b *Block) mayRest() bool {
	return b.phase == unknown || b.phase == stopped && (b.seen.blind || b.holds(b.stopWord()))
}

func (b *Block) advance(c *blocks.Cycle) {
	b.readReset(c)
	commanded := b.readDemand(c)
	obstacles := b.obstacles(b.demand)
	b.hold(c, commanded, obstacles)
	switch o := &b.seen; b.phase {
	case unknown:
		b.takeUp(c, commanded)
	case stopped:
		if b.demand != halt && obstacles == 0 && b.mayStart(c) && !b.resetting {
			b.prepare(c)
		} else if o.running && !o.local {
			b.enter(c, stopping)
		}
	case stopping:
		if !o.blind && (!o.moving || o.local || o.tripped) {
			b.enter(c, stopped)
		}
	default:
		b.supervise(c, obstacles)
	}
	b.sendControl()
}

// takeUp finds the drive as it is, so that the gateway's start neither stops nor starts the motor.
func (b *Block) takeUp(c *blocks.Cycle, commanded bool) {
	o := &b.seen
	direction := o.direction
	if o.blind {
		direction = b.demand
	}
	unwanted := commanded && (b.demand != direction || b.demand == halt) || !b.permitted(direction) || b.failed()
	switch {
	case !o.blind && (!o.running || o.local || o.tripped):
		b.enter(c, stopped)
	case unwanted:
		b.enter(c, stopping)
	// Many drives show running while they ramp down. One that is at speed is meant to run.
	case o.atSpeed && b.pv.Usable() && b.referenceIn.Usable():
		if !commanded {
			b.run.setOwn(direction)
			b.asked, b.demand = direction, direction
		}
		b.direction, b.held, b.matchedAt = direction, 0, c.Now
		b.enter(c, running)
	}
}

func (b *Block) prepare(c *blocks.Cycle) {
	b.direction, b.held, b.reference.Status = b.demand, 0, blocks.Bad
	b.enter(c, preparing)
}

// supervise follows a start and the run after it.
func (b *Block) supervise(c *blocks.Cycle, obstacles int) {
	o := &b.seen
	if b.phase == running {
		obstacles &^= heldByOutage // the motor may well be running on
	}
	switch {
	case b.demand != b.direction || obstacles != 0:
		b.enter(c, stopping)
	case o.blind:
	case b.phase == running && o.running:
		b.held = 0
	case b.phase == running && b.held&heldByOutage != 0:
		b.enter(c, stopping)
	case b.phase == running:
		b.fail(c, &b.haltAlarm, "stopped unexpectedly; check the keypad, the enable input and the supply, then reset")
	case b.phase == starting && o.running:
		b.enter(c, running)
	case b.phase == preparing && o.ready && b.holds(b.stopWord()) && b.holdsReference():
		b.phase = starting
	case lasted(c, b.since, b.startTime):
		b.fail(c, &b.startAlarm, "failed to start: "+b.startTrouble()+", then reset")
	}
}

func (b *Block) startTrouble() string {
	switch {
	case b.phase == starting:
		return "the drive took the command and did not run; check its command source and its enable input"
	case !b.seen.ready:
		return "the drive is not ready; check its supply and its enable input"
	case !b.holdsReference():
		return "the drive does not hold the speed reference; check its limits and the point REFERENCE"
	}
	return "the drive does not take the control word; check the point CONTROL"
}

// failed is true from a failed start or an unexpected stop until a reset.
func (b *Block) failed() bool { return b.startAlarm.Active() || b.haltAlarm.Active() }

func (b *Block) fail(c *blocks.Cycle, alarm *blocks.Alarm, message string) {
	b.held |= heldByFailure
	alarm.Raise(c, priorityFault, message)
	b.remember(c, message)
	b.enter(c, stopping)
}

// readReset turns a request into one pulse, which waits until no run word is left in the drive.
func (b *Block) readReset(c *blocks.Cycle) {
	on := b.reset.True()
	if on && !b.resetWasOn {
		b.resetAsked, b.resetSince = !b.resetting, c.Now
		b.startAlarm.Clear(c)
		b.haltAlarm.Clear(c)
	}
	if on {
		b.reset.setOwn(0)
	}
	if b.reset.Usable() {
		b.resetWasOn = b.reset.True()
	}
	o := &b.seen
	switch {
	case o.blind || !o.tripped || b.make.reset == nil || c.Now-b.resetSince > max(resetPulse, 4*c.Period):
		b.resetAsked, b.resetting = false, false
	case b.resetAsked && b.holds(b.stopWord()):
		b.resetAsked, b.resetting, b.resetSince = false, true, c.Now
	}
}

func (b *Block) stopWord() float64 {
	stop := b.make.stop
	if !b.safe.allows() && b.make.quickStop != nil {
		stop = b.make.quickStop
	}
	if b.seen.blind {
		return stop.plain()
	}
	return stop.word(b.seen.word)
}

// sendControl sends no run word to a drive that it cannot see, but always a stop.
func (b *Block) sendControl() {
	switch {
	case b.phase == unknown:
		b.control.Status = blocks.BadCommNoValue
	case b.driving() && b.seen.blind:
		b.control.Status = blocks.BadCommLastValue
	case b.driving() && b.direction == reverse:
		b.control = blocks.Good(b.make.reverse.word(b.seen.word))
	case b.driving():
		b.control = blocks.Good(b.make.forward.word(b.seen.word))
	case b.resetting:
		b.control = blocks.Good(b.make.reset.word(b.seen.word))
	default:
		b.control = blocks.Good(b.stopWord())
	}
}
