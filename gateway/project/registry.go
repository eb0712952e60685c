package project

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/flexblock/ffb/blocks"
	"github.com/flexblock/ffb/blocks/standard"
	"github.com/flexblock/ffb/gateway/device"
	"github.com/flexblock/ffb/gateway/internal/config"
	"github.com/flexblock/ffb/gateway/internal/drive"
	"github.com/flexblock/ffb/gateway/internal/hart"
	"github.com/flexblock/ffb/gateway/internal/modbus"
	"github.com/flexblock/ffb/gateway/internal/opcua"
)

var registry = struct {
	sync.RWMutex
	types     []*blocks.Type
	protocols map[string]func() driver
}{types: append(standard.Types(), drive.Type), protocols: map[string]func() driver{
	"modbus": func() driver { return new(modbus.Driver) },
	"hart":   func() driver { return new(hart.Driver) },
	"opcua":  func() driver { return new(opcua.Driver) },
}}

// Types returns those that a project's blocks can have.
func Types() []*blocks.Type {
	registry.RLock()
	defer registry.RUnlock()
	return slices.Clip(registry.types)
}

// typeNamed finds the one registered last, so that a program's own type keeps its name if a later ffb has one of that name.
func typeNamed(name string) *blocks.Type {
	for _, t := range slices.Backward(Types()) {
		if strings.EqualFold(t.Name, name) {
			return t
		}
	}
	return nil
}

func protocols() map[string]func() driver {
	registry.RLock()
	defer registry.RUnlock()
	return registry.protocols
}

// RegisterType lets the projects that are loaded from now on use a type of block. It takes the place of any other of its name.
func RegisterType(t *blocks.Type) {
	registry.Lock()
	defer registry.Unlock()
	registry.types = append(slices.Clip(registry.types), t)
}

// A Protocol reads a device's entry, and returns its points and what serves them. It must open nothing, for it is called for dry runs too.
// decode fills a struct from the entry's own keys, by its yaml tags, and fails for a key that it has no field for.
type Protocol func(tag string, decode func(into any) error) (device.Spec, device.Driver, error)

// RegisterProtocol lets the projects that are loaded from now on use a protocol. It takes the place of any other of its name.
func RegisterProtocol(name string, p Protocol) {
	registry.Lock()
	defer registry.Unlock()
	registry.protocols = maps.Clone(registry.protocols)
	registry.protocols[strings.ToLower(name)] = func() driver { return &ownDrivers{protocol: p, drivers: map[string]device.Driver{}} }
}

// ownDrivers are those of a registered protocol's devices at one URL, each with its own.
type ownDrivers struct {
	protocol Protocol
	drivers  map[string]device.Driver
}

func (*ownDrivers) Line(url, _ string) string { return url }

func (d *ownDrivers) Add(tag string, entry, _ config.Node) device.Spec {
	own := slices.DeleteFunc(entry.Entries(), func(n config.Node) bool { return slices.Contains(config.CommonDeviceKeys, strings.ToLower(n.Name())) })
	spec, driver, err := d.protocol(tag, entry.Map(own...).Decode)
	if err != nil {
		entry.Errorf("%s: %v", tag, err)
		return device.Spec{}
	}
	d.drivers[tag], spec.WriteWithin = driver, cmp.Or(spec.WriteWithin, 5*time.Second)
	return spec
}

// Run passes a panic on, as drivers do, once the others on the line have ended.
func (d *ownDrivers) Run(ctx context.Context, images map[string]*device.Image) {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	var running sync.WaitGroup
	panics := make(chan any, len(d.drivers))
	for tag, driver := range d.drivers {
		running.Go(func() {
			defer func() {
				if cause := recover(); cause != nil {
					panics <- cause
					cancel()
				}
			}()
			driver.Run(ctx, map[string]*device.Image{tag: images[tag]})
		})
	}
	if running.Wait(); len(panics) > 0 {
		panic(<-panics)
	}
}
