package link

import (
	"errors"
	"time"
)

// turns keeps devices that are silent from taking the line from those that answer.
type turns struct {
	writes, reads chan *call
	silent        map[Target]bool
	// doubtful calls are for silent devices. After each timeout they leave the line to the others for as long again.
	doubtful []*call
	resumeAt time.Time
	doubted  bool    // the latest call was one of them
	answered *Target // since the latest timeout
}

func newTurns() turns {
	const queueLength = 1024
	return turns{writes: make(chan *call, queueLength), reads: make(chan *call, queueLength), silent: map[Target]bool{}}
}

// next returns nil if no call is to be made now.
func (t *turns) next(now time.Time) (c *call) {
	for c == nil {
		switch {
		case len(t.writes) > 0:
			return <-t.writes
		case len(t.doubtful) > 0 && !now.Before(t.resumeAt) && (!t.doubted || len(t.reads) == 0):
			c, t.doubtful, t.doubted = t.doubtful[0], t.doubtful[1:], true
		case len(t.reads) == 0:
			return nil
		default:
			if c = <-t.reads; t.silent[c.Target] {
				c, t.doubtful = nil, append(t.doubtful, c)
			} else {
				t.doubted = false
			}
		}
	}
	return c
}

// ended notes how a call went, and reports whether the doubtful ones now have to wait.
func (t *turns) ended(c *call, now time.Time, timeout time.Duration) (paused bool) {
	switch {
	case c.err == nil:
		t.answered = &c.Target
		delete(t.silent, c.Target)
	case errors.Is(c.err, errSilence):
		if paused = t.answered != nil && *t.answered != c.Target; paused {
			t.resumeAt = now.Add(timeout)
		}
		t.silent[c.Target], t.answered = true, nil
	}
	return paused
}
