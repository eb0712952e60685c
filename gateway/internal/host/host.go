// Package host runs the cycle of a live gateway, and lets other goroutines at the blocks between two cycles.
package host

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"sync"
	"time"

	"github.com/flexblock/ffb/blocks"
	"github.com/flexblock/ffb/gateway/internal/change"
	"github.com/flexblock/ffb/gateway/internal/store"
	"github.com/flexblock/ffb/gateway/project"
	"github.com/flexblock/ffb/gateway/trace"
)

// A Host is a running gateway. Its methods are safe for concurrent use.
type Host struct {
	Store *store.Store
	// Observe, if it is set before Run, is told how long each cycle took and how late it began. It must not block.
	Observe func(took, late time.Duration)

	live      *Live
	requests  chan func()
	ended     chan struct{}
	reloading chan struct{} // holds a token during a reload
	streams
	scada scadaServer
	log   *slog.Logger
}

// Live is what belongs to the cycle's goroutine. Others get it for the time of a call to [Host.Do].
type Live struct {
	*change.Version
	cycle blocks.Cycle
	// offset is the blocks' clock at the start of this run. Traces count from there.
	offset      time.Duration
	moment      store.Moment
	beat        *beat
	field       *field
	writer      *trace.Writer
	own         *ownBlock
	keeper      keeper
	recorder    recorder
	unconfirmed []pointWrite
	publish     func([]store.Entry)
}

// New returns the host of a project that has not run yet.
func New(p *project.Project, kept *store.Store, log *slog.Logger) *Host {
	h := &Host{Store: kept, requests: make(chan func()), ended: make(chan struct{}), reloading: make(chan struct{}, 1), log: log}
	h.live = &Live{Version: change.Describe(p), own: newOwnBlock(log), publish: h.publish}
	return h
}

// ErrUnavailable is the kind of error for a gateway that is starting, stopping or stuck.
var ErrUnavailable = errors.New("the gateway is not running its cycle; it may be starting or stopping, so try again")

const requestPatience = 20 * time.Second

// Do calls f between two cycles. It must be quick, and keep nothing of Live.
func (h *Host) Do(ctx context.Context, f func(*Live) error) (err error) {
	done := make(chan struct{})
	request := func() {
		defer close(done)
		defer func() {
			if cause := recover(); cause != nil { // no request may end the control
				err = fmt.Errorf("the request has met a fault in ffb: %v", cause)
			}
		}()
		err = f(h.live)
	}
	ctx, cancel := context.WithTimeout(ctx, requestPatience)
	defer cancel()
	select {
	case h.requests <- request:
		<-done
		return err
	case <-h.ended:
	case <-ctx.Done():
	}
	return ErrUnavailable
}

// Ended is closed when the cycle has.
func (h *Host) Ended() <-chan struct{} { return h.ended }

// Run runs until ctx ends or the execution at last is done, and then writes the points' safe values.
func (h *Host) Run(ctx context.Context, last *time.Duration, out trace.Output) (err error) {
	l, end := h.live, sync.OnceFunc(func() { close(h.ended) })
	defer end()
	for _, w := range []*io.Writer{&out.Trace, &out.Events, &out.Timeline} {
		if *w != nil {
			buffer := newBacklog(*w, h.log)
			defer func() { err = errors.Join(err, buffer.close()) }()
			*w = buffer
		}
	}
	if l.writer, err = trace.New(l.Directory(), out); err != nil {
		return err
	}
	if err := h.scada.listen(h, l.SCADA); err != nil {
		return err
	}
	defer h.scada.close()
	l.field = openField(l.Connections)
	defer func() { l.field.close() }()
	if l.field.awaitContact(ctx); ctx.Err() != nil {
		return nil
	}
	l.keeper.start(h.Store)
	l.resume(h.Store, h.log)
	l.recorder.start(h.Store, l.Recorder)
	h.log.Info("running", "period", l.Control.Period(), "blocks", len(l.Control.Blocks())-len(l.Devices), "devices", len(l.Devices))
	l.beat = newBeat(l.Control.Period(), last, h.log)
	h.loop(ctx)
	end()
	final := l.finalCheckpoint()
	err = l.field.leaveSafe()
	err = errors.Join(err, l.keeper.stop(final), l.recorder.stop())
	h.log.Info("stopped", "cycles", l.beat.cycles, "overruns", l.beat.overruns, "longest_cycle", l.beat.longest)
	return err
}

// keepEvery leaves time for a save within each second.
const keepEvery = 900 * time.Millisecond

func (h *Host) loop(ctx context.Context) {
	l, keeping := h.live, time.NewTicker(keepEvery)
	h.execute() // no request may see the blocks before their first execution
	for !l.beat.over() && ctx.Err() == nil {
		l.settle()
		select {
		case <-l.beat.timer.C:
			h.execute()
		case request := <-h.requests:
			request()
		case err := <-l.keeper.done:
			l.saved(err)
		case err := <-l.recorder.done:
			l.recorded(err)
		case <-keeping.C:
			l.keepHouse()
		case <-ctx.Done():
		}
	}
	// A reload may have closed connections that the safe values need, so it gets to finish.
	for l.settle(); ; l.settle() {
		select {
		case h.reloading <- struct{}{}:
			return
		case request := <-h.requests:
			request()
		case err := <-l.keeper.done:
			l.saved(err)
		}
	}
}

func (h *Host) execute() {
	l, c := h.live, &h.live.cycle
	now, late := l.beat.begin()
	wall := time.Now()
	c.Now, c.TimeOfDay = l.offset+now, timeOfDay(wall)
	l.followClock(wall.Add(-late))
	l.field.load()
	l.Control.Execute(c)
	l.field.store()
	l.flushEvents()
	l.writer.Row(now)
	_ = l.writer.Flush() // into backlogs, which report their own failures
	l.recorder.sample(l.Time().UnixMilli())
	l.confirmWrites()
	if took := l.beat.end(); h.Observe != nil {
		h.Observe(took, late)
	}
}

// settle passes on what a cycle or a request has left.
func (l *Live) settle() {
	if len(l.cycle.Events) > 0 {
		l.flushEvents()
		_ = l.writer.Flush()
	}
	if l.keeper.dirty && l.keeper.savingSince.IsZero() {
		l.keeper.save(l.checkpoint())
	}
}

func (l *Live) keepHouse() {
	l.keeper.dirty = l.keeper.dirty || l.keeper.store.Durable()
	if !l.keeper.savingSince.IsZero() && time.Since(l.keeper.savingSince) > stuckAfter {
		l.own.report(&l.cycle, &l.own.state, "the state has not been saved for "+stuckAfter.String()+", so a restart would lose it; check the disk")
	}
	if !l.recorder.writingSince.IsZero() && time.Since(l.recorder.writingSince) > time.Minute {
		l.own.report(&l.cycle, &l.own.history, "the history has not been written for a minute; check the disk")
	}
	l.endShelvings()
	l.recorder.flush()
}

func (l *Live) flushEvents() {
	events := l.cycle.Events
	if len(events) == 0 {
		return
	}
	entries, wall := make([]store.Entry, len(events)), time.Now().UTC().Truncate(time.Millisecond)
	for i, e := range events {
		entries[i] = store.Entry{Time: wall, Tag: e.Tag, Kind: string(e.Kind), Step: e.Step, Message: e.Message, Priority: e.Priority, Who: e.Who}
		events[i].Time -= l.offset
	}
	l.writer.Events(events)
	l.keeper.note(entries)
	l.publish(entries)
	l.cycle.Events = events[:0]
}

// Counts tells how the cycle has kept up in this run.
func (l *Live) Counts() (cycles, overruns int, longest, uptime time.Duration) {
	return l.beat.cycles, l.beat.overruns, l.beat.longest, l.cycle.Now - l.offset
}

// timeOfDay is what a clock on the wall shows, also on the day that it is put forward.
func timeOfDay(t time.Time) time.Duration {
	hour, minute, second := t.Clock()
	return time.Duration(hour*3600+minute*60+second)*time.Second + time.Duration(t.Nanosecond())
}
