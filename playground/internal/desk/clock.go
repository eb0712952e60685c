package desk

import (
	"cmp"
	"context"
	"errors"
	"runtime"
	"slices"
	"time"

	"github.com/flexblock/ffb/blocks"
	"github.com/flexblock/ffb/playground/internal/trend"
	"github.com/flexblock/ffb/sequencer"
)

// A clock paces the run against the wall's.
type clock struct {
	running        bool
	speed          float64 // 0 is flat out
	slowForPrompts bool
	// giveUpAt is not zero on the way to the next step.
	giveUpAt time.Duration
	owed     time.Duration
	paidAt   time.Time
	wake     chan struct{}
	// stoppedFor says why the run is paused, unless that was asked for.
	stoppedFor string
	news       []blocks.Event // of the latest execution
}

func (d *Desk) stop(reason string) { d.running, d.giveUpAt, d.stoppedFor = false, 0, reason }

func (d *Desk) setRunning(giveUpAt time.Duration) {
	d.running, d.giveUpAt, d.stoppedFor, d.owed, d.paidAt = true, giveUpAt, "", 0, time.Now()
	select {
	case d.wake <- struct{}{}:
	default:
	}
}

// Run lets the time pass.
func (d *Desk) Run() error {
	return d.change(func() error { d.setRunning(0); return nil })
}

const longestStep = time.Hour

// RunToStep runs flat out until a step begins, a prompt opens or an alarm is raised.
func (d *Desk) RunToStep() error {
	return d.change(func() error { d.setRunning(d.at() + longestStep); return nil })
}

// Pause also ends long work.
func (d *Desk) Pause() {
	d.mu.Lock()
	defer d.mu.Unlock()
	d.stop("")
	d.cancelled = true
}

// OneCycle does one execution, and pauses.
func (d *Desk) OneCycle() error {
	return d.change(func() error { d.stop(d.advance()); return nil })
}

// SetPace sets the speed as a multiple of real time, or with 0 to flat out. With slowForPrompts, an open prompt has its real time.
func (d *Desk) SetPace(speed float64, slowForPrompts bool) error {
	if speed != 0 && (speed < 1 || speed > 1e6) {
		return errors.New("the speed is from 1 to 1000000 times real time, or 0 for flat out")
	}
	d.mu.Lock()
	defer d.mu.Unlock()
	d.speed, d.slowForPrompts = speed, slowForPrompts
	return nil
}

// isSlowed keeps a watchdog from running out while a person reads its prompt.
func (d *Desk) isSlowed() bool {
	return d.slowForPrompts && !d.AutoAnswers() && slices.ContainsFunc(d.Programs, func(p *sequencer.Block) bool { return len(p.Prompts()) > 0 })
}

func (d *Desk) pace() float64 {
	switch {
	case d.isSlowed():
		return 1
	case d.giveUpAt != 0:
		return 0
	}
	return d.speed
}

func (d *Desk) keepTime(ctx context.Context) {
	defer d.Pause()
	for ctx.Err() == nil {
		d.mu.Lock()
		behind := d.running && d.runSlice()
		var tick <-chan time.Time
		if d.running {
			tick = time.After(longestHold)
		}
		d.mu.Unlock()
		if behind {
			runtime.Gosched()
			continue
		}
		select {
		case <-ctx.Done():
		case <-d.wake:
		case <-tick:
		}
	}
}

// runSlice does the executions that are due, for a short while, and reports whether some are left.
func (d *Desk) runSlice() (behind bool) {
	const mostOwed = 250 * time.Millisecond // of real time; a machine that is too slow does not catch up later
	began, pace := time.Now(), d.pace()
	d.owed = min(d.owed+time.Duration(float64(began.Sub(d.paidAt))*pace), time.Duration(float64(mostOwed)*pace)+d.Control.Period())
	for d.paidAt = began; pace == 0 || d.owed >= d.Control.Period(); {
		d.owed = max(d.owed-d.Control.Period(), 0)
		if reason := cmp.Or(d.advance(), d.arrival()); reason != "" {
			d.stop(reason)
			return false
		}
		if len(d.news) > 0 && d.pace() != pace {
			d.owed = 0
			return false
		}
		if time.Since(began) > longestHold {
			return true
		}
	}
	return false
}

// arrival tells what has ended the way to the next step.
func (d *Desk) arrival() string {
	if d.giveUpAt == 0 {
		return ""
	}
	hasSequence := func() bool {
		return slices.ContainsFunc(d.Programs, func(p *sequencer.Block) bool { return p.Program().Sequential })
	}
	for _, e := range d.news {
		switch _, marked := trend.MarkOf(e, d.Control); {
		case e.Kind == blocks.EventStepOn && (marked || !hasSequence()):
			return "at the step " + e.Step
		case e.Kind == blocks.EventPrompt:
			return "at a prompt"
		case marked:
			return "at an alarm"
		}
	}
	if d.at() >= d.giveUpAt {
		return "after an hour in which no step began"
	}
	return ""
}
