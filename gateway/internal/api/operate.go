package api

import (
	"cmp"
	"fmt"
	"net/http"
	"slices"
	"strings"

	"github.com/flexblock/ffb/gateway/internal/change"
	"github.com/flexblock/ffb/gateway/internal/host"
	"github.com/flexblock/ffb/lang/source"
	"github.com/flexblock/ffb/sequencer"
)

func programs(l *host.Live) (list []*sequencer.Block) {
	for _, block := range l.Control.Blocks() {
		if program, ok := block.(*sequencer.Block); ok {
			list = append(list, program)
		}
	}
	return list
}

// A Step is one that is on.
type Step struct {
	Tag        string  `json:"tag"`
	Sequential bool    `json:"sequential" doc:"False in an Execution block."`
	Mode       string  `json:"mode" doc:"The block's actual mode."`
	Step       string  `json:"step"`
	Seconds    float64 `json:"seconds" doc:"How long it has been on."`
	WaitsFor   string  `json:"waits_for"`
	Terms      []Term  `json:"terms,omitempty"`
}

// A Term is a part of what a step waits for, with its present value in words.
type Term struct {
	Name  string `json:"name"`
	Value string `json:"value"`
}

func listSteps(_ *call, l *host.Live) ([]Step, error) {
	steps := []Step{}
	for _, program := range programs(l) {
		for _, wait := range program.Waiting() {
			step := Step{program.Tag(), program.Program().Sequential, program.Actual().String(), wait.Step, wait.OnTime.Seconds(), wait.For, nil}
			for _, term := range wait.Terms {
				step.Terms = append(step.Terms, Term(term))
			}
			steps = append(steps, step)
		}
	}
	return steps, nil
}

// A Prompt is an open request to the operator.
type Prompt struct {
	Tag      string `json:"tag"`
	Step     string `json:"step"`
	Text     string `json:"text"`
	Variable string `json:"variable,omitempty" doc:"The one that takes the answer."`

	program *sequencer.Block
	prompt  sequencer.Prompt
}

func prompts(l *host.Live) []Prompt {
	open := []Prompt{}
	for _, program := range programs(l) {
		for _, p := range program.Prompts() {
			open = append(open, Prompt{program.Tag(), p.Step, p.Text, p.Variable(), program, p})
		}
	}
	return open
}

// An Answer names a prompt.
type Answer struct {
	Tag   string   `json:"tag"`
	Step  string   `json:"step,omitempty" doc:"Give it and the text, so that an answer sent twice cannot confirm the next prompt."`
	Text  string   `json:"text,omitempty" doc:"The start of the prompt's text."`
	Value *float64 `json:"value,omitempty" doc:"1 by default."`
}

func answer(c *call, l *host.Live, a Answer) (Prompt, error) {
	if a.Tag == "" {
		return Prompt{}, fail(http.StatusBadRequest, `name the block that asks, like {"tag": "Startup"}`)
	}
	var open []string
	fitting := slices.DeleteFunc(prompts(l), func(p Prompt) bool {
		open = append(open, fmt.Sprintf("%s, step %q: %q", p.Tag, p.Step, p.Text))
		return source.Key(p.Tag) != source.Key(a.Tag) || a.Step != "" && source.Key(p.Step) != source.Key(a.Step) || !strings.HasPrefix(source.Key(p.Text), source.Key(a.Text))
	})
	switch {
	case len(open) == 0:
		return Prompt{}, fail(http.StatusNotFound, "no prompt is open")
	case len(fitting) == 0:
		return Prompt{}, fail(http.StatusNotFound, "no such prompt is open; these are: %s", strings.Join(open, "; "))
	case len(fitting) > 1:
		return Prompt{}, fmt.Errorf("more than one prompt fits; give the step or the text of one of: %s", strings.Join(open, "; "))
	}
	return fitting[0], l.Answer(fitting[0].program, fitting[0].prompt, *cmp.Or(a.Value, new(1.0)), c.caller.Name)
}

// An Acknowledgement names alarms.
type Acknowledgement struct {
	Tag  string `json:"tag,omitempty"`
	Name string `json:"name,omitempty" doc:"With none, all of the block's alarms."`
	All  bool   `json:"all,omitempty" doc:"In place of a tag: all alarms that are not shelved."`
}

func alarmsOf(l *host.Live, tag, name string) ([]host.Alarm, error) {
	alarms := l.Alarms(tag, name)
	if len(alarms) > 0 {
		return alarms, nil
	}
	if _, err := l.Directory().Block(tag[:min(len(tag), 200)]); err != nil && !strings.EqualFold(tag, host.OwnTag) {
		return nil, missing(l.Elsewhere(tag, err))
	}
	return nil, fail(http.StatusNotFound, "%s has no such alarm that is active or unacknowledged; ffb status lists them", tag)
}

func acknowledge(c *call, l *host.Live, a Acknowledgement) ([]host.Alarm, error) {
	if a.All == (a.Tag != "") || a.All && a.Name != "" {
		return nil, fail(http.StatusBadRequest, `give a tag, like {"tag": "PotLT"}, or else {"all": true}`)
	}
	if a.All {
		return l.Acknowledge(slices.DeleteFunc(l.Alarms("", ""), func(a host.Alarm) bool { return !a.ShelvedUntil.IsZero() }), c.caller.Name), nil
	}
	alarms, err := alarmsOf(l, a.Tag, a.Name)
	return l.Acknowledge(alarms, c.caller.Name), err
}

// A Shelving sets an alarm aside.
type Shelving struct {
	Tag     string  `json:"tag"`
	Name    string  `json:"name,omitempty" doc:"With none, all of the block's alarms that are active or unacknowledged."`
	Seconds float64 `json:"seconds" doc:"Up to 7 days; 0 brings it back."`
}

func shelve(c *call, l *host.Live, s Shelving) ([]host.Alarm, error) {
	if s.Tag == "" {
		return nil, fail(http.StatusBadRequest, `name the alarm, like {"tag": "PotLT", "name": "HI_ALM", "seconds": 3600}`)
	}
	alarms, err := alarmsOf(l, s.Tag, s.Name)
	if err != nil {
		return nil, err
	}
	return alarms, l.Shelve(alarms, s.Seconds, c.caller.Name)
}

func drift(_ *call, l *host.Live) ([]change.Change, error) {
	return append([]change.Change{}, l.Drift()...), nil
}

// A ReloadRequest asks for a reload.
type ReloadRequest struct {
	DryRun bool `json:"dry_run,omitempty" doc:"Only tells what would change."`
}

func reload(c *call, r ReloadRequest) (host.Reload, error) {
	return c.Reload(c.Context(), c.caller.Name, r.DryRun)
}

// A SwitchoverRequest has no fields yet.
type SwitchoverRequest struct{}

func switchover(c *call, _ SwitchoverRequest) (host.Role, error) {
	role, err := c.Switchover(c.Context(), c.caller.Name)
	return *cmp.Or(role, new(host.Role)), err
}
