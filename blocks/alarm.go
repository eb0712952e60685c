package blocks

import (
	"iter"
	"math"
	"time"
)

// Alarm priorities run from 0 to 15. At 0 an alarm is off, and at 1 it is
// detected but not reported.
const (
	PriorityNotice   = 2 // reported, and needs no acknowledgement
	PriorityAdvisory = 3 // the least that asks for an operator's attention
	PriorityCritical = 8 // the least that is critical
)

// An Alarm is one condition of a block that an operator should know about.
type Alarm struct {
	active, unacked bool
	priority        int16
	index           int32 // among its block's, whose names the type holds
	owner           *Base
	since           time.Duration
	message         string
}

type alarmName struct{ name, step string }

func (a *Alarm) names() alarmName { return a.owner.kind.alarms[a.index] }

// Raise makes the alarm active, unless it is already. Test [Alarm.Active]
// before building a message, so that a standing alarm allocates nothing.
func (a *Alarm) Raise(c *Cycle, priority int, message string) {
	if a.active || priority <= 0 || c.Settling {
		return
	}
	a.count(-1)
	a.active, a.priority, a.message, a.since = true, int16(min(priority, math.MaxInt16)), message, c.Now
	a.unacked = a.unacked || priority >= PriorityAdvisory
	a.count(+1)
	a.report(c, EventAlarm)
}

// Announce keeps the alarm standing with a message, anew if that has changed, and clears it if that is empty.
func (a *Alarm) Announce(c *Cycle, priority int, message string) {
	if a.message != message {
		a.Clear(c)
	}
	if message != "" {
		a.Raise(c, priority, message)
	}
}

// Clear ends the alarm. It still has to be acknowledged.
func (a *Alarm) Clear(c *Cycle) {
	if a.active {
		a.clear(c)
	}
}

func (a *Alarm) clear(c *Cycle) {
	a.count(-1)
	a.active = false
	a.count(+1)
	a.report(c, EventAlarmClear)
}

// Acknowledge records that an operator has seen the alarm.
func (a *Alarm) Acknowledge() {
	a.count(-1)
	a.unacked = false
	a.count(+1)
}

// count adds the alarm to its block's ALARM_SUM, or takes it out.
func (a *Alarm) count(sign float64) {
	if a.active && a.priority >= PriorityAdvisory {
		a.owner.activeAlarms.Num += sign
	}
	if a.unacked {
		a.owner.unackedAlarms.Num += sign
	}
}

func (a *Alarm) report(c *Cycle, kind EventKind) {
	if a.priority >= PriorityNotice {
		e := a.Event()
		e.Kind = kind
		c.Emit(e)
	}
}

// Name returns the name that the alarm was declared under.
func (a *Alarm) Name() string { return a.names().name }

// Active reports whether the condition stands.
func (a *Alarm) Active() bool { return a.active }

// Unacknowledged reports whether the alarm, active or past, waits for an operator.
func (a *Alarm) Unacknowledged() bool { return a.unacked }

// Event describes the alarm as it was last raised.
func (a *Alarm) Event() Event {
	return Event{Time: a.since, Tag: a.owner.tag, Kind: EventAlarm, Step: a.names().step, Message: a.message, Priority: int(a.priority)}
}

// Alarms yields the block's alarms that are active or unacknowledged.
func (b *Base) Alarms() iter.Seq[*Alarm] {
	return func(yield func(*Alarm) bool) {
		for _, a := range b.alarms {
			if (a.active || a.unacked) && !yield(a) {
				return
			}
		}
	}
}

// AlarmStatus returns the Good non-cascade status that tells of the block's most pressing alarm.
func (b *Base) AlarmStatus() Status {
	status := GoodNonCascade
	if b.activeAlarms.Num == 0 && b.unackedAlarms.Num == 0 {
		return status
	}
	for _, a := range b.alarms {
		switch critical := a.priority >= PriorityCritical; {
		case a.unacked && critical:
			status = max(status, GoodUnackedCritical)
		case a.unacked:
			status = max(status, GoodUnackedAdvisory)
		case a.active && critical:
			status = max(status, GoodCriticalAlarm)
		case a.active && a.priority >= PriorityAdvisory:
			status = max(status, GoodAdvisoryAlarm)
		}
	}
	return status
}

// Alarming reports whether an alarm that asks for an operator's attention is active.
func (b *Base) Alarming() bool { return b.activeAlarms.Num > 0 }
