// Package report turns a dry run into one HTML file that needs nothing else.
package report

import (
	"slices"
	"time"

	"github.com/flexblock/ffb/blocks"
	"github.com/flexblock/ffb/playground/internal/dryrun"
	"github.com/flexblock/ffb/playground/internal/trend"
)

// The bounds on a report. It says what it has left out.
const (
	maxRows, maxMarks = 1000, 20_000
	maxCharts         = 20
	firstPens         = 12
	maxPens           = 40
)

// A Report follows a session from its start.
type Report struct {
	session  *dryrun.Session
	pens     []blocks.Slot
	recorder trend.Recorder
	marks    []trend.Mark

	steps  map[stepKey]*stepTimes
	alarms []*alarm
	// standing holds the alarms that have not cleared.
	standing map[blocks.Event]*alarm
	actions  []blocks.Event
	omitted  int
}

type stepKey struct{ tag, step string }

type stepTimes struct {
	visits                       int
	first, since, total, longest time.Duration
	on, overdue                  bool
}

func (s *stepTimes) close(now time.Duration) {
	s.total, s.longest = s.total+now-s.since, max(s.longest, now-s.since)
}

type alarm struct {
	blocks.Event
	cleared *time.Duration
}

// New trends the watched parameters, or with none the main ones.
func New(session *dryrun.Session, watched []blocks.Slot) *Report {
	r := &Report{session: session, steps: map[stepKey]*stepTimes{}, standing: map[blocks.Event]*alarm{}}
	r.pens = slices.DeleteFunc(slices.Clone(watched), func(slot blocks.Slot) bool { return slot.Param().Kind == blocks.Text })
	if len(r.pens) == 0 {
		r.pens = trend.FirstPens(session.Directory(), firstPens)
	}
	r.pens, r.omitted = r.pens[:min(len(r.pens), maxPens)], max(len(r.pens)-maxPens, 0)
	for _, slot := range r.pens {
		r.recorder.Follow(slot)
	}
	return r
}

// Row implements [dryrun.Observer].
func (r *Report) Row(now time.Duration) { r.recorder.Row(now) }

// Events implements [dryrun.Observer].
func (r *Report) Events(events []blocks.Event) {
	for _, e := range events {
		if mark, ok := trend.MarkOf(e, r.session.Control); ok {
			if r.marks = append(r.marks, mark); len(r.marks) > maxMarks {
				r.marks = trend.Sparse(r.marks, trend.Window{To: e.Time})
			}
		}
		switch e.Kind {
		case blocks.EventStepOn, blocks.EventStepOff:
			r.noteStep(e)
		case blocks.EventAlarm, blocks.EventAlarmClear:
			r.noteAlarm(e)
		case blocks.EventPrompt, blocks.EventAnswer, blocks.EventLog:
			r.actions = keep(r, r.actions, e)
		case blocks.EventWrite:
			if r.session.Control.Lookup(e.Who) == nil { // not a sequence's
				r.actions = keep(r, r.actions, e)
			}
		}
	}
}

func keep[T any](r *Report, rows []T, row T) []T {
	if len(rows) == maxRows {
		r.omitted++
		return rows
	}
	return append(rows, row)
}

func (r *Report) noteStep(e blocks.Event) {
	key := stepKey{e.Tag, e.Step}
	if r.steps[key] == nil {
		r.steps[key] = &stepTimes{first: e.Time}
	}
	s := r.steps[key]
	if s.on = e.Kind == blocks.EventStepOn; s.on {
		s.visits, s.since = s.visits+1, e.Time
	} else {
		s.close(e.Time)
	}
}

func (r *Report) noteAlarm(e blocks.Event) {
	key := blocks.Event{Tag: e.Tag, Step: e.Step, Message: e.Message}
	switch raised := r.standing[key]; {
	case e.Priority < blocks.PriorityAdvisory:
	case e.Kind == blocks.EventAlarm:
		r.standing[key] = &alarm{Event: e}
		r.alarms = keep(r, r.alarms, r.standing[key])
		if s := r.steps[stepKey{e.Tag, e.Step}]; s != nil && dryrun.IsWatchdog(e) {
			s.overdue = true
		}
	case raised != nil:
		raised.cleared = &e.Time
		delete(r.standing, key)
	}
}
