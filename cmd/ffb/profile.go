package main

import (
	"os"

	"github.com/flexblock/ffb/gateway/commission"
)

type profileCommand struct {
	Name string `arg:"" optional:"" help:"The profile to print."`
}

func (*profileCommand) Help() string {
	return `A printed profile is the place to start for a make of your own.

  ffb profile
  ffb profile danfoss-fc > mine.yaml`
}

func (c *profileCommand) Run() error {
	if err := commission.Profile(c.Name, os.Stdout); err != nil {
		return usageError{err}
	}
	return nil
}
