package cluster

import "github.com/flexblock/ffb/lang/source"

// A wire takes the place of the network for gateways that run in one process. It carries all containers
// at the start of a cycle, so each link takes one period, and nothing is under way between two cycles.
type wire struct {
	gateways []*Gateway
	ends     []end
}

// An end is one direction of a link.
type end struct {
	out, in *peer
	data    []byte
}

// Join has the gateways exchange their containers themselves. The first must execute before the others.
func Join(gateways []*Gateway) {
	w := &wire{gateways: gateways}
	for _, g := range gateways {
		g.wire, g.run = w, "1"
		for _, other := range gateways {
			if other != g {
				w.ends = append(w.ends, end{out: g.peerFor(other.Tag()), in: other.peerFor(g.Tag())})
			}
		}
	}
}

func (g *Gateway) peerFor(name string) *peer { return g.byName[source.Key(name)] }

func (w *wire) exchange() {
	for i := range w.ends {
		e := &w.ends[i]
		if e.data = nil; e.out.isDue() || !e.out.g.executed {
			e.data = e.out.compose()
		}
	}
	for _, e := range w.ends {
		if e.data != nil && !e.out.cut && !e.in.cut && !e.out.g.cutOff && !e.in.g.cutOff {
			e.in.deliver(e.data)
		}
	}
}

// Cut parts the gateway from one other in a dry run, or with no name from all, or mends that.
func (g *Gateway) Cut(other string, cut bool) {
	if other == "" {
		g.cutOff = cut
		return
	}
	for _, e := range g.wire.ends {
		if e.out == g.peerFor(other) {
			e.out.cut, e.in.cut = cut, false
		}
	}
}

// Cuts returns what has been cut, as a scenario names it.
func (g *Gateway) Cuts() (cuts []string) {
	if g.cutOff {
		cuts = append(cuts, g.Tag())
	}
	for _, p := range g.peers {
		if p.cut {
			cuts = append(cuts, g.Tag()+"."+p.Name)
		}
	}
	return cuts
}
