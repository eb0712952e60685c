package main

import (
	"context"

	"github.com/flexblock/ffb/gateway/remote"
)

type exportCommand struct {
	Names []string `arg:"" optional:"" name:"name" sep:"none" help:"Tag.PARAM. With none: the measurements and the operators' writes, which a replay needs."`
	All   bool     `help:"Everything that is recorded."`
	From  string   `placeholder:"TIME" help:"A time like '2026-03-01 08:00', or how long ago like 2h; by default the start of the latest run."`
	To    string   `placeholder:"TIME" help:"Likewise; by default the end."`
	State string   `placeholder:"DIR" help:"Read this folder, whose gateway need not be running."`
	serverFlags
}

func (*exportCommand) Help() string {
	return `Writes CSV to standard output.

  ffb export > run.csv && ffb sim --inputs run.csv
  ffb export PotLT.OUT PotLC.OUT --state state --from 7d`
}

func (c *exportCommand) Run(ctx context.Context) error {
	return c.gateway().Export(ctx, remote.Extract{Names: c.Names, All: c.All, From: c.From, To: c.To, State: c.State})
}
