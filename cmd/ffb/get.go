package main

import "context"

type getCommand struct {
	Names []string `arg:"" name:"name" sep:"none" help:"Tag.PARAM, or several; or one block's tag or container's name."`
	remoteFlags
}

func (*getCommand) Help() string {
	return `One parameter is shown by its value alone. Several come from one cycle.

  ffb get PotLC.SP
  ffb get PotLC.SP PotLT.OUT
  ffb get PotLC`
}

func (c *getCommand) Run(ctx context.Context) error { return c.gateway().Get(ctx, c.Names) }
