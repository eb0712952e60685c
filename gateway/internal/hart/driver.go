// Package hart is the driver for HART devices, with their probe and their emulator. docs/hart.md is the reference.
//
// Each device has a goroutine, which identifies it and then asks for whatever has been due longest.
// The line's master lets them take turns.
package hart

import (
	"cmp"
	"context"
	"sync"
	"sync/atomic"
	"time"

	"github.com/flexblock/ffb/gateway/device"
	"github.com/flexblock/ffb/gateway/internal/config"
	"github.com/flexblock/ffb/gateway/internal/crew"
	"github.com/flexblock/ffb/gateway/internal/hart/link"
	"github.com/flexblock/ffb/gateway/internal/hart/wire"
	"github.com/flexblock/ffb/gateway/internal/serialport"
)

const (
	day = 24 * time.Hour
	// What one transaction is allowed on a current loop, and on a network.
	wiredTransaction, networkTransaction = 800 * time.Millisecond, 50 * time.Millisecond
)

// A Driver serves the devices on one loop, or behind one HART-IP server.
type Driver struct {
	settings   link.Settings
	masteredBy string // the device that chose the kind of master
	devices    []*described
}

// described is a device as the project describes it.
type described struct {
	tag string
	place
	// id is the long address that the project demands, if it is one.
	id           wire.Address
	retries      int
	poll, maxAge time.Duration
	points       []*point
	spec         []device.Point // shared with the block, for a later device on the line lengthens the round
}

// A place is where a device is looked for.
type place struct {
	address     wire.Address
	relayed     bool
	multiplexer wire.Address
	route       wire.Route
}

var profileKeys = []string{"poll", "timeout", "retries", "max_age", "points"}

// Line is the same for all ways of writing one place.
func (*Driver) Line(url, folder string) string {
	endpoint, err := link.ParseURL(url)
	if err == nil && endpoint.Scheme == link.Serial {
		return serialport.Identity(endpoint.Place, folder)
	}
	return endpoint.String()
}

// Add reads a device's entry, and the hart section of its profile.
func (d *Driver) Add(tag string, entry, profile config.Node) device.Spec {
	own := entry.DeviceFields(append([]string{"url", "address", "id", "card", "channel", "multiplexer", "master"}, profileKeys...)...)
	inherited := profile.Fields(profileKeys...)
	get := own.Over(inherited)
	d.readLine(tag, own)
	d.settings.Timeout = max(d.settings.Timeout, get("timeout").Duration(d.settings.UsualTimeout(), time.Millisecond, time.Minute))
	if least := 257 * time.Millisecond; d.settings.Scheme == link.Serial && d.settings.Timeout < least {
		get("timeout").Warnf("a device may take %s to answer; lengthen the timeout", least)
	}
	dev := &described{tag: tag, retries: get("retries").Int(3, 0, 10),
		poll: get("poll").Duration(time.Second, time.Millisecond, day), maxAge: get("max_age").Duration(0, time.Millisecond, 7*day)}
	dev.readPlace(own)
	dev.points = readPoints(dev.poll, inherited.Get("points"), own.Get("points"))
	for _, p := range dev.points {
		if dev.maxAge != 0 && dev.maxAge <= p.poll {
			get("max_age").Errorf("%s is polled every %s, so it would always grow too old; lengthen max_age", p.Name, p.poll)
			break
		}
	}
	for _, other := range d.devices {
		if other.place == dev.place {
			own.Errorf("%s is looked for in the same place as %s; give each its own address", tag, other.tag)
		}
	}
	return d.include(dev)
}

func (d *Driver) include(dev *described) device.Spec {
	for _, p := range dev.points {
		dev.spec = append(dev.spec, p.Point)
	}
	d.devices = append(d.devices, dev)
	round := d.round()
	for _, dev := range d.devices {
		for i, p := range dev.points {
			if p.poll > 0 {
				dev.spec[i].MaxAge = cmp.Or(dev.maxAge, 2*(p.poll+round)+2*d.settings.Timeout)
			}
		}
	}
	return device.Spec{Points: dev.spec, WriteWithin: 10*time.Second + 4*d.settings.Timeout}
}

// round is the time to poll everything on the line once.
func (d *Driver) round() (round time.Duration) {
	for _, dev := range d.devices {
		each, polled := networkTransaction, map[request]bool{}
		if dev.relayed || d.settings.Scheme == link.Serial {
			each = wiredTransaction
		}
		for _, p := range dev.points {
			if p.poll > 0 {
				polled[p.request] = true
			}
		}
		round += each * time.Duration(len(polled))
	}
	return round
}

func (d *Driver) readLine(tag string, own config.Fields) {
	node := own.Need("url", "hart-ip://192.168.1.40:5094")
	text := node.Expanded("")
	if endpoint, err := link.ParseURL(text); err != nil && (text != "" || node.Exists() && node.String("") == "") {
		node.Errorf("%v", err)
	} else if d.settings.Endpoint = endpoint; endpoint.Scheme == link.Serial {
		d.settings.Place = serialport.Path(endpoint.Place, node.Folder().Path)
	}
	switch master := own.Get("master").Choice("", "primary", "secondary"); {
	case master == "":
	case d.masteredBy != "" && d.settings.Secondary != (master == "secondary"):
		own.Get("master").Errorf("%s makes ffb the other kind of master on this line; set both alike", d.masteredBy)
	default:
		d.settings.Secondary, d.masteredBy = master == "secondary", tag
	}
}

func (dev *described) readPlace(own config.Fields) {
	address, id, card, channel, multiplexer := own.Get("address"), own.Get("id"), own.Get("card"), own.Get("channel"), own.Get("multiplexer")
	dev.address = wire.Polling(address.Int(0, 0, wire.MaxPollingAddress))
	if id.Exists() {
		var ok bool
		if dev.id, ok = wire.ParseLong(id.String("")); !ok {
			id.Errorf("id is the long address, five bytes like 26-4E-00-00-D2; ffb probe shows it")
		} else if !address.Exists() {
			dev.address = dev.id
		}
	}
	if dev.relayed = card.Exists() || channel.Exists() || multiplexer.Exists(); dev.relayed {
		dev.route = wire.Route{Card: byte(card.Int(0, 0, 255)), Channel: byte(own.Need("channel", "0").Int(0, 0, 255))}
		dev.multiplexer = wire.Polling(multiplexer.Int(0, 0, wire.MaxPollingAddress))
	}
}

// A line is a running Driver.
type line struct {
	*link.Master
	listeners  sync.Map     // of long addresses, to the channels that take their bursts
	subscribed atomic.Int64 // the opening in which bursts were asked for
	answering  atomic.Int64 // devices
}

func startLine(ctx context.Context, settings link.Settings) *line {
	l := new(line)
	l.Master = link.Start(ctx, settings, func(burst link.Answer) {
		if listener, ok := l.listeners.Load(burst.Address); ok {
			select {
			case listener.(chan link.Answer) <- burst:
			default:
			}
		}
	})
	return l
}

// Run implements [device.Driver].
func (d *Driver) Run(ctx context.Context, images map[string]*device.Image) {
	all, ctx := crew.New(ctx)
	l := startLine(ctx, d.settings)
	all.Go(l.Wait)
	for _, dev := range d.devices {
		all.Go(func() { newUnit(dev, l, images[dev.tag]).run(ctx) })
	}
	all.Wait()
}
