package main

import (
	"context"
	"fmt"
	"io"
	"io/fs"
	"os"
	"runtime"

	"github.com/pkg/browser"
	"golang.org/x/term"

	"github.com/flexblock/ffb/examples"
	"github.com/flexblock/ffb/playground/web"
)

type playgroundCommand struct {
	Path   string `arg:"" optional:"" help:"A project's folder, its ffb.yaml, or a lone .ffb file. With none, the examples."`
	Listen string `placeholder:"ADDRESS" help:"A port, or an address on loopback. By default 127.0.0.1:8701, or any free port."`
	NoOpen bool   `help:"Only print the link, and start no browser."`
}

func (*playgroundCommand) Help() string {
	return `No device is opened. The link that is printed holds a key, which is new each time unless FFB_PLAYGROUND_KEY gives one.
  ffb playground
  ffb playground plant
  ffb playground startup.ffb`
}

func (c *playgroundCommand) Run(ctx context.Context) error {
	options := web.Options{Path: c.Path, Listen: c.Listen, Key: os.Getenv("FFB_PLAYGROUND_KEY"), Example: "distillation", Examples: map[string]fs.FS{}}
	for _, name := range examples.Names() {
		options.Examples[name], _ = examples.Open(name)
	}
	if err := options.Validate(); err != nil {
		return usageError{err}
	}
	options.Serving = func(link string) {
		fmt.Println(link)
		fmt.Fprintln(os.Stderr, "the playground is at that link; Ctrl+C ends it")
		// A script that reads the link wants no window, and over SSH a text browser would take the terminal.
		hasScreen := runtime.GOOS != "linux" || os.Getenv("DISPLAY")+os.Getenv("WAYLAND_DISPLAY") != ""
		if !c.NoOpen && hasScreen && term.IsTerminal(int(os.Stdout.Fd())) {
			browser.Stdout, browser.Stderr = io.Discard, io.Discard
			go func() { _ = browser.OpenURL(link) }() // the link is there to click
		}
	}
	return web.Serve(ctx, options)
}
