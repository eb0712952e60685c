package main

import (
	"context"
	"errors"
)

type ackCommand struct {
	Alarm string `arg:"" optional:"" help:"Tag.ALARM as ffb status shows it, or a tag for all of its alarms."`
	All   bool   `help:"All alarms that are not shelved."`
	remoteFlags
}

func (c *ackCommand) Run(ctx context.Context) error {
	if c.All == (c.Alarm != "") {
		return usageError{errors.New("name an alarm or a block, like ffb ack PotLT.HI_ALM, or else give --all")}
	}
	return c.gateway().Acknowledge(ctx, c.Alarm)
}
