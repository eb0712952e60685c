package scenario

import (
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/flexblock/ffb/blocks"
	"github.com/flexblock/ffb/lang/source"
	"github.com/flexblock/ffb/playground/internal/dryrun"
)

// A condition is what expect, always and never look at.
type condition struct {
	at   source.Pos
	text string
	// evaluate is called once in an execution, since the expression may hold timers.
	evaluate func() blocks.Value
	values   func() []string
}

var alarmPattern = regexp.MustCompile(`(?i)^(no\s+)?alarms?(?:\s+([^\s"(]+))?(?:\s+"([^"]*)")?$`)

func (b *binder) condition(s span) *condition {
	b.checks++
	c := &condition{at: b.keyword.pos, text: s.text, values: func() []string { return nil }}
	if parts, ok := s.match(alarmPattern); ok {
		stands, wanted := b.alarmStands(parts[1], parts[2].text), parts[0].text == ""
		c.evaluate = func() blocks.Value { return blocks.Bool(stands() == wanted) }
		return c
	}
	e := b.expression(s)
	c.evaluate = func() blocks.Value { return e.Evaluate(&b.Cycle) }
	c.values = func() (values []string) {
		for _, term := range e.Terms() {
			values = append(values, term.String())
		}
		return values
	}
	return c
}

// alarmStands looks for an active alarm of one block or of any, whose step or message holds part.
func (b *binder) alarmStands(tag span, part string) func() bool {
	sources := slices.Concat(b.Control.Blocks(), b.Plant.Blocks())
	if tag.text != "" {
		sources = []blocks.Block{b.block(tag)}
	}
	return func() bool {
		for _, block := range sources {
			if !block.Common().Alarming() {
				continue
			}
			for alarm := range block.Common().Alarms() {
				if e := alarm.Event(); alarm.Active() && e.Priority >= blocks.PriorityAdvisory && holds(e.Step+": "+e.Message, part) {
					return true
				}
			}
		}
		return false
	}
}

func (b *binder) expect() action {
	head, within, lasting := b.limits(b.rest)
	c := b.condition(head)
	return func() error {
		var v blocks.Value
		found, err := b.await(within, func() bool { v = c.evaluate(); return v.True() })
		if err != nil {
			return err
		}
		if !found {
			return b.unmet(c, "expected "+c.text+withinText(within)+", and it is "+truthText(v))
		}
		start := b.Cycle.Now
		for b.Next() <= start+lasting {
			if err := b.step(); err != nil {
				return err
			}
			if v = c.evaluate(); !v.True() {
				return b.unmet(c, "expected "+c.text+" for "+source.FormatDuration(lasting)+
					", and it is "+truthText(v)+" after "+source.FormatDuration(b.Cycle.Now-start))
			}
		}
		return nil
	}
}

// An invariant is an always or a never. A Bad value breaks either, because it shows nothing.
type invariant struct {
	*condition
	keyword string
	wanted  bool
}

func (b *binder) invariant(wanted bool) action {
	i := invariant{b.condition(b.rest), strings.ToLower(b.keyword.text), wanted}
	return func() error {
		if b.Began != nil {
			b.Began(i.keyword, i.text)
		}
		if b.invariants = append(b.invariants, i); !b.Started() {
			return nil
		}
		return b.uphold(i)
	}
}

func (r *Run) uphold(i invariant) error {
	if v := i.evaluate(); !v.Usable() || v.True() != i.wanted {
		failure := r.unmet(i.condition, i.keyword+" "+i.text+" is broken: it is "+truthText(v))
		failure.Invariant = true
		return failure
	}
	return nil
}

func (r *Run) unmet(c *condition, message string) *Failure {
	failure := r.failure(c.at, message)
	failure.Details = append(c.values(), failure.Details...)
	return failure
}

func truthText(v blocks.Value) string {
	switch {
	case !v.Usable():
		return "Bad"
	case v.True():
		return "true"
	}
	return "false"
}

func withinText(d time.Duration) string {
	if d == 0 {
		return ""
	}
	return " within " + source.FormatDuration(d)
}

// A Watch is an always or a never by itself, for a run with faults. There a Bad value shows nothing, and so does not break it.
type Watch struct {
	invariant
	// WasBad is set once it has been.
	WasBad bool
}

// NewWatch takes what [Run.Began] was told.
func NewWatch(session *dryrun.Session, keyword, condition string) *Watch {
	text := span{source.Pos{File: source.NewFile("", condition)}, condition}
	b := &binder{Run: &Run{Session: session}, statement: statement{text, text}}
	return &Watch{invariant: invariant{b.condition(text), keyword, keyword == "always"}}
}

// IsBroken is called once in an execution.
func (w *Watch) IsBroken() bool {
	v := w.evaluate()
	w.WasBad = w.WasBad || !v.Usable()
	return v.Usable() && v.True() != w.wanted
}

// AlarmTag reports whether a condition is about alarms, and whose.
func AlarmTag(condition string) (tag, rest string, is bool) {
	parts := alarmPattern.FindStringSubmatch(condition)
	if parts == nil {
		return "", "", false
	}
	if parts[3] != "" {
		rest = ` "` + parts[3] + `"`
	}
	return parts[2], rest, true
}
