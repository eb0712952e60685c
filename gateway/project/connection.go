package project

import (
	"os"
	"path/filepath"

	"github.com/flexblock/ffb/gateway/internal/config"
)

// driverOf returns the driver of the line that a device is on. Devices at one address, or on one serial port, share it.
func (l *loader) driverOf(protocol string, fields config.Fields) driver {
	d := protocols[protocol]()
	line := d.Line(os.ExpandEnv(fields.Get("url").String("")), l.folder.Path)
	for other := range protocols {
		if other != protocol && l.lines[other+" "+line] != nil && filepath.IsAbs(line) {
			fields.Get("url").Errorf("a %s device is on this serial port too, and a port speaks one protocol; give each its own", other)
		}
	}
	key := protocol + " " + line
	if l.lines[key] == nil {
		l.lines[key], l.Drivers = d, append(l.Drivers, d)
	}
	return l.lines[key]
}
