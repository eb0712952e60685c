package desk

import (
	"slices"
	"sort"
	"time"

	"github.com/flexblock/ffb/blocks"
	"github.com/flexblock/ffb/playground/internal/dryrun"
	"github.com/flexblock/ffb/playground/internal/trend"
)

// The bounds on a timeline.
const (
	keyframeEvery              = 500 // executions
	minKeyframes, maxKeyframes = 4, 256
	keyframeBytes              = 64 << 20
	actionBytes                = 32 << 20
	maxEntries                 = 20_000
)

// An action is a statement or an edit, after the execution at its time.
type action struct {
	at        time.Duration
	statement string
	edition   *Edition
}

func (a action) size() int {
	const overhead = 48
	if a.edition != nil {
		return overhead + a.edition.Size
	}
	return overhead + len(a.statement)
}

// A keyframe is the state right after an execution, before the actions at its time.
type keyframe struct {
	at      time.Duration
	state   *dryrun.Snapshot
	edition *Edition
}

// A timeline can give any moment from its first keyframe to its end.
type timeline struct {
	end           time.Duration
	actions       []action
	size          int // of the actions
	keyframes     []keyframe
	room          int // for keyframes
	sinceKeyframe int
	journal       []past[blocks.Event]
	marks         []past[trend.Mark]
}

// A past is something that happened in the execution at a time, or by hand after it.
type past[T any] struct {
	what   T
	at     time.Duration
	byHand bool
}

// before returns what had happened when the execution at a time was done.
func before[T any](all []past[T], at time.Duration) []past[T] {
	return slices.Clip(all[:sort.Search(len(all), func(i int) bool { return all[i].at > at || all[i].at == at && all[i].byHand })])
}

func remember[T any](all []past[T], p past[T]) []past[T] {
	if len(all) >= maxEntries+maxEntries/4 {
		all = slices.Clone(all[len(all)-maxEntries:])
	}
	return append(all, p)
}

func newTimeline(first keyframe) timeline {
	return timeline{end: first.at, keyframes: []keyframe{first}, room: min(max(keyframeBytes/first.state.Size(), minKeyframes), maxKeyframes)}
}

func (t *timeline) start() time.Duration { return t.keyframes[0].at }

func (t *timeline) actionsFrom(at time.Duration) []action {
	return t.actions[sort.Search(len(t.actions), func(i int) bool { return t.actions[i].at >= at }):]
}

// keyframesUpTo counts those at or before a time.
func (t *timeline) keyframesUpTo(at time.Duration) int {
	return sort.Search(len(t.keyframes), func(i int) bool { return t.keyframes[i].at > at })
}

func (t *timeline) keep(k keyframe) {
	if i := t.keyframesUpTo(k.at); t.keyframes[i-1].at != k.at {
		t.keyframes = slices.Insert(t.keyframes, i, k)
	}
	t.sinceKeyframe = 0
	t.thin(t.room, k.at)
}

// thin drops the keyframes that are missed least: those with near neighbours, and more readily far from now.
func (t *timeline) thin(room int, now time.Duration) {
	loss := func(i int) float64 {
		return float64(t.keyframes[i+1].at-t.keyframes[i-1].at) / float64((now-t.keyframes[i].at).Abs()+(t.end-t.start())/8+1)
	}
	for len(t.keyframes) > room {
		least := 1
		for i := 2; i < len(t.keyframes)-1; i++ {
			if loss(i) < loss(least) {
				least = i
			}
		}
		t.keyframes = slices.Delete(t.keyframes, least, least+1)
	}
}

// log gives up the start of the run if the actions outgrow their room, as those of an outside simulator will.
func (t *timeline) log(a action) {
	t.actions, t.size = append(t.actions, a), t.size+a.size()
	for t.size > actionBytes && len(t.keyframes) > 1 {
		t.keyframes = slices.Delete(t.keyframes, 0, 1)
		t.setActions(slices.Clone(t.actionsFrom(t.start())))
	}
}

// isFull is for a run that gets ever more actions and no execution.
func (t *timeline) isFull() bool { return t.size > 2*actionBytes }

func (t *timeline) setActions(actions []action) {
	t.actions, t.size = actions, 0
	for _, a := range actions {
		t.size += a.size()
	}
}

// truncate drops all that came after the execution at a time. It overwrites nothing, for a copy may share the rest.
func (t *timeline) truncate(at time.Duration) {
	t.setActions(slices.Clip(t.actions[:len(t.actions)-len(t.actionsFrom(at))]))
	t.keyframes = slices.Clone(t.keyframes[:t.keyframesUpTo(at)])
	t.end, t.journal, t.marks = at, before(t.journal, at), before(t.marks, at)
}

// copy returns a timeline that can go another way.
func (t *timeline) copy() timeline {
	c := *t
	c.actions, c.keyframes, c.journal, c.marks = slices.Clip(c.actions), slices.Clone(c.keyframes), slices.Clip(c.journal), slices.Clip(c.marks)
	return c
}
