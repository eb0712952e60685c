package blocks

import "time"

// A Cycle is all that a block knows of time, and where it leaves its events.
type Cycle struct {
	// Now is the time since the start of the run. It never goes back, and it
	// jumps by more than a period after an overrun.
	Now time.Duration
	// Period is the period of the block that is executing.
	Period time.Duration
	// TimeOfDay is the time since local midnight.
	TimeOfDay time.Duration
	// Settling is true in the passes before the first cycle, which let statuses,
	// modes and cascade handshakes come to rest. No time passes in them, their
	// inputs may be mere starting values, and nothing in them may latch.
	Settling bool
	// Events grows as things happen; the host empties it after each cycle.
	Events []Event
}

// EventKind says what an [Event] reports.
type EventKind string

// The kinds of event.
const (
	EventStepOn     EventKind = "step_on"
	EventStepOff    EventKind = "step_off"
	EventAlarm      EventKind = "alarm"
	EventAlarmClear EventKind = "alarm_clear"
	EventPrompt     EventKind = "prompt"
	EventAnswer     EventKind = "answer"
	EventLog        EventKind = "log"
	EventMode       EventKind = "mode"
	EventWrite      EventKind = "write"
)

// An Event is one line of the journal.
type Event struct {
	Time     time.Duration
	Tag      string
	Kind     EventKind
	Step     string
	Message  string
	Priority int    // of an alarm
	Who      string // made the write, or gave the answer
}

// Emit records e at the cycle's time. Nothing is recorded while settling.
func (c *Cycle) Emit(e Event) {
	if !c.Settling {
		e.Time = c.Now
		c.Events = append(c.Events, e)
	}
}
