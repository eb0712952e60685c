package main

import (
	"context"
	"fmt"
	"maps"
	"os"
	"regexp"
	"slices"
	"strings"

	"github.com/flexblock/ffb/blocks"
	"github.com/flexblock/ffb/gateway/project"
	"github.com/flexblock/ffb/playground"
)

type emulateCommand struct {
	projectPath
	For *duration `placeholder:"TIME" help:"End after this time."`
}

func (*emulateCommand) Help() string {
	return `Runs the plant models in real time, behind Modbus, HART and OPC UA servers on loopback or a
pseudo-terminal. It prints each device's URL, and the command that runs the project against them.

  ffb emulate examples/air-handler`
}

func (c *emulateCommand) Run(ctx context.Context) error {
	p, err := c.load(project.Options{Purpose: project.DryRun})
	if err != nil {
		return err
	}
	ctx, cancel := c.For.limit(ctx)
	defer cancel()
	return playground.Emulate(ctx, p, playground.EmulateOptions{Log: os.Stderr, Serving: func(urls map[string]string) {
		command := "ffb run " + shellWord(c.Path)
		if slices.ContainsFunc(p.Control.Blocks(), func(b blocks.Block) bool { return b.Common().Type().Name == "Gateway" }) {
			command += " --gateway all"
		}
		for _, tag := range slices.Sorted(maps.Keys(urls)) {
			fmt.Println(tag, urls[tag])
			command += " --url " + shellWord(tag+"="+urls[tag])
		}
		fmt.Fprintf(os.Stderr, "serving until interrupted; in another terminal, try:\n  %s\n", command)
	}})
}

var plainWord = regexp.MustCompile(`^[\w./:=+-]+$`)

func shellWord(text string) string {
	if plainWord.MatchString(text) {
		return text
	}
	return "'" + strings.ReplaceAll(text, "'", `'\''`) + "'"
}
