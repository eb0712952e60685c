package host

import (
	"log/slog"
	"time"
)

// A beat gives out the times of the cycles. Each deadline is a whole number of
// periods after the first, on the monotonic clock, so lateness never adds up.
type beat struct {
	period time.Duration
	last   *time.Duration // the time of the last cycle, if there is one
	log    *slog.Logger
	start  time.Time
	// timer fires when the next cycle is due.
	timer     *time.Timer
	now, next time.Duration
	began     time.Duration // when the latest cycle really did

	cycles, overruns int
	longest          time.Duration
	warnedAt         time.Duration
}

func newBeat(period time.Duration, last *time.Duration, log *slog.Logger) *beat {
	return &beat{period: period, last: last, log: log, start: time.Now(), timer: time.NewTimer(0), warnedAt: -time.Hour}
}

func (b *beat) over() bool { return b.last != nil && b.next > *b.last }

// begin returns the time of the cycle that is due. Cycles whose whole period has gone by are skipped, and counted.
func (b *beat) begin() (now, late time.Duration) {
	b.began = time.Since(b.start)
	if b.now = b.began - b.began%b.period; b.last != nil {
		b.now = min(b.now, *b.last-*b.last%b.period)
	}
	if b.cycles == 0 {
		b.now = 0 // the first one is never skipped
	}
	if missed := int((b.now - b.next) / b.period); missed > 0 {
		b.overrun(missed)
	}
	b.cycles++
	return b.now, b.began - b.now
}

// end returns how long the cycle took.
func (b *beat) end() time.Duration {
	took := time.Since(b.start) - b.began
	b.longest = max(b.longest, took)
	b.setPeriod(b.period)
	return took
}

// setPeriod also sets the next deadline.
func (b *beat) setPeriod(period time.Duration) {
	b.period, b.next = period, b.now-b.now%period+period
	b.timer.Reset(b.next - time.Since(b.start))
}

func (b *beat) overrun(missed int) {
	b.overruns += missed
	if b.began-b.warnedAt >= time.Minute {
		b.warnedAt = b.began
		// The log may be a pipe that nobody reads.
		go b.log.Warn("cycles were skipped; lengthen the period, or free the processor", "overruns", b.overruns, "longest_cycle", b.longest)
	}
}
