package sequencer

import (
	"hash/fnv"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"

	"github.com/flexblock/ffb/blocks"
	"github.com/flexblock/ffb/lang"
	"github.com/flexblock/ffb/lang/source"
)

// A level is the site of lag and integrate. A Bad argument holds it.
type level struct {
	started bool
	num     float64
}

func (l *level) reset() { *l = level{} }

func (l *level) persist(s *blocks.State) {
	s.Keep("started", &l.started)
	s.Keep("number", &l.num)
}

// move stores n if the result is usable, and returns the level with that result's status.
func (l *level) move(n float64, status blocks.Status) blocks.Value {
	v := result(n, status)
	if v.Usable() {
		l.started, l.num = true, n
	}
	return blocks.Value{Num: l.num, Status: v.Status}
}

// A decay remembers exp(-dt/tau), which seldom changes and is dear to compute.
type decay struct {
	dt, tau, factor float64
}

func (d *decay) over(dt, tau float64) float64 {
	if dt != d.dt || tau != d.tau {
		*d = decay{dt, tau, math.Exp(-dt / math.Abs(tau))}
	}
	return d.factor
}

func (c *compiler) lag(e *lang.Expr) evaluator {
	b, l, input, timeConstant := c.block, &level{}, c.number(e.Args[0]), c.number(e.Args[1])
	var left decay
	c.keep(e, l)
	return func() blocks.Value {
		x, tau := input(), timeConstant()
		n := x.Num
		if l.started {
			n += (l.num - x.Num) * left.over(seconds(b.elapsed), tau.Num)
		}
		return l.move(n, min(x.Status, tau.Status))
	}
}

func (c *compiler) integrate(e *lang.Expr) evaluator {
	b, l, args := c.block, &level{}, c.arguments(e)
	c.keep(e, l)
	return func() blocks.Value {
		x, status := args.evaluate()
		n := x[1]
		if l.started {
			n = l.num + x[0]*seconds(b.elapsed)
		}
		if len(x) == 4 {
			if n = min(max(n, x[2]), x[3]); x[2] > x[3] {
				status = blocks.Bad
			}
		}
		return l.move(n, status)
	}
}

// maxDelay bounds the memory of one delay, in periods.
const maxDelay = 100_000

// A history is the site of delay: a ring of past numbers and their statuses.
type history struct {
	numbers, statuses []float64
	newest            int
}

func (h *history) reset() { h.numbers, h.statuses, h.newest = h.numbers[:0], h.statuses[:0], 0 }

func (h *history) persist(s *blocks.State) {
	s.Keep("numbers", &h.numbers)
	s.Keep("statuses", &h.statuses)
	s.Keep("newest", &h.newest)
}

// add records v and returns the value of age evaluations ago, or the oldest there is.
func (h *history) add(v blocks.Value, age int) blocks.Value {
	if len(h.numbers) == 0 {
		h.numbers, h.statuses = append(h.numbers, v.Num), append(h.statuses, float64(v.Status))
	}
	if missing := age + 1 - len(h.numbers); missing > 0 {
		h.numbers, h.statuses = widen(h.numbers, h.newest, missing), widen(h.statuses, h.newest, missing)
	}
	h.newest = (h.newest + 1) % len(h.numbers)
	h.numbers[h.newest], h.statuses[h.newest] = v.Num, float64(v.Status)
	i := (h.newest - age + len(h.numbers)) % len(h.numbers)
	return blocks.Value{Num: h.numbers[i], Status: blocks.Status(h.statuses[i])}
}

// widen makes a ring longer by repeating its oldest entry.
func widen(ring []float64, newest, by int) []float64 {
	oldest, length := ring[(newest+1)%len(ring)], len(ring)
	ring = slices.Grow(ring, by)[:length+by]
	copy(ring[newest+1+by:], ring[newest+1:length])
	for i := range by {
		ring[newest+1+i] = oldest
	}
	return ring
}

func (c *compiler) delay(e *lang.Expr) evaluator {
	b, h, input, deadTime := c.block, &history{}, c.number(e.Args[0]), c.number(e.Args[1])
	c.keep(e, h)
	return func() blocks.Value {
		x, t := input(), deadTime()
		age := math.Round(t.Num / seconds(b.cycle.Period))
		if !t.Usable() || age < 0 || age > maxDelay {
			return blocks.Value{Num: h.add(x, 0).Num, Status: blocks.Bad}
		}
		v := h.add(x, int(age))
		return blocks.Value{Num: v.Num, Status: min(v.Status, t.Status)}
	}
}

// A draws is the site of noise. Its count alone gives the next number, so it saves and restores like any other.
type draws struct {
	count int
}

func (d *draws) reset()                  { d.count = 0 }
func (d *draws) persist(s *blocks.State) { s.Keep("count", &d.count) }

func (c *compiler) noise(e *lang.Expr) evaluator {
	place := c.block.Tag() + "/" + c.keyword + "/" + strconv.Itoa(len(c.sites))
	if c.step != nil {
		place += "/" + c.step.Name
	}
	hash := fnv.New64a()
	hash.Write([]byte(source.Key(place)))
	d, seed, sigma := &draws{}, hash.Sum64(), c.number(e.Args[0])
	generator := rand.NewPCG(0, 0)
	random := rand.New(generator)
	c.keep(e, d)
	return func() blocks.Value {
		d.count++
		const spread = 0x9E3779B97F4A7C15 // so that successive seeds differ in many bits
		generator.Seed(seed+uint64(d.count)*spread, seed^uint64(d.count))
		v := sigma()
		return result(v.Num*random.NormFloat64(), v.Status)
	}
}
