package main

import "context"

type journalCommand struct {
	Tag   string `arg:"" optional:"" help:"Only this block's entries."`
	From  string `placeholder:"TIME" help:"A time like '2026-03-01 08:00', or how long ago like 2h."`
	Limit whole  `default:"100" placeholder:"N" help:"The most entries, which are the newest; 100 by default."`
	remoteFlags
}

func (c *journalCommand) Run(ctx context.Context) error {
	return c.gateway().Journal(ctx, c.Tag, c.From, int(c.Limit))
}
