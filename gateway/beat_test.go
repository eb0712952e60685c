package gateway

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
		b, last := newBeat(100*ms, slog.New(slog.DiscardHandler)), 700*ms
		var times, began []time.Duration
		for now, ok := b.wait(t.Context(), &last); ok; now, ok = b.wait(t.Context(), &last) {
			times, began = append(times, now/ms), append(began, time.Since(b.start)/ms)
			time.Sleep(map[time.Duration]time.Duration{0: 30 * ms, 100 * ms: 130 * ms, 300 * ms: 250 * ms}[now])
		}
		if !slices.Equal(times, []time.Duration{0, 100, 200, 300, 500, 600, 700}) || !slices.Equal(began, []time.Duration{0, 100, 230, 300, 550, 600, 700}) {
			t.Errorf("the cycles of %d ms began at %d", times, began)
		}
		if b.overruns != 1 || b.longest != 250*ms {
			t.Errorf("%d overruns were counted, and the longest cycle took %v", b.overruns, b.longest)
		}
	})
}
