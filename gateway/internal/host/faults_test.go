package host_test

import (
	"context"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/flexblock/ffb/blocks"
	"github.com/flexblock/ffb/gateway/device"
	"github.com/flexblock/ffb/gateway/internal/host"
	"github.com/flexblock/ffb/gateway/internal/modbus"
	"github.com/flexblock/ffb/gateway/internal/store"
	"github.com/flexblock/ffb/gateway/project"
)

func TestAStepOfTheWallClockDisturbsNothing(t *testing.T) {
	var undisturbed []string
	for _, step := range []time.Duration{0, time.Hour, -time.Hour, 70 * 365 * 24 * time.Hour, -20 * 365 * 24 * time.Hour} {
		inBubble(t, func(r *rig) {
			began := time.Now()
			r.start().set("Fill.Start=1 LT.IN=90").run(5 * time.Second)
			r.do(func(l *host.Live) { r.must(l.Shelve(l.Alarms("LT", "HI_ALM"), 30, "bob")) })
			r.step.Store(int64(step))
			r.holds(r.run(29*time.Second).alarms(), "shelved=true")
			r.holds(r.run(2*time.Second).alarms(), "shelved=false")
			r.answer().run(time.Minute).want(`Fill."Finished"=1`).stop()
			if step == 0 {
				undisturbed = r.values()
			} else if !slices.Equal(r.values(), undisturbed) {
				t.Errorf("a step of %s changes the trace", step)
			}
			r.step.Store(0)
			r.start().run(time.Minute).stop()
			history, early := must(store.ReadHistory(r.dir+"/state")), 0
			defer func() { r.must(history.Close()) }()
			r.must(history.Samples(r.Context(), store.Query{Names: []string{"Fill.Valve"}, From: time.Unix(1, 0)}, func(s store.Sample) error {
				early += int(blocks.Bool(s.Usable() && s.Num < 5 && time.UnixMilli(s.Time).Sub(began).Abs() < time.Second).Num)
				return nil
			}))
			if early == 0 {
				t.Errorf("a step of %s has cost the history from before it", step)
			}
		})
	}
}

// A fragile block panics in the method that WHERE names.
type fragile struct {
	blocks.Base
	where, poke, out blocks.Value
}

func (b *fragile) Declare(t *blocks.Table) {
	t.Param(&b.where, blocks.Param{Name: "WHERE", Write: blocks.AnyMode})
	t.Param(&b.poke, blocks.Param{Name: "POKE", Write: blocks.AnyMode})
	t.Param(&b.out, blocks.Param{Name: "OUT", Class: blocks.Output})
}

func (b *fragile) panicIn(method float64) {
	if b.where.Num == method {
		panic("oops")
	}
}

func (b *fragile) Execute(c *blocks.Cycle) {
	b.SetActual(c, b.Target())
	b.out = blocks.Good(40)
	b.panicIn(1)
}

func (b *fragile) Persist(*blocks.State) { b.panicIn(2) }

func (b *fragile) Wrote(_ *blocks.Cycle, s blocks.Slot, _ blocks.Value, _ blocks.Origin) {
	if s.Is(&b.poke) {
		b.panicIn(3)
	}
}

// A fragileDriver panics once when it is told to.
type fragileDriver struct{ doomed *atomic.Bool }

func (d fragileDriver) Run(ctx context.Context, images map[string]*device.Image) {
	for ; ctx.Err() == nil; time.Sleep(50 * time.Millisecond) {
		point := 0
		if d.doomed.Swap(false) {
			point = 9
		}
		images["D"].Answered(0)
		images["D"].Publish([]device.Reading{{Point: point, Value: blocks.Good(40)}})
	}
}

func TestAPanicTakesOneBlockOutOfService(t *testing.T) {
	project.RegisterType(&blocks.Type{Name: "Fragile", Targets: blocks.In(blocks.Auto), Start: blocks.Auto, Make: func() blocks.Block { return new(fragile) }})
	for _, where := range []string{"1", "2", "3"} {
		inBubble(t, func(r *rig) {
			r.edit("ffb.yaml", "  LT: {type: AI, params: {IN: 40,", "  F: {type: Fragile}\n  LT: {type: AI, links: {IN: F.OUT}, params: {")
			r.start().want("LT.OUT=40").set("Fill.Start=1 F.WHERE=" + where)
			err := r.Write(r.Context(), "ann", func(l *host.Live) ([]modbus.Assignment, error) {
				return []modbus.Assignment{{Slot: must(l.Directory().Slot("F.POKE")), Write: blocks.Write{Value: blocks.Good(1)}}}, nil
			})
			if (err != nil) != (where == "3") {
				t.Errorf("the write gives %v", err)
			}
			r.run(31 * time.Second).want(`F.MODE_BLK=OOS F.OUT=bad LT.OUT=bad LC.MODE_BLK=Man Fill."Asking"=1`)
			if r.holds(r.alarms(), "F.BLOCK.FAILED active=true", "oops"); strings.Count(r.journal(), "its code has failed") != 1 {
				t.Error(r.journal())
			}
			r.set("F.WHERE=0 F.MODE_BLK=Auto").run(time.Second).want("LT.OUT=40 LC.MODE_BLK=Auto F.ALARM_SUM.CURRENT=0")
		})
	}
}

func TestAPanicTakesOneDriverOutOfService(t *testing.T) {
	var doomed atomic.Bool
	project.RegisterProtocol("fragile", func(string, func(any) error) (device.Spec, device.Driver, error) {
		return device.Spec{Points: []device.Point{{Name: "V", Readable: true}}}, fragileDriver{&doomed}, nil
	})
	inBubble(t, func(r *rig) {
		r.edit("ffb.yaml", "blocks:\n", "devices: {D: {protocol: fragile}}\nblocks:\n")
		r.start().want("D.V=40").set("Fill.Start=1")
		doomed.Store(true)
		r.run(31 * time.Second).want(`D.V=bad D.COMM.OK=0 Fill."Asking"=1`)
		r.holds(r.alarms(), "D.COMM.LOST active=true", "its driver has failed")
		must(r.Reload(r.Context(), "ann", false))
		r.run(time.Second).want("D.V=40")
	})
}
