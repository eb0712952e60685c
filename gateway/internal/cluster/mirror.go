package cluster

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/flexblock/ffb/blocks"
	"github.com/flexblock/ffb/blocks/strategy"
)

// MaxValues is the most parameters that one gateway may need from another.
const MaxValues = 10_000

// A demand is what a gateway needs from a peer.
type demand struct {
	wanted   []*reflection
	list     []byte // a line for each: its kind, a space, and Tag.PARAM
	revision uint64
	known    uint64 // the revision that the peer has
	missing  string // tells of the first that the peer lacks

	couriers []*courier
	serial   int // of the latest write
}

// A reflection is one parameter of another gateway, as last told.
type reflection struct {
	blocks.Value
	text  string
	reads int
	name  string
	index int // in the list
}

// A mirror is read in place of a block on another gateway. It has only the parameters that are needed.
type mirror struct {
	blocks.Base
	peer        *peer
	params      []blocks.Param
	reflections []reflection
}

// Mirror has the gateway keep up with parameters of another, which must be different ones and come block by block.
func (g *Gateway) Mirror(owner string, originals []blocks.Slot) {
	p := g.peerFor(owner)
	for len(originals) > 0 {
		block := originals[0].Block()
		count := slices.IndexFunc(originals, func(s blocks.Slot) bool { return s.Block() != block })
		if count < 0 {
			count = len(originals)
		}
		m := &mirror{peer: p, reflections: make([]reflection, count)}
		for i, original := range originals[:count] {
			param := *original.Param()
			m.params = append(m.params, blocks.Param{Name: param.Name, Units: param.Units, Kind: param.Kind, Labels: param.Labels, Class: blocks.Variable})
			m.reflections[i] = reflection{name: original.String(), index: len(p.wanted)}
			p.wanted, p.list = append(p.wanted, &m.reflections[i]), fmt.Appendf(p.list, "%s %s\n", param.Kind, original)
		}
		(&blocks.Type{Name: "Mirror", Start: blocks.Auto, Make: func() blocks.Block { return m }}).New(block.Common().Tag())
		_ = g.mirrors.Add(m, g.home.Period()) // each block comes once
		originals = originals[count:]
	}
	p.revision = revisionOf(string(p.list))
}

// Directory finds the mirrors, and then the gateway's own blocks.
func (g *Gateway) Directory() strategy.Directory { return strategy.Directory{g.mirrors, g.home} }

func (m *mirror) Declare(t *blocks.Table) {
	for i, param := range m.params {
		r := &m.reflections[i]
		if param.Kind == blocks.Text {
			t.Text(&r.Value, &r.text, param)
		} else {
			t.Param(&r.Value, param)
		}
		r.Status = blocks.BadCommNoValue
	}
}

func (m *mirror) Execute(*blocks.Cycle) {}

// Reads counts how often the parameter has been refreshed: a device's point at its device, and any other by a container.
func (m *mirror) Reads(s blocks.Slot) int { return m.reflections[s.Index()].reads }

// ask fills in the side of a container that is about this gateway's needs.
func (p *peer) ask(c *container) {
	if c.wanted, c.list = p.revision, nil; p.known != p.revision {
		c.list = p.list
	}
	c.requests = c.requests[:0]
	for _, k := range p.couriers {
		if k.isOpen() {
			k.fill(extend(&c.requests))
		}
	}
	slices.SortFunc(c.requests, func(a, b request) int { return int(a.serial) - int(b.serial) })
}

// takeValues is the revision check: values that follow another list would land in the wrong places.
func (p *peer) takeValues(c *container) {
	if !c.hasValues || c.served != p.revision || len(c.values) != len(p.wanted) {
		return
	}
	p.valuesAt = max(p.valuesAt, c.heardStamp)
	missing := -1
	for i, r := range p.wanted {
		v := &c.values[i]
		if v.missing && missing < 0 {
			missing = i
		}
		if r.Status = v.Status; math.Abs(v.Num) <= math.MaxFloat64 && !v.missing {
			r.Num = v.Num
		} else {
			r.Status = min(v.Status, blocks.BadConfiguration)
		}
		if r.text != string(v.text) && !v.missing {
			r.text = string(v.text)
		}
		if r.reads++; v.reads > 0 {
			r.reads = int(v.reads)
		}
	}
	if missing < 0 {
		p.missing = ""
	} else if name := p.wanted[missing].name; !strings.HasPrefix(p.missing, name) {
		p.missing = name + " is not on " + p.Name + ", or is of another kind there; give both gateways the same project"
	}
	for i := range c.replies {
		for _, k := range p.couriers {
			k.hear(&c.replies[i])
		}
	}
}

func (p *peer) lose() {
	for _, r := range p.wanted {
		if r.Status != blocks.BadCommNoValue {
			r.Status = blocks.BadCommLastValue
		}
	}
	for _, k := range p.couriers {
		k.withdrawn = k.isOpen()
	}
}

func (p *peer) persistDemand(s *blocks.State) {
	known := strconv.FormatUint(p.known, 16)
	s.Keep("list known", &known)
	p.known, _ = strconv.ParseUint(known, 16, 64)
	s.Keep("missing", &p.missing)
	s.Keep("serial", &p.serial)
	for _, r := range p.wanted {
		state := s.Under("value").Under(r.name)
		state.Keep("value", &r.Value)
		state.Keep("text", &r.text)
		state.Keep("reads", &r.reads)
	}
	for _, k := range p.couriers {
		k.persist(s.Under("call").Under(k.name))
	}
}
