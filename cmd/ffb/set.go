package main

import (
	"context"
	"errors"
	"strings"
)

type setCommand struct {
	Name  string  `arg:"" help:"Tag.PARAM, or Tag.PARAM=VALUE."`
	Value *string `arg:"" optional:"" help:"A number, a time, on or off, a named value, or text."`
	remoteFlags
}

func (*setCommand) Help() string {
	return `It succeeds when the device has confirmed the write, and it is saved.

  ffb set PotLC.SP 55
  ffb set PotLC.MODE_BLK Auto`
}

func (c *setCommand) Run(ctx context.Context) error {
	if c.Value != nil {
		return c.gateway().Set(ctx, c.Name, strings.TrimPrefix(*c.Value, notAFlag))
	}
	name, value, found := strings.Cut(c.Name, "=")
	if !found {
		return usageError{errors.New("give the value too, like: ffb set PotLC.SP 55")}
	}
	return c.gateway().Set(ctx, name, value)
}
