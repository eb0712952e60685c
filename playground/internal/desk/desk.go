// Package desk is the instructor's desk: a dry run that can be paced, disturbed, edited and rewound.
//
// A dry run is deterministic, so its past is not stored: it is played again.
// All that is done by hand is a statement of a scenario, or an edit. The
// timeline keeps those, and a bounded number of saved states to start from.
// The same log, with the times between written as run, is the saved scenario.
package desk

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"sync"
	"time"

	"github.com/flexblock/ffb/blocks"
	"github.com/flexblock/ffb/blocks/strategy"
	"github.com/flexblock/ffb/playground/internal/trend"
)

// A Desk is safe for concurrent use.
type Desk struct {
	mu sync.Mutex
	player
	latest *Edition // which may be newer than the one that is shown
	timeline
	clock
	recorder    *trend.Recorder
	breakpoints []*breakpoint
	snapshots   []*snapshot

	// busy names long work, during which the lock is let go now and then, and only looking and pausing are allowed.
	busy      string
	cancelled bool
	breathed  time.Time
	stepping  bool
	replaying bool
}

// New returns a desk that is paused after the execution at time 0. It runs until ctx ends.
func New(ctx context.Context, e *Edition) (*Desk, error) {
	d := &Desk{latest: e, clock: clock{speed: 30, slowForPrompts: true, wake: make(chan struct{}, 1)}}
	d.observer, d.swapped = observer{d}, d.rebind
	if err := d.Restart(nil); err != nil {
		return nil, err
	}
	go d.keepTime(ctx)
	return d, nil
}

// locked runs f, unless long work is under way.
func (d *Desk) locked(f func() error) error {
	d.mu.Lock()
	defer d.mu.Unlock()
	if d.busy != "" {
		return fmt.Errorf("the run is busy %s; wait for that, or pause it", d.busy)
	}
	return f()
}

// change runs f after goOn.
func (d *Desk) change(f func() error) error {
	return d.locked(func() error {
		if err := d.goOn(); err != nil {
			return err
		}
		return f()
	})
}

// goOn readies the run to go on from here, with the newest program. If it was rewound, what came later is dropped.
func (d *Desk) goOn() error {
	if _, err := d.branch(d.latest); err != nil {
		return fmt.Errorf("the edited program cannot take over at this moment: %w; or go to another moment", err)
	}
	return nil
}

func (d *Desk) branch(e *Edition) (changes []string, err error) {
	edited := e != d.edition
	if edited {
		if changes, err = d.takeOver(e); err != nil {
			return nil, err
		}
	}
	if d.at() < d.end {
		d.truncate(d.at())
		d.recorder.DropFuture()
	}
	if edited {
		d.log(action{at: d.at(), edition: e})
		for _, change := range changes {
			d.Cycle.Emit(blocks.Event{Kind: blocks.EventLog, Message: "applied: " + change})
		}
		d.mark("applied an edit")
		d.Flush()
	}
	return changes, nil
}

var errPaused = errors.New("it was paused before the end")

// work runs f, which calls breathe in each execution.
func (d *Desk) work(what string, f func() error) error {
	d.busy, d.cancelled, d.breathed = what, false, time.Now()
	d.stop("")
	defer func() { d.busy = "" }()
	return f()
}

const longestHold = 10 * time.Millisecond

func (d *Desk) breathe() error {
	if time.Since(d.breathed) > longestHold {
		d.mu.Unlock()
		runtime.Gosched()
		d.mu.Lock()
		d.breathed = time.Now()
	}
	if d.cancelled {
		return errPaused
	}
	return nil
}

// advance does one execution, and returns why the run should stop after it, if it should.
func (d *Desk) advance() (reason string) {
	d.stepping, d.news = true, d.news[:0]
	_ = d.Step() // which fails only with an inputs file
	d.stepping, d.end = false, max(d.end, d.at())
	if d.sinceKeyframe++; d.sinceKeyframe >= keyframeEvery {
		d.keep(d.keyframe())
	}
	if d.replaying {
		return ""
	}
	return d.checkBreakpoints()
}

// rebind follows the session to another load of the project.
func (d *Desk) rebind() {
	const recordedUnasked = trend.MaxSeries - 56
	d.recorder.Bind(d.Directory())
	slots := trend.FirstPens(d.Directory(), recordedUnasked)
	for _, block := range slices.Concat(d.Plant.Blocks(), d.Control.Blocks()) {
		if len(slots) < 2*recordedUnasked {
			slots = append(slots, trend.PensOf(d.Directory(), block)...)
		}
	}
	for _, slot := range slots {
		if d.recorder.Len() < recordedUnasked {
			d.recorder.Follow(slot)
		}
	}
	d.bindBreakpoints()
}

// begin drops the run, and loads an edition afresh.
func (d *Desk) begin(e *Edition) error {
	in, err := e.open()
	if err != nil {
		return err
	}
	d.stop("")
	d.latest, d.recorder = e, new(trend.Recorder)
	d.use(in)
	d.timeline = newTimeline(d.keyframe())
	return nil
}

// Restart goes back to time 0, with another edition if e is not nil.
func (d *Desk) Restart(e *Edition) error {
	return d.locked(func() error {
		if err := d.begin(cmp.Or(e, d.latest)); err != nil {
			return err
		}
		d.offerInputs(nil)
		d.advance()
		return nil
	})
}

// Apply swaps an edition into the run, and lists what has changed.
func (d *Desk) Apply(e *Edition) (changes []string, err error) {
	err = d.locked(func() error {
		known := d.Directory()
		if changes, err = d.branch(e); err == nil {
			d.latest = e
			d.offerInputs(known)
		}
		return err
	})
	return changes, err
}

// offerInputs gives the inputs of a lone file, but for the known ones, the value from which their sliders and switches start.
func (d *Desk) offerInputs(known strategy.Directory) {
	if !d.Lone {
		return
	}
	for _, program := range d.Programs {
		for _, slot := range program.Slots() {
			if p := slot.Param(); p.Class == blocks.Input && p.Kind != blocks.Text {
				if _, err := known.Slot(slot.String()); err != nil {
					_ = d.do("set "+slot.Path()+" = 0", "") // if it is refused, the input stays Bad and shows so
				}
			}
		}
	}
}
