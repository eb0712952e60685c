package link

import (
	"testing"
	"time"

	"github.com/flexblock/ffb/gateway/internal/hart/wire"
)

// Device 0 answers in 100 ms, and the seven others never do. Each asks again at once.
func TestSilentDevicesLeaveHalfOfTheLineAndWritesGoFirst(t *testing.T) {
	const timeout = 2 * time.Second
	line, now := newTurns(), time.Now()
	for address := range 8 {
		line.reads <- &call{Query: Query{Target: Target{Address: wire.Polling(address)}}}
	}
	served, answeredAt := map[Target]int{}, now
	for turn := range 1000 {
		c := line.next(now)
		if served[c.Target]++; c.Target != (Target{}) {
			c.err, now = errSilence, now.Add(timeout)
		} else if now = now.Add(100 * time.Millisecond); turn > 8 && now.Sub(answeredAt) > timeout+time.Second {
			t.Fatalf("the sound device waited %s", now.Sub(answeredAt))
		} else {
			answeredAt = now
		}
		line.ended(c, now, timeout)
		line.reads <- c
	}
	if len(served) != 8 || served[Target{}] < 900 || served[Target{Address: wire.Polling(7)}] < 5 {
		t.Errorf("the turns are %v", served)
	}
	if line.writes <- (&call{Query: Query{Write: true}}); !line.next(now.Add(time.Hour)).Write {
		t.Error("a read went before a write")
	}
}
