package main

import (
	"context"
	"strings"

	"github.com/flexblock/ffb/blocks"
)

type answerCommand struct {
	Tag   string `arg:"" help:"The block that asks."`
	Value string `arg:"" default:"1" help:"The number for the prompt's variable; 1 by default."`
	Step  string `placeholder:"NAME" help:"Answer only a prompt of this step."`
	Text  string `placeholder:"TEXT" help:"Answer only a prompt that starts with this text."`
	remoteFlags
}

func (c *answerCommand) Run(ctx context.Context) error {
	w, err := (&blocks.Param{Name: "an answer"}).Parse(strings.TrimPrefix(c.Value, notAFlag))
	if err != nil {
		return usageError{err}
	}
	return c.gateway().Answer(ctx, c.Tag, c.Step, c.Text, w.Num)
}
