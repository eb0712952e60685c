package project

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"hash"
	"io"
	"io/fs"
	"net/url"
	"os"
	"path/filepath"
	"strings"

	"github.com/flexblock/ffb/gateway/device"
	"github.com/flexblock/ffb/gateway/internal/config"
)

// A Connection is the devices at one address or on one serial line, with their driver.
type Connection struct {
	Driver  device.Driver
	Devices []*device.Block
	// Digest changes with anything that the driver was told. While it does not, the connection can stay open.
	Digest string
}

// A line is a Connection that is being read.
type line struct {
	*Connection
	driver driver
	hash   hash.Hash
}

func (l *loader) lineOf(protocol string, fields config.Fields) *line {
	key := protocol + " " + endpoint(os.ExpandEnv(fields.Get("url").String("")), l.folder.Path)
	if l.lines[key] == nil {
		d := protocols[protocol]()
		l.lines[key] = &line{&Connection{Driver: d}, d, sha256.New()}
		l.Connections = append(l.Connections, l.lines[key].Connection)
	}
	return l.lines[key]
}

// endpoint is the same for all ways of writing one serial port, which must never be opened twice.
func endpoint(text, folder string) string {
	scheme, place, _ := strings.Cut(text, "://")
	if place, _, _ = strings.Cut(place, "?"); !strings.EqualFold(scheme, "rtu") && !strings.EqualFold(scheme, "serial") {
		if u, err := url.Parse(text); err == nil {
			place = u.Host
		}
		return strings.ToLower(place)
	}
	if !filepath.IsAbs(place) {
		place = filepath.Join(folder, strings.TrimLeft(place, "/"))
	}
	if target, err := filepath.EvalSymlinks(place); err == nil {
		place = target
	}
	place, _ = filepath.Abs(place)
	return strings.ToLower(place)
}

func (line *line) add(block *device.Block, fields config.Fields) {
	fmt.Fprintln(line.hash, block.Tag())
	for _, node := range fields.Entries() {
		if key := strings.ToLower(node.Name()); key != "links" && key != "description" {
			fmt.Fprintln(line.hash, key)
			node.Digest(line.hash)
		}
	}
	line.Devices, line.Digest = append(line.Devices, block), hex.EncodeToString(line.hash.Sum(nil))
}

// digestFile counts a register map, a profile or a certificate as part of the device that names it.
func (l *loader) digestFile(fsys fs.FS, inside string) {
	if info, err := fs.Stat(fsys, inside); l.reading == nil || err != nil || !info.Mode().IsRegular() {
		return
	}
	if file, err := fsys.Open(inside); err == nil {
		_, _ = io.CopyN(l.reading.hash, file, config.MaxFileSize) // the driver reports a file that cannot be read
		_ = file.Close()
	}
}
