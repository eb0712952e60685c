package gateway

import (
	"context"
	"errors"
	"slices"
	"sync"
	"time"

	"github.com/flexblock/ffb/gateway/device"
	"github.com/flexblock/ffb/gateway/project"
)

// The field is a project's devices, with their drivers running.
type field struct {
	devices  []*device.Block
	images   []*device.Image
	patience time.Duration // of the slowest device
	stop     context.CancelFunc
	drivers  sync.WaitGroup
}

func openField(p *project.Project) *field {
	start := time.Now()
	clock := func() time.Duration { return time.Since(start) }
	f, byTag := &field{devices: p.Devices}, map[string]*device.Image{}
	for _, block := range p.Devices {
		image := device.NewImage(block, clock)
		f.images, byTag[block.Tag()] = append(f.images, image), image
		f.patience = max(f.patience, block.Spec().WriteWithin)
	}
	// The drivers outlive the run's context, to deliver the safe values.
	var ctx context.Context
	ctx, f.stop = context.WithCancel(context.Background())
	for _, driver := range p.Drivers {
		f.drivers.Go(func() { driver.Run(ctx, byTag) })
	}
	return f
}

func (f *field) close() {
	f.stop()
	f.drivers.Wait()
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
