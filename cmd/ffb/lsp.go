package main

import (
	"context"
	"os"

	"github.com/flexblock/ffb/playground/lsp"
)

type lspCommand struct {
	// Clients add these by themselves.
	Stdio  bool   `hidden:""`
	Client string `hidden:"" name:"clientProcessId"`
}

func (*lspCommand) Help() string {
	return "An editor starts this, and talks to it on standard input and output. See docs/editors.md."
}

func (*lspCommand) Run(ctx context.Context) error { return lsp.Serve(ctx, os.Stdin, os.Stdout) }
