package link

import (
	"testing"
	"time"

	"github.com/flexblock/ffb/gateway/internal/hart/wire"
)

func TestTheTokenPasses(t *testing.T) {
	for name, c := range map[string]struct {
		primary    bool
		heard      wire.Frame
		late, wait int // characters
	}{
		"our reply leaves the other master its grant":    {true, wire.Frame{Kind: wire.Reply, Primary: true}, 0, 8},
		"the other's reply gives us the turn":            {true, wire.Frame{Kind: wire.Reply}, 1, 1},
		"but not for long":                               {true, wire.Frame{Kind: wire.Reply}, 7, 33},
		"the other's request waits for its reply":        {false, wire.Frame{Kind: wire.Request, Primary: true}, 0, 41},
		"a bursting device bursts after its reply":       {true, wire.Frame{Kind: wire.Reply, Bursting: true}, 0, 33},
		"a burst for the other master gives us the turn": {false, wire.Frame{Kind: wire.Burst, Primary: true, Bursting: true}, 0, 0},
		"a burst for us gives it to the other":           {false, wire.Frame{Kind: wire.Burst, Bursting: true}, 0, 41},
	} {
		start, turn := time.Now(), token{primary: c.primary}
		turn.heard(c.heard, start)
		if got := turn.next(start.Add(time.Duration(c.late) * character)).Sub(start); got != time.Duration(c.wait)*character {
			t.Errorf("%s: it waits %s", name, got)
		}
	}
}
