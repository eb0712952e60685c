package wire

import (
	"fmt"
	"strings"
)

// A Code is a reply's first status byte: how the command went.
type Code byte

// The codes that call for an action of their own.
const (
	InvalidSelection Code = 2
	TooFewBytes      Code = 5
	NotRefreshed     Code = 8 // after a write: set to the nearest value
	OtherWarning     Code = 14
	Truncated        Code = 30
	Busy             Code = 32
	DelayStarted     Code = 33
	DelayRunning     Code = 34
	DelayDead        Code = 35
	DelayConflict    Code = 36
	NotImplemented   Code = 64
)

// Garbled reports whether the request reached the device damaged. The reply's status and data then mean nothing.
func (c Code) Garbled() bool { return c&0x80 != 0 }

// HasData reports success, or a warning.
func (c Code) HasData() bool {
	return c == 0 || c == NotRefreshed || c == OtherWarning || c == Truncated
}

// Pending reports whether the same request is to be sent again.
func (c Code) Pending() bool {
	return c == Busy || c == DelayStarted || c == DelayRunning || c == DelayConflict
}

// Lasting reports whether the device will refuse the same request again.
func (c Code) Lasting() bool { return c == NotImplemented || c == InvalidSelection || c == TooFewBytes }

var codeMeanings = map[Code]string{
	InvalidSelection: "invalid selection; check the request's bytes",
	3:                "the value is too large", 4: "the value is too small",
	TooFewBytes: "too few bytes; check the request's bytes",
	6:           "an error of the device's own; see its diagnostics",
	7:           "the device is write-protected; check its switch or its lock",
	16:          "access is restricted; check its lock, and whether another master holds it",
	Busy:        "the device stays busy", DelayStarted: "its delayed response never comes", DelayRunning: "its delayed response never comes",
	DelayDead:      "its delayed response has died; check the wiring behind the gateway",
	DelayConflict:  "it stays busy with another delayed response",
	NotImplemented: "the device has no such command",
}

func (c Code) String() string {
	if c.Garbled() {
		return "the device received it damaged (" + strings.Join(Flags{"", "parity", "overrun", "framing", "checksum", "", "buffer overflow"}.Of(byte(c)), ", ") + ")"
	}
	meaning, known := codeMeanings[c]
	if !known {
		meaning = "look it up in the device's manual"
	}
	return fmt.Sprintf("code %d, %s", byte(c), meaning)
}

// The bits of a device's status.
const (
	Malfunction          = 0x80
	ConfigurationChanged = 0x40
	ColdStart            = 0x20
	MoreStatus           = 0x10
	CurrentFixed         = 0x08
	CurrentSaturated     = 0x04
	OtherOutOfLimits     = 0x02
	PVOutOfLimits        = 0x01
)

// The bits of its extended status, and one of its standardised status, that bear on a measurement.
const (
	FunctionCheck      = 0x20
	OutOfSpecification = 0x10
	Failure            = 0x08
	SimulationActive   = 0x01
)

// Flags names the bits of a byte, the highest first.
type Flags [8]string

// The names of the status bits.
var (
	DeviceFlags = Flags{"malfunction", "configuration changed", "cold start", "more status",
		"current fixed", "current saturated", "other variable out of limits", "PV out of limits"}
	ExtendedFlags = Flags{"", "", "function check", "out of specification", "failure", "critical power failure", "variable alert", "maintenance required"}
	StandardFlags = Flags{"configuration locked", "electronic defect", "environment out of range", "supply out of range",
		"watchdog reset", "volatile memory defect", "non-volatile memory defect", "simulation active"}
)

// Of returns the names of the bits that are set.
func (f Flags) Of(b byte) (names []string) {
	for i, name := range f {
		if name != "" && b&(0x80>>i) != 0 {
			names = append(names, name)
		}
	}
	return names
}
