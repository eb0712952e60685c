package sequencer

import (
	"math"
	"time"

	"github.com/flexblock/ffb/blocks"
	"github.com/flexblock/ffb/lang"
)

// reached compares in whole nanoseconds, so that 0.1 * 3 seconds is reached at 300 ms.
func reached(elapsed time.Duration, limit float64) bool {
	return float64(elapsed) >= math.Round(limit*1e9)
}

// A timer is the site of waitfor and of offdelay.
type timer struct {
	block    *Block
	counting bool
	since    time.Duration
	armed    bool // offdelay: its input has been true
}

func (t *timer) reset() { t.counting, t.since, t.armed = false, 0, false }

func (t *timer) persist(s *blocks.State) {
	s.Keep("counting", &t.counting)
	s.Keep("since", &t.since)
	s.Keep("armed", &t.armed)
}

// count starts the timer if need be, and returns how long it has run.
func (t *timer) count() time.Duration {
	if !t.counting {
		t.counting, t.since = true, t.block.clock
	}
	return t.block.clock - t.since
}

func (t *timer) describe() string {
	if !t.counting {
		return "not counting"
	}
	return formatSeconds(seconds(t.block.clock-t.since)) + " so far"
}

func (c *compiler) waitFor(e *lang.Expr) evaluator {
	t, limit := &timer{block: c.block}, c.number(e.Args[0])
	condition := func() blocks.Value { return blocks.Bool(true) }
	if len(e.Args) == 2 {
		condition = c.number(e.Args[1])
	}
	c.keep(e, t)
	return func() blocks.Value {
		duration, v := limit(), condition()
		status := min(duration.Status, v.Status)
		if !v.True() {
			t.reset()
			return truth(false, status)
		}
		return truth(reached(t.count(), duration.Num), status)
	}
}

func (c *compiler) offDelay(e *lang.Expr) evaluator {
	t, limit, input := &timer{block: c.block}, c.number(e.Args[0]), c.number(e.Args[1])
	c.keep(e, t)
	return func() blocks.Value {
		duration, v := limit(), input()
		switch {
		case v.True():
			t.armed, t.counting = true, false
		case v.Usable() && t.armed && reached(t.count(), duration.Num) && duration.Usable():
			t.reset()
		}
		return truth(t.armed, min(duration.Status, v.Status))
	}
}

func (c *compiler) timedog(e *lang.Expr) evaluator {
	s, limit := c.step, c.number(e.Args[0])
	return func() blocks.Value {
		duration := limit()
		due := s.on && duration.Usable() && reached(s.onTime(), duration.Num)
		s.timedog = s.timedog || due
		return truth(due, duration.Status)
	}
}

// An edge is the site of rising and falling. It needs two usable values to see a change.
type edge struct {
	known, was bool
}

func (d *edge) reset() { *d = edge{} }

func (d *edge) persist(s *blocks.State) {
	s.Keep("known", &d.known)
	s.Keep("was", &d.was)
}

func (c *compiler) edge(e *lang.Expr) evaluator {
	d, input, to := &edge{}, c.number(e.Args[0]), e.Name == "rising"
	c.keep(e, d)
	return func() blocks.Value {
		v := input()
		if !v.Usable() {
			return truth(false, v.Status)
		}
		changed := d.known && d.was != v.True()
		d.known, d.was = true, v.True()
		return truth(changed && d.was == to, v.Status)
	}
}
