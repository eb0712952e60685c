package opcua

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/gopcua/opcua/ua"

	"github.com/flexblock/ffb/blocks"
	"github.com/flexblock/ffb/gateway/device"
	"github.com/flexblock/ffb/gateway/internal/datum"
	"github.com/flexblock/ffb/gateway/internal/network"
	"github.com/flexblock/ffb/gateway/internal/opcua/server"
	"github.com/flexblock/ffb/gateway/internal/opcua/session"
)

// Emulate implements [device.Emulator].
func (d *Driver) Emulate(plants map[string]device.Plant) (urls map[string]string, stop func(), err error) {
	var table namespaces
	table.update(d.emulatedNamespaces())
	space := server.NewSpace(table.now)
	for dev, p := range d.points {
		path, node := p.path, (*ua.NodeID)(nil)
		if p.identifier != "" {
			path = []step{{-1, dev.tag}, {-1, p.Name}}
			node, _ = table.idOf(p.address) // the table was made for it
		}
		names := make([]*ua.QualifiedName, len(path))
		for i, s := range path {
			if s.namespace < 0 {
				s.namespace = len(table.now) - 1
			}
			names[i] = &ua.QualifiedName{NamespaceIndex: uint16(s.namespace), Name: s.name}
		}
		p.emulate(space.Add(names, node), plants[dev.tag])
	}
	place, stop, err := network.Emulate(d.groups[0].Place, space.Listen)
	urls = map[string]string{}
	for _, g := range d.groups {
		url := session.Endpoint{Place: place, Path: g.Path}.String()
		if g.Security != session.None || g.User != "" || g.UserFiles.Cert != "" {
			url += session.Plain
		}
		for _, dev := range g.devices {
			urls[dev.tag] = url
		}
	}
	return urls, stop, err
}

func (d *Driver) points(yield func(*described, *point) bool) {
	for _, g := range d.groups {
		for _, dev := range g.devices {
			for _, p := range dev.points {
				if !yield(dev, p) {
					return
				}
			}
		}
	}
}

// emulatedNamespaces has room for the indices that the points name, then their URIs, and last one for the folders.
func (d *Driver) emulatedNamespaces() []string {
	const longest = 200
	table, uris := []string{"http://opcfoundation.org/UA/", server.URI}, []string{}
	for _, p := range d.points {
		for len(table) <= min(int(p.address.index), longest) {
			table = append(table, fmt.Sprint(server.URI, ":", len(table)))
		}
		if p.uri != "" && !slices.Contains(table, p.uri) && !slices.Contains(uris, p.uri) {
			uris = append(uris, p.uri)
		}
	}
	return slices.Concat(table, uris, []string{server.URI + ":folders"})
}

// emulate puts the plant behind a node. Of points that share one, a written one gives its value.
func (p *point) emulate(node *server.Node, plant device.Plant) {
	if node.Write != nil || node.Read != nil && !p.Writable {
		return
	}
	t := cmp.Or(p.Type, datum.Float64)
	if p.Type == "" && p.Labels != nil {
		t = datum.Int32
	}
	node.Type = ua.TypeID(slices.Index(types, t) + 1)
	unlimited := *p
	unlimited.Limits = datum.Unlimited
	node.Read = func() (*ua.Variant, ua.StatusCode) {
		r := plant.Read(p.index)
		if t == datum.Bool {
			r.Num = blocks.Bool(r.Num > 0).Num
		}
		value, err := unlimited.variant(r.Num, r.Text, t)
		switch {
		case r.Status == blocks.BadNotConnected:
			return nil, ua.StatusBadNotConnected
		case !r.Usable() || err != nil:
			return nil, ua.StatusBadSensorFailure
		case !r.Status.IsGood():
			return value, ua.StatusUncertain
		}
		return value, ua.StatusOK
	}
	if p.Writable {
		node.Write = func(value *ua.Variant) ua.StatusCode {
			r := p.reading(&ua.DataValue{Value: value})
			if !r.Usable() {
				return ua.StatusBadOutOfRange
			}
			plant.Write(p.index, r.Num, r.Text)
			return ua.StatusOK
		}
	}
}
