package sequencer

import (
	"fmt"
	"time"

	"github.com/flexblock/ffb/blocks"
	"github.com/flexblock/ffb/lang"
	"github.com/flexblock/ffb/lang/source"
)

// The priorities of the alarms that a step raises.
const (
	priorityWatchdog  = 7
	priorityUndecided = 7
	priorityFailure   = 8
	priorityUser      = 7
)

// A phase is how far a step has come. The numbers are part of saved state.
type phase int

const (
	idle     phase = iota // off; in an Execution block, Off runs
	rising                // in Rise
	running               // On, then Clear
	clearing              // Clear is suspended
	falling               // in Fall, and in a Sequential block still on
	leaving               // Next is undecided
	waiting               // at a join
)

type step struct {
	*lang.Step
	block *Block

	// state is the parameter. It differs from on between a change by hand and the next execution in Auto.
	state    blocks.Value
	on       bool
	restart  bool // a jump has named the step while it was on
	phase    phase
	began    time.Duration
	timedog  bool    // one has run out
	limit    float64 // the watchdog's last usable time in seconds; 0 with none
	timedOut bool
	// overruled is set while a true Clear makes a Bad Set no matter.
	overruled bool

	set, clear, rise, during, fall, off, watchdog list
	lists                                         []*list // those, and each Next's
	troubled                                      bool    // a list's doubt or failure has changed

	chartStep

	shown, overdue, undecided, failed blocks.Alarm
}

func (s *step) declare(t *blocks.Table) {
	t.Param(&s.state, blocks.Param{Name: `"` + s.Name + `"`, Kind: blocks.Discrete, Class: blocks.Variable, Max: 1, Write: byHand})
	t.Alarm(&s.shown, s.Name+"/shown", s.Name)
	t.Alarm(&s.overdue, s.Name+"/watchdog", s.Name)
	t.Alarm(&s.undecided, s.Name+"/bad input", s.Name)
	t.Alarm(&s.failed, s.Name+"/failure", s.Name)
	names := keyMaker{}
	for e := range s.Exprs() {
		if e.Kind == lang.Call && e.Name == "alarm" {
			s.block.alarms[e] = new(blocks.Alarm)
			t.Alarm(s.block.alarms[e], s.Name+"/"+names.key(e), s.Name)
		}
	}
}

// show sets the state that others see.
func (s *step) show(on bool) {
	if on == (s.state.Num > 0) {
		return
	}
	s.state.Num = blocks.Bool(on).Num
	if on {
		s.block.emit(blocks.EventStepOn, s.Name, "")
	} else {
		s.block.emit(blocks.EventStepOff, s.Name, "")
	}
}

// turnOn starts the step's timer and its Rise.
func (s *step) turnOn() {
	s.show(true)
	s.forget()
	s.clear.reset()
	s.fall.reset()
	s.on, s.phase, s.began, s.limit = true, rising, s.block.clock, 0
}

// turnOff leaves the rest of Rise and On undone. Whether Fall runs is up to the caller.
func (s *step) turnOff() {
	s.forget()
	s.on, s.phase = false, idle
	s.show(false)
}

// forget ends all that lasts as long as a step is on, or off: suspensions, timers, prompts and alarms.
func (s *step) forget() {
	for _, l := range s.lists {
		if l != &s.set && l != &s.clear && l != &s.fall {
			l.reset()
		}
	}
	s.timedog, s.timedOut, s.restart = false, false, false
	s.shown.Clear(s.block.cycle)
	s.overdue.Clear(s.block.cycle)
}

func (s *step) onTime() time.Duration {
	if !s.on {
		return 0
	}
	return s.block.clock - s.began
}

func (s *step) checkWatchdog() {
	if s.Watchdog == nil || s.timedOut {
		return
	}
	if limit, _ := s.watchdog.evaluate(); limit.Usable() {
		s.limit = limit.Num
	}
	if s.limit > 0 && seconds(s.onTime()) > s.limit {
		s.timedOut = true
		s.overdue.Raise(s.block.cycle, priorityWatchdog,
			fmt.Sprintf("watchdog of %s expired, waiting for %s", formatSeconds(s.limit), s.wait().reason()))
	}
}

// review brings the step's status and alarms in line with the troubles of its lists.
func (s *step) review() {
	if s.troubled {
		s.reviewTroubles()
	}
}

func (s *step) reviewTroubles() {
	s.troubled = false
	var doubt, failure string
	for _, l := range s.lists {
		if moot := s.overruled && (l == &s.set || l == &s.clear); doubt == "" && l.doubt != nil && !moot {
			doubt = l.explainDoubt()
		}
		if failure == "" {
			failure = l.failure
		}
	}
	s.state.Status = blocks.GoodNonCascade
	if doubt != "" {
		s.state.Status = blocks.Bad
	}
	s.undecided.Announce(s.block.cycle, priorityUndecided, doubt)
	s.failed.Announce(s.block.cycle, priorityFailure, failure)
}

func formatSeconds(s float64) string {
	if s < 60 || s > 1e9 {
		return source.FormatNumber(s) + "s"
	}
	return source.FormatDuration(time.Duration(s * 1e9).Round(time.Millisecond))
}
