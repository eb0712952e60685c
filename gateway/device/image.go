package device

import (
	"errors"
	"math"
	"sync"
	"time"

	"github.com/flexblock/ffb/blocks"
)

// An Image is the process image of one device: all that its driver and its
// block share. Its lock is never held across I/O, so no device can delay a cycle.
type Image struct {
	block *Block
	spec  Spec
	clock func() time.Duration

	mu       sync.Mutex
	cells    []cell
	queue    []Command // oldest first; one for a point at most
	results  []result
	inFlight int
	wake     chan<- struct{}
	contact
}

// contact is what the driver has said about the device as a whole.
type contact struct {
	online             bool
	lostBecause        string // empty until the device is lost
	alert              string
	outages            int // since the last Load, like the counts
	requests, failures int
	latency            time.Duration
}

type cell struct {
	Reading
	at       time.Duration
	fresh    bool
	reported bool // ever
}

type result struct {
	Command
	err error
}

var errExpired = errors.New("the command waited too long for the device and was dropped")

// NewImage returns the image for b. clock gives monotonic time; with none, as
// in a dry run, nothing grows old.
func NewImage(b *Block, clock func() time.Duration) *Image {
	if clock == nil {
		clock = func() time.Duration { return 0 }
	}
	return &Image{block: b, spec: b.spec, clock: clock, cells: make([]cell, len(b.points))}
}

// Rebind has the image serve another block with the same points, which has been given the first one's state.
func (im *Image) Rebind(b *Block) { im.block = b }

// Notify has the image send on wake, without blocking, when there are commands.
// Devices that share a line can share the channel, which needs a buffer of one.
func (im *Image) Notify(wake chan<- struct{}) {
	im.mu.Lock()
	defer im.mu.Unlock()
	im.wake = wake
}

// Publish hands over readings. A number that is not finite is made Bad.
func (im *Image) Publish(readings []Reading) {
	now := im.clock()
	im.mu.Lock()
	defer im.mu.Unlock()
	for i := range readings {
		c := &im.cells[readings[i].Point]
		c.Reading, c.at, c.fresh, c.reported = readings[i], now, true, true
		if !(math.Abs(c.Num) <= math.MaxFloat64) && c.Usable() {
			c.Status = blocks.BadSensor
		}
	}
}

// Answered counts a request that the device answered, even with a refusal, and marks it online.
func (im *Image) Answered(latency time.Duration) {
	im.mu.Lock()
	defer im.mu.Unlock()
	im.online, im.lostBecause, im.latency = true, "", latency
	im.requests++
}

// Failed counts a request that got no usable answer.
func (im *Image) Failed() {
	im.mu.Lock()
	defer im.mu.Unlock()
	im.requests++
	im.failures++
}

// Lost marks the device offline: its points go Bad and its waiting commands
// fail. The cause, which should say what to check, goes into an alarm.
func (im *Image) Lost(cause error) {
	im.mu.Lock()
	defer im.mu.Unlock()
	if im.online {
		im.outages++
	}
	im.online, im.lostBecause = false, cause.Error()
	for i := range im.cells {
		im.cells[i].fresh = false
	}
	for _, command := range im.queue {
		im.results = append(im.results, result{command, cause})
	}
	im.queue = im.queue[:0]
}

// Alert raises the device's own alarm with message, or clears it if that is empty.
func (im *Image) Alert(message string) {
	im.mu.Lock()
	defer im.mu.Unlock()
	im.alert = message
}

// Next takes the oldest waiting command. The driver tries it once and calls Done.
func (im *Image) Next() (Command, bool) {
	now := im.clock()
	im.mu.Lock()
	defer im.mu.Unlock()
	im.dropExpired(now)
	if len(im.queue) == 0 {
		return Command{}, false
	}
	command := im.queue[0]
	im.queue = im.queue[:copy(im.queue, im.queue[1:])]
	im.inFlight++
	return command, true
}

func (im *Image) dropExpired(now time.Duration) {
	kept := im.queue[:0]
	for _, command := range im.queue {
		if now-command.issued > im.spec.WriteWithin {
			im.results = append(im.results, result{command, errExpired})
		} else {
			kept = append(kept, command)
		}
	}
	im.queue = kept
}

// Done reports that the device confirmed a command, or why it did not. The
// driver should read a readable point again soon after.
func (im *Image) Done(command Command, err error) {
	im.mu.Lock()
	defer im.mu.Unlock()
	im.inFlight--
	im.results = append(im.results, result{command, err})
}

// Load brings what the driver has reported into the block. The host calls it before a cycle.
func (im *Image) Load() {
	now, b := im.clock(), im.block
	im.mu.Lock()
	defer im.mu.Unlock()
	im.dropExpired(now)
	for _, r := range im.results {
		b.points[r.Point].settle(r, b.online.True())
	}
	im.results = im.results[:0]
	b.takeContact(im.contact)
	im.outages, im.requests, im.failures = 0, 0, 0
	for i := range im.cells {
		c, p := &im.cells[i], &b.points[i]
		if c.fresh && im.online {
			c.fresh = false
			p.take(&c.Reading)
		}
		if p.MaxAge > 0 && p.Readable && now-c.at > p.MaxAge {
			p.outdate()
		}
	}
}

// Store hands the block's new commands to the driver. The host calls it after a cycle.
func (im *Image) Store() {
	b := im.block
	if len(b.outbox) == 0 {
		return
	}
	now := im.clock()
	im.mu.Lock()
	defer im.mu.Unlock()
	for _, index := range b.outbox {
		p := &b.points[index]
		p.queued = false
		command := Command{Point: index, Num: p.sent.Num, Text: p.sentText, ticket: p.issued, issued: now}
		if im.online {
			im.enqueue(command)
		} else {
			im.results = append(im.results, result{command, errOffline})
		}
	}
	b.outbox = b.outbox[:0]
	select {
	case im.wake <- struct{}{}:
	default:
	}
}

// enqueue lets a newer value take the place of one that still waits, so a busy point cannot starve the rest.
func (im *Image) enqueue(command Command) {
	for i := range im.queue {
		if im.queue[i].Point == command.Point {
			im.queue[i] = command
			return
		}
	}
	im.queue = append(im.queue, command)
}

// Contacted reports whether the driver has either lost the device, or reached
// it and reported on every readable point.
func (im *Image) Contacted() bool {
	im.mu.Lock()
	defer im.mu.Unlock()
	for i, c := range im.cells {
		if im.spec.Points[i].Readable && !c.reported {
			return im.lostBecause != ""
		}
	}
	return im.online || im.lostBecause != ""
}

// Idle reports whether no command is waiting or under way.
func (im *Image) Idle() bool {
	im.mu.Lock()
	defer im.mu.Unlock()
	return len(im.queue) == 0 && im.inFlight == 0
}
