// Package gateway is the real-time host: it drives a project from the wall clock and real devices.
//
//	devices -> process image -> [ queued writes | blocks in link order | events ] -> process image -> devices
//
// One goroutine owns the blocks and runs the cycle. Drivers, the disk and
// clients have their own, and meet it only at locks that are never held across
// I/O, so nothing slow can delay a cycle.
package gateway

import (
	"context"
	"errors"
	"io"
	"log/slog"
	"time"

	"github.com/flexblock/ffb/blocks"
	"github.com/flexblock/ffb/gateway/project"
	"github.com/flexblock/ffb/gateway/trace"
)

// Options say how to run a project.
type Options struct {
	// For, if not nil, is the time of the last execution.
	For    *time.Duration
	Output trace.Output
	Log    *slog.Logger
}

// Run runs a project until ctx ends or its time is up, and then writes the points' safe values.
func Run(ctx context.Context, p *project.Project, options Options) (err error) {
	h := &host{project: p, log: options.Log}
	if h.log == nil {
		h.log = slog.New(slog.DiscardHandler)
	}
	out := options.Output
	for _, w := range []*io.Writer{&out.Trace, &out.Events, &out.Timeline} {
		if *w != nil {
			buffer := newBacklog(*w, h.log)
			defer func() { err = errors.Join(err, buffer.close()) }()
			*w = buffer
		}
	}
	if h.writer, err = trace.New(p.Directory(), out); err != nil {
		return err
	}
	h.field = openField(p)
	defer h.field.close()
	if h.field.awaitContact(ctx); ctx.Err() != nil {
		return nil
	}
	period := p.Control.Period()
	h.log.Info("running", "period", period, "blocks", len(p.Control.Blocks())-len(p.Devices), "devices", len(p.Devices))
	beat := newBeat(period, h.log)
	for now, ok := beat.wait(ctx, options.For); ok; now, ok = beat.wait(ctx, options.For) {
		h.execute(now)
	}
	err = h.field.leaveSafe()
	h.log.Info("stopped", "cycles", beat.cycles, "overruns", beat.overruns, "longest_cycle", beat.longest)
	return err
}

type host struct {
	project *project.Project
	field   *field
	cycle   blocks.Cycle
	writer  *trace.Writer
	log     *slog.Logger
}

func (h *host) execute(now time.Duration) {
	c := &h.cycle
	c.Now, c.TimeOfDay = now, timeOfDay(time.Now())
	h.field.load()
	h.project.Control.Execute(c)
	h.field.store()
	h.writer.Events(c.Events)
	h.writer.Row(now)
	_ = h.writer.Flush() // into backlogs, which report their own failures
	c.Events = c.Events[:0]
}

// timeOfDay is what a clock on the wall shows, also on the day that it is put forward.
func timeOfDay(t time.Time) time.Duration {
	hour, minute, second := t.Clock()
	return time.Duration(hour*3600+minute*60+second)*time.Second + time.Duration(t.Nanosecond())
}
