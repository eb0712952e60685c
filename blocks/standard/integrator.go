package standard

import (
	"cmp"
	"math"

	"github.com/flexblock/ffb/blocks"
)

var integratorType = &blocks.Type{
	Name: "Integrator", Doc: "Totals a rate, or the advance of a counter that rolls over.",
	Targets: manOrAuto, Start: blocks.Auto, ChannelIn: "IN",
	Make: func() blocks.Block { return new(integrator) },
}

// The values of IN_TYPE.
const (
	totalOfRate = iota
	totalOfCounter
	totalOfUpDownCounter
)

type integrator struct {
	function
	in, out, rate, last, reached       blocks.Value
	run                                optionalInput
	reset                              button
	kind, timeUnit, gain               blocks.Value
	rollover, maxRate, cutoff, trigger blocks.Value
	doubt                              blocks.Alarm

	watch     stopwatch
	doubtful  bool         // something is missing from the total
	entered   bool         // a person has put it right, and answers for it until Auto
	reading   blocks.Value // the counter's last usable one
	unread    float64      // the seconds since then
	lost      bool         // it has been Bad in that time
	remainder float64      // what rounding has left out of the total
}

func (b *integrator) Declare(t *blocks.Table) {
	t.Param(&b.in, input("IN", blocks.Analog, "The rate, or the counter."))
	b.run.declare(t, &b.Base, input("RUN_D", blocks.Discrete, "While it is off, nothing is added."))
	b.reset.declare(t, &b.Base, "RESET_D", "Turning it on moves the total to LAST, and starts from 0.")
	b.output(t, &b.out, "OUT", blocks.Analog, "The total. It is Uncertain, until a reset, once a part of it is missing.")
	indication(t, &b.rate, "RATE", blocks.Analog, "What is added in TIME_UNIT, whatever RUN_D says.")
	indication(t, &b.last, "LAST", blocks.Analog, "The total before the latest reset.")
	indication(t, &b.reached, "OUT_D", blocks.Discrete, "1 while the total is at or above TOTAL_SP.")
	t.Param(&b.kind, choice("IN_TYPE", outOfService, "What IN is.", "rate", "counter", "up_down_counter"))
	t.Param(&b.timeUnit, blocks.Param{Name: "TIME_UNIT", Units: "s", Default: 1, Min: 1e-3, Max: 1e9, Write: outOfService, Doc: "The time that rates are given in: 1m for L/min."})
	t.Param(&b.gain, setting("GAIN", 1, "The total's units in one unit of IN, such as litres in a count."))
	t.Param(&b.rollover, blocks.Param{Name: "ROLLOVER", Default: 1 << 16, Min: 2, Max: 1 << 53, Write: outOfService, Doc: "How many values the counter has. A reading that does not fit them is Bad."})
	t.Param(&b.maxRate, positive("MAX_RATE", math.Inf(1), "The most counts in a second. With it, a counter's restart is told from its advance, and a short outage loses nothing."))
	t.Param(&b.cutoff, blocks.Param{Name: "LOW_CUT", Max: largest, Write: blocks.AnyMode, Doc: "A rate nearer to 0 than this counts as 0."})
	t.Param(&b.trigger, setting("TOTAL_SP", math.Inf(1), "The total at which OUT_D comes on."))
	t.Alarm(&b.doubt, "TOTAL_ALM", "")
	b.trouble.declare(t, "IN or RUN_D is Bad")
}

func (b *integrator) Wrote(_ *blocks.Cycle, s blocks.Slot, _ blocks.Value, _ blocks.Origin) {
	if s.Is(&b.out) {
		b.doubtful, b.remainder, b.entered = !b.out.Status.IsGood(), 0, true
	} else if s.Is(&b.kind) || s.Is(&b.rollover) {
		b.reading = blocks.Value{}
	}
}

func (b *integrator) Execute(c *blocks.Cycle) {
	in, run, dt := checked(b.in), b.run.usualOr(1), b.watch.lap(c)
	if b.kind.Num != totalOfRate && in.Usable() && (in.Num >= b.rollover.Num || in.Num < -b.rollover.Num/2) {
		in.Status = blocks.BadConfiguration
	}
	added, known := in.Num*dt/b.timeUnit.Num, in.Status.IsGood() || dt == 0
	if b.kind.Num != totalOfRate {
		added, known = b.advance(in, dt)
	} else if update(&b.rate, checked(blocks.Value{Num: in.Num * b.gain.Num, Status: in.Status})); !in.Usable() || math.Abs(in.Num) < b.cutoff.Num {
		added = 0
	}
	reset := b.reset.pressed(c)
	if reset && b.lost { // the counts of an outage cannot be shared between two totals
		b.reading = blocks.Value{}
	}
	if !b.automatic(c) {
		if reset && b.Actual() == blocks.Man {
			b.last, b.out, b.remainder, b.doubtful, b.entered = b.out, blocks.Good(0), 0, false, false
		}
		b.doubtful = b.doubtful || !b.entered && run.Num != 0 && (added != 0 || !known)
		b.reached = blocks.Value{Num: blocks.Bool(b.out.Num >= b.trigger.Num).Num, Status: b.out.Status.Substatus()}
		b.doubt.Clear(c)
		return
	}
	if b.entered = false; run.True() && finite(b.out.Num+added*b.gain.Num) {
		b.add(added * b.gain.Num)
	} else if run.True() {
		known = false
	}
	b.doubtful = b.doubtful || !known && (run.True() || !run.Usable()) || !run.Usable() && added != 0
	if b.out.Status = blocks.GoodNonCascade; b.doubtful {
		b.out.Status = blocks.UncertainInaccurate
	}
	if reset {
		b.last, b.out, b.remainder, b.doubtful = b.out, blocks.Good(0), 0, b.lost && run.True()
	}
	alarmIf(c, &b.doubt, b.doubtful, blocks.PriorityAdvisory, "a part of the total is missing; correct it in Man, or reset it")
	// A batch must not run on, unseen, behind a total that stands still.
	if !in.Usable() && (run.True() || !run.Usable()) {
		b.out.Status = in.Status.Substatus()
	}
	b.reached = blocks.Value{Num: blocks.Bool(b.out.Num >= b.trigger.Num).Num, Status: b.out.Status}
	b.report(c, cmp.Or(troubleOf(in), troubleOf(run)))
}

// add is Kahan's sum, so that a small flow still counts on a large total.
func (b *integrator) add(n float64) {
	n += b.remainder
	total := b.out.Num + n
	b.remainder, b.out.Num = n-(total-b.out.Num), total
}

// advance returns the counts since the last usable reading, unless they cannot be known.
func (b *integrator) advance(in blocks.Value, dt float64) (counts float64, known bool) {
	if b.unread += dt; !in.Usable() {
		b.lost, b.rate.Status = true, in.Status
		return 0, true // what that has cost shows at the next reading
	}
	whole, before, elapsed, lost := b.rollover.Num, b.reading, b.unread, b.lost
	b.reading, b.unread, b.lost = in, 0, false
	if !before.Usable() {
		b.rate.Status = blocks.BadCommNoValue
		return 0, true
	}
	counts = math.Remainder(in.Num-before.Num, whole)
	most, safe := whole/2, !lost
	if b.kind.Num == totalOfCounter && counts < 0 {
		counts += whole
	}
	if b.maxRate.Usable() {
		const pollSlack = 2 // seconds, by which one reading may be later than the one before
		most = b.maxRate.Num * (elapsed + pollSlack)
		safe = safe || most < whole/2
	}
	if math.Abs(counts) > most {
		b.rate.Status = blocks.Bad
		return 0, false
	}
	update(&b.rate, checked(blocks.Value{Num: counts * b.gain.Num / elapsed * b.timeUnit.Num, Status: in.Status}))
	return counts, safe && in.Status.IsGood()
}

// AfterOutage keeps the total, of which a part may be missing.
func (b *integrator) AfterOutage(*blocks.Cycle) {
	b.doubtful, b.reading = b.doubtful || b.run.usualOr(1).Num != 0, blocks.Value{}
}

func (b *integrator) Persist(s *blocks.State) {
	s.Keep("doubtful", &b.doubtful)
	s.Keep("entered", &b.entered)
	s.Keep("reading", &b.reading)
	s.Keep("unread", &b.unread)
	s.Keep("lost", &b.lost)
	s.Keep("remainder", &b.remainder)
	b.reset.persist(s)
	b.watch.persist(s)
}
