package project

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"hash"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/flexblock/ffb/gateway/device"
	"github.com/flexblock/ffb/gateway/internal/blueprint"
	"github.com/flexblock/ffb/gateway/internal/config"
)

// A line is a connection that is being read.
type line struct {
	*blueprint.Connection
	driver driver
	hash   hash.Hash
	owner  *member
}

// lineOf returns the line that a device is on. Devices of one gateway at one address, or on one serial port, share it.
func (l *loader) lineOf(protocol string, fields config.Fields, owner *member) *line {
	d := protocols()[protocol]()
	place := d.Line(os.ExpandEnv(fields.Get("url").String("")), l.folder.Path)
	isPort := filepath.IsAbs(place)
	if owner != nil {
		place += " of " + owner.Name()
	}
	for other := range protocols() {
		if other != protocol && l.lines[other+" "+place] != nil && isPort {
			fields.Get("url").Errorf("a %s device is on this serial port too, and a port speaks one protocol; give each its own", other)
		}
	}
	key := protocol + " " + place
	if l.lines[key] == nil {
		l.lines[key], l.Drivers = &line{&blueprint.Connection{Driver: d}, d, sha256.New(), owner}, append(l.Drivers, d)
		l.blueprint.Connections = append(l.blueprint.Connections, l.lines[key].Connection)
	}
	return l.lines[key]
}

func (line *line) add(block *device.Block, fields config.Fields) {
	fmt.Fprintln(line.hash, block.Tag())
	for key, text := range fields.Texts() {
		if key = strings.ToLower(key); !slices.Contains([]string{"links", "trips", "description", "shutdown"}, key) {
			fmt.Fprintf(line.hash, "%s %q\n", key, text)
		}
	}
	line.Devices, line.Digest = append(line.Devices, block), hex.EncodeToString(line.hash.Sum(nil))
}

// digestFile counts a register map or a profile as part of the device that names it.
func (l *loader) digestFile(fsys fs.FS, inside string) {
	if l.reading == nil {
		return
	}
	if info, err := fs.Stat(fsys, inside); err != nil || !info.Mode().IsRegular() {
		return // the driver reports it
	}
	if file, err := fsys.Open(inside); err == nil {
		digests := io.MultiWriter(l.reading.hash, l.wiring)
		if l.isElsewhere(l.reading.owner) {
			digests = l.reading.hash
		}
		_, _ = io.CopyN(digests, file, config.MaxFileSize)
		_ = file.Close()
	}
}

// noteEntry lets a reload tell what has changed in a device. The file holds no secrets, only where they are.
func (l *loader) noteEntry(tag string, fields config.Fields) {
	for key, text := range fields.Texts() {
		if key = strings.ToLower(key); !slices.Contains([]string{"links", "trips", "description", "points"}, key) {
			l.blueprint.Entries["the "+key+" of "+tag] = text
		}
	}
	for name, text := range fields.Get("points").Texts() {
		l.blueprint.Entries["the point "+tag+"."+name] = text
	}
}
