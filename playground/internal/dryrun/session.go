// Package dryrun runs a project in virtual time, against its simulated plant.
//
// In each step the twins take the commands of the cycle before, the models
// run, the twins report, and then the control blocks run: the same blocks, with
// the same rules, as in a live run.
package dryrun

import (
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/flexblock/ffb/blocks"
	"github.com/flexblock/ffb/blocks/strategy"
	"github.com/flexblock/ffb/gateway/project"
	"github.com/flexblock/ffb/sequencer"
)

const day = 24 * time.Hour

// An Observer follows a run.
type Observer interface {
	Events([]blocks.Event)
	Row(now time.Duration)
}

// A Session is one dry run. It belongs to one goroutine.
type Session struct {
	*project.Project
	// Cycle is at the time of the latest execution.
	Cycle blocks.Cycle
	// Programs are the control blocks that are written in the language.
	Programs []*sequencer.Block
	Gateways []Gateway
	// Before, if not nil, is called at the start of each step.
	Before   func(now time.Duration) error
	Observer Observer

	moment
	prompted bool // a prompt may be open
}

// moment is the state that a session has beside its blocks.
type moment struct {
	started    bool
	autoAnswer bool
	midnight   time.Duration // the time of day at the start
	faults     map[string]strategy.Fault
}

func (m moment) clone() moment {
	m.faults = maps.Clone(m.faults)
	return m
}

// New starts a session on a project that was loaded for a dry run.
func New(p *project.Project) *Session {
	s := &Session{Project: p, Cycle: blocks.Cycle{Period: p.Control.Period()}, moment: moment{faults: map[string]strategy.Fault{}}}
	for _, block := range p.Control.Blocks() {
		if program, ok := block.(*sequencer.Block); ok {
			s.Programs = append(s.Programs, program)
		} else if gateway, ok := block.(Gateway); ok {
			s.Gateways = append(s.Gateways, gateway)
		}
	}
	return s
}

// Started reports whether the execution at time 0 has been done.
func (s *Session) Started() bool { return s.started }

// Next returns the time of the next execution.
func (s *Session) Next() time.Duration {
	if !s.started {
		return 0
	}
	return s.Cycle.Now + s.Control.Period()
}

// Step does the next execution. It fails only if Before does.
func (s *Session) Step() error {
	c := &s.Cycle
	c.Now, s.started = s.Next(), true
	c.TimeOfDay = (s.midnight + c.Now) % day
	if s.Before != nil {
		if err := s.Before(c.Now); err != nil {
			return err
		}
	}
	if s.autoAnswer && s.prompted {
		s.answerAll()
	}
	for _, twin := range s.Twins {
		twin.Receive()
	}
	s.StepPlant()
	for _, twin := range s.Twins {
		twin.Report()
	}
	s.Control.Execute(c)
	if s.Flush(); s.Observer != nil {
		s.Observer.Row(c.Now)
	}
	return nil
}

// StepPlant runs the models alone. Their alarms and logs are news; their steps are not.
func (s *Session) StepPlant() {
	c := &s.Cycle
	before := len(c.Events)
	if s.Plant.Execute(c); len(c.Events) > before {
		kept := slices.DeleteFunc(c.Events[before:], func(e blocks.Event) bool {
			return e.Kind == blocks.EventStepOn || e.Kind == blocks.EventStepOff
		})
		c.Events = c.Events[:before+len(kept)]
	}
}

// Flush hands the events so far to the observer.
func (s *Session) Flush() {
	events := s.Cycle.Events
	if len(events) == 0 {
		return
	}
	s.prompted = s.prompted || slices.ContainsFunc(events, func(e blocks.Event) bool { return e.Kind == blocks.EventPrompt })
	if s.Observer != nil {
		s.Observer.Events(events)
	}
	s.Cycle.Events = events[:0]
}

// AutoAnswer has each prompt confirmed in the execution after it opens, or no longer.
func (s *Session) AutoAnswer(on bool) { s.autoAnswer = on }

// AutoAnswers reports whether it does so.
func (s *Session) AutoAnswers() bool { return s.autoAnswer }

func (s *Session) answerAll() {
	s.prompted = false
	for _, program := range s.Programs {
		for _, prompt := range program.Prompts() {
			_ = program.Answer(&s.Cycle, prompt, 1, "autoanswer") // 1 fits every variable, and the prompt is open
		}
	}
}

// SetClock makes the next execution fall at the given time of day.
func (s *Session) SetClock(timeOfDay time.Duration) {
	s.midnight = (timeOfDay - s.Next()%day + day) % day
}

// A Snapshot is all of a session's state between two steps.
type Snapshot struct {
	Now            time.Duration
	control, plant *strategy.State
	moment
}

// Save copies the session's state.
func (s *Session) Save() *Snapshot {
	return &Snapshot{s.Cycle.Now, s.Control.Save(), s.Plant.Save(), s.clone()}
}

// Restore goes to a saved state, which may be that of another load of the project.
func (s *Session) Restore(saved *Snapshot) {
	s.Control.Restore(saved.control)
	s.Plant.Restore(saved.plant)
	s.goTo(saved.Now, saved.moment)
}

// Succeed goes on from where another session is. The blocks get their state in another way.
func (s *Session) Succeed(other *Session) { s.goTo(other.Cycle.Now, other.moment) }

func (s *Session) goTo(now time.Duration, m moment) {
	s.Cycle.Now, s.Cycle.Events, s.moment, s.prompted = now, s.Cycle.Events[:0], m.clone(), true
	s.Cycle.TimeOfDay = (s.midnight + now) % day
}

// Size estimates the bytes that the snapshot takes.
func (s *Snapshot) Size() int {
	return 2 * (len(s.control.EncodeValues()) + len(s.plant.EncodeValues()))
}

// IsWatchdog reports whether an event is the alarm of a step's watchdog.
func IsWatchdog(e blocks.Event) bool {
	return e.Kind == blocks.EventAlarm && strings.HasPrefix(e.Message, "watchdog of ")
}
