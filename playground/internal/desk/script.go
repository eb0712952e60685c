package desk

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/flexblock/ffb/blocks"
	"github.com/flexblock/ffb/lang/source"
	"github.com/flexblock/ffb/playground/internal/dryrun"
	"github.com/flexblock/ffb/playground/internal/scenario"
	"github.com/flexblock/ffb/sequencer"
)

// A Script is a run by hand, as a scenario that passes with the newest edition.
type Script struct {
	Text string `json:"text"`
	// LeftOut counts the lines that an edit has made untrue. They stand in the text as comments.
	LeftOut int `json:"leftOut"`
}

// Script writes the run up to now. It plays it twice, beside the desk: as it was, and then as a test.
func (d *Desk) Script(ctx context.Context, name string) (Script, error) {
	if name = strings.TrimSpace(name); name == "" || len(name) > 200 || strings.Contains(name, "#") || strings.Contains(name, "//") || source.Printable(name) != name {
		return Script{}, errors.New("give the scenario a name of up to 200 characters, without # or //")
	}
	var past timeline
	var latest *Edition
	err := d.locked(func() error {
		if past, latest = d.copy(), d.latest; d.at() < d.end {
			past.truncate(d.at())
		}
		if past.start() != beforeStart {
			return errors.New("so much has been done in this run that its start is forgotten; start again")
		}
		return nil
	})
	if err != nil {
		return Script{}, err
	}
	lines, err := narrate(ctx, &past)
	if err != nil {
		return Script{}, err
	}
	script, err := prove(ctx, lines, latest)
	if script.Text = "Scenario " + name + "\n" + script.Text; err == nil && len(script.Text) > scenario.MaxFileSize {
		err = fmt.Errorf("the scenario would be larger than %d MiB; rewind to an earlier moment, and save that", scenario.MaxFileSize>>20)
	}
	return script, err
}

// A line is a statement, with the time that it took.
type line struct {
	statement string
	took      time.Duration
}

// A narrator tells a run as statements. It ties each action to the steps before it, and not to the time
// of day, so that the scenario checks the sequence and still fits when a step takes a little longer.
type narrator struct {
	player
	lines []line
	told  time.Duration   // how far the lines reach
	seen  map[string]bool // steps that have been on since the last action, which an expect would find too early
	news  bool
}

func (n *narrator) Row(time.Duration)     {}
func (n *narrator) Events([]blocks.Event) { n.news = true }

func narrate(ctx context.Context, t *timeline) ([]line, error) {
	n := &narrator{told: beforeStart, seen: map[string]bool{}}
	n.observer, n.swapped = n, func() {}
	if err := n.restore(t.keyframes[0]); err != nil {
		return nil, err
	}
	left, err := playTo(&n.player, t.end, t.actions, n.tell, func() error { return cmp.Or(n.step(), ctx.Err()) })
	for i := 0; err == nil && i < len(left); i++ {
		err = n.tell(left[i])
	}
	n.catchUp()
	n.expectEnd()
	return n.lines, err
}

func (n *narrator) say(format string, args ...any) {
	n.lines, n.told = append(n.lines, line{fmt.Sprintf(format, args...), n.Cycle.Now - max(n.told, 0)}), n.at()
}

func (n *narrator) catchUp() {
	if n.at() > n.told {
		n.say("run %s", spell(n.at()-max(n.told, 0)))
	}
}

// spell writes a time that is read back the same.
func spell(d time.Duration) string {
	if d%time.Millisecond != 0 {
		return strconv.FormatFloat(d.Seconds(), 'f', -1, 64)
	}
	return source.FormatDuration(d)
}

// activeSteps gives the conditions that the sequences' active steps meet, by the steps' names.
func (n *narrator) activeSteps(yield func(name, condition string) bool) {
	for _, program := range n.Programs {
		if !program.Program().Sequential {
			continue
		}
		for _, wait := range program.Waiting() {
			slot, _ := program.Lookup(`"` + wait.Step + `"`)
			condition := slot.Path()
			if !slot.Value().Usable() {
				condition = "value(" + condition + ")"
			}
			if !yield(slot.Path(), condition) {
				return
			}
		}
	}
}

func (n *narrator) tell(a action) error {
	if a.edition != nil {
		return n.repeat(a)
	}
	n.catchUp()
	err := n.repeat(a)
	n.say("%s", a.statement)
	clear(n.seen)
	for name := range n.activeSteps {
		n.seen[name] = true
	}
	return err
}

func (n *narrator) step() error {
	n.news = false
	if err := n.Step(); err != nil || !n.news {
		return err
	}
	for name, condition := range n.activeSteps {
		if took := n.at() - max(n.told, 0); !n.seen[name] && took == 0 {
			n.say("expect %s", condition)
		} else if !n.seen[name] {
			n.say("expect %s within %s", condition, spell(generous(took)))
		}
		n.seen[name] = true
	}
	return nil
}

// generous leaves half as much time again, in round numbers.
func generous(d time.Duration) time.Duration {
	if d += d / 2; d < time.Minute {
		return d.Truncate(5*time.Second) + 5*time.Second
	}
	return d.Truncate(time.Minute) + time.Minute
}

func (n *narrator) expectEnd() {
	const most = 40
	for _, condition := range n.activeSteps {
		if last := len(n.lines) - 1; last < 0 || !strings.HasPrefix(n.lines[last].statement, "expect "+condition) {
			n.say("expect %s", condition)
		}
	}
	outputs := 0
	for _, block := range n.Control.Blocks() {
		_, isProgram := block.(*sequencer.Block)
		for _, slot := range block.Common().Slots() {
			if p := slot.Param(); p.Class == blocks.Output && p.Kind != blocks.Text && outputs < most && (isProgram || slices.Contains([]string{"OUT", "OUT_D", "RUNNING"}, p.Name)) {
				outputs++
				n.say("expect %s", nearly(slot))
			}
		}
	}
	alarms := slices.CompactFunc(n.Alarms(), func(a, b blocks.Event) bool { return a.Tag == b.Tag })
	if len(alarms) == 0 {
		n.say("expect no alarm")
	}
	for _, alarm := range alarms[:min(len(alarms), most)] {
		n.say("expect alarm %s", alarm.Tag)
	}
}

// nearly is a condition that a parameter meets now, and would after a small change of the plant.
func nearly(slot blocks.Slot) string {
	switch v := slot.Value(); {
	case !v.Usable():
		return "bad(" + slot.Path() + ")"
	case math.Abs(v.Num) < 1e-3 && slot.Param().Kind == blocks.Analog:
		return "within(" + slot.Path() + ", 0, 0.001)"
	case v.Num == math.Trunc(v.Num):
		return slot.Path() + " == " + strconv.FormatFloat(v.Num, 'g', -1, 64)
	default:
		return fmt.Sprintf("within(%s, %.4g, %.1g)", slot.Path(), v.Num, math.Abs(v.Num)/100)
	}
}

// prove plays the lines from the start of an edition, and turns each that fails into a comment.
func prove(ctx context.Context, lines []line, e *Edition) (script Script, err error) {
	in, err := e.open()
	if err != nil {
		return script, err
	}
	var text strings.Builder
	for i := 0; i < len(lines); i++ {
		l := lines[i]
		var saved *dryrun.Snapshot
		if l.took > 0 && strings.HasPrefix(l.statement, "expect") {
			saved = in.Save()
		}
		run, err := scenario.Line(l.statement, in.Session)
		if err == nil {
			err = run.Act(func() error { return cmp.Or(ctx.Err(), in.Step()) })
		}
		switch {
		case ctx.Err() != nil:
			return script, ctx.Err()
		case err == nil:
			fmt.Fprintf(&text, "  %s\n", l.statement)
			continue
		}
		script.LeftOut++
		fmt.Fprintf(&text, "  # no longer so, since an edit: %s\n", l.statement)
		if saved != nil { // its time still has to pass
			in.Restore(saved)
			lines[i].statement, i = "run "+spell(l.took), i-1
		}
	}
	script.Text = text.String()
	return script, nil
}
