package main

import "context"

type watchCommand struct {
	Names []string  `arg:"" optional:"" name:"name" sep:"none" help:"Tag.PARAM. With none, the events are shown."`
	For   *duration `placeholder:"TIME" help:"End after this time."`
	remoteFlags
}

func (c *watchCommand) Run(ctx context.Context) error {
	ctx, cancel := c.For.limit(ctx)
	defer cancel()
	return c.gateway().Watch(ctx, c.Names)
}
