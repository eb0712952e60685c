// Package blueprint is what a loaded project says to the gateway that runs it, kept out of the project's exported names.
package blueprint

import (
	"time"

	"github.com/flexblock/ffb/blocks"
	"github.com/flexblock/ffb/gateway/device"
	"github.com/flexblock/ffb/gateway/internal/cluster"
	"github.com/flexblock/ffb/gateway/internal/cluster/bus"
	"github.com/flexblock/ffb/gateway/internal/modbus"
)

// Of returns the blueprint of a *project.Project. That package sets it.
var Of func(project any) *Blueprint

// A Blueprint belongs to one load of a project.
type Blueprint struct {
	Connections []*Connection
	// Periods are those of the blocks that have their own.
	Periods map[blocks.Block]time.Duration
	// Sections holds a digest of each part of the file that is about the gateway.
	Sections map[string]string

	// Entries holds the devices' keys and points as they are written, under names like "the point Rack.LEVEL".
	Entries map[string]string
	// Given holds the parameters to which the file gives a value.
	Given map[blocks.Slot]bool

	// ResumeWithin is the longest outage after which sequences go on by themselves.
	ResumeWithin time.Duration
	// ProjectModes has the blocks take the project's modes after a longer one, and not the saved ones.
	ProjectModes bool
	Containers   []Container
	Recorder     Recorder
	// SCADA is nil if there is no such server.
	SCADA *modbus.Map
	// Cluster is nil unless this is one gateway of a cluster, on a real network.
	Cluster *Cluster
}

// A Cluster is this gateway's part in one.
type Cluster struct {
	Gateway *cluster.Gateway
	Bus     bus.Settings
	Standby bool
	Lease   time.Duration
	// Elsewhere gives the gateways of the other tags, by their keys.
	Elsewhere map[string]string
	// Wiring is a digest of its devices' URLs as they are written, and of their maps and profiles.
	Wiring string
}

// A Connection is the devices at one address or on one serial line, with their driver.
type Connection struct {
	Driver  device.Driver
	Devices []*device.Block
	// Digest changes with anything that the driver was told. While it does not, the connection can stay open.
	Digest string
}

// A Container is a named list of parameters that are read together.
type Container struct {
	Name  string
	Slots []blocks.Slot
}

// Recorder says what history is kept.
type Recorder struct {
	Off    bool
	Series []Series
	// Every is the least time between two samples of an analog value whose status stays the same.
	Every, Keep time.Duration
	MaxSize     int64
}

// A Series is one recorded parameter. A change of no more than its deadband is not recorded.
type Series struct {
	Slot     blocks.Slot
	Deadband float64
}
