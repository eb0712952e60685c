package main

import (
	"context"
	"errors"
	"io"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/flexblock/ffb/gateway/project"
	"github.com/flexblock/ffb/gateway/trace"
	"github.com/flexblock/ffb/playground"
)

type simCommand struct {
	projectPath
	outputFlags
	Period        *duration `placeholder:"TIME" help:"Use this period in place of the project's."`
	Scenario      string    `placeholder:"FILE" help:"Play the first scenario of this file."`
	Name          string    `name:"run" placeholder:"NAME" help:"Play the first scenario whose name holds this."`
	Inputs        string    `placeholder:"FILE" help:"Play the values of this CSV file; a trace will do."`
	AnswerPrompts bool      `help:"Confirm each prompt as it opens."`
	Report        string    `placeholder:"FILE" help:"Write the chart, the step times, the trends and the alarms, as one HTML file. It trends what --watch names."`
}

func (*simCommand) Help() string {
	return `No device is opened. Without --for, the run lasts as long as its scenario and inputs, or 10 minutes.

  ffb sim examples/distillation --scenario normal --report run.html
  ffb sim startup.ffb --period 1s --for 5m --inputs level.csv --watch Startup.Pump --trace -`
}

func (c *simCommand) Validate() error {
	if c.Period != nil && time.Duration(*c.Period) < time.Millisecond {
		return errors.New("--period must be at least 1ms")
	}
	if c.Report == "" {
		return nil
	}
	if c.Report == "-" || slices.Contains([]string{filepath.Clean(c.Trace), filepath.Clean(c.Events)}, filepath.Clean(c.Report)) {
		return errors.New("--report needs a file of its own, like run.html")
	}
	return refuseToOverwrite(c.Report, c.Inputs, c.Scenario)
}

func (c *simCommand) Run(ctx context.Context) error {
	options := project.Options{Purpose: project.DryRun, StandIns: c.Scenario != "" || c.Name != ""}
	if c.Period != nil {
		options.Period = time.Duration(*c.Period)
	}
	p, err := c.load(options)
	if err != nil {
		return err
	}
	sim := playground.SimOptions{
		For: (*time.Duration)(c.For), Scenario: c.Scenario, Run: c.Name, Inputs: c.Inputs, AnswerPrompts: c.AnswerPrompts,
		Open: func() (trace.Output, error) { return c.open(p, c.Inputs, c.Scenario) }, Log: os.Stderr,
	}
	if c.Report != "" {
		c.watchedElsewhere = true
		sim.Report = func() (io.Writer, error) { return c.create(c.Report) }
	}
	return c.close(playground.Simulate(ctx, p, sim))
}
