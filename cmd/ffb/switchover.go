package main

import "context"

type switchoverCommand struct{ remoteFlags }

func (*switchoverCommand) Help() string {
	return `The active one finishes its writes and hands its state over, and then stands by. Either process takes the
command. It is refused unless the standby is in step.`
}

func (c *switchoverCommand) Run(ctx context.Context) error { return c.gateway().Switchover(ctx) }
