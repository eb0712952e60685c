package main

import (
	"fmt"
	"strings"

	"github.com/flexblock/ffb/examples"
)

type newCommand struct {
	Dir  string `arg:"" help:"The folder to make. It may exist if it holds none of the files."`
	From string `default:"starter" placeholder:"EXAMPLE" help:"The example to copy."`
}

func (*newCommand) Help() string {
	return "The examples are " + strings.Join(examples.Names(), ", ") + `.

  ffb new plant
  ffb new column --from distillation`
}

func (c *newCommand) Validate() error {
	_, err := examples.Open(c.From)
	return err
}

func (c *newCommand) Run() error {
	if err := examples.Copy(c.From, c.Dir); err != nil {
		return err
	}
	fmt.Printf("made %s from the example %s; in that folder, try:\n  ffb sim --scenario normal\n  ffb test\n", c.Dir, c.From)
	return nil
}
