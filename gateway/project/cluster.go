package project

import (
	"cmp"
	"crypto/sha256"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/flexblock/ffb/blocks/strategy"
	"github.com/flexblock/ffb/gateway/internal/cluster"
	"github.com/flexblock/ffb/gateway/internal/cluster/bus"
	"github.com/flexblock/ffb/gateway/internal/config"
	"github.com/flexblock/ffb/lang/source"
)

const (
	maxGateways = 250
	// allGateways, as Options.Gateway, runs them in one process.
	allGateways = "all"
)

// A system is the cluster section that is being read.
type system struct {
	config.Fields
	members []*member
	self    *member // the one that a live run is; nil if all run here
	bus     bus.Settings
	lease   time.Duration

	owners   map[string]*member // by the keys of the tags that are known so far
	patterns []*claim
	listed   []*claim
	rest     *member
}

// A member is one gateway of it.
type member struct {
	config.Fields
	*cluster.Gateway
	standby bool
	allowed map[*member]cluster.Allowance
}

// A claim is an item under runs.
type claim struct {
	config.Node
	by      *member
	pattern *regexp.Regexp
	used    bool
}

func (l *loader) readCluster(section config.Node) error {
	if !section.Exists() {
		if l.Gateway != "" && l.Purpose == Live {
			return fmt.Errorf("there is no gateway %s, for the project has no cluster section; leave --gateway out", l.Gateway)
		}
		return nil
	}
	s := &system{Fields: section.Fields(append([]string{"gateways", "stale", "lease"}, bus.Keys...)...), owners: map[string]*member{}}
	s.bus, s.lease = bus.ReadSettings(s.Fields), s.Get("lease").Duration(2*time.Second, time.Second, time.Minute)
	entries := s.Need("gateways", "{North: {runs: [Rack, PotLT]}, South: {}}").Entries()
	if s.Get("gateways").IsMap() && (len(entries) == 0 || len(entries) > maxGateways) {
		s.Get("gateways").Errorf("a cluster has from 1 to %d gateways", maxGateways)
		return nil
	}
	for _, node := range entries {
		if !bus.IsName(node.Name()) || strings.EqualFold(node.Name(), allGateways) {
			l.findings.Errorf(node.KeyPos(), "%q cannot name a gateway; use up to 64 of A to Z, digits and _, start with a letter, and do not call it %s", node.Name(), allGateways)
			continue
		}
		m := &member{Fields: node.Fields("runs", "standby", "allow", "scada", "description", "params", "links"), allowed: map[*member]cluster.Allowance{}}
		m.standby, s.members, s.owners[source.Key(node.Name())] = m.Get("standby").Bool(false), append(s.members, m), m
	}
	if len(s.members) == 0 {
		return nil
	}
	stale, takeover := s.Get("stale").Int(0, 2, 1_000_000), time.Duration(0)
	if len(s.members) > 1 && slices.ContainsFunc(s.members, func(m *member) bool { return m.standby }) {
		takeover = s.takeover()
	}
	for _, m := range s.members {
		s.readRuns(m)
		m.Gateway = cluster.New(m.Name(), l.Control, s.peersOf(m, stale, l.Control.Period()), takeover)
		l.add(&entry{block: m.Gateway, fields: m.Fields, home: l.Control, scope: strategy.Directory{l.Control}}, l.Control.Period())
	}
	if takeover > 0 && stale > 0 && stale < s.usualStale(true, l.Control.Period()) {
		s.Get("stale").Warnf("links will go Bad while a standby takes over; make it %d or more, or leave it out", s.usualStale(true, l.Control.Period()))
	}
	l.system = s
	l.blueprint.Sections["cluster"] = fmt.Sprintf("%.8x", sha256.Sum256([]byte(s.Get("gateways").Text()+fmt.Sprint(stale, s.lease))))
	return l.pickGateway()
}

// takeover is the lease, and time to notice its end and to poll the devices.
func (s *system) takeover() time.Duration { return s.lease + 2*time.Second }

// usualStale is a second's containers, or for a link of a pair enough to bridge a takeover.
func (s *system) usualStale(paired bool, period time.Duration) int {
	span := time.Second
	if paired {
		span = s.takeover()
	}
	return max(5, int((span+period-1)/period))
}

func (s *system) peersOf(m *member, stale int, period time.Duration) (peers []cluster.Peer) {
	for _, other := range s.members {
		if other != m {
			m.allowed[other] = cluster.Allowance{}
			peers = append(peers, cluster.Peer{Name: other.Name(), Stale: cmp.Or(stale, s.usualStale(m.standby || other.standby, period)), Allowed: m.allowed[other]})
		}
	}
	return peers
}

func (s *system) names() (names []string) {
	for _, m := range s.members {
		names = append(names, m.Name())
	}
	return names
}

func (s *system) named(name string) *member {
	if m := s.owners[source.Key(name)]; m != nil && strings.EqualFold(m.Name(), name) {
		return m
	}
	return nil
}

func (l *loader) pickGateway() error {
	switch s := l.system; {
	case l.Purpose != Live, strings.EqualFold(l.Gateway, allGateways):
	case l.Gateway == "" && len(s.members) == 1:
		s.self = s.members[0]
	case l.Gateway == "":
		return fmt.Errorf("the project has several gateways; say which this is, like --gateway %s, or run them in one process with --gateway %s", s.members[0].Name(), allGateways)
	case s.named(l.Gateway) == nil:
		return fmt.Errorf("the project has no gateway %s%s", l.Gateway, source.Hint(l.Gateway, s.names()))
	default:
		s.self = s.named(l.Gateway)
	}
	return nil
}

func (s *system) readRuns(m *member) {
	runs := m.Get("runs")
	if !runs.Exists() && s.rest != nil {
		m.Errorf("%s and %s both lack runs, and only one can take the tags that are left; list this one's like runs: [Rack, PotLT]", s.rest.Name(), m.Name())
	} else if !runs.Exists() {
		s.rest = m
	}
	for _, item := range runs.Items() {
		c, key := &claim{Node: item, by: m}, source.Key(item.String(""))
		switch other := s.owners[key]; {
		case strings.Contains(key, "*"):
			c.pattern = regexp.MustCompile("^" + strings.ReplaceAll(regexp.QuoteMeta(strings.ToValidUTF8(key, "?")), `\*`, ".*") + "$")
			s.patterns = append(s.patterns, c)
		case other != nil && other != m:
			item.Errorf("%s is claimed twice, for it runs on %s too; keep one", item.String(""), other.Name())
		default:
			s.owners[key], s.listed = m, append(s.listed, c)
		}
	}
}

// ownerOf is nil for a project with no cluster, and for a tag that is on no gateway, which it reports once.
func (l *loader) ownerOf(tag string, at source.Pos) *member {
	s, key := l.system, source.Key(tag)
	if s == nil {
		return nil
	}
	owner, known := s.owners[key]
	for _, c := range s.patterns {
		if !c.pattern.MatchString(key) {
			continue
		}
		if c.used = true; !known && owner != nil && owner != c.by {
			c.Errorf("%s is claimed twice, for it fits a pattern of %s too; list it by name where it runs", tag, owner.Name())
		} else if !known {
			owner = c.by
		}
	}
	if owner = cmp.Or(owner, s.rest); owner == nil && !known {
		l.findings.Errorf(at, "%s runs on no gateway; add it to the runs of one under cluster.gateways", tag)
	}
	s.owners[key] = owner
	return owner
}

// isElsewhere reports whether a live run leaves what this gateway has to another process.
func (l *loader) isElsewhere(m *member) bool {
	return l.system != nil && l.system.self != nil && m != l.system.self
}

// excuseEnvironment drops, of the latest findings, those about variables that only another gateway's computer needs.
func (l *loader) excuseEnvironment(from int) {
	l.findings = append(l.findings[:from], slices.DeleteFunc(l.findings[from:], config.IsAboutEnvironment)...)
}
