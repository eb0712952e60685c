package host

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/flexblock/ffb/blocks"
	"github.com/flexblock/ffb/gateway/internal/store"
	"github.com/flexblock/ffb/lang/source"
)

// longestOutage also stands for one whose length is not known.
const longestOutage = 365 * 24 * time.Hour

// resume takes up the saved state, if there is any. It comes after the wait for the devices, which is part of the outage.
func (l *Live) resume(kept *store.Store, fresh bool) (outage time.Duration) {
	c, saved, within, outrun := &l.cycle, l.held, l.ResumeWithin, ""
	if l.term != nil {
		within, outrun = max(within, 3*l.Cluster.Lease+l.Control.Period()), l.outrun(saved, fresh)
	}
	var earlier map[string]string
	notify := func(a *blocks.Alarm, message string) { l.own.report(c, a, cmp.Or(message, earlier[a.Name()])) }
	if saved != nil {
		period := l.Control.Period()
		l.offset = saved.Now - saved.Now%period + period
		c.Now, l.moment, earlier = l.offset, store.Moment{Starts: saved.Starts, Shelved: maps.Clone(saved.Shelved)}, saved.Notices
	}
	notify(&l.own.historyDamage, kept.HistoryDamage)
	switch {
	case saved != nil:
		outage = time.Since(saved.Wall)
		if distrust := l.Resume(c, saved.Blocks, saved.Outline, cmp.Or(outrun, doubt(saved.Moment, outage, within))); distrust != "" {
			notify(&l.own.restart, distrust+"; sequences are in Man, and the other blocks control again from what the devices hold")
		} else {
			notify(&l.own.restart, "")
			l.own.log(c, "", "resumed after "+outage.Round(time.Millisecond).String())
			l.inform("resumed", "outage", outage.Round(time.Millisecond))
		}
	case kept.Damage != "":
		l.Distrust(c, "the saved state was damaged, so the sequence is at its start")
		notify(&l.own.restart, kept.Damage+"; the tuning is the project's, and sequences are in Man")
	case outrun != "":
		l.Distrust(c, outrun+", so the sequence is at its start")
		notify(&l.own.restart, outrun+"; the tuning is the project's, and sequences are in Man")
	}
	if l.term != nil && !l.term.Released && l.term.Before.Run != "" {
		l.own.takeover.Clear(c)
		notify(&l.own.takeover, "this process has taken over, because the active one had failed or lost NATS; find out why")
	}
	if kept.HistoryDamage, l.held, l.keeper.dirty = "", nil, true; outage < 0 || outage > longestOutage {
		return longestOutage
	}
	return outage
}

// doubt says why the saved state may no longer fit the plant.
func doubt(saved store.Moment, outage, within time.Duration) string {
	switch {
	case outage < 0:
		return "the clock has gone back, so the length of the outage is not known"
	case outage > within:
		return "the gateway was down for " + source.FormatDuration(outage.Round(time.Second/10))
	}
	return saved.Distrust
}

// followClock ties the blocks' clock to the wall's, anew if that has been set.
func (l *Live) followClock(wall time.Time) {
	const tolerance, kept = time.Second, 100
	if wall = wall.Round(0); l.beat.cycles == 1 || l.Time().Sub(wall).Abs() > tolerance {
		for key, until := range l.moment.Shelved {
			if l.beat.cycles > 1 { // so that it lasts as long as was asked for
				l.moment.Shelved[key] = until.Add(wall.Sub(l.Time())).Truncate(time.Millisecond)
			}
		}
		starts := l.moment.Starts
		l.moment.Starts = append(slices.Clone(starts[max(len(starts)-kept, 0):]), store.Start{Now: l.cycle.Now, Wall: wall})
	}
}

// Time is that of the latest cycle.
func (l *Live) Time() time.Time {
	if l.standingBy {
		return time.Now().UTC().Truncate(time.Millisecond)
	}
	return l.wallOf(l.cycle.Now)
}

func (l *Live) wallOf(now time.Duration) time.Time {
	starts := l.moment.Starts
	i := len(starts) - 1
	for i > 0 && starts[i].Now > now {
		i--
	}
	return starts[i].Wall.Add(now - starts[i].Now).UTC().Truncate(time.Millisecond)
}

func (l *Live) checkpoint() *store.Checkpoint {
	if l.standingBy {
		return l.held
	}
	c := &store.Checkpoint{Outline: l.Outline, Moment: l.moment}
	c.Notices = map[string]string{}
	for _, a := range l.own.notices() {
		if a.Active() {
			c.Notices[a.Name()] = a.Event().Message
		}
	}
	if c.Now, c.Wall, c.Shelved = l.cycle.Now, l.wall(), maps.Clone(c.Shelved); l.keeper.store.Durable() || l.pair != nil {
		c.Blocks = l.Control.Save()
	}
	return c
}

// finalCheckpoint is taken before the safe values go out. A link undoes its own at the restart; nothing undoes the others, or starts a drive again.
func (l *Live) finalCheckpoint() *store.Checkpoint {
	c := l.checkpoint()
	for _, block := range l.Devices {
		for _, p := range block.Spec().Points {
			if slot, _ := block.Lookup(p.Name); p.Safe != nil && !slot.Linked() && slot.Value().Num != *p.Safe {
				c.Distrust = fmt.Sprintf("the stop has set %s to its safe value", slot)
			}
		}
	}
	for drive, dev := range l.RunningDrives {
		if control, _ := dev.Lookup("CONTROL"); dev.Spec().Points[control.Index()].Safe != nil {
			c.Distrust = "the stop has sent the drive " + drive.Tag() + " its stop word"
		}
	}
	return c
}
