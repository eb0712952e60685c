package standard

import (
	"errors"
	"fmt"

	"github.com/flexblock/ffb/blocks"
	"github.com/flexblock/ffb/blocks/cascade"
)

// A commanded is what DC and ValveSelector have in common: a discrete setpoint from a person, a master or a host, and a shutdown that beats them all.
type commanded struct {
	blocks.Base
	sp, states, travel blocks.Value
	shutdown           optionalInput
	slave              cascade.Slave
	ignore             override
	failure            blockAlarm
	// locked keeps equipment that was stopped from starting by itself.
	locked bool
}

var commandedTargets = blocks.In(blocks.Auto, blocks.Cas, blocks.RCas)

func (b *commanded) declare(t *blocks.Table, sp, states blocks.Param, travel string, switches ...string) {
	t.Param(&b.sp, classed(blocks.Variable, sp))
	b.slave.Declare(t, &b.Base, blocks.Discrete)
	b.shutdown.declare(t, &b.Base, input("SHUTDOWN_D", blocks.Discrete, "On or Bad forces the state 0, in LO."))
	t.Param(&b.states, states)
	t.Param(&b.travel, blocks.Param{Name: travel, Units: "s", Default: 10, Max: longest, Write: blocks.AnyMode, Doc: "How long a change may take."})
	b.ignore.declare(t, flags("IGNORE_IN", blocks.AnyMode, "The failed switches that are bypassed.", switches...), 8*3600)
	b.failure.alarm.declare(t, "FAIL", priorityDanger, "1 while a state is not reached, or is lost.")
}

func (b *commanded) Accept(s blocks.Slot, w blocks.Write) (float64, error) {
	switch {
	case s.Is(&b.sp) && w.Num >= b.states.Num:
		return 0, fmt.Errorf("N_STATES allows 0 to %v", b.states.Num-1)
	case s.Is(&b.sp) && w.Num != 0 && b.Actual() == blocks.LO:
		return 0, errors.New("the block is in LO, where a shutdown or an interlock keeps it at 0")
	}
	return w.Num, b.ignore.accept(s, w)
}

func (b *commanded) Validate() error {
	if b.sp.Num >= b.states.Num {
		return errors.New("N_STATES leaves out the state that SP_D asks for; set that to 0 first")
	}
	return nil
}

func (b *commanded) Wrote(_ *blocks.Cycle, s blocks.Slot, _ blocks.Value, _ blocks.Origin) {
	b.slave.Wrote(s)
}

func (b *commanded) isShutDown() bool {
	v := b.shutdown.usualOr(0)
	return v.True() || !v.Usable()
}

// asked sets the mode, and returns the state that is asked for. A master whose value is no state is not followed.
func (b *commanded) asked(c *blocks.Cycle, forced bool) int {
	var able blocks.Modes
	for _, m := range [...]blocks.Mode{blocks.Cas, blocks.RCas} {
		if demand := b.slave.Demand(m); !demand.Usable() || checkedState(demand).Usable() && demand.Num < b.states.Num {
			able |= blocks.In(m)
		}
	}
	mode := b.slave.Resolve(c, able)
	if demand := b.slave.Demand(mode); demand.Usable() && !c.Settling {
		b.sp.Num = demand.Num
	}
	reply := cascade.Reply{Held: b.sp.Num, Closed: b.sp.Num, Refusal: blocks.GoodCascade}
	if mode == blocks.OOS {
		reply.Refusal = blocks.BadOutOfService
	} else if forced {
		mode, reply.Refusal = blocks.LO, blocks.CascadeLocalOverride
	}
	b.SetActual(c, mode)
	b.slave.Answer(reply)
	return int(b.sp.Num)
}

// lock has the state stay 0 until it has been asked for. A person's setpoint goes there by itself; a master's must be seen to.
func (b *commanded) lock(c *blocks.Cycle) {
	if !c.Settling {
		b.locked, b.sp.Num = true, 0
	}
}

func (b *commanded) isAskedToRest() bool {
	demand := b.slave.Demand(b.Target())
	return b.Target() == blocks.Auto || demand.Usable() && demand.Num == 0
}

func (b *commanded) persist(s *blocks.State) {
	b.slave.Persist(s)
	b.ignore.persist(s)
	s.Keep("locked", &b.locked)
}

// A limitSwitch is what a switch says, unless there is none or it is bypassed.
type limitSwitch struct{ present, ignored, on, bad bool }

func (b *commanded) read(in *optionalInput, flag int) limitSwitch {
	if ignored := int(b.ignore.state.Num)&(1<<flag) != 0; ignored || !in.inUse() {
		return limitSwitch{ignored: ignored && in.inUse()}
	}
	return limitSwitch{present: true, on: in.True(), bad: !checked(in.Value).Usable()}
}

// confirms reports whether the switches show a state: its own on, and the others off. A bypassed one is taken to be on after the travel time.
func confirms(switches []limitSwitch, state int, travelled bool) bool {
	for i, s := range switches {
		if s.bad || s.present && s.on != (i == state) || s.ignored && i == state && !travelled {
			return false
		}
	}
	return true
}

// conflicting reports whether the switches cannot be believed.
func conflicting(switches []limitSwitch) bool {
	on := 0
	for _, s := range switches {
		if s.bad {
			return true
		} else if s.on {
			on++
		}
	}
	return on > 1
}
