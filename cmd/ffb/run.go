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
	"github.com/flexblock/ffb/playground/web"
)

type runCommand struct {
	projectPath
	outputFlags
	URL map[string]string `name:"url" mapsep:"none" placeholder:"TAG=URL" help:"Reach a device at another URL than the project gives."`

	Gateway string `placeholder:"NAME" help:"Which gateway of the project's cluster this is. With all, they run in this one process, with no NATS and no standby."`

	State  string `placeholder:"DIR" help:"Keep the state, the journal and the history here, and resume from them. Without it each run starts afresh."`
	Fresh  bool   `help:"Start from the project, and not from the saved state."`
	Listen string `placeholder:"ADDRESS" help:"Where the API is served, or off. By default 127.0.0.1:8700, if that is free."`
	Cert   string `placeholder:"FILE" help:"The API's certificate. TLS is required off loopback."`
	Key    string `placeholder:"FILE" help:"Its key."`
	Host   string `placeholder:"NAME" help:"The name of a proxy in front of the API."`
}

func (*runCommand) Help() string {
	return `This moves real equipment. It runs until it is interrupted, and then writes the points' safe values.

  ffb run plant --state plant-state
  ffb run plant --for 1m --watch Rack.LEVEL,PotLC.OUT --trace level.csv`
}

func (c *runCommand) Run(ctx context.Context) error {
	options := gateway.Options{For: (*time.Duration)(c.For), State: c.State, Fresh: c.Fresh, Page: web.Operator, Log: slog.New(slog.NewTextHandler(os.Stderr, nil))}
	if c.Listen != "off" {
		options.API = &gateway.API{Listen: c.Listen, Cert: c.Cert, Key: c.Key, Host: c.Host}
		if err := options.API.Validate(); err != nil {
			return usageError{err}
		}
	}
	p, err := c.load(project.Options{URLs: c.URL, Gateway: c.Gateway})
	if err != nil {
		return err
	}
	if options.Output, err = c.open(p); err != nil {
		return err
	}
	signal.Ignore(syscall.SIGPIPE) // a closed pipe must not leave the plant without control
	hangUps := make(chan os.Signal, 1)
	signal.Notify(hangUps, syscall.SIGHUP)
	options.Reload = hangUps
	return c.close(gateway.Run(ctx, p, options))
}
