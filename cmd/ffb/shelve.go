package main

import (
	"context"
	"time"
)

type shelveCommand struct {
	Alarm string   `arg:"" help:"Tag.ALARM as ffb status shows it, or a tag for all of its present alarms."`
	For   duration `required:"" placeholder:"TIME" help:"Up to 7d; 0 brings it back."`
	remoteFlags
}

func (c *shelveCommand) Run(ctx context.Context) error {
	return c.gateway().Shelve(ctx, c.Alarm, time.Duration(c.For))
}
