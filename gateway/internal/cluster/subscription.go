package cluster

import (
	"strings"

	"github.com/flexblock/ffb/blocks"
	"github.com/flexblock/ffb/blocks/strategy"
)

// A subscription is what a peer needs from this gateway. It comes from the peer, so their projects need not be the same.
type subscription struct {
	servedList     string
	servedRevision uint64
	served         []served
	duties         []*duty
	allowed        map[blocks.Slot]bool // remembers what Peer.Allowed has said
}

type served struct {
	slot   blocks.Slot
	reader blocks.Reader
	found  bool
	device blocks.Remote // if it is a point
	// early is set if its value means something while the blocks settle.
	early bool
}

// subscribe takes up a container's list, and reports whether that is a new one.
func (p *peer) subscribe(c *container) bool {
	if c.wanted == p.servedRevision || c.wanted != 0 && len(c.list) == 0 {
		return false
	}
	p.resolve(string(c.list))
	return true
}

func (p *peer) resolve(list string) {
	p.servedList, p.servedRevision, p.served = list, revisionOf(list), nil
	for line := range strings.Lines(list) {
		if len(p.served) == MaxValues {
			return
		}
		kind, name, _ := strings.Cut(strings.TrimSuffix(line, "\n"), " ")
		var s served
		if s.slot, s.found = find(p.g.home, name); s.found && s.slot.Param().Kind.String() == kind {
			remote, isDevice := s.slot.Block().(blocks.Remote)
			s.reader, s.early = s.slot.Reader(), isDevice || s.slot.Block().Common().Type().Settles || s.slot.Index() < 0
			if s.slot.Param().Class == blocks.Point {
				s.device = remote
			}
		} else {
			s.found = false
		}
		p.served = append(p.served, s)
	}
}

func find(home *strategy.Strategy, name string) (blocks.Slot, bool) {
	tag, param, _ := strings.Cut(name, ".")
	if block := home.Lookup(tag); block != nil {
		return block.Common().Lookup(param)
	}
	return blocks.Slot{}, false
}

// serve fills in the side of a container that is about the peer's needs. On a
// real network a gateway tells no values before its first cycle, for those may be from an earlier run.
func (p *peer) serve(c *container) {
	c.served, c.hasValues, c.values, c.replies = p.servedRevision, p.g.executed || p.g.wire != nil, c.values[:0], c.replies[:0]
	if !c.hasValues {
		return
	}
	for i := range p.served {
		s, v := &p.served[i], extend(&c.values)
		v.Value, v.missing, v.reads, v.text = blocks.Value{Status: blocks.BadCommNoValue}, !s.found, 0, v.text[:0]
		if !s.found || !p.g.executed && !s.early {
			continue
		}
		if v.Value = s.reader.Value(); s.slot.Param().Kind == blocks.Text {
			v.text = append(v.text, s.slot.Text()...)
		}
		if s.device != nil {
			v.reads = uint64(s.device.Reads(s.slot)) + 1
		}
	}
	for _, d := range p.duties {
		if d.Open && d.Ended.Serial > 0 {
			d.fill(extend(&c.replies))
		}
	}
}

func (p *peer) persistSubscription(s *blocks.State) {
	list := p.servedList
	if s.Keep("served", &list); list != p.servedList {
		p.resolve(list)
	}
	p.persistDuties(s)
}
