package web

import (
	"context"
	"fmt"
	"net/http"
	"slices"

	"github.com/flexblock/ffb/playground/internal/scenario"
	"github.com/flexblock/ffb/playground/internal/workspace"
)

// A command is something done at the desk. Which of its fields count depends on Do.
type command struct {
	Do     string            `json:"do"`
	Name   string            `json:"name"`
	Step   string            `json:"step"`
	Text   string            `json:"text"`
	Number float64           `json:"number"`
	On     bool              `json:"on"`
	Drafts []workspace.Draft `json:"drafts"`
}

func (p *playground) command(ctx context.Context, c command) (any, error) {
	b := p.now()
	d := b.desk
	if c.Do == "script" {
		return d.Script(ctx, c.Name)
	}
	do := map[string]func() error{
		"run":         d.Run,
		"pause":       func() error { d.Pause(); return nil }, //nolint:unparam // the table has one signature
		"cycle":       d.OneCycle,
		"step":        d.RunToStep,
		"pace":        func() error { return d.SetPace(c.Number, c.On) },
		"restart":     func() error { return d.Restart(nil) },
		"seek":        func() error { return d.Seek(seconds(c.Number)) },
		"statement":   func() error { return d.Do(c.Text) },
		"write":       func() error { return d.Write(c.Name, c.Text) },
		"answer":      func() error { return d.Answer(c.Name, c.Step, c.Text, c.Number) },
		"acknowledge": func() error { return d.Acknowledge(c.Name) },
		"breakpoint":  func() error { return d.SetBreakpoint(c.Text, c.On) },
		"snapshot":    func() error { return d.Snapshot(c.Name) },
		"recall":      func() error { return d.Recall(c.Name) },
		"forget":      func() error { return d.Forget(c.Name) },
		"play":        func() error { return b.play(c.Name, c.Drafts) },
	}[c.Do]
	if do == nil {
		return nil, failure{http.StatusBadRequest, "the desk has no such command; load the page again"}
	}
	return struct{}{}, do()
}

// titleOf tells apart scenarios of the same name in two files.
func titleOf(s *scenario.Scenario) string { return s.Pos.File.Name + ": " + s.Name }

func (b bench) play(title string, drafts []workspace.Draft) error {
	trial, err := b.files.Try(drafts)
	if err != nil {
		return err
	}
	all, _, _ := trial.Scenarios() // what is wrong with the others is for the editor to show
	if i := slices.IndexFunc(all, func(s *scenario.Scenario) bool { return titleOf(s) == title }); i >= 0 {
		return b.desk.Play(all[i])
	}
	return fmt.Errorf("there is no scenario %q", title)
}
