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
	"github.com/flexblock/ffb/blocks/strategy"
	"github.com/flexblock/ffb/gateway/internal/change"
	"github.com/flexblock/ffb/gateway/internal/cluster/pair"
	"github.com/flexblock/ffb/gateway/internal/store"
	"github.com/flexblock/ffb/gateway/project"
	"github.com/flexblock/ffb/gateway/trace"
)

// A Host is a running gateway. Its methods are safe for concurrent use.
type Host struct {
	Store *store.Store
	// Fresh, if it is set before Run, says that the lack of a state is meant.
	Fresh bool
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
	// offset is the blocks' clock at their first cycle in this process or term, and waited the time that traces show for it.
	offset, waited time.Duration
	wall           func() time.Time // which may be set at any time, so that it times nothing
	born           time.Time
	// held is the state to go on from, while no blocks run.
	held        *store.Checkpoint
	moment      store.Moment
	beat        *beat
	field       *field
	writer      *trace.Writer
	own         *ownBlock
	keeper      keeper
	recorder    recorder
	unconfirmed []pointWrite
	publish     func([]store.Entry)

	member
	standingBy, handOver bool
	term                 *pair.Term // while it is the active one of a pair
	copies               copies
	pristine             *strategy.State // of a pair's blocks as they were loaded
}

// New returns the host of a project that has not run yet.
func New(p *project.Project, kept *store.Store, log *slog.Logger) *Host {
	h := &Host{Store: kept, requests: make(chan func()), ended: make(chan struct{}), reloading: make(chan struct{}, 1), log: log}
	h.live = &Live{Version: change.Describe(p), own: newOwnBlock(log), publish: h.publish, held: kept.Saved, field: new(field), beat: new(beat), born: time.Now(), wall: time.Now}
	kept.Saved = nil
	return h
}

// ErrUnavailable is the kind of error for a gateway that is starting, stopping or stuck.
var ErrUnavailable = errors.New("the gateway is not running its cycle; it may be starting or stopping, so try again")

const requestPatience = 20 * time.Second

// Do calls f between two cycles. It must be quick, and keep nothing of Live.
func (h *Host) Do(ctx context.Context, f func(*Live) error) error {
	return h.Ask(ctx, func(l *Live) error {
		if l.standingBy {
			return ErrStandby
		}
		return f(l)
	})
}

// Ask is Do for what a standby can tell or do as well. Its blocks do not run, so their values mean nothing.
func (h *Host) Ask(ctx context.Context, f func(*Live) error) (err error) {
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
	leave, err := l.join()
	if err != nil {
		return err
	}
	defer leave()
	defer func() { h.scada.closer()() }()
	l.keeper.start(h.Store)
	l.recorder.start(h.Store, l.Recorder, l.wall)
	if l.pair != nil {
		if last != nil {
			var cancel context.CancelFunc
			ctx, cancel = context.WithTimeout(ctx, *last)
			defer cancel()
		}
		l.standingBy, l.pristine = true, l.Control.Save()
		err = h.alternate(ctx)
		end()
		l.flushEvents()
	} else {
		if err := h.scada.listen(h, l.SCADA); err != nil {
			return err
		}
		l.field = openField(l.Connections, nil, h.log)
		defer func() { l.field.close() }()
		if l.field.awaitContact(ctx); ctx.Err() != nil {
			return nil
		}
		h.act(ctx, last)
		end()
		l.held = l.finalCheckpoint()
		err = l.field.leaveSafe()
	}
	err = errors.Join(err, l.keeper.stop(l.held), l.recorder.stop())
	h.log.Info("stopped", "cycles", l.beat.cycles, "overruns", l.beat.overruns, "longest_cycle", l.beat.longest)
	return err
}

// act runs the blocks, once their devices have been asked. It ends with the token of the reloads.
func (h *Host) act(ctx context.Context, last *time.Duration) {
	l := h.live
	if l.flushEvents(); l.pair != nil {
		l.waited = time.Since(l.born).Truncate(l.Control.Period())
	}
	l.standingBy = false
	l.greet(l.resume(h.Store, h.Fresh))
	l.recorder.opening = store.Restarted
	l.inform("running", "period", l.Control.Period(), "blocks", len(l.Control.Blocks())-len(l.Devices), "devices", len(l.Devices))
	l.beat = newBeat(l.Control.Period(), last, h.log)
	h.loop(ctx)
	h.awaitReload()
}

// keepEvery leaves time for a save within each second.
const keepEvery = 900 * time.Millisecond

func (h *Host) loop(ctx context.Context) {
	l, keeping := h.live, time.NewTicker(keepEvery)
	var copied, asked, deposed <-chan struct{}
	if l.term != nil {
		copied, asked, deposed = l.term.Copied, l.term.Asked, l.term.Context().Done()
	}
	h.execute() // no request may see the blocks before their first execution
	for !l.beat.over() && ctx.Err() == nil && !l.handOver && l.mayAct() {
		l.settle()
		select {
		case <-l.beat.timer.C:
			if l.mayAct() {
				h.execute()
			}
		case request := <-h.requests:
			request()
		case letter := <-l.inbox:
			l.deliver(letter)
		case <-copied:
			l.copied()
		case <-asked:
			l.handOver = true
		case err := <-l.keeper.done:
			l.saved(err)
		case err := <-l.recorder.done:
			l.recorded(err)
		case <-keeping.C:
			l.keeper.dirty = l.keeper.dirty || l.keeper.store.Durable()
			if l.keepHouse(); l.term != nil {
				l.commit() // for a standby that has just come, if the period is long
			}
		case <-deposed:
		case <-ctx.Done():
		}
	}
}

// awaitReload takes the token of the reloads. One that is under way gets to finish, for it may have closed connections that the safe values need.
func (h *Host) awaitReload() {
	l := h.live
	var copied <-chan struct{}
	if l.term != nil {
		copied = l.term.Copied
	}
	for l.settle(); ; l.settle() {
		select {
		case h.reloading <- struct{}{}:
			return
		case request := <-h.requests:
			request()
		case <-copied:
			l.copied()
		case err := <-l.keeper.done:
			l.saved(err)
		}
	}
}

func (h *Host) execute() {
	l, c := h.live, &h.live.cycle
	now, late := l.beat.begin()
	wall := l.wall()
	c.Now, c.TimeOfDay = l.offset+now, timeOfDay(wall)
	l.followClock(wall.Add(-late))
	l.field.load()
	l.Control.Execute(c)
	if l.unexecuted = false; l.term != nil {
		l.term.Beat(l.progress(), 2*stuckAfter+3*l.Control.Period())
	}
	l.commit()
	l.flushEvents()
	l.writer.Row(l.waited + now)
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
	l.watchCluster()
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
	entries, wall := make([]store.Entry, len(events)), l.wall().UTC().Truncate(time.Millisecond)
	for i, e := range events {
		entries[i] = store.Entry{Time: wall, Tag: e.Tag, Kind: string(e.Kind), Step: e.Step, Message: e.Message, Priority: e.Priority, Who: e.Who}
		if events[i].Time += l.waited - l.offset; l.standingBy {
			events[i].Time = time.Since(l.born).Truncate(time.Millisecond)
		}
	}
	l.writer.Events(events)
	l.keeper.note(entries)
	l.publish(entries)
	l.cycle.Events = events[:0]
}

// Counts tells how the cycle has kept up in this run.
func (l *Live) Counts() (cycles, overruns int, longest, uptime time.Duration) {
	if uptime = l.waited + l.cycle.Now - l.offset; l.standingBy {
		uptime = time.Since(l.born)
	}
	return l.beat.cycles, l.beat.overruns, l.beat.longest, uptime
}

// timeOfDay is what a clock on the wall shows, also on the day that it is put forward.
func timeOfDay(t time.Time) time.Duration {
	hour, minute, second := t.Clock()
	return time.Duration(hour*3600+minute*60+second)*time.Second + time.Duration(t.Nanosecond())
}
