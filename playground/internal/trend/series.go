// Package trend remembers a run's values in bounded memory, and reduces them to what a plot can show.
package trend

import (
	"math"
	"slices"
	"sort"
	"time"

	"github.com/flexblock/ffb/blocks"
)

// A sample is a value from at on. Once others are merged into it, it gives their range up to until, and the last of them from then on.
type sample struct {
	at, until     time.Duration
	low, high     float32 // of the usable values; low > high if there was none
	last          float32
	worst, status blocks.Status
}

func sampleOf(at time.Duration, v blocks.Value) sample {
	n := float32(v.Num)
	if !v.Usable() || n-n != 0 { // the latter for NaN, and for what is too large
		return sample{at: at, until: at, low: math.MaxFloat32, high: -math.MaxFloat32}
	}
	return sample{at, at, n, n, n, v.Status.Quality(), v.Status.Quality()}
}

// share gives the ith of n parts of a sample. One that ends at an extreme is taken for a slope, so that a ramp is not drawn as a saw.
func (s sample) share(i, n int) sample {
	if n == 1 || s.low >= s.high || s.last != s.low && s.last != s.high {
		return s
	}
	start := s.low
	if s.last == s.low {
		start = s.high
	}
	along := func(i int) float32 {
		return float32((float64(start)*float64(n-i) + float64(s.last)*float64(i)) / float64(n))
	}
	from, to := along(i), along(i+1)
	s.low, s.high, s.last = min(from, to), max(from, to), to
	return s
}

type series []sample

// thinned merges samples, the more the further they are from now: those at a distance d into stretches of d/fineness.
// So the count grows with the logarithm of the run's length, and no peak and no Bad moment is lost.
func (s series) thinned(now time.Duration, fineness time.Duration) series {
	kept := s[:0]
	for _, next := range s {
		n := len(kept) - 1
		if n < 0 || next.until-kept[n].at > min((now-next.until).Abs(), (now-kept[n].at).Abs())/fineness {
			kept = append(kept, next)
			continue
		}
		before := kept[n]
		next.at, next.low, next.high, next.worst = before.at, min(before.low, next.low), max(before.high, next.high), min(before.worst, next.worst)
		kept[n] = next
	}
	return kept
}

// split parts a series at a moment. A sample that spans the moment goes to both sides.
func (s series) split(at time.Duration) (past, future series) {
	i := sort.Search(len(s), func(i int) bool { return s[i].at > at })
	past, future = s[:i], slices.Clone(s[i:])
	if i > 0 && s[i-1].until > at {
		rest := s[i-1]
		rest.at, past[i-1].until = at+1, at
		future = slices.Insert(future, 0, rest)
	}
	return past, future
}
