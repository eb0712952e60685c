package host

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"math"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/flexblock/ffb/gateway/device"
	"github.com/flexblock/ffb/gateway/internal/blueprint"
	"github.com/flexblock/ffb/gateway/internal/cluster/pair"
	"github.com/flexblock/ffb/gateway/internal/crew"
)

// The field is a project's devices, with their drivers running.
type field struct {
	lines    []*line
	devices  []*device.Block
	images   []*device.Image // one for each of them
	reopened []*device.Block // by the reload that made this field
	patience time.Duration   // of the slowest device
	term     *pair.Term      // nil but in a pair
	log      *slog.Logger
}

// A line is a connection with its driver's goroutine. It may outlast the project that opened it.
type line struct {
	*blueprint.Connection
	images []*device.Image
	term   *pair.Term
	log    *slog.Logger
	failed atomic.Bool // its driver has panicked, so a reload opens it anew
	stop   func()
}

func openLine(c *blueprint.Connection, term *pair.Term, log *slog.Logger) *line {
	l, start := &line{Connection: c, term: term, log: log}, time.Now()
	clock := func() time.Duration {
		if term != nil && !term.Valid() {
			return math.MaxInt64 // so that every waiting command is too old, whatever the driver
		}
		return time.Since(start)
	}
	for _, block := range c.Devices {
		l.images = append(l.images, device.NewImage(block, clock))
	}
	l.start()
	return l
}

// A fenced context ends with a term, and looks at the clock when it is asked, as the drivers do just before they send.
type fenced struct {
	context.Context
	term *pair.Term
}

func (f fenced) Err() error {
	f.term.Valid()
	return f.Context.Err()
}

// start has the driver outlive the run's context, to deliver the safe values.
func (l *line) start() {
	byTag := map[string]*device.Image{}
	for i, block := range l.Devices {
		byTag[block.Tag()] = l.images[i]
	}
	parent := context.Background()
	if l.term != nil {
		parent = l.term.Context()
	}
	ctx, cancel := context.WithCancel(parent)
	if l.term != nil {
		ctx = fenced{ctx, l.term}
	}
	ended := make(chan struct{})
	go func() {
		defer close(ended)
		defer cancel()
		if caught := crew.Catch(func() { l.Driver.Run(ctx, byTag) }); caught != nil {
			l.fail(caught)
		}
	}()
	l.stop = func() { cancel(); <-ended }
}

func (l *line) fail(caught *crew.Panic) {
	l.failed.Store(true)
	for _, image := range l.images {
		image.Lost(fmt.Errorf("its driver has failed (%v); report this, and run ffb reload to try it again", caught.Value))
	}
	l.log.Error("a driver has failed", "cause", caught.Value, "stack", string(caught.Stack))
}

func openField(connections []*blueprint.Connection, term *pair.Term, log *slog.Logger) *field {
	f := &field{term: term, log: log}
	for _, c := range connections {
		f.add(openLine(c, term, log), c.Devices)
	}
	return f
}

func (f *field) add(l *line, devices []*device.Block) {
	f.lines, f.devices, f.images = append(f.lines, l), append(f.devices, devices...), append(f.images, l.images...)
	for _, block := range devices {
		f.patience = max(f.patience, block.Spec().WriteWithin)
	}
}

func (f *field) close() {
	var stopping sync.WaitGroup
	for _, l := range f.lines {
		stopping.Go(l.stop)
	}
	stopping.Wait()
}

// replace returns the field of a changed project, which shares the lines that are the same. It runs beside
// the cycle, which goes on with the last readings of the lines that it closes. undo opens those again.
func (f *field) replace(connections []*blueprint.Connection) (next *field, undo func()) {
	kept, closed, opened := map[string]*line{}, new(field), new(field)
	for _, l := range f.lines {
		if !l.failed.Load() && slices.ContainsFunc(connections, func(c *blueprint.Connection) bool { return c.Digest == l.Digest }) {
			kept[l.Digest] = l
		} else {
			closed.add(l, nil)
		}
	}
	closed.patience = time.Second
	closed.await(context.Background(), (*device.Image).Idle)
	closed.close() // first, for a serial port has one owner
	next = &field{term: f.term, log: f.log}
	for _, c := range connections {
		l := kept[c.Digest]
		if l == nil {
			l = openLine(c, f.term, f.log)
			opened.add(l, c.Devices)
		}
		next.add(l, c.Devices)
	}
	if next.reopened = opened.devices; len(closed.lines) > 0 {
		opened.patience = min(opened.patience, reopenPatience)
	}
	opened.awaitContact(context.Background())
	return next, func() {
		opened.close()
		for _, l := range closed.lines {
			l.start()
		}
	}
}

// adopt has the images serve the blocks of this field, once those have been given their state.
func (f *field) adopt() {
	for i, image := range f.images {
		image.Rebind(f.devices[i])
	}
	for _, block := range f.reopened {
		block.Reopen()
	}
	f.load()
}

func (f *field) load() {
	for _, image := range f.images {
		image.Load()
	}
}

func (f *field) store() {
	for _, image := range f.images {
		image.Store()
	}
}

// await waits until every image is ready, or the slowest device has had its time.
func (f *field) await(ctx context.Context, ready func(*device.Image) bool) {
	ctx, cancel := context.WithTimeout(ctx, f.patience)
	defer cancel()
	for ctx.Err() == nil && slices.ContainsFunc(f.images, func(image *device.Image) bool { return !ready(image) }) {
		time.Sleep(2 * time.Millisecond)
	}
}

// awaitContact spares the first cycle from values that are Bad only because nothing has been asked yet.
func (f *field) awaitContact(ctx context.Context) { f.await(ctx, (*device.Image).Contacted) }

// leaveSafe lets the last cycle's commands go out, followed by the safe values.
func (f *field) leaveSafe() error {
	checks := make([]func() error, len(f.devices))
	for i, block := range f.devices {
		checks[i] = block.SendSafeValues()
	}
	f.store()
	f.await(context.Background(), (*device.Image).Idle)
	f.load()
	var errs []error
	for _, unconfirmed := range checks {
		errs = append(errs, unconfirmed())
	}
	return errors.Join(errs...)
}
