package main

import (
	"bytes"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/flexblock/ffb/gateway/project"
	"github.com/flexblock/ffb/playground"
)

type chartCommand struct {
	projectPath
	Block  string `placeholder:"TAG" help:"Draw this block alone. The default is every sequence, side by side."`
	Output string `short:"o" placeholder:"FILE" help:"Write to this file, and not to standard output."`
}

func (*chartCommand) Help() string {
	return `  ffb chart examples/distillation -o column.svg
  ffb chart startup.ffb > startup.svg`
}

func (c *chartCommand) Run() error {
	if err := refuseToOverwrite(c.Output); err != nil {
		return err
	}
	if slices.Contains([]string{".png", ".jpg", ".jpeg", ".pdf"}, strings.ToLower(filepath.Ext(c.Output))) {
		return usageError{errors.New("a chart is SVG; name the file like chart.svg")}
	}
	p, err := c.load(project.Options{Purpose: project.Check})
	if err != nil {
		return err
	}
	var svg bytes.Buffer
	if err := playground.Chart(&svg, p, c.Block); err != nil {
		return err
	}
	if c.Output != "" && c.Output != "-" {
		return os.WriteFile(c.Output, svg.Bytes(), 0o666)
	}
	_, err = svg.WriteTo(os.Stdout)
	return err
}
