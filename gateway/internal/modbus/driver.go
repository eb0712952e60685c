// Package modbus is the driver for Modbus devices, and their emulator. docs/modbus.md is the reference.
//
// One goroutine owns a line. It sends the waiting writes, and then the read that has been due longest.
package modbus

import (
	"cmp"
	"crypto/tls"
	"crypto/x509"
	"time"

	"github.com/flexblock/ffb/gateway/device"
	"github.com/flexblock/ffb/gateway/internal/config"
	"github.com/flexblock/ffb/gateway/internal/modbus/link"
	"github.com/flexblock/ffb/gateway/internal/modbus/register"
	"github.com/flexblock/ffb/gateway/internal/serialport"
	"github.com/flexblock/ffb/lang/source"
)

const (
	maxRegisters = 125
	day          = 24 * time.Hour
)

// A Driver serves the devices on one line.
type Driver struct {
	settings link.Settings
	framedBy string // the device that set the framing
	devices  []*described
}

// described is a device as the project describes it.
type described struct {
	tag             string
	unit            int
	retries         int
	maxRead, maxGap int
	poll            time.Duration
	points          []*point
}

// profileKeys may stand in a profile as well as in the project, which wins.
var profileKeys = []string{"poll", "timeout", "retries", "max_age", "max_read", "max_gap", "order", "write_function", "verify", "refresh", "points"}

// Line is the same for all ways of writing one place, for a serial port must never be opened twice.
func (*Driver) Line(url, folder string) string {
	endpoint, err := link.ParseURL(url)
	if err != nil || !endpoint.Serial() {
		return endpoint.Place
	}
	return serialport.Identity(endpoint.Place, folder)
}

// Add reads a device's entry, and the modbus section of its profile.
func (d *Driver) Add(tag string, entry, profile config.Node) device.Spec {
	own := entry.DeviceFields(append([]string{"url", "unit", "baud", "parity", "stop_bits", "tls", "map"}, profileKeys...)...)
	inherited := profile.Fields(profileKeys...)
	get := own.Over(inherited)
	d.readLine(tag, own)
	timeout := get("timeout").Duration(time.Second, time.Millisecond, time.Minute)
	dev := &described{
		tag: tag, unit: own.Get("unit").Int(1, 0, 255), retries: get("retries").Int(1, 0, 10),
		maxRead: get("max_read").Int(maxRegisters, 1, maxRegisters), maxGap: get("max_gap").Int(0, 0, maxRegisters),
		poll: get("poll").Duration(500*time.Millisecond, time.Millisecond, day),
	}
	if dev.unit == 0 && d.settings.RTU() {
		own.Get("unit").Errorf("on a serial line the unit 0 is a broadcast, which nothing answers; give the device's own number")
	}
	common := point{poll: dev.poll}
	common.Order = register.Order(get("order").Choice("ABCD", register.Orders...))
	common.readWriting(get)
	dev.points = readPoints(common, dev, own, inherited.Get("points"))
	d.devices = append(d.devices, dev)

	d.settings.Timeout = max(d.settings.Timeout, timeout)
	var sweep time.Duration // on the wire
	for _, r := range dev.plan() {
		d.settings.Longest = max(d.settings.Longest, r.registers())
		sweep += link.Settings{Endpoint: d.settings.Endpoint, Framing: d.settings.Framing, Longest: r.registers()}.Patience()
	}
	spec := device.Spec{WriteWithin: time.Second + 4*d.settings.Patience()}
	maxAge := get("max_age").Duration(0, time.Millisecond, 7*day)
	for _, p := range dev.points {
		if p.Writable {
			d.settings.Longest = max(d.settings.Longest, p.Size())
		}
		if maxAge != 0 && maxAge <= p.poll && p.Readable {
			get("max_age").Errorf("%s is polled every %s, so it would always grow too old; lengthen max_age", p.Name, p.poll)
		}
		spec.Points = append(spec.Points, p.spec(cmp.Or(maxAge, 2*(p.poll+sweep)+3*d.settings.Timeout)))
	}
	return spec
}

// readLine reads what all devices on the line must agree on.
func (d *Driver) readLine(tag string, own config.Fields) {
	first, node := len(d.devices) == 0, own.Need("url", "tcp://192.168.1.20:502")
	if first {
		d.settings.Framing, _ = link.NewFraming(0, "", 0)
	}
	text := node.Expanded("")
	endpoint, err := link.ParseURL(text)
	switch {
	case err != nil && (text != "" || node.Exists() && node.String("") == ""):
		node.Errorf("%v", err)
	case first:
		if endpoint.Serial() {
			endpoint.Place = serialport.Path(endpoint.Place, node.Folder().Path)
		}
		d.settings.Endpoint = endpoint
	case err == nil && endpoint.Scheme != d.settings.Scheme:
		node.Errorf("%s reaches the same place by %s; use one transport for both", d.devices[0].tag, d.settings.Scheme)
	}
	d.readFraming(tag, own)
	if security := own.Get("tls"); security.Exists() || endpoint.Scheme == "tcp+tls" && first {
		credentials := readCredentials(own.Need("tls", "{cert: client.pem, key: client.key, ca: ca.pem}"))
		if first {
			d.settings.Credentials = credentials
		}
		if endpoint.Scheme != "tcp+tls" && err == nil {
			security.Warnf("the connection is not encrypted, because its URL does not start with tcp+tls://")
		}
	}
}

func (d *Driver) readFraming(tag string, own config.Fields) {
	baud, parity, stopBits := own.Get("baud"), own.Get("parity"), own.Get("stop_bits")
	if !baud.Exists() && !parity.Exists() && !stopBits.Exists() {
		return
	}
	name := link.ParityOf(parity.String(""))
	if name == "" {
		name = parity.Choice("", link.Parities...)
	}
	framing, err := link.NewFraming(baud.Int(0, 1, 1<<24), name, stopBits.Int(0, 1, 2))
	switch {
	case err != nil:
		baud.Errorf("%v", err)
	case d.framedBy != "" && framing != d.settings.Framing:
		own.Errorf("%s would run at %s, and %s runs the same line at %s; set both alike", tag, framing, d.framedBy, d.settings.Framing)
	default:
		d.settings.Framing, d.framedBy = framing, tag
	}
}

func readCredentials(node config.Node) func() (*tls.Certificate, *x509.CertPool, error) {
	if !node.Exists() {
		return nil
	}
	fields, folder := node.Fields("cert", "key", "ca"), node.Folder()
	read := func(name string) ([]byte, error) {
		fsys, inside, shown := folder.Locate(name)
		return source.ReadBytes(fsys, inside, shown, 1<<20)
	}
	return link.Credentials(read, fields.Need("cert", "client.pem").Expanded(""),
		fields.Need("key", "client.key").Expanded(""), fields.Need("ca", "ca.pem").Expanded(""))
}
