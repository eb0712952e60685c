package standard

import (
	"math"

	"github.com/flexblock/ffb/blocks"
)

// derivativeGain is RATE over the time constant of the derivative's filter.
const derivativeGain = 10

// A controlLaw is the ISA standard form, with the derivative taken on the measurement:
//
//	OUT = GAIN (e + ∫e dt / RESET - RATE dPV/dt) + feed-forward
//
// Its state is in the units of the output.
type controlLaw struct {
	gain, reset, rate                     blocks.Value
	gainIn, resetIn, rateIn, relativeGain blocks.Value
	feedValue, feedGain                   blocks.Value
	feedScale                             scale

	running                     bool // the terms add up to the last output
	integral, derivative, feed  float64
	lastGain, lastError, lastPV float64
	lastFeed                    blocks.Value
}

// A situation is what one step of the law needs, all in the units of the output.
type situation struct {
	sp, pv    float64 // signed so that sp - pv asks for more output
	out, span float64
	inside    bounds
	back      blocks.Value
}

func (l *controlLaw) declare(t *blocks.Table) {
	t.Param(&l.gain, blocks.Param{Name: "GAIN", Default: 1, Min: -largest, Max: largest, Write: blocks.AnyMode,
		Doc: "The change of OUT for a change of the error, both as parts of their spans."})
	t.Param(&l.reset, duration("RESET", blocks.AnyMode, "The integral time. 0 is no integral action."))
	t.Param(&l.rate, duration("RATE", blocks.AnyMode, "The derivative time. 0 is no derivative action."))
	tuning := func(v *blocks.Value, name string) {
		t.Param(v, input(name+"_IN", blocks.Analog, "Takes the place of "+name+" while it is Good and not negative."))
	}
	tuning(&l.gainIn, "GAIN")
	tuning(&l.resetIn, "RESET")
	tuning(&l.rateIn, "RATE")
	t.Param(&l.relativeGain, input("REL_GAIN_IN", blocks.Analog, "Multiplies the gain in the same way, to adapt it to the load."))
	t.Param(&l.feedValue, input("FF_VAL", blocks.Analog, "The feed-forward signal. While it is Bad, its effect is held."))
	t.Param(&l.feedGain, blocks.Param{Name: "FF_GAIN", Default: 1, Min: -largest, Max: largest, Write: blocks.AnyMode,
		Doc: "The change of OUT for a change of FF_VAL, both as parts of their spans."})
	l.feedScale.declare(t, "FF_SCALE", "FF_VAL")
}

// tuned returns an input that is fit to tune by, or else the setting.
func tuned(in blocks.Value, setting float64) float64 {
	if in.Status.IsGood() && in.Num >= 0 && in.Num <= longest {
		return in.Num
	}
	return setting
}

// step returns the next output, before its limits. The first after a pause returns the present one.
func (l *controlLaw) step(c *blocks.Cycle, s *situation) float64 {
	e, feed := s.sp-s.pv, checked(l.feedValue)
	gain, reset := tuned(l.gainIn, l.gain.Num)*tuned(l.relativeGain, 1), tuned(l.resetIn, l.reset.Num)
	proportional, out := gain*e, s.out
	if l.running {
		dt := c.Period.Seconds()
		l.integral += (l.lastGain - gain) * l.lastError // retuning is bumpless
		l.differentiate(dt, s.pv, gain, tuned(l.rateIn, l.rate.Num))
		// Only changes count, so that neither a new FF_GAIN nor a signal's return bumps.
		if feed.Usable() && l.lastFeed.Usable() {
			l.feed += l.feedGain.Num * (feed.Num - l.lastFeed.Num) / l.feedScale.span() * s.span
		}
		if reset > 0 {
			l.integrate(proportional*dt/reset, proportional+l.derivative+l.feed, s)
		}
		out = proportional + l.derivative + l.feed + l.integral
	} else {
		l.integral, l.derivative, l.feed = out-proportional, 0, 0
	}
	l.lastGain, l.lastError, l.lastPV, l.lastFeed = gain, e, s.pv, feed
	if l.running = finite(out) && finite(l.integral); !l.running {
		return s.out
	}
	return out
}

func (l *controlLaw) differentiate(dt, pv, gain, rate float64) {
	if rate == 0 {
		l.derivative = 0
		return
	}
	kept := math.Exp(-dt * derivativeGain / rate)
	l.derivative = kept*l.derivative - (1-kept)*gain*rate*(pv-l.lastPV)/dt
}

// integrate adds as much of change as can have an effect. others is the sum of the other terms.
func (l *controlLaw) integrate(change, others float64, s *situation) {
	if s.back.Status.Substatus() == blocks.CascadeNotSelected {
		// Stay one proportional term away from the selected output, ready to take over as the error changes sign.
		l.integral = s.inside.clamp(s.back.Num) - l.feed
		return
	}
	room := bounds{min(s.inside.low-others-l.integral, 0), max(s.inside.high-others-l.integral, 0)}
	if s.back.Status&blocks.LimitLow != 0 {
		room.low = 0
	}
	if s.back.Status&blocks.LimitHigh != 0 {
		room.high = 0
	}
	l.integral += room.clamp(change)
	// A transfer or a new limit can leave the integral past a limit all by
	// itself. Give up the part of that which the output does not show.
	l.integral = bounds{
		s.inside.low - max(others, l.feed, 0),
		s.inside.high - min(others, l.feed, 0),
	}.clamp(l.integral)
}

func (l *controlLaw) persist(s *blocks.State) {
	s.Keep("running", &l.running)
	s.Keep("integral", &l.integral)
	s.Keep("derivative", &l.derivative)
	s.Keep("feed", &l.feed)
	s.Keep("last gain", &l.lastGain)
	s.Keep("last error", &l.lastError)
	s.Keep("last pv", &l.lastPV)
	s.Keep("last feed", &l.lastFeed)
}
