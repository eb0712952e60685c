package desk

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/flexblock/ffb/blocks"
	"github.com/flexblock/ffb/lang/source"
	"github.com/flexblock/ffb/playground/internal/dryrun"
	"github.com/flexblock/ffb/playground/internal/trend"
)

// An observer takes a session's events and values into the desk.
type observer struct{ *Desk }

func (o observer) Row(now time.Duration) { o.recorder.Row(now) }

func (o observer) Events(events []blocks.Event) {
	if o.replaying {
		return
	}
	for _, e := range events {
		if o.stepping {
			o.news = append(o.news, e)
		}
		o.journal = remember(o.journal, past[blocks.Event]{e, o.at(), !o.stepping})
		if mark, ok := trend.MarkOf(e, o.Control); ok {
			o.marks = remember(o.marks, past[trend.Mark]{mark, o.at(), !o.stepping})
		}
	}
}

func (d *Desk) mark(text string) {
	d.marks = remember(d.marks, past[trend.Mark]{trend.Mark{Time: d.Cycle.Now.Seconds(), Kind: "hand", Text: text}, d.at(), true})
}

// State is how the desk stands. Its times are seconds.
type State struct {
	Running        bool    `json:"running"`
	Speed          float64 `json:"speed"`
	SlowForPrompts bool    `json:"slowForPrompts"`
	Slowed         bool    `json:"slowed"`
	AutoAnswer     bool    `json:"autoAnswer"`
	Busy           string  `json:"busy"`
	StoppedFor     string  `json:"stoppedFor"`
	Start          float64 `json:"start"`
	End            float64 `json:"end"`
	// Earlier is set while the program that is shown is not the one that was applied last.
	Earlier     bool              `json:"earlier"`
	Faults      map[string]string `json:"faults"`
	Breakpoints []Named           `json:"breakpoints"`
	Snapshots   []Named           `json:"snapshots"`
}

// Named is an item of one of the desk's lists.
type Named struct {
	Name string `json:"name"`
	Note string `json:"note"`
}

// Look calls f between two executions. It must change nothing.
func (d *Desk) Look(f func(*dryrun.Session, *State)) {
	d.mu.Lock()
	defer d.mu.Unlock()
	s := &State{Running: d.running, Speed: d.speed, SlowForPrompts: d.slowForPrompts, Slowed: d.running && d.speed != 1 && d.isSlowed(),
		AutoAnswer: d.AutoAnswers(), Busy: d.busy, StoppedFor: d.stoppedFor, Start: max(d.start(), 0).Seconds(), End: max(d.end, 0).Seconds(),
		Earlier: d.edition != d.latest, Faults: d.Faults(), Breakpoints: []Named{}, Snapshots: []Named{}}
	for _, b := range d.breakpoints {
		item := Named{Name: b.text}
		if b.broken != nil {
			item.Note = "cannot stop the run: " + b.broken.Error()
		}
		s.Breakpoints = append(s.Breakpoints, item)
	}
	for _, snapshot := range d.snapshots {
		s.Snapshots = append(s.Snapshots, Named{snapshot.name, source.FormatClock(snapshot.end, d.Control.Period())})
	}
	f(d.Session, s)
}

// Journal returns the newest events up to now that pass, the oldest first.
func (d *Desk) Journal(limit int, pass func(blocks.Event) bool) (events []blocks.Event) {
	d.mu.Lock()
	defer d.mu.Unlock()
	all := d.journal
	if d.at() < d.end {
		all = before(all, d.at())
	}
	for i := len(all) - 1; i >= 0 && len(events) < limit; i-- {
		if pass(all[i].what) {
			events = append(events, all[i].what)
		}
	}
	slices.Reverse(events)
	return events
}

func (d *Desk) marksUpTo(end time.Duration) (marks []trend.Mark) {
	for _, m := range d.marks {
		if m.at <= end {
			marks = append(marks, m.what)
		}
	}
	return marks
}

// Marks returns those of the whole timeline.
func (d *Desk) Marks() []trend.Mark {
	d.mu.Lock()
	defer d.mu.Unlock()
	return trend.Sparse(d.marksUpTo(d.end), trend.Window{From: d.start(), To: d.end})
}

// Trend returns the span of time up to now, or with none the whole run.
func (d *Desk) Trend(names []string, span time.Duration) *trend.Trend {
	d.mu.Lock()
	defer d.mu.Unlock()
	room := time.Minute // grows by steps, so that a young run fills the plot and its axis holds still
	for room < d.at() {
		room += max(room/2/time.Minute, 1) * time.Minute
	}
	span = min(cmp.Or(span, room), room)
	from := max(d.at()-span, 0)
	w := trend.Window{From: from, To: from + span}
	t := trend.New(w, d.marksUpTo(d.at()))
	for _, name := range names {
		slot, err := d.Directory().Slot(name)
		if err != nil {
			t.Notes = append(t.Notes, err.Error())
		} else if slot = trend.Origin(d.Directory(), slot); !d.recorder.Follow(slot) {
			t.Notes = append(t.Notes, fmt.Sprintf("%s is not recorded, as %d others are", name, trend.MaxSeries))
		} else {
			pen := d.recorder.Pen(slot, w)
			pen.Name = name
			t.Add(pen, trend.UnitsOf(slot))
		}
	}
	return t
}
