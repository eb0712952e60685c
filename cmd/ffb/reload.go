package main

import "context"

type reloadCommand struct {
	DryRun bool `short:"n" help:"Only show what would change."`
	remoteFlags
}

func (*reloadCommand) Help() string {
	return `The gateway checks its project's files, and swaps them in between two cycles. What was edited takes the
files' value, and all else keeps the running one. A faulty project is refused, and the old one runs on.`
}

func (c *reloadCommand) Run(ctx context.Context) error { return c.gateway().Reload(ctx, c.DryRun) }
