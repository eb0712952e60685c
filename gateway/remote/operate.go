package remote

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"strings"
	"time"

	"github.com/flexblock/ffb/gateway/internal/api"
	"github.com/flexblock/ffb/gateway/internal/change"
	"github.com/flexblock/ffb/gateway/internal/host"
	"github.com/flexblock/ffb/lang/source"
)

func span(seconds float64) string { return source.FormatDuration(time.Duration(seconds) * time.Second) }

// Status shows the cycle, the devices, the sequences' steps, the prompts and the alarms.
func (g Gateway) Status(ctx context.Context) error {
	status, err := fetch[api.Status](ctx, g, "/status", nil, nil)
	if err != nil {
		return err
	}
	steps, prompts := []api.Step{}, []api.Prompt{}
	var err1, err2 error
	if status.Cluster == nil || status.Cluster.Role != "standby" {
		steps, err1 = fetch[[]api.Step](ctx, g, "/steps", nil, nil)
		prompts, err2 = fetch[[]api.Prompt](ctx, g, "/prompts", nil, nil)
	}
	alarms, err3 := fetch[[]host.Alarm](ctx, g, "/alarms", nil, nil)
	if err := cmp.Or(err1, err2, err3); err != nil {
		return err
	} else if g.JSON {
		return json.NewEncoder(g.Out).Encode(map[string]any{"status": status, "steps": steps, "prompts": prompts, "alarms": alarms})
	}
	kept := "the state is saved"
	if !status.Durable {
		kept = "no state is kept"
	} else if !status.Saving {
		kept = "THE DISK FAILS"
	}
	g.line("%s has run for %s, every %s, with %d overruns; %s", status.Project, span(status.Uptime), time.Duration(status.Period*1e9), status.Overruns, kept)
	if status.Cluster != nil {
		g.role(*status.Cluster)
	}
	for _, d := range status.Devices {
		g.line("device  %s %s, with %.0f errors in %.0f requests", d.Tag, map[bool]string{true: "answers", false: "IS LOST"}[d.OK], d.Errors, d.Requests)
	}
	for _, s := range steps {
		if s.Sequential {
			terms := ""
			for _, term := range s.Terms {
				terms += fmt.Sprintf("; %s is %s", term.Name, term.Value)
			}
			g.line("step    %s in %s: %q for %s: %s%s", s.Tag, s.Mode, s.Step, span(s.Seconds), s.WaitsFor, terms)
		}
	}
	for _, p := range prompts {
		g.line("prompt  %s: %s", p.Tag, p.Text)
	}
	g.alarms(alarms)
	return nil
}

func (g Gateway) role(r host.Role) {
	switch step := map[bool]string{true: "in step", false: "NOT IN STEP"}[r.InStep]; r.Role {
	case "active":
		g.line("this is %s, the active one; its standby is %s", r.Gateway, step)
	case "standby":
		g.line("this is %s, the standby; it is %s", r.Gateway, step)
	default:
		g.line("this is %s", r.Gateway)
	}
	for _, other := range r.Others {
		g.line("gateway %s %s", other.Gateway, map[bool]string{true: "answers", false: "IS LOST"}[other.OK])
	}
}

// Switchover has the two processes of a pair change places.
func (g Gateway) Switchover(ctx context.Context) error {
	return show(ctx, g, "/switchover", nil, api.SwitchoverRequest{}, g.role)
}

func (g Gateway) alarms(alarms []host.Alarm) {
	for _, shelved := range []bool{false, true} {
		for _, a := range alarms {
			word, state := "ALARM", []string{map[bool]string{true: "active", false: "past"}[a.Active]}
			if !a.Acknowledged {
				state = append(state, "unacknowledged")
			}
			if shelved {
				word, state = "shelved", append(state, "until "+a.ShelvedUntil.Local().Format(time.DateTime))
			}
			if shelved != a.ShelvedUntil.IsZero() {
				g.line("%-7s %s.%s, priority %d, since %s, %s: %s", word, a.Tag, a.Name, a.Priority, a.Since.Local().Format(time.DateTime), strings.Join(state, ", "), a.Message)
			}
		}
	}
}

// Answer answers the open prompt of a block. The step and the start of the text may be empty if it has only one.
func (g Gateway) Answer(ctx context.Context, tag, step, text string, value float64) error {
	return show(ctx, g, "/prompts/answer", nil, api.Answer{Tag: tag, Step: step, Text: text, Value: &value}, func(p api.Prompt) {
		g.line("answered %s with %s: %s", p.Tag, source.FormatNumber(value), p.Text)
		if value == 0 && p.Variable != "" {
			g.line("the prompt is closed; if the step waits for another answer, give it with: ffb set %s.%s VALUE", p.Tag, p.Variable)
		}
	})
}

// Acknowledge takes Tag.ALARM, a tag for all of its alarms, or nothing for all that are not shelved.
func (g Gateway) Acknowledge(ctx context.Context, alarm string) error {
	tag, name, _ := strings.Cut(alarm, ".")
	return show(ctx, g, "/alarms/ack", nil, api.Acknowledgement{Tag: tag, Name: name, All: alarm == ""}, func(alarms []host.Alarm) {
		for _, a := range alarms {
			g.line("acknowledged %s.%s: %s", a.Tag, a.Name, a.Message)
		}
		if len(alarms) == 0 {
			g.line("no alarm was waiting for it")
		}
	})
}

// Shelve sets an alarm aside for a time, or with none brings it back.
func (g Gateway) Shelve(ctx context.Context, alarm string, length time.Duration) error {
	tag, name, _ := strings.Cut(alarm, ".")
	return show(ctx, g, "/alarms/shelve", nil, api.Shelving{Tag: tag, Name: name, Seconds: length.Seconds()}, g.alarms)
}

// Reload has the gateway read its project again, and shows what changes, or with dryRun what would.
func (g Gateway) Reload(ctx context.Context, dryRun bool) error {
	return show(ctx, g, "/reload", nil, api.ReloadRequest{DryRun: dryRun}, func(r host.Reload) {
		for line := range strings.Lines(r.Warnings) {
			g.line("%s", strings.TrimSuffix(line, "\n"))
		}
		for _, c := range r.Changes {
			g.line("%s", c)
		}
		switch {
		case len(r.Changes) == 0:
			g.line("no change is found")
		case r.Applied:
			g.line("reloaded")
		default:
			g.line("nothing has been changed; without --dry-run, this would be")
		}
	})
}

// Diff shows the values that were changed online.
func (g Gateway) Diff(ctx context.Context) error {
	return show(ctx, g, "/drift", nil, nil, func(drift []change.Change) {
		for _, c := range drift {
			g.line("%s is %s, and %s in the project", c.What, c.To, c.From)
		}
	})
}
