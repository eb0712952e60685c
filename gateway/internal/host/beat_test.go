package host

import (
	"log/slog"
	"slices"
	"testing"
	"testing/synctest"
	"time"
)

func TestLatenessDoesNotAddUpAndSkippedCyclesAreCounted(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		const ms = time.Millisecond
		b := newBeat(100*ms, new(700*ms), slog.New(slog.DiscardHandler))
		var times, began []time.Duration
		for !b.over() {
			<-b.timer.C
			now, _ := b.begin()
			times, began = append(times, now/ms), append(began, time.Since(b.start)/ms)
			time.Sleep(map[time.Duration]time.Duration{0: 30 * ms, 100 * ms: 130 * ms, 300 * ms: 250 * ms}[now])
			b.end()
		}
		if !slices.Equal(times, []time.Duration{0, 100, 200, 300, 500, 600, 700}) || !slices.Equal(began, []time.Duration{0, 100, 230, 300, 550, 600, 700}) {
			t.Errorf("the cycles of %d ms began at %d", times, began)
		}
		if b.overruns != 1 || b.longest != 250*ms {
			t.Errorf("%d overruns were counted, and the longest cycle took %v", b.overruns, b.longest)
		}
	})
}
