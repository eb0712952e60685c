package standard

import (
	"math"
	"time"

	"github.com/flexblock/ffb/blocks"
)

func finite(n float64) bool { return n-n == 0 }

// checked makes v Bad if its number is none.
func checked(v blocks.Value) blocks.Value {
	if !finite(v.Num) {
		return blocks.Value{Status: min(v.Status, blocks.BadSensor)}
	}
	return v
}

// checkedState makes v Bad unless it is a discrete state, a whole number from 0 to 255.
func checkedState(v blocks.Value) blocks.Value {
	if v.Usable() && (v.Num != math.Trunc(v.Num) || v.Num < 0 || v.Num > math.MaxUint8) {
		return blocks.Value{Status: blocks.BadConfiguration}
	}
	return v
}

// plain drops what a Good status says of another block's alarms or cascade.
func plain(s blocks.Status) blocks.Status {
	if s.IsGood() {
		return blocks.GoodNonCascade | s.Limit()
	}
	return s
}

// update stores v in to, but keeps the last usable number if v is Bad.
func update(to *blocks.Value, v blocks.Value) {
	if to.Status = plain(v.Status); v.Usable() {
		to.Num = v.Num
	}
}

// mirrored swaps the high limit and the low one.
func mirrored(limit blocks.Status) blocks.Status { return limit>>1 | limit&1<<1 }

func inverted(n float64) float64 { return blocks.Bool(n == 0).Num }

// An optionalInput is an input that a block can do without.
type optionalInput struct {
	blocks.Value
	slot blocks.Slot
}

func (in *optionalInput) declare(t *blocks.Table, b *blocks.Base, p blocks.Param) {
	t.Param(&in.Value, p)
	in.slot, _ = b.Lookup(p.Name)
}

// inUse reports whether the input is linked or has been written.
func (in *optionalInput) inUse() bool { return in.Status != blocks.BadNotConnected || in.slot.Linked() }

// A filter is the first-order lag of PV_FTIME.
type filter struct {
	time   blocks.Value
	timeIn blocks.Value // which only a PID has
	primed bool         // the output holds a real earlier value
	// kept is exp(-ratio), which seldom changes and is dear to compute.
	ratio, kept float64
}

func (f *filter) declare(t *blocks.Table) {
	t.Param(&f.time, duration("PV_FTIME", notCascaded, "The time constant of the filter on PV. 0 is no filter."))
}

// apply moves out towards in. It starts afresh after a Bad value.
func (f *filter) apply(c *blocks.Cycle, out *blocks.Value, in blocks.Value) {
	if time := tuned(f.timeIn, f.time.Num); f.primed && time > 0 && in.Usable() {
		if ratio := c.Period.Seconds() / time; ratio != f.ratio {
			f.ratio, f.kept = ratio, math.Exp(-ratio)
		}
		in.Num += (out.Num - in.Num) * f.kept
		in = checked(in)
	}
	update(out, in)
	f.primed = in.Usable() && !c.Settling
}

// A delay tells when a condition has stood for a time. No time passes while settling.
type delay struct {
	running bool
	since   time.Duration
}

func (d *delay) elapsed(c *blocks.Cycle, condition bool, seconds float64) bool {
	if !d.running {
		d.since = c.Now
	}
	d.running = condition && !c.Settling
	return d.running && (c.Now-d.since).Seconds() >= seconds
}

func (d *delay) persist(s *blocks.State) {
	s.Keep("running", &d.running)
	s.Keep("since", &d.since)
}

// A simulation stands in for the value from the field.
type simulation struct{ enable, value, status blocks.Value }

var (
	switchLabels  = []blocks.Label{{Name: "off", Num: 0}, {Name: "on", Num: 1}}
	qualityLabels = []blocks.Label{
		{Name: "good", Num: float64(blocks.GoodNonCascade)}, {Name: "uncertain", Num: float64(blocks.Uncertain)}, {Name: "bad", Num: float64(blocks.Bad)},
	}
)

func (s *simulation) declare(t *blocks.Table, kind blocks.Kind, replaced string) {
	declare := func(v *blocks.Value, p blocks.Param) {
		p.Name, p.Class, p.Write = "SIMULATE"+suffix(kind)+p.Name, blocks.Variable, notCascaded
		t.Param(v, p)
	}
	declare(&s.enable, blocks.Param{Name: ".ENABLE", Kind: blocks.Discrete, Labels: switchLabels,
		Doc: "Puts the simulated value and status in place of " + replaced + suffix(kind) + "."})
	declare(&s.value, blocks.Param{Name: ".VALUE", Kind: kind, Doc: "The simulated value."})
	declare(&s.status, blocks.Param{Name: ".STATUS", Kind: blocks.Discrete, Labels: qualityLabels, Default: float64(blocks.GoodNonCascade),
		Doc: "The simulated status."})
}

func (s *simulation) on() bool { return s.enable.Num != 0 }

// or returns the simulated value if there is one, or else the field's.
func (s *simulation) or(field blocks.Value) blocks.Value {
	if s.on() {
		return blocks.Value{Num: s.value.Num, Status: min(blocks.Status(s.status.Num), s.value.Status)}
	}
	return field
}
