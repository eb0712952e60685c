package modbus_test

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/fstest"
	"time"

	"github.com/flexblock/ffb/blocks"
	"github.com/flexblock/ffb/gateway/device"
	"github.com/flexblock/ffb/gateway/internal/modbus/register"
	"github.com/flexblock/ffb/gateway/internal/modbus/server"
	"github.com/flexblock/ffb/gateway/project"
)

// patience only ends a test that hangs.
const patience = 3 * time.Minute

// A rig runs a project's drivers, and its cycles by hand.
type rig struct {
	*testing.T
	*project.Project
	images map[string]*device.Image
	cycle  blocks.Cycle
}

func load(text string) (*project.Project, error) {
	return project.Load(".", project.Options{Files: fstest.MapFS{"ffb.yaml": {Data: []byte("version: 1\n" + text)}}})
}

func newRig(t *testing.T, url, text string) *rig {
	t.Helper()
	p, err := load(strings.ReplaceAll(text, "AT", fmt.Sprintf("protocol: modbus, url: %q", url)))
	if err != nil {
		t.Fatal(err)
	}
	r := &rig{T: t, Project: p, images: map[string]*device.Image{}}
	for _, block := range p.Devices {
		r.images[block.Tag()] = device.NewImage(block, nil)
	}
	return r
}

func (r *rig) start() *rig {
	ctx, cancel := context.WithCancel(r.Context())
	var drivers sync.WaitGroup
	for _, driver := range r.Drivers {
		drivers.Go(func() { driver.Run(ctx, r.images) })
	}
	r.Cleanup(func() { cancel(); drivers.Wait() })
	return r
}

func (r *rig) step() {
	for _, image := range r.images {
		image.Load()
	}
	r.Control.Execute(&r.cycle)
	for _, image := range r.images {
		image.Store()
	}
	r.cycle.Now += 10 * time.Millisecond
}

func (r *rig) until(condition func() bool) {
	r.Helper()
	for began := time.Now(); ; time.Sleep(time.Millisecond) {
		if r.step(); condition() {
			return
		} else if time.Since(began) > patience {
			r.Fatalf("it never came about; the events are %v", r.cycle.Events)
		}
	}
}

func (r *rig) slot(name string) blocks.Slot {
	slot, err := r.Directory().Slot(name)
	if err != nil {
		r.Fatal(err)
	}
	return slot
}

func (r *rig) value(name string) blocks.Value { return r.slot(name).Value() }

func (r *rig) await(name string, n float64) {
	r.Helper()
	r.until(func() bool { v := r.value(name); return v.Status.IsGood() && v.Num == n })
}

func (r *rig) awaitAlarm(text string) {
	r.Helper()
	r.until(func() bool {
		return slices.ContainsFunc(r.cycle.Events, func(e blocks.Event) bool { return e.Kind == blocks.EventAlarm && strings.Contains(e.Message, text) })
	})
}

// write returns how a write ends.
func (r *rig) write(name string, n float64) error {
	slot := r.slot(name)
	ticket, err := slot.Write(&r.cycle, blocks.Write{Value: blocks.Good(n)})
	if err == nil {
		r.until(func() (done bool) { done, err = slot.Outcome(ticket); return done })
	}
	return err
}

// A bank is a device whose registers hold their own address until they are written. It logs its requests.
type bank struct {
	sync.Mutex
	written map[int]uint16
	log     []string
	refuse  func(write bool, unit, address, count int) error
	limit   uint16
}

func newBank(t *testing.T) (*bank, string) {
	b := &bank{written: map[int]uint16{}, limit: 0xFFFF, refuse: func(bool, int, int, int) error { return nil }}
	address, stop, err := server.ListenRTU("127.0.0.1:0", b)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(stop)
	return b, "rtuovertcp://" + address
}

func (b *bank) Read(unit int, _ register.Table, address int, words []uint16) error {
	b.Lock()
	defer b.Unlock()
	b.log = append(b.log, fmt.Sprintf("%d read %d+%d", unit, address, len(words)))
	for i := range words {
		words[i] = uint16(address + i)
		if word, ok := b.written[address+i]; ok {
			words[i] = word
		}
	}
	return b.refuse(false, unit, address, len(words))
}

func (b *bank) Write(unit int, _ register.Table, address int, words []uint16) error {
	b.Lock()
	defer b.Unlock()
	if err := b.refuse(true, unit, address, len(words)); err != nil {
		return err
	}
	b.log = append(b.log, fmt.Sprintf("%d write %d=%v", unit, address, words))
	for i, word := range words {
		b.written[address+i] = min(word, b.limit)
	}
	return nil
}

func (b *bank) change(f func()) {
	b.Lock()
	defer b.Unlock()
	f()
}

func (b *bank) failAll(err error) {
	b.change(func() { b.refuse = func(bool, int, int, int) error { return err } })
}

// requests returns those that hold text.
func (b *bank) requests(text string) []string {
	b.Lock()
	defer b.Unlock()
	return slices.DeleteFunc(slices.Clone(b.log), func(line string) bool { return !strings.Contains(line, text) })
}

func distinct(lines []string) string {
	return strings.Join(slices.Compact(slices.Sorted(slices.Values(lines))), ", ")
}
