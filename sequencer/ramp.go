package sequencer

import (
	"errors"
	"fmt"
	"math"

	"github.com/flexblock/ffb/blocks"
	"github.com/flexblock/ffb/lang"
	"github.com/flexblock/ffb/lang/source"
)

// A course is the arithmetic of a ramp, linear or exponential.
type course struct {
	exponential bool
	decay       decay

	started  bool
	position float64
	goal     float64
	taus     float64 // time constants gone by since the goal last changed
}

func (c *course) start(from, goal float64) {
	c.started, c.position, c.goal, c.taus = true, from, goal, 0
}

func (c *course) landed() bool { return c.position == c.goal }

// advance moves one period's worth towards goal. pace is the rate or the time constant.
func (c *course) advance(goal, pace, dt float64) {
	const slack = 1e-9 // so that ten moves of 0.1 land on 1
	if goal != c.goal {
		c.goal, c.taus = goal, 0
	}
	pace = math.Abs(pace)
	left := c.position - goal
	if c.exponential {
		if c.taus += dt / pace; c.taus >= 6-slack {
			c.position, c.taus = goal, 6
		} else {
			c.position = goal + left*c.decay.over(dt, pace)
		}
		return
	}
	if move := pace * dt; math.Abs(left) <= move*(1+slack) {
		c.position = goal
	} else {
		c.position -= math.Copysign(move, left)
	}
}

func (c *course) persist(s *blocks.State) {
	s.Keep("started", &c.started)
	s.Keep("position", &c.position)
	s.Keep("goal", &c.goal)
	s.Keep("taus", &c.taus)
}

func (c *course) reset() { c.started = false }

func (c *course) describe() string {
	switch {
	case !c.started:
		return "not started"
	case c.landed():
		return "at " + brief(c.goal)
	}
	return "at " + brief(c.position) + " on the way to " + brief(c.goal)
}

func (c *compiler) ramp(e *lang.Expr) evaluator {
	goal, pace := c.number(e.Args[1]), c.number(e.Args[2])
	path := course{exponential: e.Name == "expramp"}
	if e.Args[0].Kind == lang.Param {
		r := &paramRamp{course: path, list: c.list, call: e, slot: c.slot(e.Args[0])}
		r.to = c.destination(e)
		if far := c.courier(e, true); far != nil {
			r.trial = &trial{courier: far}
		}
		if r.trial != nil || r.slot.Param().Class == blocks.Point {
			r.polled, _ = r.slot.Block().(polled)
		}
		c.keep(e, r)
		return func() blocks.Value { return r.evaluate(goal(), pace()) }
	}
	b, v := c.block, c.variables[e.Args[0].Decl]
	c.keep(e, &path)
	return func() blocks.Value {
		to, rate := goal(), pace()
		status := min(to.Status, rate.Status)
		arrived := path.started && path.landed()
		if status < blocks.Uncertain || arrived && to.Num == path.goal {
			return truth(arrived, status)
		}
		if arrived || !path.started {
			if !v.Usable() {
				return truth(false, v.Status)
			}
			path.start(v.Num, to.Num)
		}
		path.advance(to.Num, rate.Num, seconds(b.cycle.Period))
		v.set(blocks.Value{Num: path.position, Status: plain(status)})
		return truth(path.landed(), status)
	}
}

const maxMismatches = 10

// A paramRamp ramps another block's parameter. It does not wait for a device
// to confirm each move, but looks at the outcome in a later evaluation.
type paramRamp struct {
	course
	list   *list
	call   *lang.Expr
	slot   blocks.Slot
	to     destination
	polled polled // nil for a block in this gateway
	trial  *trial // nil but for another gateway's

	asked      float64 // the target as written, which goal may differ from
	ticket     int     // a write whose outcome is not known yet
	reads      int     // the device's count when the value was last compared
	mismatches int
	confirmed  bool
	// After a failure that shows only later, the alarm stands until that part has gone well.
	doubtsWrite, doubtsMatch bool
}

// A polled block counts how often a parameter has been refreshed.
type polled interface{ Reads(blocks.Slot) int }

func (r *paramRamp) reset() {
	r.startOver()
	r.doubtsWrite, r.doubtsMatch = false, false
}

// startOver has the ramp begin again from the value that it then finds, so that there is no bump.
func (r *paramRamp) startOver() {
	if r.started, r.ticket, r.mismatches, r.confirmed = false, 0, 0, false; r.trial != nil {
		r.trial.ticket, r.trial.known = 0, false
	}
}

func (r *paramRamp) persist(s *blocks.State) {
	r.course.persist(s)
	s.Keep("asked", &r.asked)
	s.Keep("ticket", &r.ticket)
	s.Keep("reads", &r.reads)
	s.Keep("mismatches", &r.mismatches)
	s.Keep("confirmed", &r.confirmed)
	s.Keep("doubts write", &r.doubtsWrite)
	s.Keep("doubts match", &r.doubtsMatch)
	if r.trial != nil {
		r.trial.persist(s.Under("trial"))
	}
}

func (r *paramRamp) evaluate(to, rate blocks.Value) blocks.Value {
	status := min(to.Status, rate.Status)
	if status < blocks.Uncertain {
		return truth(false, status)
	}
	err := r.hearBack()
	landed := r.started && r.landed()
	switch {
	case err != nil:
	case landed && to.Num == r.asked:
		status, err = r.readBack(status)
	default:
		if landed && r.confirmed {
			r.startOver()
		}
		status, err = r.move(to.Num, rate.Num, status)
	}
	if err != nil {
		r.startOver()
		r.list.fail(r.call, err)
		return truth(false, blocks.Bad)
	}
	r.list.unproven = r.list.unproven || r.doubtsWrite || r.doubtsMatch
	return truth(r.confirmed, status)
}

func (r *paramRamp) hearBack() error {
	if r.ticket == 0 {
		return nil
	}
	done, err := r.to.Outcome(blocks.Ticket(r.ticket))
	if errors.Is(err, blocks.ErrInterrupted) {
		r.startOver()
		return nil
	}
	if done {
		r.ticket, r.doubtsWrite = 0, err != nil
	}
	return err
}

func (r *paramRamp) move(to, rate float64, status blocks.Status) (blocks.Status, error) {
	b := r.list.block
	found := r.slot.Value()
	if !r.started && !found.Usable() {
		return found.Status, nil
	}
	write := blocks.Write{Value: blocks.Value{Num: to, Status: plain(status)}, By: blocks.FromProgram}
	var goal float64
	var err error
	if r.trial == nil {
		goal, err = r.slot.Check(write)
	} else if err = r.trial.foresee(b.cycle, write); err == nil && (!r.trial.known || r.trial.Late()) {
		r.list.unproven = true // moves that nobody hears would add up to a jump
		return status, nil
	} else {
		to, goal = r.trial.asked, r.trial.goal
	}
	if err != nil {
		return status, err
	}
	if !r.started {
		r.start(found.Num, goal)
	}
	r.asked, r.mismatches = to, 0
	r.advance(goal, rate, seconds(b.cycle.Period))
	write.Num = r.position
	ticket, err := r.to.Write(b.cycle, write)
	if r.ticket == 0 || r.landed() {
		r.ticket = int(ticket)
	}
	return status, err
}

// readBack compares the parameter with the goal, in the evaluations after the last write.
func (r *paramRamp) readBack(status blocks.Status) (blocks.Status, error) {
	if r.confirmed || r.ticket != 0 {
		return status, nil
	}
	found := r.slot.Value()
	if !found.Usable() {
		return found.Status, nil
	}
	if r.confirmed = found.Num == r.goal; r.confirmed {
		r.doubtsMatch = false
		return status, nil
	}
	if r.polled != nil {
		// A device is polled at its own pace, and only a fresh value counts as a read.
		seen := r.reads
		if r.reads = r.polled.Reads(r.slot); r.reads == seen {
			return status, nil
		}
	}
	if r.mismatches++; r.mismatches < maxMismatches {
		return status, nil
	}
	r.doubtsMatch = true
	actual, _ := modesOf(r.slot.Block())
	return status, fmt.Errorf("%s still reads %s, not %s, after %d reads; its block is in %s",
		r.slot, brief(found.Num), source.FormatNumber(r.goal), maxMismatches, blocks.Mode(actual.Value().Num))
}
