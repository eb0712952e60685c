package standard

import (
	"math"
	"time"

	"github.com/flexblock/ffb/blocks"
)

// A relay makes a loop swing at about the frequency at which its phase lag is half a turn, and measures the loop's gain there.
// It compares the first harmonics of the output and the error. Their peaks, as in the classic method, misjudge a loop with much dead time by a fifth.
type relay struct {
	setpoint, centre, swing, side float64
	beganAt, roseAt               time.Duration
	took                          bool // the loop has begun to track
	swings                        int
	period, gain                  float64    // of the swing before
	agreed                        int        // swings in a row that were like the one before
	sums                          [4]float64 // the error's cosine and sine parts, and the output's
}

func (r *relay) output() float64 { return r.centre + r.side*r.swing }

// observe takes the error and the output as parts of their spans. It returns a result once the swing is steady, and until then 0.
func (r *relay) observe(c *blocks.Cycle, miss, out, hysteresis float64) (gain, period float64) {
	const tolerance, needed, leastExecutions = 0.05, 2, 10
	if r.took = true; r.period > 0 {
		sin, cos := math.Sincos(2 * math.Pi * since(c, r.roseAt) / r.period)
		for i, part := range [...]float64{miss * cos, miss * sin, out * cos, out * sin} {
			r.sums[i] += part
		}
	}
	if miss*r.side >= -hysteresis {
		return 0, 0
	}
	if r.side = -r.side; r.side < 0 {
		return 0, 0
	}
	if r.swings++; r.swings > 1 {
		period, gain = since(c, r.roseAt), math.Hypot(r.sums[2], r.sums[3])/math.Hypot(r.sums[0], r.sums[1])
	}
	// A swing of a few executions is noise.
	if r.agreed++; !(math.Abs(period-r.period) <= tolerance*period && math.Abs(gain-r.gain) <= tolerance*gain && period >= leastExecutions*c.Period.Seconds()) {
		r.agreed = 0
	}
	mean, meanPeriod := (gain+r.gain)/2, (period+r.period)/2
	if r.roseAt, r.period, r.gain, r.sums = c.Now, period, gain, [4]float64{}; r.agreed < needed {
		return 0, 0
	}
	return mean, meanPeriod
}

func (r *relay) persist(s *blocks.State) {
	s = s.Under("relay")
	for i, n := range [...]*float64{&r.setpoint, &r.centre, &r.swing, &r.side, &r.period, &r.gain, &r.sums[0], &r.sums[1], &r.sums[2], &r.sums[3]} {
		s.Keep([...]string{"setpoint", "centre", "swing", "side", "period", "gain", "error cosine", "error sine", "output cosine", "output sine"}[i], n)
	}
	s.Keep("began at", &r.beganAt)
	s.Keep("rose at", &r.roseAt)
	s.Keep("took", &r.took)
	s.Keep("swings", &r.swings)
	s.Keep("agreed", &r.agreed)
}
