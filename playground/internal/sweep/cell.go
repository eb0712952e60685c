package sweep

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/flexblock/ffb/blocks"
	"github.com/flexblock/ffb/lang"
	"github.com/flexblock/ffb/lang/source"
	"github.com/flexblock/ffb/sequencer"
)

// An Outcome is how a run with a fault ends.
type Outcome uint8

// The outcomes. The last two are failures.
const (
	Finished Outcome = iota
	Held
	Aborted
	Hung
	Broke
)

func (o Outcome) String() string {
	return [...]string{"finished", "held with an alarm", "aborted", "hung with no alarm", "broke an always"}[o]
}

// Mark is its sign in the matrix.
func (o Outcome) Mark() string { return [...]string{".", "h", "a", "H", "B"}[o] }

// A Cell is one run.
type Cell struct {
	Step, Fault string
	Outcome     Outcome
	// Detail says where it ended, and Scenario repeats it.
	Detail, Scenario string
}

// Trouble is empty unless the outcome is a failure.
func (c *Cell) Trouble() string {
	if c.Outcome < Hung {
		return ""
	}
	return c.Outcome.String() + ": " + c.Detail
}

// leastPatience is how long a run is followed after its steps should have ended.
const leastPatience = 10 * time.Minute

// patience gives the time for which a run may make no progress.
func (p *player) patience() (longest time.Duration) {
	for s := range p.since {
		wait := max(p.dwell[s], leastPatience)
		for _, written := range p.Control.Lookup(s.tag).(*sequencer.Block).Program().Steps {
			if w := written.Watchdog; written.Name == s.name && w != nil && w.Kind == lang.Number {
				wait = max(wait, time.Duration(min(w.Num, 1e6)*1e9)+time.Minute-p.dwell[s])
			}
		}
		longest = max(longest, p.dwell[s]+wait)
	}
	return max(longest, leastPatience)
}

// try injects a fault where the player stands, and follows the run to its outcome.
func (p *player) try(ctx context.Context, cell *Cell) {
	standing, expectedAborts := p.Alarms(), max(p.tracker.aborts, p.script.aborts)
	aborted := func() bool { return p.tracker.aborts > expectedAborts }
	p.do(cue{line: "fault " + cell.Fault})
	began := p.Cycle.Now
	horizon := 3*p.length + time.Hour // for a sequence that goes round and round
	var broken *played
	deadline, seen := time.Duration(0), time.Duration(-1)
	for n := 0; broken == nil && (n%1024 != 0 || ctx.Err() == nil); n++ {
		if p.act(); seen != p.progress {
			seen, deadline = p.progress, min(p.progress+p.patience(), horizon)
			for _, d := range p.due {
				deadline = max(deadline, min(d.at, horizon))
			}
		}
		if finished := p.ended && !aborted(); finished && p.Cycle.Now >= min(began+leastPatience, p.endedAt+p.tail) || !finished && p.Cycle.Now > deadline {
			break
		}
		broken = p.step()
	}
	alarms := slices.DeleteFunc(p.Alarms(), func(e blocks.Event) bool {
		return p.Control.Lookup(e.Tag) == nil || slices.ContainsFunc(standing, func(old blocks.Event) bool { return old.Tag == e.Tag && old.Message == e.Message })
	})
	on, last := p.stepsOn(), ""
	switch where := "at " + source.FormatClock(p.Cycle.Now, time.Second) + on.text(); {
	case broken != nil:
		cell.Outcome, cell.Detail = Broke, broken.keyword+" "+broken.line+", "+where
	case aborted():
		cell.Outcome, cell.Detail, last = Aborted, where, on.expectation()
	case p.ended:
		cell.Outcome, cell.Detail, last = Finished, where, on.expectation()
	case len(alarms) > 0:
		cell.Outcome, cell.Detail, last = Held, where+"; "+alarms[0].Tag+": "+alarms[0].Message, "expect alarm "+alarms[0].Tag
	case slices.ContainsFunc(p.Programs, func(b *sequencer.Block) bool { return len(b.Prompts()) > 0 }):
		cell.Outcome, cell.Detail, last = Held, where+"; a prompt is open", on.expectation()
	default:
		cell.Outcome, cell.Detail, last = Hung, "at "+source.FormatClock(p.Cycle.Now, time.Second)+p.reasons(), "expect alarm"
		if len(p.Alarms()) > 0 && len(on) > 0 { // which have nothing to do with it
			last += " " + on[0].tag
		}
	}
	cell.Scenario = p.scenario(cell, last)
}

type steps []step

func (p *player) stepsOn() steps {
	return slices.SortedFunc(maps.Keys(p.since), func(a, b step) int { return strings.Compare(a.tag+" "+a.name, b.tag+" "+b.name) })
}

func (on steps) text() string {
	var names []string
	for _, s := range on[:min(len(on), 3)] {
		names = append(names, fmt.Sprintf("%s %q", s.tag, s.name))
	}
	if len(on) == 0 {
		return ""
	}
	return " in " + strings.Join(names, ", ")
}

func (on steps) expectation() string {
	var terms []string
	for _, s := range on {
		terms = append(terms, `value('`+s.tag+`'."`+s.name+`")`)
	}
	if len(on) == 0 {
		return ""
	}
	return "expect " + strings.Join(terms, " AND ")
}

func (p *player) reasons() string {
	lines := p.Standing()
	return strings.TrimSuffix("; "+strings.Join(lines[:min(len(lines), 3)], "; "), "; ")
}

// scenario writes the run with its times. If its outcome is a failure, it fails.
func (p *player) scenario(cell *Cell, last string) string {
	var text strings.Builder
	fmt.Fprintf(&text, "# %s: %s\nScenario %s in %s\n", cell.Outcome, source.Printable(cell.Detail), cell.Fault, strings.NewReplacer("#", "", "//", "/").Replace(cell.Step))
	now := time.Duration(-1)
	runTo := func(at time.Duration) {
		if at > now {
			fmt.Fprintf(&text, "  run %s\n", source.FormatDuration(at-max(now, 0)))
			now = at
		}
	}
	for _, one := range p.played {
		runTo(one.at)
		line := one.line
		if one.watch != nil && one.watch.WasBad {
			line = fmt.Sprintf("if(bad(%s), %v, %[1]s)", line, one.keyword == "always")
		}
		fmt.Fprintf(&text, "  %s\n", strings.TrimSpace(one.keyword+" "+line))
	}
	if runTo(p.Cycle.Now); last != "" {
		fmt.Fprintf(&text, "  %s\n", last)
	}
	return text.String()
}
