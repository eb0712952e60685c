// Package opcua is the client for OPC UA servers, with their probe and their emulator. docs/opcua.md is the reference.
//
// One goroutine supervises each session. After any failure it throws all away, connects again and looks for every node anew.
package opcua

import (
	"cmp"
	"context"
	"fmt"
	"time"

	"github.com/flexblock/ffb/gateway/device"
	"github.com/flexblock/ffb/gateway/internal/config"
	"github.com/flexblock/ffb/gateway/internal/crew"
	"github.com/flexblock/ffb/gateway/internal/datum"
	"github.com/flexblock/ffb/gateway/internal/opcua/session"
	"github.com/flexblock/ffb/lang/source"
)

// UsualTimeout is the time for an answer, if none is given.
const UsualTimeout = 4 * time.Second

// A Driver serves the devices at one URL. Those whose settings are alike share a session, for a PLC has few.
type Driver struct{ groups []*group }

type group struct {
	session.Settings
	poll      time.Duration
	subscribe bool
	likeness  string
	devices   []*described
}

// described is a device as the project describes it.
type described struct {
	tag    string
	points []*point
}

type point struct {
	datum.Datum
	address
	index int
}

var profileKeys = []string{"poll", "timeout", "max_age", "subscribe", "points"}

// Line is the same for all ways of writing one place.
func (*Driver) Line(url, _ string) string {
	endpoint, _ := session.ParseURL(url)
	return endpoint.Place
}

// Add reads a device's entry, and the opcua section of its profile.
func (d *Driver) Add(tag string, entry, profile config.Node) device.Spec {
	own := entry.DeviceFields(append([]string{"url", "security", "policy", "trust", "certificate", "user", "password", "user_certificate"}, profileKeys...)...)
	inherited := profile.Fields(profileKeys...)
	get := own.Over(inherited)
	g := &group{Settings: readSettings(own), poll: get("poll").Duration(500*time.Millisecond, time.Millisecond, time.Hour), subscribe: get("subscribe").Bool(true)}
	g.Timeout = get("timeout").Duration(UsualTimeout, time.Millisecond, time.Minute)
	g.Silence = max(2*g.poll, time.Second) + g.Timeout
	maxAge := get("max_age").Duration(g.Silence, time.Millisecond, 7*24*time.Hour)
	if least := 2 * max(g.poll, vouchEvery); maxAge <= least {
		get("max_age").Errorf("a constant value is confirmed only every %s, so it would grow too old; lengthen max_age", least)
	}
	g.likeness = fmt.Sprint(g.Endpoint, g.Plain, g.Security, g.Policy, g.Trust, g.Own, g.User, g.UserFiles, g.Timeout, g.poll, g.subscribe)
	dev := &described{tag, readPoints(inherited.Get("points"), own.Get("points"))}
	d.join(g, dev)
	spec := device.Spec{WriteWithin: time.Second + 2*g.Timeout}
	for _, p := range dev.points {
		p.MaxAge = maxAge
		spec.Points = append(spec.Points, p.Point)
	}
	return spec
}

func (d *Driver) join(g *group, dev *described) {
	for _, other := range d.groups {
		if other.likeness == g.likeness {
			other.devices = append(other.devices, dev)
			return
		}
	}
	g.devices, d.groups = []*described{dev}, append(d.groups, g)
}

func readSettings(own config.Fields) (s session.Settings) {
	node := own.Need("url", "opc.tcp://192.168.1.30:4840")
	var err error
	text := node.Expanded("")
	if s.Endpoint, err = session.ParseURL(text); err != nil && (text != "" || node.Exists() && node.String("") == "") {
		node.Errorf("%v", err)
	}
	s.Security, s.Policy = own.Get("security").Choice(session.Encrypted, session.Securities...), own.Get("policy").Choice("", session.Policies...)
	for _, item := range own.Get("trust").Items() {
		entry := item.Expanded("")
		if _, err := session.ParseFingerprint(entry); err != nil {
			item.Errorf("%v", err)
		}
		s.Trust = append(s.Trust, entry)
	}
	s.Own, s.UserFiles = readKeyFiles(own.Get("certificate")), readKeyFiles(own.Get("user_certificate"))
	s.User, s.Password = own.Get("user").Expanded(""), own.Get("password").Secret()
	folder := own.Folder()
	s.ReadFile = func(name string) ([]byte, error) {
		fsys, inside, shown := folder.Locate(name)
		return source.ReadBytes(fsys, inside, shown, 1<<20)
	}
	checkLogin(own, s)
	return s
}

func checkLogin(own config.Fields, s session.Settings) {
	user := own.Get("user")
	switch {
	case user.Exists() && own.Get("user_certificate").Exists():
		user.Errorf("user and user_certificate are two ways to log in; keep one")
	case user.Exists():
		own.Need("password", `"${PLC_PASSWORD}"`)
	case own.Get("password").Exists():
		own.Need("user", "operator")
	}
	if s.Security != session.None {
		return
	}
	if user.Exists() {
		own.Get("security").Warnf("with no security, whoever can reach the network can learn the password; leave this key out")
	}
	for _, key := range []string{"policy", "trust", "certificate"} {
		if node := own.Get(key); node.Exists() {
			node.Warnf("%s has no effect with security: none; leave one of them out", key)
		}
	}
}

func readKeyFiles(node config.Node) session.KeyFiles {
	if !node.Exists() {
		return session.KeyFiles{}
	}
	fields := node.Fields("cert", "key")
	return session.KeyFiles{Cert: fields.Need("cert", "client.pem").Expanded(""), Key: fields.Need("key", "client.key").Expanded("")}
}

// readPoints joins the sections. An entry with the name of an earlier point changes that point.
func readPoints(sections ...config.Node) (points []*point) {
	byName := map[string]*point{}
	keys := append([]string{"node"}, datum.Keys...)
	for _, section := range sections {
		for _, entry := range section.Entries() {
			if !config.IsPointName(entry) {
				continue
			}
			f, key := entry.Fields(keys...), source.Key(entry.Name())
			if byName[key] == nil {
				f.Need("node", `"ns=2;s=Flow"`)
			}
			p := cmp.Or(byName[key], &point{Datum: datum.New(entry.Name(), ""), index: len(points)})
			if byName[key] == nil {
				byName[key], points = p, append(points, p)
			}
			if node := f.Get("node"); node.Exists() {
				var err error
				if p.address, err = parseAddress(node.String("")); err != nil {
					node.Errorf("%v", err)
				}
			}
			p.Read(f, types...)
		}
	}
	return points
}

// Run implements [device.Driver].
func (d *Driver) Run(ctx context.Context, images map[string]*device.Image) {
	all, ctx := crew.New(ctx)
	for _, g := range d.groups {
		all.Go(func() { newSupervisor(all, g, images).run(ctx) })
	}
	all.Wait()
}
