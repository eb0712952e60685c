package main

import (
	"context"
	"os"

	"github.com/flexblock/ffb/gateway/project"
	"github.com/flexblock/ffb/playground"
)

type testCommand struct {
	projectPath
	Name string `name:"run" placeholder:"NAME" help:"Run only the scenarios whose name holds this."`
}

func (*testCommand) Help() string {
	return `Runs every scenario of the project's *.scenario files, each from the start, and fails if one does.

  ffb test examples/distillation
  ffb test examples/distillation --run abort`
}

func (c *testCommand) Run(ctx context.Context) error {
	p, err := c.load(project.Options{Purpose: project.DryRun, StandIns: true})
	if err != nil {
		return err
	}
	return playground.Test(ctx, p, playground.TestOptions{Run: c.Name, Results: os.Stdout, Log: os.Stderr})
}
