package standard

import (
	"fmt"

	"github.com/flexblock/ffb/blocks"
)

// A button acts on an edge, so that a stuck one cannot undo each trip. If it is written, it turns itself off.
type button struct {
	optionalInput
	was bool
}

func (b *button) declare(t *blocks.Table, base *blocks.Base, name, doc string) {
	b.optionalInput.declare(t, base, input(name, blocks.Discrete, doc))
}

func (b *button) pressed(c *blocks.Cycle) bool {
	if c.Settling {
		return false
	}
	pressed := b.True() && !b.was
	if !b.slot.Linked() {
		b.Num = 0
	}
	if b.Usable() { // a button whose device drops out and comes back has not been pressed again
		b.was = b.True()
	}
	return pressed
}

func (b *button) persist(s *blocks.State) { s.Keep(b.slot.Param().Name, &b.was) }

// An override sets something aside for a limited time, and shows so with an alarm.
type override struct {
	state, limit, left blocks.Value
	timer              delay
	alarm              blocks.Alarm
}

// declare takes the parameter that turns it on, which may be flags.
func (o *override) declare(t *blocks.Table, p blocks.Param, usual float64) {
	t.Param(&o.state, classed(blocks.Variable, p))
	t.Param(&o.limit, blocks.Param{Name: p.Name + "_TIME", Units: "s", Default: usual, Max: 1e9, Write: outOfService,
		Doc: "How long that lasts before it turns itself off. With 0 it is refused."})
	t.Param(&o.left, blocks.Param{Name: p.Name + "_LEFT", Units: "s", Class: blocks.Variable, Doc: "What is left of that time."})
	t.Alarm(&o.alarm, p.Name, "")
}

func (o *override) accept(s blocks.Slot, w blocks.Write) error {
	if s.Is(&o.state) && w.Num != 0 && o.limit.Num == 0 {
		return fmt.Errorf("it is not allowed, because %s_TIME is 0", s.Param().Name)
	}
	return nil
}

// active ends the override when its time is up. Writing it again does not give it more.
func (o *override) active(c *blocks.Cycle) bool {
	name := o.alarm.Name()
	if o.timer.elapsed(c, o.state.Num != 0, o.limit.Num) {
		o.state.Num, o.timer = 0, delay{}
		c.Emit(blocks.Event{Tag: o.alarm.Event().Tag, Kind: blocks.EventLog, Message: name + " has expired"})
	}
	if o.left.Num = 0; o.state.Num == 0 {
		o.alarm.Clear(c)
		return false
	}
	if o.left.Num = o.limit.Num - since(c, o.timer.since); !o.alarm.Active() {
		o.alarm.Raise(c, priorityWarning, name+" is on")
	}
	return true
}

func (o *override) persist(s *blocks.State) { o.timer.persist(s.Under(o.alarm.Name())) }
