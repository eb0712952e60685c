package strategy_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/flexblock/ffb/blocks"
	"github.com/flexblock/ffb/blocks/strategy"
)

func TestOrder(t *testing.T) {
	for project, want := range map[string]string{
		"A B C":                                                "A B C",
		"A B C A.IN<B.OUT B.IN<C.OUT":                          "C B A",
		"A B C A.IN<C.OUT A.IN2<B.OUT":                         "B C A",
		"A B B.IN<A.OUT A.BACK<B.OUT":                          "A B",
		"B A B.IN<A.OUT A.BACK<B.OUT":                          "A B",
		"A A.IN<A.OUT":                                         "A, broken at A.IN",
		"A B C A.IN<B.OUT B.IN<C.OUT C.IN<A.OUT":               "A C B, broken at A.IN",
		"Z A B F Z.IN<B.OUT A.IN<B.OUT B.IN<A.OUT B.IN2<F.OUT": "F A B Z, broken at A.IN",
		"A B C A.IN<C.OUT B.IN<A.OUT C.IN<B.OUT B.IN2<C.OUT":   "A B C, broken at A.IN, broken at B.IN2",
		"Rack A A.IN<Rack.LEVEL Rack.VALVE<A.OUT":              "A Rack",
	} {
		order, broken := newRig(t, project).Order()
		var tags []string
		for _, b := range order {
			tags = append(tags, b.Common().Tag())
		}
		got := strings.Join(tags, " ")
		for _, link := range broken {
			got += ", broken at " + link.To.String()
		}
		if got != want {
			t.Errorf("%s: got %q, want %q", project, got, want)
		}
	}
}

// In any graph, a link runs against the order only if it is reported as broken, and only if it closes a loop.
func TestOrderOfRandomGraphs(t *testing.T) {
	const size = 9
	for seed := range uint64(300) {
		random, r := rand.New(rand.NewPCG(seed, 0)), newRig(t, "B0 B1 B2 B3 B4 B5 B6 B7 B8")
		var links []strategy.Link
		var reaches [size][size]bool
		for to := range size {
			for _, in := range []string{"IN", "IN2", "IN3"}[:random.IntN(3)+int(seed%2)] {
				from := random.IntN(size)
				link := strategy.Link{From: r.slot(fmt.Sprintf("B%d.OUT", from)), To: r.slot(fmt.Sprintf("B%d.%s", to, in))}
				r.must(r.Link(link.From, link.To))
				links, reaches[from][to] = append(links, link), true
			}
		}
		for via := range size {
			for from := range size {
				for to := range size {
					reaches[from][to] = reaches[from][to] || reaches[from][via] && reaches[via][to]
				}
			}
		}
		order, broken := r.Order()
		added := r.Blocks()
		if len(order) != size || slices.ContainsFunc(added, func(b blocks.Block) bool { return !slices.Contains(order, b) }) {
			t.Fatalf("seed %d: not every block runs once", seed)
		}
		for _, link := range links {
			from, to := link.From.Block(), link.To.Block()
			late := slices.Index(order, from) >= slices.Index(order, to)
			i, j := slices.Index(added, from), slices.Index(added, to)
			if late != slices.Contains(broken, link) || late && (!reaches[j][i] || j > i) {
				t.Fatalf("seed %d: %s to %s: late %v, broken links %v", seed, link.From, link.To, late, broken)
			}
		}
	}
}

func TestValuesFollowTheOrder(t *testing.T) {
	newRig(t, "C B A C.IN<B.OUT B.IN<A.OUT").run(1).want("C.OUT", good(3))
	newRig(t, "A B A.IN<B.OUT B.IN<A.OUT").run(3).want("A.IN", good(4)).want("B.OUT", good(6))

	r := newRig(t, "A B").run(1)
	r.must(r.Link(r.slot("B.COUNT"), r.slot("A.IN")))
	r.run(1).want("A.IN", good(2))

	r = newRig(t, "Rack A Rack.VALVE<A.COUNT").run(2)
	if got := r.Lookup("Rack").(*device).demand; got != good(2) {
		t.Errorf("the device was asked for %v", got)
	}
}
