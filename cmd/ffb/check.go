package main

import (
	"errors"
	"fmt"
	"os"

	"github.com/flexblock/ffb/gateway/project"
	"github.com/flexblock/ffb/lang/source"
	"github.com/flexblock/ffb/playground"
)

type checkCommand struct {
	projectPath
	Order bool `help:"Print the order in which the blocks execute, and where loops are broken."`
}

func (*checkCommand) Help() string {
	return `Prints each finding with its place, and fails if one is an error. A project's scenarios are checked too.

  ffb check examples/distillation
  ffb check startup.ffb`
}

func (c *checkCommand) Run() error {
	var findings source.Findings
	p, err := project.Load(c.Path, project.Options{Purpose: project.Check})
	if err == nil {
		findings, err = playground.Check(p)
	}
	if err != nil && !errors.As(err, &findings) {
		return err
	}
	if len(findings) > 0 {
		fmt.Println(findings.Error())
	}
	if findings.Err() != nil {
		return errReported
	}
	if c.Order {
		order, broken := p.Control.Order()
		for i, block := range order {
			fmt.Printf("%3d  %s (%s)\n", i+1, block.Common().Tag(), block.Common().Type().Name)
		}
		for _, link := range broken {
			fmt.Printf("a loop is broken at %s, which gets %s of the cycle before\n", link.To, link.From)
		}
	}
	fmt.Fprintf(os.Stderr, "%s: ok\n", c.Path)
	return nil
}
