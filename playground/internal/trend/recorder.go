package trend

import (
	"slices"
	"sort"
	"time"

	"github.com/flexblock/ffb/blocks"
	"github.com/flexblock/ffb/blocks/strategy"
	"github.com/flexblock/ffb/lang/source"
)

const (
	// MaxSeries bounds what a Recorder follows.
	MaxSeries = 256
	fineness  = 250
	thinEvery = 2048 // samples
)

// A Recorder follows parameters by name, so that it outlasts an edit of the project. Its zero value follows none.
type Recorder struct {
	tracks []*track
	byName map[string]*track
	now    time.Duration
}

type track struct {
	name         string
	reader       blocks.Reader
	bound        bool
	last         blocks.Value
	fresh        bool // the next value is recorded even if it is the same
	past, future series
	thinAt       int
}

// Follow records a parameter from now on, and reports whether there was room for it.
func (r *Recorder) Follow(slot blocks.Slot) bool {
	key := source.Key(slot.String())
	if r.byName[key] != nil || len(r.tracks) == MaxSeries {
		return r.byName[key] != nil
	}
	r.add(&track{name: key, reader: slot.Reader(), bound: true, fresh: true})
	return true
}

// Len counts the parameters that it follows.
func (r *Recorder) Len() int { return len(r.tracks) }

func (r *Recorder) add(t *track) {
	if r.byName == nil {
		r.byName = map[string]*track{}
	}
	r.tracks, r.byName[t.name] = append(r.tracks, t), t
}

// Bind finds the parameters in another load of the project. One that is gone is recorded as Bad.
func (r *Recorder) Bind(dir strategy.Directory) {
	for _, t := range r.tracks {
		slot, err := dir.Slot(t.name)
		if t.bound = err == nil; t.bound {
			t.reader = slot.Reader()
		}
	}
}

// Row records the values after an execution.
func (r *Recorder) Row(now time.Duration) {
	r.now = now
	for _, t := range r.tracks {
		var v blocks.Value
		if t.bound {
			v = t.reader.Value()
		}
		if v == t.last && !t.fresh {
			continue
		}
		if t.last, t.fresh, t.past = v, false, append(t.past, sampleOf(now, v)); len(t.past) > t.thinAt {
			t.past = t.past.thinned(now, fineness)
			t.thinAt = len(t.past) + thinEvery
		}
	}
}

// GoTo has the recording go on from another moment. What lies beyond that is kept aside, for a later GoTo.
func (r *Recorder) GoTo(now time.Duration) {
	for _, t := range r.tracks {
		_, ahead := t.future.split(r.now) // the rest has been recorded again
		t.past, t.future = append(t.past, ahead...).thinned(now, fineness).split(now)
		t.fresh = true
	}
	r.now = now
}

// DropFuture forgets what GoTo has kept aside.
func (r *Recorder) DropFuture() {
	for _, t := range r.tracks {
		t.future = nil
	}
}

// Sketch returns a coarse copy of the past, which needs Bind.
func (r *Recorder) Sketch() *Recorder {
	const coarseness = 10
	sketch := &Recorder{now: r.now}
	for _, t := range r.tracks {
		sketch.add(&track{name: t.name, fresh: true, past: slices.Clone(slices.Clone(t.past).thinned(r.now, fineness/coarseness))})
	}
	return sketch
}

// Pen reduces what was recorded of a parameter to the columns of a window.
func (r *Recorder) Pen(slot blocks.Slot, w Window) Pen {
	c := NewColumns(w)
	if t := r.byName[source.Key(slot.String())]; t != nil {
		first := sort.Search(len(t.past), func(i int) bool { return t.past[i].at > w.From })
		for _, s := range t.past[max(first-1, 0):] {
			c.add(s)
		}
	}
	return c.Pen(slot.String(), r.now)
}
