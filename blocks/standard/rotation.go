package standard

import (
	"fmt"
	"math"

	"github.com/flexblock/ffb/blocks"
)

var rotationType = &blocks.Type{
	Name: "Rotation", Doc: "Shares a duty among up to eight pumps or fans, and starts a standby when one fails.",
	Targets: manOrAuto, Start: blocks.Auto,
	Make: func() blocks.Block { return new(rotation) },
}

// The values of ROTATE.
const (
	rotateEachStart = iota
	rotateTimed
	rotateNever
)

type rotation struct {
	function
	demand, first, running, suspended blocks.Value
	count, rule, every, overlap, duty blocks.Value
	reset                             button
	units                             [channels]unit
	shortage                          blocks.Alarm

	wanted    int
	arranged  int // the LEAD for which the units were chosen
	resetting float64
	watch     stopwatch
	short     delay
}

type unit struct {
	available, failed optionalInput
	out, hours        blocks.Value
	chosen, tripped   bool
	leaving           float64 // the seconds for which it runs on beside its successor
	alarm             blocks.Alarm
	name              string
}

func (b *rotation) Declare(t *blocks.Table) {
	t.Param(&b.demand, input("DEMAND", blocks.Discrete, "How many units are to run. While it is Bad, its last value holds."))
	t.Param(&b.first, classed(blocks.Variable, count("LEAD", 1, 1, channels, blocks.AnyMode, "The unit that starts first. The others follow in their order.")))
	b.reset.declare(t, &b.Base, "RESET_D", "Turning it on takes back the failed units that are sound again, and lets the rotation go on.")
	indication(t, &b.running, "RUNNING", blocks.Discrete, "How many units are asked to run.")
	indication(t, &b.suspended, "SUSPENDED_D", blocks.Discrete, "1 while a failure has stopped the rotation.")
	t.Param(&b.count, count("N_UNITS", 2, 2, channels, outOfService, "How many there are."))
	t.Param(&b.rule, choice("ROTATE", blocks.AnyMode, "When LEAD moves on: after each run, or after ROTATE_TIME of running.", "each_start", "timed", "never"))
	t.Param(&b.every, blocks.Param{Name: "ROTATE_TIME", Units: "s", Default: 7 * 24 * 3600, Min: 1, Max: 1e9, Write: blocks.AnyMode, Doc: "The time between two rotations."})
	t.Param(&b.duty, blocks.Param{Name: "DUTY_TIME", Units: "s", Class: blocks.Variable, Doc: "How much of that has passed."})
	t.Param(&b.overlap, duration("OVERLAP_TIME", blocks.AnyMode, "How long a unit runs on beside the one that relieves it."))
	for i := range b.units {
		u := &b.units[i]
		u.name = numbered("unit ", i)
		b.output(t, &u.out, numbered("OUT_D", i), blocks.Discrete, "1 to run a unit.")
		u.available.declare(t, &b.Base, feedback(input(numbered("AVAIL_D", i), blocks.Discrete, "Off or Bad passes it over, as while it is in hand.")))
		u.failed.declare(t, &b.Base, feedback(input(numbered("FAIL_D", i), blocks.Discrete, "On takes it out until a reset. Bad passes it over.")))
		t.Param(&u.hours, classed(blocks.Variable, blocks.Param{Name: numbered("HOURS_", i), Units: "h", Max: largest, Write: blocks.AnyMode, Doc: "How long it has been asked to run."}))
		t.Alarm(&u.alarm, u.name, "")
	}
	t.Alarm(&b.shortage, "SHORT_ALM", "")
	b.trouble.declare(t, "DEMAND is Bad")
}

func (b *rotation) Accept(s blocks.Slot, w blocks.Write) (float64, error) {
	beyond := s.Is(&b.first) && w.Num > b.count.Num
	for i := int(b.count.Num); i < len(b.units); i++ {
		beyond = beyond || s.Is(&b.units[i].out)
	}
	if beyond {
		return 0, fmt.Errorf("there are %v units", b.count.Num)
	}
	return w.Num, nil
}

func (u *unit) isFit() bool {
	return !u.tripped && u.available.usualOr(1).True() && u.failed.usualOr(0).Usable()
}

// nth counts from the lead.
func (b *rotation) nth(n int) *unit { return &b.units[(int(b.first.Num)-1+n)%int(b.count.Num)] }

func (b *rotation) Execute(c *blocks.Cycle) {
	const resetLasts = 10 // seconds, so that a unit's own reset may come with it
	dt, demand := b.watch.lap(c), checkedState(b.demand)
	if b.resetting = max(b.resetting-dt, 0); b.reset.pressed(c) {
		b.resetting = resetLasts
	}
	b.suspended, b.running = blocks.Bool(false), blocks.Good(0)
	for i := range b.units {
		u := &b.units[i]
		if u.out.True() {
			u.hours.Num += dt / 3600
		}
		u.tripped = i < int(b.count.Num) && b.Target() != blocks.OOS && (u.failed.True() || u.tripped && b.resetting == 0)
		if u.tripped {
			b.suspended.Num = 1
		}
		alarmIf(c, &u.alarm, u.tripped, priorityWarning, u.name, " has failed, and the rotation has stopped; mend it, and reset")
	}
	if b.automatic(c) {
		wanted := b.wanted
		if demand.Usable() {
			wanted = min(int(demand.Num), int(b.count.Num))
		}
		b.rotate(dt, wanted)
		b.choose(c, dt)
		b.report(c, troubleOf(demand))
	} else {
		b.shortage.Clear(c)
	}
	for i := range b.units {
		if u := &b.units[i]; b.Actual() != blocks.Auto {
			u.chosen, u.leaving = u.out.True(), 0
		}
		b.running.Num += blocks.Bool(b.units[i].out.True()).Num
	}
}

func (b *rotation) rotate(dt float64, wanted int) {
	if b.wanted > 0 && !b.suspended.True() {
		b.duty.Num += dt
		if b.rule.Num == rotateEachStart && wanted == 0 || b.rule.Num == rotateTimed && b.duty.Num >= b.every.Num {
			b.first.Num = math.Mod(b.first.Num, b.count.Num) + 1
		}
	}
	if b.wanted = wanted; b.arranged == int(b.first.Num) {
		return
	}
	b.arranged, b.duty.Num = int(b.first.Num), 0
	for i := range b.units {
		if u := &b.units[i]; u.chosen && wanted > 0 {
			u.leaving = b.overlap.Num + dt
		}
		b.units[i].chosen = false
	}
}

// choose leaves a unit that runs running, so that one which comes back does not displace it.
func (b *rotation) choose(c *blocks.Cycle, dt float64) {
	chosen := 0
	for _, running := range [...]bool{true, false} {
		for n := range int(b.count.Num) {
			if u := b.nth(n); u.chosen == running {
				if u.chosen = u.isFit() && chosen < b.wanted; u.chosen {
					chosen++
				}
			}
		}
	}
	for i := range b.units {
		u := &b.units[i]
		if u.leaving = max(u.leaving-dt, 0); u.chosen || !u.isFit() || b.wanted == 0 {
			u.leaving = 0
		}
		u.out = blocks.Bool(i < int(b.count.Num) && (u.chosen || u.leaving > 1e-9))
	}
	const grace = 5 // seconds, in which the units' inputs can arrive after a start
	alarmIf(c, &b.shortage, b.short.elapsed(c, chosen < b.wanted, grace), priorityDanger, "fewer units can run than are needed")
}

// AfterOutage keeps the lead, the hours and the failures, and starts no unit before it has a demand.
func (b *rotation) AfterOutage(*blocks.Cycle) {
	b.wanted = 0
	for i := range b.units {
		b.units[i].out.Num = 0
	}
}

func (b *rotation) Persist(s *blocks.State) {
	s.Keep("wanted", &b.wanted)
	s.Keep("arranged", &b.arranged)
	s.Keep("resetting", &b.resetting)
	b.reset.persist(s)
	b.watch.persist(s)
	b.short.persist(s.Under("short"))
	for i := range b.units {
		u, state := &b.units[i], s.Under(b.units[i].name)
		state.Keep("chosen", &u.chosen)
		state.Keep("tripped", &u.tripped)
		state.Keep("leaving", &u.leaving)
	}
}
