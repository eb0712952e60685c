package trace

import (
	"bufio"
	"fmt"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/flexblock/ffb/blocks"
	"github.com/flexblock/ffb/blocks/strategy"
	"github.com/flexblock/ffb/lang/source"
)

// A timeline is the events that tell a run's story, a line each.
type timeline struct {
	out      *bufio.Writer
	width    int
	period   time.Duration
	sequence map[string]bool // the tags of the Sequential blocks
}

func (t *timeline) survey(dir strategy.Directory) {
	t.period, t.sequence = dir[0].Period(), map[string]bool{}
	for _, s := range dir {
		for _, block := range s.Blocks() {
			base := block.Common()
			t.width = max(t.width, min(utf8.RuneCountInString(base.Tag()), 20))
			if base.Type().Name == "Sequential" {
				t.sequence[base.Tag()] = true
			}
		}
	}
}

func (t *timeline) add(e blocks.Event) {
	kind, text := string(e.Kind), e.Message
	switch e.Kind {
	case blocks.EventStepOn, blocks.EventStepOff:
		// Where there is a sequence it tells the story, and the steps of the checks around it would drown that.
		if len(t.sequence) > 0 && (!t.sequence[e.Tag] || e.Kind == blocks.EventStepOff) {
			return
		}
		if kind, text = strings.ReplaceAll(kind, "_", " "), e.Step; t.sequence[e.Tag] {
			kind = "STEP"
		}
	case blocks.EventAlarm, blocks.EventAlarmClear:
		if e.Priority < blocks.PriorityAdvisory && e.Message == "Starting "+e.Step {
			return // showstep
		}
		if kind = "ALARM"; e.Kind == blocks.EventAlarmClear {
			kind = "cleared"
		} else if e.Priority < blocks.PriorityAdvisory {
			kind = "notice"
		}
		if e.Step != "" {
			text = e.Step + ": " + text
		}
	}
	fmt.Fprintf(t.out, "%s  %-*s  %-8s  %s\n", source.FormatClock(e.Time, t.period), t.width, source.Printable(e.Tag), kind, source.Printable(text))
}
