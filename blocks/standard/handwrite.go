package standard

import (
	"time"

	"github.com/flexblock/ffb/blocks"
	"github.com/flexblock/ffb/lang/source"
)

// How long a written OUT waits for the cascade to close: the longer of the two. An older one must not move a valve.
const (
	handshakeTime       = 3 * time.Second
	handshakeExecutions = 8
)

// A handWrite keeps a value written to OUT from being lost, unseen, to IMan, in which OUT follows the slave.
type handWrite struct {
	waiting bool
	value   float64
	since   time.Duration
	lost    blocks.Alarm
}

func (h *handWrite) note(c *blocks.Cycle, value float64) {
	if !h.waiting {
		h.since = c.Now
	}
	h.waiting, h.value = true, value
}

// deliver is called once the block has its actual mode.
func (h *handWrite) deliver(c *blocks.Cycle, b *blocks.Base, out *blocks.Value) {
	switch {
	case c.Settling:
	case b.Actual() != blocks.IMan || b.Target() != blocks.Man:
		if h.waiting && b.Actual() == blocks.Man && b.Target() == blocks.Man {
			out.Num = h.value
		}
		h.waiting = false
		h.lost.Clear(c)
	case h.waiting && c.Now-h.since > max(handshakeTime, handshakeExecutions*c.Period):
		if h.waiting = false; out.Num != h.value && !h.lost.Active() {
			h.lost.Raise(c, blocks.PriorityCritical, "OUT = "+source.FormatNumber(h.value)+
				" had no effect, because the block downstream is not following; put that in Cas, or write to it")
		}
	}
}

func (h *handWrite) persist(s *blocks.State) {
	s.Keep("waiting", &h.waiting)
	s.Keep("value", &h.value)
	s.Keep("since", &h.since)
}
