package sequencer

import (
	"errors"
	"fmt"
	"strings"

	"github.com/flexblock/ffb/blocks"
	"github.com/flexblock/ffb/lang"
	"github.com/flexblock/ffb/lang/source"
)

// A Prompt is an open request to the operator, made by opaction.
type Prompt struct {
	Step, Text string
	site       *prompt
}

// Variable names the one that takes the answer, if any does.
func (p Prompt) Variable() string {
	if p.site == nil || p.site.answer == nil {
		return ""
	}
	return p.site.answer.Name
}

// prompt is the site of opaction. It asks once each time that its step is on.
type prompt struct {
	step        *step
	answer      *lang.Decl // may be nil
	asked, open bool
	text        string
}

func (p *prompt) reset() { p.asked, p.open = false, false }

func (p *prompt) persist(s *blocks.State) {
	s.Keep("asked", &p.asked)
	s.Keep("open", &p.open)
	s.Keep("text", &p.text)
}

// Prompts returns the open prompts, in text order.
func (b *Block) Prompts() []Prompt {
	var open []Prompt
	for _, p := range b.prompts {
		if p.open {
			open = append(open, Prompt{p.step.Name, p.text, p})
		}
	}
	return open
}

// Answer closes a prompt and puts n into its variable; a plain confirmation is 1.
// who names the operator in the journal.
func (b *Block) Answer(c *blocks.Cycle, p Prompt, n float64, who string) error {
	if p.site == nil || p.site.step.block != b || !p.site.open {
		return errors.New("that prompt is no longer open")
	}
	if decl := p.site.answer; decl != nil {
		v := result(n, blocks.GoodNonCascade)
		if !v.Usable() || decl.Type != lang.Analog && fit(v, decl.Type) != v {
			return fmt.Errorf("%v does not fit %s, which is %s", n, decl.Name, decl.Type)
		}
		b.names.variables[decl].set(v)
	}
	p.site.open = false
	c.Emit(blocks.Event{Tag: b.Tag(), Kind: blocks.EventAnswer, Step: p.Step, Who: who,
		Message: fmt.Sprintf("%s: %s by %s", p.Text, source.FormatNumber(n), who)})
	return nil
}

func (c *compiler) opAction(e *lang.Expr) func() int {
	b, p, text := c.block, &prompt{step: c.step}, c.text(e.Args[0])
	var answer *variable
	if len(e.Args) == 2 {
		p.answer = e.Args[1].Decl
		answer = c.variables[p.answer]
	}
	b.prompts = append(b.prompts, p)
	c.keep(e, p)
	return func() int {
		if p.asked {
			return 1
		}
		p.asked, p.open, p.text = true, true, shownText(text())
		if answer != nil {
			answer.set(blocks.Good(0))
		}
		b.emit(blocks.EventPrompt, p.step.Name, p.text)
		return 1
	}
}

// shownText keeps an operator from taking a Bad text for a present one.
func shownText(text string, status blocks.Status) string {
	if status < blocks.Uncertain {
		return "bad"
	}
	return text
}

func (c *compiler) showStep() func() int {
	s, message := c.step, "Starting "+c.step.Name
	return func() int {
		s.shown.Raise(s.block.cycle, blocks.PriorityNotice, message)
		return 1
	}
}

func (c *compiler) logStep() func() int {
	s, message := c.step, "Starting "+c.step.Name
	return func() int {
		s.block.emit(blocks.EventLog, s.Name, message)
		return 1
	}
}

func (c *compiler) log(e *lang.Expr) func() int {
	s, parts := c.step, make([]func() string, len(e.Args))
	for i, arg := range e.Args {
		if arg.Type == lang.Text {
			text := c.text(arg)
			parts[i] = func() string { return shownText(text()) }
		} else {
			number := c.number(arg)
			parts[i] = func() string { v := number(); return shownText(source.FormatNumber(v.Num), v.Status) }
		}
	}
	words := make([]string, len(parts))
	return func() int {
		for i, part := range parts {
			words[i] = part()
		}
		s.block.emit(blocks.EventLog, s.Name, strings.Join(words, " "))
		return 1
	}
}

// An alarmSite ends its alarm with its step. The alarm itself is saved with the block's others.
type alarmSite struct {
	block *Block
	alarm *blocks.Alarm
}

func (a alarmSite) reset()                { a.alarm.Clear(a.block.cycle) }
func (a alarmSite) persist(*blocks.State) {}

func (c *compiler) alarm(e *lang.Expr) evaluator {
	b, alarm, text, condition := c.block, c.block.alarms[e], c.text(e.Args[0]), c.number(e.Args[1])
	priority := func() blocks.Value { return blocks.Good(priorityUser) }
	if len(e.Args) == 3 {
		priority = c.number(e.Args[2])
	}
	c.keep(e, alarmSite{b, alarm})
	return func() blocks.Value {
		v, level := condition(), priority()
		if !level.Usable() {
			level.Num = priorityUser
		}
		if v.True() {
			alarm.Raise(b.cycle, int(min(max(level.Num, 0), 15)), shownText(text()))
		} else if v.Usable() {
			alarm.Clear(b.cycle)
		}
		return truth(v.True(), v.Status)
	}
}
