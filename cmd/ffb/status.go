package main

import "context"

type statusCommand struct{ remoteFlags }

func (c *statusCommand) Run(ctx context.Context) error { return c.gateway().Status(ctx) }
