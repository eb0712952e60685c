package strategy_test

import (
	"strings"
	"testing"
	"time"

	"github.com/flexblock/ffb/blocks"
	"github.com/flexblock/ffb/blocks/strategy"
)

// A counter's OUT is one more than its IN, and its COUNT is the number of its executions.
type counter struct {
	blocks.Base
	in, in2, in3, back, out, count, name, step blocks.Value
	nameText                                   string
	settled                                    int
	period                                     time.Duration
}

func (b *counter) Declare(t *blocks.Table) {
	input := func(name string) blocks.Param {
		return blocks.Param{Name: name, Class: blocks.Input, Write: blocks.AnyMode, Feedback: name == "BACK"}
	}
	t.Param(&b.in, input("IN"))
	t.Param(&b.in2, input("IN2"))
	t.Param(&b.in3, input("IN3"))
	t.Param(&b.back, input("BACK"))
	t.Text(&b.name, &b.nameText, input("NAME"))
	t.Param(&b.out, blocks.Param{Name: "OUT", Class: blocks.Output})
	t.Param(&b.count, blocks.Param{Name: "COUNT", Class: blocks.Output, Write: blocks.AnyMode})
	t.Param(&b.step, blocks.Param{Name: `"Fill Pot"`, Class: blocks.Variable})
}

func (b *counter) Execute(c *blocks.Cycle) {
	b.SetActual(c, b.Target())
	if c.Settling {
		b.settled++
		return
	}
	b.out, b.count, b.period = blocks.Good(b.in.Num+1), blocks.Good(b.count.Num+1), c.Period
}

// A device has one point that is read and one that is written.
type device struct {
	blocks.Base
	blocks.Remote
	level, valve, demand blocks.Value
}

func (b *device) Declare(t *blocks.Table) {
	t.Param(&b.level, blocks.Param{Name: "LEVEL", Class: blocks.Point})
	t.Param(&b.valve, blocks.Param{Name: "VALVE", Class: blocks.Point, Write: blocks.AnyMode})
}

func (b *device) Execute(*blocks.Cycle) {}

func (b *device) Demand(blocks.Slot) (*blocks.Value, *string) { return &b.demand, nil }

var (
	counterType  = &blocks.Type{Name: "Counter", Start: blocks.Auto, Make: func() blocks.Block { return new(counter) }}
	settlingType = &blocks.Type{Name: "Settling", Start: blocks.Auto, Settles: true, Make: counterType.Make}
	deviceType   = &blocks.Type{Name: "Device", Start: blocks.Auto, Make: func() blocks.Block { return new(device) }}
)

type rig struct {
	*testing.T
	*strategy.Strategy
	cycle blocks.Cycle
}

// newRig takes tags and links like "B.IN<A.OUT". Rack is a device, and Slow runs in every third cycle.
func newRig(t *testing.T, project string) *rig {
	t.Helper()
	r := &rig{T: t, Strategy: strategy.New(time.Second)}
	for word := range strings.FieldsSeq(project) {
		switch to, from, isLink := strings.Cut(word, "<"); {
		case isLink:
			r.must(r.Link(r.slot(from), r.slot(to)))
		case word == "Rack":
			r.must(r.Add(deviceType.New(word), time.Second))
		case word == "Slow":
			r.must(r.Add(counterType.New(word), 3*time.Second))
		default:
			r.must(r.Add(counterType.New(word), time.Second))
		}
	}
	return r
}

func (r *rig) must(err error) {
	r.Helper()
	if err != nil {
		r.Fatal(err)
	}
}

func (r *rig) refused(err error, want string) {
	r.Helper()
	if err == nil || !strings.Contains(err.Error(), want) {
		r.Errorf("got %v, want an error with %q", err, want)
	}
}

func (r *rig) slot(name string) blocks.Slot {
	r.Helper()
	s, err := strategy.Directory{r.Strategy}.Slot(name)
	r.must(err)
	return s
}

func (r *rig) write(name string, w blocks.Write) *rig {
	r.Helper()
	_, err := r.slot(name).Write(&r.cycle, w)
	r.must(err)
	return r
}

func (r *rig) run(cycles int) *rig {
	for range cycles {
		r.Execute(&r.cycle)
		r.cycle.Now += time.Second
	}
	return r
}

func (r *rig) want(name string, want blocks.Value) *rig {
	r.Helper()
	if got := r.slot(name).Value(); got != want {
		r.Errorf("before t = %s: %s is %v, want %v", r.cycle.Now, name, got, want)
	}
	return r
}

func (r *rig) inject(name string, kind strategy.FaultKind, n float64) *rig {
	r.Helper()
	r.must(r.Inject(r.slot(name), strategy.Fault{Kind: kind, Num: n}))
	return r
}

var good = blocks.Good
