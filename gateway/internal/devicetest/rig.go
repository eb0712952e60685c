// Package devicetest runs a project's drivers for tests, and its cycles by hand.
package devicetest

import (
	"context"
	"os"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/fstest"
	"time"

	"github.com/flexblock/ffb/blocks"
	"github.com/flexblock/ffb/gateway/device"
	"github.com/flexblock/ffb/gateway/project"
)

// Patience only ends a test that hangs.
const Patience = 3 * time.Minute

// A Rig is a loaded project. Its readings never grow old, so a slow machine cannot fail a test.
type Rig struct {
	*testing.T
	*project.Project
	Images map[string]*device.Image
	Cycle  blocks.Cycle
}

// Load reads a project from the text after its version.
func Load(text string) (*project.Project, error) {
	return project.Load(".", project.Options{Files: fstest.MapFS{"ffb.yaml": {Data: []byte("version: 1\n" + text)}}})
}

// New loads a project into dir, where it finds the files that it names.
func New(t *testing.T, dir, text string) *Rig {
	t.Helper()
	if err := os.WriteFile(dir+"/ffb.yaml", []byte("version: 1\n"+text), 0o600); err != nil {
		t.Fatal(err)
	}
	p, err := project.Load(dir, project.Options{})
	if err != nil {
		t.Fatal(err)
	}
	r := &Rig{T: t, Project: p, Images: map[string]*device.Image{}}
	for _, block := range p.Devices {
		r.Images[block.Tag()] = device.NewImage(block, nil)
	}
	return r
}

// Ageing makes readings grow old by the real clock. It comes before Start.
func (r *Rig) Ageing() *Rig {
	began := time.Now()
	for _, block := range r.Devices {
		r.Images[block.Tag()] = device.NewImage(block, func() time.Duration { return time.Since(began) })
	}
	return r
}

// Start runs the drivers until the test ends.
func (r *Rig) Start() *Rig {
	ctx, cancel := context.WithCancel(r.Context())
	var drivers sync.WaitGroup
	for _, driver := range r.Drivers {
		drivers.Go(func() { driver.Run(ctx, r.Images) })
	}
	r.Cleanup(func() { cancel(); drivers.Wait() })
	return r
}

// Step runs one cycle.
func (r *Rig) Step() {
	for _, image := range r.Images {
		image.Load()
	}
	r.Control.Execute(&r.Cycle)
	for _, image := range r.Images {
		image.Store()
	}
	r.Cycle.Now += 10 * time.Millisecond
}

// Until steps until the condition holds.
func (r *Rig) Until(condition func() bool) {
	r.Helper()
	for began := time.Now(); ; time.Sleep(time.Millisecond) {
		if r.Step(); condition() {
			return
		} else if time.Since(began) > Patience {
			r.Fatalf("it never came about; the events are %v", r.Cycle.Events)
		}
	}
}

// Slot finds a parameter.
func (r *Rig) Slot(name string) blocks.Slot {
	slot, err := r.Directory().Slot(name)
	if err != nil {
		r.Fatal(err)
	}
	return slot
}

// Value reads one.
func (r *Rig) Value(name string) blocks.Value { return r.Slot(name).Value() }

// Await steps until a parameter is Good and has this number.
func (r *Rig) Await(name string, n float64) {
	r.Helper()
	r.Until(func() bool { v := r.Value(name); return v.Status.IsGood() && v.Num == n })
}

// AwaitText steps until a parameter is Good and has this text.
func (r *Rig) AwaitText(name, text string) {
	r.Helper()
	r.Until(func() bool { return r.Value(name).Status.IsGood() && r.Slot(name).Text() == text })
}

// AwaitStatus steps until a parameter has this status.
func (r *Rig) AwaitStatus(name string, status blocks.Status) {
	r.Helper()
	r.Until(func() bool { return r.Value(name).Status == status })
}

// Alarm returns the message of the first alarm so far that holds text.
func (r *Rig) Alarm(text string) string {
	if at := slices.IndexFunc(r.Cycle.Events, func(e blocks.Event) bool { return e.Kind == blocks.EventAlarm && strings.Contains(e.Message, text) }); at >= 0 {
		return r.Cycle.Events[at].Message
	}
	return ""
}

// AwaitAlarm steps until there has been one.
func (r *Rig) AwaitAlarm(text string) string {
	r.Helper()
	r.Until(func() bool { return r.Alarm(text) != "" })
	return r.Alarm(text)
}

// Write returns how a write ends.
func (r *Rig) Write(name string, n float64) error {
	return r.write(name, blocks.Write{Value: blocks.Good(n)})
}

// WriteText does the same for text.
func (r *Rig) WriteText(name, text string) error {
	return r.write(name, blocks.Write{Value: blocks.Good(0), Text: text})
}

func (r *Rig) write(name string, w blocks.Write) error {
	slot := r.Slot(name)
	ticket, err := slot.Write(&r.Cycle, w)
	if err == nil {
		r.Until(func() (done bool) { done, err = slot.Outcome(ticket); return done })
	}
	return err
}

// Ends checks that err holds text, or with no text that it is nil.
func (r *Rig) Ends(err error, text string) {
	r.Helper()
	if (err == nil) != (text == "") || err != nil && !strings.Contains(err.Error(), text) {
		r.Errorf("it ends with %v, want %q", err, text)
	}
}

// Reads counts a point's readings so far.
func (r *Rig) Reads(name string) int {
	slot := r.Slot(name)
	return slot.Block().(*device.Block).Reads(slot)
}
