package sweep

import (
	"context"
	"strings"
	"time"

	"github.com/flexblock/ffb/blocks"
	"github.com/flexblock/ffb/lang"
	"github.com/flexblock/ffb/playground/internal/dryrun"
	"github.com/flexblock/ffb/playground/internal/scenario"
	"github.com/flexblock/ffb/sequencer"
)

// A step is one of a Sequential block. The zero step is the start of the run.
type step struct{ tag, name string }

// An entry is a step's turning on for the nth time.
type entry struct {
	step
	n int
}

// A cue is a statement, with when it is due: a time after the latest entry before it. So a fault that delays a step delays the operator too.
type cue struct {
	after entry
	delay time.Duration
	// line is empty for the end of the scenario. keyword is set for an always or a never, and line is then its condition.
	keyword, line string
}

// A script is what a passing scenario does, without what it expects.
type script struct {
	name   string
	cues   []cue
	length time.Duration
	// tail is how long after its end a run with no fault still breaks nothing and does not abort, up to leastPatience.
	tail time.Duration
	// dwell is the longest that each step was on.
	dwell  map[step]time.Duration
	aborts int
}

// A tracker follows the steps of a session's sequences.
type tracker struct {
	session   *dryrun.Session
	sequences map[string]bool
	counts    map[step]int
	since     map[step]time.Duration // of those that are on
	aborts    int
	entered   func(entry)
	left      func(step, time.Duration)
}

func newTracker(session *dryrun.Session) *tracker {
	t := &tracker{session: session, sequences: map[string]bool{}, counts: map[step]int{}, since: map[step]time.Duration{}}
	for _, program := range session.Programs {
		t.sequences[program.Tag()], program.Took = program.Program().Sequential, t.took
	}
	session.Observer = t
	return t
}

func (t *tracker) took(from *lang.Step, _ *lang.Branch) {
	if from == nil {
		t.aborts++
	}
}

func (t *tracker) Row(time.Duration) {}

func (t *tracker) Events(events []blocks.Event) {
	for _, e := range events {
		switch s := (step{e.Tag, e.Step}); {
		case !t.sequences[e.Tag]:
		case e.Kind == blocks.EventStepOn:
			t.counts[s]++
			t.since[s] = t.session.Cycle.Now
			t.entered(entry{s, t.counts[s]})
		case e.Kind == blocks.EventStepOff:
			if t.left != nil {
				t.left(s, t.session.Cycle.Now-t.since[s])
			}
			delete(t.since, s)
		}
	}
}

// record plays a scenario, and fails as that does.
func record(ctx context.Context, session *dryrun.Session, s *scenario.Scenario) (*script, error) {
	sc, t := &script{name: s.Name, dwell: map[step]time.Duration{}}, newTracker(session)
	var latest entry
	var latestAt time.Duration
	t.entered = func(e entry) { latest, latestAt = e, session.Cycle.Now }
	t.left = func(s step, dwell time.Duration) { sc.dwell[s] = max(sc.dwell[s], dwell) }
	note := func(keyword, line string) {
		c := cue{latest, session.Cycle.Now - latestAt, keyword, line}
		if !session.Started() {
			c.delay = -1
		}
		sc.cues = append(sc.cues, c)
	}
	run, _ := s.Bind(session)
	run.Did = func(line string) { note("", line) }
	run.Began = func(keyword, condition string) {
		for _, kept := range underFaults(session, keyword, condition) {
			note(keyword, kept)
		}
	}
	err := run.Play(func() error {
		if session.Next()%(256*session.Control.Period()) == 0 && ctx.Err() != nil {
			return context.Cause(ctx)
		}
		return session.Step()
	})
	note("", "")
	for s, since := range t.since {
		t.left(s, session.Cycle.Now-since)
	}
	sc.length, sc.aborts = session.Cycle.Now, t.aborts
	return sc, err
}

// underFaults gives what is left of a condition. That the control raises no alarm cannot be asked of it then, but that the plant raises none can.
func underFaults(session *dryrun.Session, keyword, condition string) (kept []string) {
	tag, rest, isAlarm := scenario.AlarmTag(condition)
	no := strings.HasPrefix(strings.ToLower(condition), "no")
	if !isAlarm || no != (keyword == "always") || tag != "" && session.Control.Lookup(strings.Trim(tag, "'")) == nil {
		return []string{condition}
	}
	for _, model := range session.Plant.Blocks() {
		if program, ok := model.(*sequencer.Block); ok && tag == "" && raisesAlarms(program.Program()) {
			kept = append(kept, map[bool]string{true: "no "}[no]+"alarm "+program.Tag()+rest)
		}
	}
	return kept
}

func raisesAlarms(program *lang.Block) bool {
	for e := range program.Exprs() {
		if e.Kind == lang.Call && e.Name == "alarm" {
			return true
		}
	}
	return false
}
