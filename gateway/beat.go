package gateway

import (
	"context"
	"log/slog"
	"time"
)

// A beat gives out the times of the cycles. Each deadline is a whole number of
// periods after the first, on the monotonic clock, so lateness never adds up.
type beat struct {
	period time.Duration
	log    *slog.Logger
	start  time.Time
	timer  *time.Timer
	next   time.Duration
	began  time.Duration // when the latest cycle really did

	cycles, overruns int
	longest          time.Duration
	warnedAt         time.Duration
}

func newBeat(period time.Duration, log *slog.Logger) *beat {
	return &beat{period: period, log: log, start: time.Now(), timer: time.NewTimer(0), warnedAt: -time.Hour}
}

// wait returns the time of the next cycle when that has come, unless ctx has
// ended or the time would be past last. Cycles whose whole period has gone by are skipped, and counted.
func (b *beat) wait(ctx context.Context, last *time.Duration) (time.Duration, bool) {
	if b.cycles > 0 {
		b.longest = max(b.longest, time.Since(b.start)-b.began)
	}
	if last != nil && b.next > *last {
		return 0, false
	}
	b.timer.Reset(b.next - time.Since(b.start))
	select {
	case <-ctx.Done():
	case <-b.timer.C:
	}
	if ctx.Err() != nil {
		return 0, false
	}
	b.began = time.Since(b.start)
	now := b.began - b.began%b.period
	if last != nil {
		now = min(now, *last-*last%b.period)
	}
	if b.cycles == 0 {
		now = b.next // the first one is never skipped
	}
	if missed := int((now - b.next) / b.period); missed > 0 {
		b.overrun(missed)
	}
	b.next = now + b.period
	b.cycles++
	return now, true
}

func (b *beat) overrun(missed int) {
	b.overruns += missed
	if b.began-b.warnedAt >= time.Minute {
		b.warnedAt = b.began
		// The log may be a pipe that nobody reads.
		go b.log.Warn("cycles were skipped; lengthen the period, or free the processor", "overruns", b.overruns, "longest_cycle", b.longest)
	}
}
