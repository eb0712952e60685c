package host

import "time"

// SetWallClock must come before Run.
func (h *Host) SetWallClock(wall func() time.Time) { h.live.wall = wall }
