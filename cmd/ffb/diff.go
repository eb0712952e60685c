package main

import "context"

type diffCommand struct{ remoteFlags }

func (c *diffCommand) Run(ctx context.Context) error { return c.gateway().Diff(ctx) }
