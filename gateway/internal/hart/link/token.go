package link

import (
	"time"

	"github.com/flexblock/ffb/gateway/internal/hart/wire"
)

// Times on a loop are counted in characters: 11 bits at 1200 bit/s.
const (
	character      = 11 * time.Second / 1200
	primaryQuiet   = 33 * character
	secondaryQuiet = 41 * character
	linkGrant      = 8 * character
	// hold is how long the token stays ours, before the other party may take the silence for its own turn.
	hold = 5 * character
)

// A token tells when a master may send, from what it has heard on the loop.
type token struct {
	primary bool
	// The master may send before the one, and after the other.
	until, lapses time.Time
}

// wait has the master keep silent for its quiet time.
func (t *token) wait(now time.Time) {
	quiet := secondaryQuiet
	if t.primary {
		quiet = primaryQuiet
	}
	t.until, t.lapses = time.Time{}, now.Add(quiet)
}

// heard takes a frame that has just ended. A reply or a burst passes the token to the master that it is not for,
// unless a device in burst mode has replied, which bursts first.
func (t *token) heard(f wire.Frame, now time.Time) {
	t.wait(now)
	switch ours := f.Primary == t.primary; {
	case f.Kind == wire.Request, f.Kind == wire.Reply && f.Bursting:
	case !ours:
		t.until = now.Add(hold)
	case f.Kind == wire.Reply:
		t.lapses = now.Add(linkGrant)
	}
}

// next returns the earliest time to send.
func (t *token) next(now time.Time) time.Time {
	if now.Before(t.until) {
		return now
	}
	return t.lapses
}
