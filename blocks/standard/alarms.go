package standard

import (
	"fmt"
	"math"
	"strings"
	"sync"

	"github.com/flexblock/ffb/blocks"
	"github.com/flexblock/ffb/lang/source"
)

// Default priorities: a first limit is advisory, and a second one critical.
const (
	priorityWarning = 7
	priorityDanger  = 11
)

// An alarm is a [blocks.Alarm] with the parameters NAME_PRI and NAME_ALM.
type alarm struct {
	priority, state blocks.Value
	blocks.Alarm
}

func (a *alarm) declare(t *blocks.Table, name string, priority float64, doc string) {
	t.Param(&a.priority, blocks.Param{Name: name + "_PRI", Kind: blocks.Discrete, Default: priority, Max: 15, Write: blocks.AnyMode,
		Doc: "The priority of " + name + "_ALM."})
	t.Param(&a.state, blocks.Param{Name: name + "_ALM", Kind: blocks.Discrete, Class: blocks.Variable, Max: 1, Doc: doc})
	t.Alarm(&a.Alarm, name+"_ALM", "")
}

// due ends the alarm if its condition has gone or its priority has changed, and reports whether it is to be raised.
func (a *alarm) due(c *blocks.Cycle, condition bool) bool {
	if a.Active() && (!condition || a.Event().Priority != int(a.priority.Num)) {
		a.Clear(c)
		a.state.Num = 0
	}
	return condition && !a.Active() && a.priority.Num > 0 && !c.Settling
}

func (a *alarm) raise(c *blocks.Cycle, message string) {
	a.Raise(c, int(a.priority.Num), message)
	a.state.Num = 1
}

// A blockAlarm tells of a trouble with the block's own signals.
type blockAlarm struct{ alarm }

func (a *blockAlarm) declare(t *blocks.Table, when string) {
	a.alarm.declare(t, "BLOCK", blocks.PriorityNotice, "1 while "+when+".")
}

// watch keeps the alarm in step with trouble, which is empty if there is none.
func (a *blockAlarm) watch(c *blocks.Cycle, trouble string) {
	if trouble != "" || a.Active() {
		a.follow(c, trouble)
	}
}

func (a *blockAlarm) follow(c *blocks.Cycle, trouble string) {
	if a.Active() && a.Event().Message != trouble {
		a.due(c, false)
	}
	if a.due(c, trouble != "") {
		a.raise(c, trouble)
	}
}

// failed reports whether a signal has gone Bad. One that was never read is its device's to report.
func failed(v blocks.Value) bool { return !v.Usable() && v.Status.Substatus() != blocks.BadCommNoValue }

// A limitAlarm watches one side of an analog value.
type limitAlarm struct {
	limit blocks.Value
	alarm
	*limitNames
}

// limitNames are shared by all blocks, which keeps a large project's cycle in the processor's cache.
type limitNames struct {
	side          float64 // 1 for a high limit, -1 for a low one
	name, subject string
}

var sharedLimitNames sync.Map

// declare takes the limit's name, and its side from its default, which is infinite.
func (a *limitAlarm) declare(t *blocks.Table, limit blocks.Param, subject string, priority float64) {
	name, verb := limit.Name, "above"
	own := limitNames{math.Copysign(1, limit.Default), name + "_LIM", subject}
	shared, _ := sharedLimitNames.LoadOrStore(own, &own)
	if a.limitNames = shared.(*limitNames); a.side < 0 {
		verb = "below"
	}
	limit.Name, limit.Write, limit.Doc = a.name, blocks.AnyMode, "The limit of "+name+"_ALM."
	t.Param(&a.limit, limit)
	a.alarm.declare(t, name, priority, "1 while "+subject+" is at or "+verb+" "+a.name+".")
}

// isIdle is true of most, and is inlined.
func (a *limitAlarm) isIdle() bool { return !a.limit.Usable() && !a.Active() }

// watch leaves the alarm as it is while v is Bad, for nothing then shows that the danger has passed.
func (a *limitAlarm) watch(c *blocks.Cycle, v blocks.Value, hysteresis float64) {
	past := a.side * (v.Num - a.limit.Num)
	condition := a.Active() && (!v.Usable() || past >= -hysteresis) || v.Usable() && past >= 0
	if a.due(c, condition) {
		a.raise(c, fmt.Sprintf("%s %.6g has reached %s %s", a.subject, v.Num, a.name, source.FormatNumber(a.limit.Num)))
	}
}

// levelAlarms are the four limit alarms of an analog value.
type levelAlarms struct {
	hysteresis blocks.Value
	limits     [4]limitAlarm
}

func (l *levelAlarms) declare(t *blocks.Table, subject string) {
	t.Param(&l.hysteresis, blocks.Param{Name: "ALARM_HYS", Units: "%", Default: 0.5, Max: 50, Write: blocks.AnyMode,
		Doc: "How far back inside its limit, as a part of the span, a value must come to clear an alarm."})
	l.limits[0].declare(t, blocks.Param{Name: "HI_HI", Default: math.Inf(1)}, subject, priorityDanger)
	l.limits[1].declare(t, blocks.Param{Name: "HI", Default: math.Inf(1)}, subject, priorityWarning)
	l.limits[2].declare(t, blocks.Param{Name: "LO", Default: math.Inf(-1)}, subject, priorityWarning)
	l.limits[3].declare(t, blocks.Param{Name: "LO_LO", Default: math.Inf(-1)}, subject, priorityDanger)
}

func (l *levelAlarms) band(s *scale) float64 { return l.hysteresis.Num * math.Abs(s.span()) / 100 }

func (l *levelAlarms) watch(c *blocks.Cycle, v blocks.Value, s *scale) {
	for i := range l.limits {
		if a := &l.limits[i]; !a.isIdle() {
			a.watch(c, v, l.band(s))
		}
	}
}

func (l *levelAlarms) clear(c *blocks.Cycle) {
	for i := range l.limits {
		l.limits[i].due(c, false)
	}
}

// alarmIf makes an alarm follow a condition. The message comes in parts, so that an execution in which nothing changes allocates nothing.
func alarmIf(c *blocks.Cycle, a *blocks.Alarm, condition bool, priority int, message ...string) {
	if !condition {
		a.Clear(c)
	} else if !a.Active() {
		a.Raise(c, priority, strings.Join(message, ""))
	}
}
