// Package device joins field devices to the control core, whatever their protocol.
//
//	driver (own goroutines) <-> Image (locked, plain data) <-> Block (in the core)
//
// A [Driver] only moves values. It publishes what it reads, tries each command
// once, and says when the device answers and when it is lost. The rules that
// keep a plant safe are here, the same for every protocol and for a dry run:
//
//   - A point is Bad until it is read, when its device is lost, and when it grows old.
//   - Nothing is written from a Bad value, to a lost device, or before a readable point has been read.
//   - A link's value is kept up: it is sent when it changes, after an outage, and after a failure.
//   - A single write is tried once. If it fails or waits too long it is dropped, and its writer is told.
package device

import (
	"context"
	"time"

	"github.com/flexblock/ffb/blocks"
)

// A Driver serves every device of a project that speaks one protocol.
type Driver interface {
	// Run opens the devices, whose images it gets by tag, and serves them until
	// ctx ends. It must keep in touch even with a device that has nothing to
	// read, because nothing is written to one that is not known to answer.
	Run(ctx context.Context, images map[string]*Image)
}

// A Spec is what the core knows of a device.
type Spec struct {
	Points []Point
	// WriteWithin is how long a command may wait for the driver before it is
	// dropped as old. It also bounds the waits for first contact and for safe values.
	WriteWithin time.Duration
}

// A Point is one value in a device.
type Point struct {
	Name   string
	Units  string
	Kind   blocks.Kind
	Labels []blocks.Label

	Readable, Writable bool
	// Fit returns what the device would hold after n was written, or why n does not fit. It may be nil.
	Fit func(n float64) (float64, error)
	// MaxAge is how old a reading may grow before it is Bad; zero leaves that to the driver.
	MaxAge time.Duration
	// Refresh, if not zero, is how often a link's value is sent again although it has not changed.
	Refresh time.Duration
	// Safe, if not nil, is written when the gateway stops.
	Safe *float64
	// Trip, if not nil, is what the point is kept at while the input NAME.TRIP is on or Bad, whatever else would write it.
	Trip *float64
	// MoreTrips counts further inputs that do the same: NAME.TRIP_2 and so on.
	MoreTrips int
}

// A Reading is a point's value, fresh from the device. A Bad one keeps the number before it.
type Reading struct {
	Point int // index in Spec.Points
	blocks.Value
	Text string
	// Problem, if not empty, says why the point cannot be read and what to check. It raises an alarm.
	Problem string
}

// A Command is a value on its way to a point.
type Command struct {
	Point int // index in Spec.Points
	Num   float64
	Text  string

	ticket int
	issued time.Duration
}
