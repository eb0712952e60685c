package desk

import (
	"fmt"
	"slices"
	"strings"

	"github.com/flexblock/ffb/blocks"
	"github.com/flexblock/ffb/playground/internal/dryrun"
	"github.com/flexblock/ffb/playground/internal/scenario"
)

const maxBreakpoints = 50

// A breakpoint stops the run when its step begins, or when its condition comes true.
type breakpoint struct {
	text      string
	tag, step string
	evaluate  func() blocks.Value
	held      bool
	broken    error // by an edit
}

func (b *breakpoint) bind(s *dryrun.Session) {
	*b = breakpoint{text: b.text}
	if slot, err := s.Directory().Slot(b.text); err == nil && strings.HasPrefix(slot.Param().Name, `"`) {
		b.text, b.tag, b.step = slot.Path(), slot.Block().Common().Tag(), strings.Trim(slot.Param().Name, `"`)
	} else if b.evaluate, b.broken = scenario.Condition(b.text, s); b.broken == nil {
		b.held = b.evaluate().True()
	}
}

func (b *breakpoint) isHit(news []blocks.Event) bool {
	if b.step != "" || b.broken != nil {
		return slices.ContainsFunc(news, func(e blocks.Event) bool { return e.Kind == blocks.EventStepOn && e.Tag == b.tag && e.Step == b.step })
	}
	was := b.held
	b.held = b.evaluate().True()
	return b.held && !was
}

func (d *Desk) bindBreakpoints() {
	for _, b := range d.breakpoints {
		b.bind(d.Session)
	}
}

func (d *Desk) checkBreakpoints() (reason string) {
	for _, b := range d.breakpoints { // all of them, for they may hold timers
		if b.isHit(d.news) && reason == "" {
			reason = "at the breakpoint " + b.text
		}
	}
	return reason
}

// SetBreakpoint sets or removes one. Its text is Tag."Step", or a condition as a scenario writes it.
func (d *Desk) SetBreakpoint(text string, on bool) error {
	d.mu.Lock()
	defer d.mu.Unlock()
	b := &breakpoint{text: strings.TrimSpace(text)}
	b.bind(d.Session)
	d.breakpoints = slices.DeleteFunc(d.breakpoints, func(other *breakpoint) bool { return other.text == b.text })
	switch {
	case !on:
	case b.broken != nil:
		return b.broken
	case len(d.breakpoints) == maxBreakpoints:
		return fmt.Errorf("there is room for %d breakpoints; remove one", maxBreakpoints)
	default:
		d.breakpoints = append(d.breakpoints, b)
	}
	return nil
}
