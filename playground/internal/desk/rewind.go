package desk

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/flexblock/ffb/playground/internal/trend"
)

// Seek goes to the first execution at or after a time. What came later is kept until the run goes on.
func (d *Desk) Seek(goal time.Duration) error {
	return d.locked(func() error { return d.seek(goal) })
}

func (d *Desk) seek(goal time.Duration) error {
	// The trends are coarse far from the present, so some time before the goal is played again, and recorded finely.
	const leadIn, blockExecutions = 30 * time.Minute, 500_000
	goal = min(max(goal, d.start(), 0), d.end)
	lead := min(leadIn, d.Control.Period()*time.Duration(min(blockExecutions/(len(d.Control.Blocks())+1), 20_000)))
	k := d.keyframes[max(d.keyframesUpTo(goal-lead)-1, 0)]
	if err := d.restore(k); err != nil {
		return err
	}
	d.recorder.GoTo(k.at)
	d.sinceKeyframe, d.replaying = 0, true
	defer func() { d.replaying = false; d.bindBreakpoints() }()
	return d.work("rewinding", func() error {
		left, err := playTo(&d.player, goal, d.actionsFrom(k.at), d.repeat, func() error { d.advance(); return d.breathe() })
		for i := 0; d.at() == d.end && i < len(left); i++ {
			err = errors.Join(err, d.repeat(left[i]))
		}
		d.Flush()
		return err
	})
}

const maxSnapshots = 16

// A snapshot is a whole timeline, so that a run that starts from it can be rewound, and saved as a scenario.
type snapshot struct {
	name string
	timeline
	recorder *trend.Recorder
}

func (d *Desk) findSnapshot(name string) int {
	return slices.IndexFunc(d.snapshots, func(s *snapshot) bool { return strings.EqualFold(s.name, name) })
}

// Snapshot keeps this moment under a name.
func (d *Desk) Snapshot(name string) error {
	return d.locked(func() error {
		switch name = strings.TrimSpace(name); {
		case name == "" || len(name) > 200:
			return errors.New("give the snapshot a name of up to 200 characters")
		case d.findSnapshot(name) >= 0:
			return fmt.Errorf("there is a snapshot %q already; choose another name, or delete that one", name)
		case len(d.snapshots) == maxSnapshots:
			return fmt.Errorf("there is room for %d snapshots; delete one, or save the run as a scenario", maxSnapshots)
		}
		s := &snapshot{name, d.copy(), d.recorder.Sketch()}
		if d.at() < d.end {
			s.truncate(d.at())
		}
		s.thin(max(s.room/maxSnapshots, 2), s.end)
		d.snapshots = append(d.snapshots, s)
		return nil
	})
}

func (d *Desk) withSnapshot(name string, f func(i int) error) error {
	return d.locked(func() error {
		if i := d.findSnapshot(name); i >= 0 {
			return f(i)
		}
		return fmt.Errorf("there is no snapshot %q", name)
	})
}

// Recall drops the run, and goes to a snapshot.
func (d *Desk) Recall(name string) error {
	return d.withSnapshot(name, func(i int) error {
		d.timeline, d.recorder = d.snapshots[i].copy(), d.snapshots[i].recorder.Sketch()
		return d.seek(d.end)
	})
}

// Forget deletes a snapshot.
func (d *Desk) Forget(name string) error {
	return d.withSnapshot(name, func(i int) error {
		d.snapshots = slices.Delete(d.snapshots, i, i+1)
		return nil
	})
}
