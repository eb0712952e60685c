package sweep

import (
	"errors"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/flexblock/ffb/lang/source"
	"github.com/flexblock/ffb/playground/internal/dryrun"
	"github.com/flexblock/ffb/playground/internal/scenario"
)

// A place is how far a run has come in its script.
type place struct {
	due    []due
	played []played
	// progress is the time of the latest entry or statement.
	progress time.Duration
	ended    bool
	endedAt  time.Duration
}

type due struct {
	cue
	at time.Duration
}

// played is a statement with the time at which it was.
type played struct {
	due
	watch *scenario.Watch
}

// A player plays a script on a session.
type player struct {
	*dryrun.Session
	*script
	*tracker
	place
	watches []int  // into played
	fresh   []step // entered for the first time, in the latest execution
}

func newPlayer(session *dryrun.Session, sc *script) *player {
	p := &player{Session: session, script: sc, tracker: newTracker(session)}
	p.entered = p.enter
	p.enter(entry{})
	return p
}

func (p *player) enter(e entry) {
	if p.progress = p.Cycle.Now; e.n == 1 {
		p.fresh = append(p.fresh, e.step)
	}
	for _, c := range p.cues {
		if c.after == e {
			p.due = append(p.due, due{c, p.Cycle.Now + c.delay})
		}
	}
}

// A checkpoint is a run between two executions.
type checkpoint struct {
	*dryrun.Snapshot
	place
	counts map[step]int
	since  map[step]time.Duration
	aborts int
}

func (p place) clone() place {
	p.due, p.played = slices.Clone(p.due), slices.Clone(p.played)
	return p
}

func (p *player) save() *checkpoint {
	return &checkpoint{p.Save(), p.clone(), maps.Clone(p.counts), maps.Clone(p.since), p.tracker.aborts}
}

// restore starts the timers in an always or a never afresh.
func (p *player) restore(c *checkpoint) {
	p.Restore(c.Snapshot)
	p.place, p.counts, p.since, p.tracker.aborts, p.watches = c.clone(), maps.Clone(c.counts), maps.Clone(c.since), c.aborts, nil
	for i := range p.played {
		p.watchOver(i)
	}
}

func (p *player) watchOver(i int) {
	if one := &p.played[i]; one.keyword != "" {
		one.watch, p.watches = scenario.NewWatch(p.Session, one.keyword, one.line), append(p.watches, i)
	}
}

var errNotNow = errors.New("the statement would have to wait")

// do plays one statement, in no time.
func (p *player) do(c cue) bool {
	if c.keyword == "" {
		scenarios, _ := scenario.Parse(source.NewFile("", c.line))
		if run, findings := scenarios[0].Bind(p.Session); len(findings) > 0 || run.Act(func() error { return errNotNow }) != nil {
			return false
		}
	}
	now := p.Cycle.Now
	if !p.Started() {
		now = -1
	}
	p.played, p.progress = append(p.played, played{due: due{c, now}}), p.Cycle.Now
	p.watchOver(len(p.played) - 1)
	return true
}

// act plays the cues that are due. An answer waits for its prompt, and any other statement that is refused is dropped, as an operator would give up.
func (p *player) act() {
	for i := 0; i < len(p.due); i++ {
		d := p.due[i]
		isAnswer := len(d.line) > 6 && strings.EqualFold(d.line[:6], "answer")
		switch {
		case d.at > p.Cycle.Now || !p.Started() && d.at >= 0:
			continue
		case d.line == "":
			p.ended, p.endedAt = true, p.Cycle.Now
		case !p.do(d.cue) && isAnswer:
			p.due[i].at = p.Cycle.Now + 5*time.Second
			continue
		}
		p.due = slices.Delete(p.due, i, i+1)
		i--
	}
}

// step does one execution, and returns the always or the never that it has broken.
func (p *player) step() *played {
	p.fresh = p.fresh[:0]
	_ = p.Step() // which fails only with a Before
	for _, i := range p.watches {
		if p.played[i].watch.IsBroken() {
			return &p.played[i]
		}
	}
	return nil
}
