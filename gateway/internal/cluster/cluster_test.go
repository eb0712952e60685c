package cluster_test

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"
	"testing/fstest"
	"time"

	"github.com/flexblock/ffb/blocks"
	"github.com/flexblock/ffb/blocks/strategy"
	"github.com/flexblock/ffb/gateway/internal/blueprint"
	"github.com/flexblock/ffb/gateway/internal/cluster"
	"github.com/flexblock/ffb/gateway/project"
)

const (
	period, stale = 100 * time.Millisecond, 6
	layout        = `version: 1
cluster: {stale: 6, gateways: {A: {runs: Own, allow: {B: Own.Count}}, B: {}}}
blocks: {Own: {source: a.ffb}, Far: {source: a.ffb, links: {Seen: Own.Now}}}`
	programs = `Execution Own
  Variable Now, Count, Aaa = -1, Zzz = -2
Name = Idle

Sequential Far
  Input Seen
  Output Done
Name = Wait  Clear = good(Own.Count)
Name = Add  Rise = Own.Count = Own.Count + 1; Done = Done + 1  Clear = TRUE  Next = Add`
)

// A node is one gateway with a load, and a clock, of its own.
type node struct {
	*cluster.Gateway
	control *strategy.Strategy
	cycle   blocks.Cycle
}

func load(t testing.TB, name string, edits ...string) *node {
	edit := strings.NewReplacer(edits...).Replace
	p, err := project.Load(".", project.Options{Gateway: name, Files: fstest.MapFS{"ffb.yaml": {Data: []byte(edit(layout))}, "a.ffb": {Data: []byte(edit(programs))}}})
	if err != nil {
		t.Fatal(err)
	}
	n := &node{Gateway: blueprint.Of(p).Cluster.Gateway, control: p.Control}
	n.Begin("first", 0, 0)
	return n
}

func (n *node) value(name string) *blocks.Value {
	slot, _ := strategy.Directory{n.control}.Slot(name)
	return slot.Tamper()
}

func (n *node) step() (sent []byte) {
	n.cycle.Now += period
	n.control.Execute(&n.cycle)
	n.Compose(func(_ string, data []byte) { sent = slices.Clone(data) })
	return sent
}

func (n *node) alarms() (text string) {
	for _, block := range n.control.Blocks() {
		for alarm := range block.Common().Alarms() {
			if alarm.Active() {
				text += alarm.Event().Message + "\n"
			}
		}
	}
	return text
}

func converse(a, b *node, cycles int) {
	for range cycles {
		if data := a.step(); data != nil {
			b.Deliver("A", data)
		}
		if data := b.step(); data != nil {
			a.Deliver("B", data)
		}
	}
}

// The network drops, repeats, delays and reorders, holds everything back for long stretches, and either gateway is taken over now and then.
func TestNoNetworkGivesAnOldGoodValueOrAppliesAWriteTwice(t *testing.T) {
	type letter struct {
		due, to int
		data    []byte
	}
	for seed := range uint64(60) {
		random, names := rand.New(rand.NewPCG(seed, 1)), []string{"A", "B"}
		nodes := []*node{load(t, "A"), load(t, "B")}
		nodes[1].cycle.Now = time.Duration(random.IntN(1000)) * time.Hour
		var underWay []letter
		var blockedUntil [2]int
		good := 0
		for now := 1; now <= 3200; now++ {
			rough := now < 3000
			nodes[0].value("Own.Now").Num = float64(now)
			for _, i := range random.Perm(2) {
				if rough && random.IntN(400) == 0 {
					successor := load(t, names[i])
					successor.control.Restore(nodes[i].control.Save())
					successor.cycle.Now, nodes[i] = nodes[i].cycle.Now, successor
					successor.Begin(fmt.Sprint("run", now), successor.cycle.Now, 0)
				}
				if rough && random.IntN(60) == 0 {
					blockedUntil[i] = now + random.IntN(1+random.IntN(80))
				}
				underWay = slices.DeleteFunc(underWay, func(l letter) bool {
					if l.to == i && l.due <= now {
						nodes[i].Deliver(names[1-i], l.data)
					}
					return l.to == i && l.due <= now
				})
				for data, copies := nodes[i].step(), []int{1, 1, 1, 0, 2}[random.IntN(5)]; data != nil && copies > 0; copies-- {
					underWay = append(underWay, letter{max(now, blockedUntil[1-i]) + random.IntN(1+random.IntN(3)), 1 - i, data})
				}
			}
			if seen := nodes[1].value("Far.Seen"); seen.Usable() {
				if good++; now-int(seen.Num) > stale+2 {
					t.Fatalf("seed %d: at %d the value of %v is %v", seed, now, seen.Num, seen.Status)
				}
			}
			if ahead := nodes[0].value("Own.Count").Num - nodes[1].value("Far.Done").Num; ahead != 0 && ahead != 1 {
				t.Fatalf("seed %d: at %d, %v more writes were made than confirmed", seed, now, ahead)
			}
		}
		before := nodes[1].value("Far.Done").Num
		if converse(nodes[0], nodes[1], 70); before < 50 || good < 1000 || nodes[1].value("Far.Done").Num == before {
			t.Errorf("seed %d: it has stalled, with %v writes and %d Good values", seed, before, good)
		}
	}
}

func TestValuesThatFollowAnotherListAreNotTaken(t *testing.T) {
	a, b := load(t, "A"), load(t, "B")
	a.value("Own.Now").Num = 7
	converse(a, b, 5)
	for _, other := range []struct {
		param string
		want  float64
	}{{"Aaa", -1}, {"Zzz", -2}} {
		reloaded := load(t, "B", "Own.Now", "Own."+other.param)
		reloaded.control.Restore(b.control.Save())
		reloaded.cycle, b = b.cycle, reloaded
		for range 3 {
			if converse(a, b, 1); b.value("Far.Seen").Usable() && b.value("Far.Seen").Num != other.want {
				t.Fatalf("%s reads as %v", other.param, b.value("Far.Seen"))
			}
		}
		if !b.value("Far.Seen").Usable() {
			t.Errorf("%s never comes", other.param)
		}
	}
}

func TestTheOwnersProjectDecides(t *testing.T) {
	for want, edits := range map[string][]string{
		"A does not allow B to write Own.Count":      {"Own.Count}", "Own.Now}", "Own.Count = Own.Count + 1;", ""},
		"Own.Now is not on A":                        {"Now", "Later"},
		"Own.Now is not on A, or is of another kind": {"Variable Now,", "Variable discrete Now\nVariable"},
	} {
		a, b := load(t, "A", edits...), load(t, "B")
		converse(a, b, 20)
		if !strings.Contains(b.alarms(), want) || b.value("Far.Seen").Usable() && a.value("Own.Count").Num != 0 {
			t.Errorf("%v gives %v, and the alarms %s", edits, b.value("Far.Seen"), b.alarms())
		}
	}
}

func TestASecondProcessOfOneNameIsNotListenedTo(t *testing.T) {
	a, twin, b := load(t, "A"), load(t, "A"), load(t, "B")
	twin.Begin("earlier", 0, 0)
	twin.Begin("twin", 0, 0)
	a.value("Own.Now").Num, twin.value("Own.Now").Num = 1, 2
	converse(a, b, 5)
	for range 50 {
		b.Deliver("A", a.step())
		if data := twin.step(); data != nil {
			b.Deliver("A", data)
		}
		data := b.step()
		a.Deliver("B", data)
		if twin.Deliver("B", data); *b.value("Far.Seen") != blocks.Good(1) || twin.value("Own.Count").Num != 0 {
			t.Fatalf("it reads %v, and the twin has got %v writes", b.value("Far.Seen"), twin.value("Own.Count").Num)
		}
	}
	if converse(twin, b, 20); *b.value("Far.Seen") != blocks.Good(2) {
		t.Errorf("with the first one gone, it reads %v", b.value("Far.Seen"))
	}
}

func TestAGatewaysOwnOutageCountsInItsWatches(t *testing.T) {
	for _, c := range []struct {
		outage    time.Duration
		answered  bool
		ok, fails float64
	}{{2 * time.Second, true, 1, 0}, {2 * time.Second, false, 1, 0}, {6 * time.Second, true, 1, 1}, {6 * time.Second, false, 0, 1}} {
		a, b := load(t, "A"), load(t, "B")
		converse(a, b, 5)
		if b.Begin("second", b.cycle.Now, c.outage); c.answered {
			b.Compose(func(_ string, hello []byte) { b.Deliver("A", a.Deliver("B", hello)) })
		}
		b.step()
		if ok, fails, age := b.value("B.A.OK").Num, b.value("B.FAIL_D").Num, b.value("B.A.AGE").Num; ok != c.ok || fails != c.fails || age > c.outage.Seconds() == c.answered {
			t.Errorf("%+v: OK is %v, FAIL_D %v and AGE %v", c, ok, fails, age)
		}
	}
}

func TestALostGatewaysValuesAreBadWhateverTheCount(t *testing.T) {
	a, b := load(t, "A"), load(t, "B", "stale: 6", "stale: 600")
	converse(a, b, 5)
	for b.step(); b.value("B.A.OK").True(); {
		b.step()
	}
	if b.value("Far.Seen").Usable() {
		t.Error("they are", b.value("Far.Seen").Status)
	}
}

var update = flag.Bool("update", false, "record the containers of a new version")

// A gateway of this release must understand those of every earlier one.
func TestVersion1ContainersAreUnderstood(t *testing.T) {
	const file = "testdata/containers-1.hex"
	if *update {
		a, b, text := load(t, "A"), load(t, "B"), ""
		a.value("Own.Now").Num = 7
		for range 6 {
			there := a.step()
			b.Deliver("A", there)
			back := b.step()
			a.Deliver("B", back)
			text += fmt.Sprintf("%x %x\n", there, back)
		}
		_ = os.WriteFile(file, []byte(text), 0o600)
	}
	text, _ := os.ReadFile(file)
	a, b := load(t, "A"), load(t, "B")
	for line := range strings.Lines(string(text)) {
		var there, back []byte
		_, _ = fmt.Sscanf(line, "%x %x", &there, &back)
		a.step()
		b.Deliver("A", there)
		b.step()
		a.Deliver("B", back)
	}
	if *b.value("Far.Seen") != blocks.Good(7) || b.value("Far.Done").Num != 4 || a.value("Own.Count").Num != 4 {
		t.Errorf("they give %v, %v and %v", b.value("Far.Seen"), b.value("Far.Done"), a.value("Own.Count"))
	}
	b.Deliver("A", []byte{2, 0, 0})
	if b.step(); !strings.Contains(b.alarms(), "cannot be read") {
		t.Errorf("a later version gives the alarms %q", b.alarms())
	}
}

func FuzzContainer(f *testing.F) {
	a, b := load(f, "A"), load(f, "B")
	converse(a, b, 1)
	for range 6 {
		there, back := a.step(), b.step()
		f.Add(there)
		f.Add(back)
		b.Deliver("A", there)
		a.Deliver("B", back)
	}
	states := []*strategy.State{a.control.Save(), b.control.Save()}
	f.Fuzz(func(t *testing.T, data []byte) {
		for i, n := range []*node{a, b} {
			n.control.Restore(states[i])
			n.cycle = blocks.Cycle{Now: 7 * period}
			n.Deliver("BA"[i:i+1], data)
			n.step()
			n.control.Restore(n.control.Save())
		}
		if seen := b.value("Far.Seen"); seen.Usable() && seen.Num-seen.Num != 0 || a.value("Own.Aaa").Num != -1 {
			t.Errorf("it reads %v, or has written what is not allowed", seen)
		}
	})
}
