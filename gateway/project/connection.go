package project

import (
	"os"

	"github.com/flexblock/ffb/gateway/internal/config"
)

// driverOf returns the driver of the line that a device is on. Devices at one address, or on one serial port, share it.
func (l *loader) driverOf(protocol string, fields config.Fields) driver {
	d := protocols[protocol]()
	key := protocol + " " + d.Line(os.ExpandEnv(fields.Get("url").String("")), l.folder.Path)
	if l.lines[key] == nil {
		l.lines[key], l.Drivers = d, append(l.Drivers, d)
	}
	return l.lines[key]
}
