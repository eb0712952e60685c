package main

import (
	"context"
	"log/slog"
	"os"
	"os/signal"
	"syscall"
	"time"

	"github.com/flexblock/ffb/gateway"
	"github.com/flexblock/ffb/gateway/project"
)

type runCommand struct {
	projectPath
	outputFlags
	URL map[string]string `name:"url" mapsep:"none" placeholder:"TAG=URL" help:"Reach a device at another URL than the project gives."`
}

func (*runCommand) Help() string {
	return `This moves real equipment. It runs until it is interrupted, and then writes the points' safe values.

  ffb run plant
  ffb run plant --for 1m --watch Rack.LEVEL,PotLC.OUT --trace level.csv`
}

func (c *runCommand) Run(ctx context.Context) error {
	p, err := c.load(project.Options{URLs: c.URL})
	if err != nil {
		return err
	}
	out, err := c.open(p)
	if err != nil {
		return err
	}
	signal.Ignore(syscall.SIGPIPE, syscall.SIGHUP) // a closed pipe or terminal must not leave the plant without control
	return c.close(gateway.Run(ctx, p, gateway.Options{
		For: (*time.Duration)(c.For), Output: out, Log: slog.New(slog.NewTextHandler(os.Stderr, nil)),
	}))
}
