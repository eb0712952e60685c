package playground

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"sync"
	"time"

	"github.com/flexblock/ffb/gateway/device"
	"github.com/flexblock/ffb/gateway/project"
	"github.com/flexblock/ffb/gateway/trace"
	"github.com/flexblock/ffb/playground/internal/dryrun"
)

// EmulateOptions say how to serve a plant.
type EmulateOptions struct {
	// Serving, if not nil, is called once with each device's URL, by its tag.
	Serving func(urls map[string]string)
	// Log gets warnings, and the models' alarms and logs.
	Log io.Writer
}

// Emulate runs the plant of a project that was loaded for a dry run, in real
// time and behind real servers, until ctx ends. The control blocks do not run.
func Emulate(ctx context.Context, p *project.Project, options EmulateOptions) error {
	if len(p.Devices) == 0 {
		return errors.New("the project has no devices to emulate; try it with ffb sim")
	}
	log := cmp.Or(options.Log, io.Discard)
	events, err := trace.New(p.Directory(), trace.Output{Timeline: log})
	if err != nil {
		return err
	}
	e := &emulation{session: dryrun.New(p)}
	e.session.Observer = events
	e.step(0)
	e.warn(log)
	plants, urls := map[string]device.Plant{}, map[string]string{}
	for _, twin := range p.Twins {
		plants[twin.Tag()] = servedTwin{e, twin}
	}
	for _, driver := range p.Drivers {
		emulator, able := driver.(device.Emulator)
		if !able {
			continue
		}
		served, stop, err := emulator.Emulate(plants)
		if err != nil {
			return err
		}
		defer stop()
		maps.Copy(urls, served)
	}
	if options.Serving != nil {
		options.Serving(urls)
	}
	start, ticker := time.Now(), time.NewTicker(p.Plant.Period())
	for {
		select {
		case <-ctx.Done():
			return nil
		case <-ticker.C:
			e.step(time.Since(start).Truncate(p.Plant.Period()))
			e.session.Flush()
			_ = events.Flush() // a log that has failed cannot be told so
		}
	}
}

type emulation struct {
	mu      sync.Mutex // for the plant's blocks
	session *dryrun.Session
}

func (e *emulation) step(now time.Duration) {
	e.mu.Lock()
	defer e.mu.Unlock()
	if c := &e.session.Cycle; now > c.Now || now == 0 {
		c.Now, c.TimeOfDay = now, now%(24*time.Hour)
		e.session.StepPlant()
	}
}

func (e *emulation) warn(log io.Writer) {
	p := e.session.Project
	for _, model := range p.Plant.Blocks() {
		for _, to := range model.Common().Slots() {
			if from, linked := p.Plant.Source(to); linked && p.Control.Lookup(from.Block().Common().Tag()) == from.Block() {
				fmt.Fprintf(log, "warning: %s is linked to %s, which does not run here; link it to a device's point\n", to, from)
			}
		}
	}
	for _, twin := range p.Twins {
		twin.Receive()
		twin.Report()
	}
	warnOfUnsimulated(e.session, log)
}

// A servedTwin is a twin as a server's goroutines may use it.
type servedTwin struct {
	*emulation
	twin *device.Twin
}

func (s servedTwin) Read(point int) device.Reading {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.twin.Read(point)
}

func (s servedTwin) Write(point int, num float64, text string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.twin.Write(point, num, text)
}
