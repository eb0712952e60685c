package main

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"slices"
	"unicode/utf8"

	"github.com/flexblock/ffb/gateway/project"
	"github.com/flexblock/ffb/lang/source"
	"github.com/flexblock/ffb/playground"
)

type checkCommand struct {
	projectPath
	Strict bool   `help:"Fail on a warning too."`
	Format string `enum:"text,json" default:"text" help:"How to print the findings: text or json."`
	Order  bool   `help:"Print the order in which the blocks execute, and where loops are broken."`
}

func (*checkCommand) Help() string {
	return `Prints each finding with its place, and fails if one is an error. A project's scenarios are checked too.
The analysis warns of programs that load and are likely to be wrong. A comment like "# waive unused: the reason" silences one warning.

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
	if c.Format == "json" {
		if err := writeFindings(findings); err != nil {
			return err
		}
	} else if len(findings) > 0 {
		fmt.Println(findings.Error())
	}
	if findings.Err() != nil || c.Strict && len(findings) > 0 {
		return errReported
	}
	if c.Order && c.Format == "text" {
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

func writeFindings(findings source.Findings) error {
	type entry struct {
		File     string `json:"file"`
		Line     int    `json:"line"`
		Column   int    `json:"column"`
		Severity string `json:"severity"`
		Rule     string `json:"rule,omitempty"`
		Message  string `json:"message"`
	}
	entries := []entry{}
	for _, f := range findings {
		before := f.Pos.File.Text[f.Pos.File.At(f.Pos.Line(), 1).Offset:f.Pos.Offset]
		entries = append(entries, entry{f.Pos.File.Name, f.Pos.Line(), utf8.RuneCountInString(before) + 1, map[bool]string{true: "warning", false: "error"}[f.Warning], f.Rule, f.Message})
	}
	slices.SortFunc(entries, func(a, b entry) int {
		return cmp.Or(cmp.Compare(a.File, b.File), a.Line-b.Line, a.Column-b.Column, cmp.Compare(a.Message, b.Message))
	})
	out := json.NewEncoder(os.Stdout)
	out.SetIndent("", "  ")
	out.SetEscapeHTML(false)
	return out.Encode(slices.Compact(entries))
}
