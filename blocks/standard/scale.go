package standard

import (
	"fmt"
	"math"

	"github.com/flexblock/ffb/blocks"
	"github.com/flexblock/ffb/lang/source"
)

// overrange is how far, as a part of the span, a value may lie outside its scale.
const overrange = 0.1

// A scale is a range in engineering units.
type scale struct {
	zero, full, units blocks.Value
	name, unitsText   string
	given             bool // an end has been written, even with its default
}

func (s *scale) declare(t *blocks.Table, name, of string) {
	s.name = name
	t.Param(&s.zero, blocks.Param{Name: name + ".EU_0", Min: -largest, Max: largest, Write: outOfService, Doc: of + " at 0 %."})
	t.Param(&s.full, blocks.Param{Name: name + ".EU_100", Default: 100, Min: -largest, Max: largest, Write: outOfService, Doc: of + " at 100 %."})
	t.Text(&s.units, &s.unitsText, blocks.Param{Name: name + ".UNITS", Write: outOfService, Doc: "Its units, for display."})
}

// wrote reports whether slot is one of the ends.
func (s *scale) wrote(slot blocks.Slot) bool {
	end := slot.Is(&s.zero) || slot.Is(&s.full)
	s.given = s.given || end
	return end
}

func (s *scale) persist(state *blocks.State) { state.Under(s.name).Keep("given", &s.given) }

// or returns s if it was given, or else other.
func (s *scale) or(other *scale) *scale {
	if s.given {
		return s
	}
	return other
}

func (s *scale) span() float64 { return s.full.Num - s.zero.Num }

func (s *scale) fraction(n float64) float64 { return (n - s.zero.Num) / s.span() }

// to converts n to another scale, exactly so at the ends and between equal scales.
func (s *scale) to(other *scale, n float64) float64 {
	switch {
	case s.zero.Num == other.zero.Num && s.full.Num == other.full.Num:
		return n
	case n == s.full.Num:
		return other.full.Num
	}
	return other.zero.Num + (n-s.zero.Num)*other.span()/s.span()
}

// flip returns the value that is as far from one end as n is from the other.
func (s *scale) flip(n float64) float64 {
	if n == s.zero.Num {
		return s.full.Num
	}
	return s.zero.Num + (s.full.Num - n)
}

func (s *scale) bounds() bounds {
	return bounds{min(s.zero.Num, s.full.Num), max(s.zero.Num, s.full.Num)}
}

func (s *scale) margin() float64 { return overrange * math.Abs(s.span()) }

func (s *scale) validate() error {
	if s.span() == 0 {
		return fmt.Errorf("both ends of %s are %s; make them differ", s.name, source.FormatNumber(s.zero.Num))
	}
	return nil
}

// validateRising is for a scale whose direction is set by an option.
func (s *scale) validateRising(option string) error {
	if s.span() < 0 {
		return fmt.Errorf("%s runs down from %s to %s; put the lower end first, and use %s to reverse the action",
			s.name, source.FormatNumber(s.zero.Num), source.FormatNumber(s.full.Num), option)
	}
	return s.validate()
}

type bounds struct{ low, high float64 }

func (b bounds) String() string {
	return source.FormatNumber(b.low) + " to " + source.FormatNumber(b.high)
}

func (b bounds) widened(by float64) bounds { return bounds{b.low - by, b.high + by} }

func (b bounds) holds(n float64) bool { return n >= b.low && n <= b.high }

func (b bounds) clamp(n float64) float64 {
	switch {
	case n < b.low:
		return b.low
	case n > b.high:
		return b.high
	}
	return n
}

// reached returns the limits that n is at or past.
func (b bounds) reached(n float64) (limit blocks.Status) {
	if n <= b.low {
		limit |= blocks.LimitLow
	}
	if n >= b.high {
		limit |= blocks.LimitHigh
	}
	return limit
}

// acceptOutput takes a write that is a little past a limit as that limit, so that -5 shuts a valve.
func (b bounds) acceptOutput(n float64, s *scale) (float64, error) {
	if !b.widened(s.margin()).holds(n) {
		return 0, fmt.Errorf("%s is outside its limits, %s, by more than a tenth of the span of %s", source.FormatNumber(n), b, s.name)
	}
	return b.clamp(n), nil
}

// limits are a pair like SP_HI_LIM and SP_LO_LIM. One that is not set follows the scale.
type limits struct {
	high, low blocks.Value
	of        string
	scale     *scale
}

func (l *limits) declare(t *blocks.Table, of string, s *scale) {
	l.of, l.scale = of, s
	t.Param(&l.high, blocks.Param{Name: of + "_HI_LIM", Default: math.Inf(1), Write: blocks.AnyMode,
		Doc: "The highest " + of + ". If not set, the top of " + s.name + "."})
	t.Param(&l.low, blocks.Param{Name: of + "_LO_LIM", Default: math.Inf(-1), Write: blocks.AnyMode,
		Doc: "The lowest " + of + ". If not set, the bottom of " + s.name + "."})
}

func (l *limits) bounds() bounds {
	b := bounds{l.scale.zero.Num, l.scale.full.Num}
	if l.low.Usable() {
		b.low = l.low.Num
	}
	if l.high.Usable() {
		b.high = l.high.Num
	}
	return b
}

func (l *limits) validate() error {
	b, widest := l.bounds(), l.scale.bounds().widened(l.scale.margin())
	switch {
	case !widest.holds(b.low) || !widest.holds(b.high):
		return fmt.Errorf("the limits of %s, %s, are more than a tenth of the span outside %s, %s; widen the scale",
			l.of, b, l.scale.name, l.scale.bounds())
	case b.low > b.high:
		return fmt.Errorf("%[1]s_LO_LIM, %[2]s, is above %[1]s_HI_LIM, %[3]s", l.of, source.FormatNumber(b.low), source.FormatNumber(b.high))
	}
	return nil
}
