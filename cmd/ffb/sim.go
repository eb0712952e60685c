package main

import (
	"context"
	"errors"
	"os"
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
}

func (*simCommand) Help() string {
	return `No device is opened. Without --for, the run lasts as long as its scenario and inputs, or 10 minutes.

  ffb sim examples/distillation --scenario normal
  ffb sim startup.ffb --period 1s --for 5m --inputs level.csv --watch Startup.Pump --trace -`
}

func (c *simCommand) Validate() error {
	if c.Period != nil && time.Duration(*c.Period) < time.Millisecond {
		return errors.New("--period must be at least 1ms")
	}
	return nil
}

func (c *simCommand) Run(ctx context.Context) error {
	options := project.Options{Purpose: project.DryRun}
	if c.Period != nil {
		options.Period = time.Duration(*c.Period)
	}
	p, err := c.load(options)
	if err != nil {
		return err
	}
	return c.close(playground.Simulate(ctx, p, playground.SimOptions{
		For: (*time.Duration)(c.For), Scenario: c.Scenario, Run: c.Name, Inputs: c.Inputs, AnswerPrompts: c.AnswerPrompts,
		Open: func() (trace.Output, error) { return c.open(p, c.Inputs, c.Scenario) }, Log: os.Stderr,
	}))
}
