package main

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/flexblock/ffb/lang"
	"github.com/flexblock/ffb/lang/source"
	"github.com/flexblock/ffb/playground"
)

type fmtCommand struct {
	Paths []string `arg:"" default:"." help:"Files or folders; - reads standard input, and writes standard output. The default is this folder."`
	Check bool     `help:"Change nothing, and fail if a file is laid out otherwise."`
}

func (*fmtCommand) Help() string {
	return `Rewrites .ffb files, and prints the names of those that have changed. Comments and meaning stay as they are.

  ffb fmt plant
  ffb fmt --check`
}

func (c *fmtCommand) Run() (err error) {
	for _, path := range c.Paths {
		if path == "-" {
			err = errors.Join(err, c.filter())
			continue
		}
		changed, trouble := playground.Format(path, !c.Check)
		for _, name := range changed {
			fmt.Println(source.Printable(name))
		}
		if err = errors.Join(err, trouble); err == nil && c.Check && len(changed) > 0 {
			err = errLayout
		}
	}
	return err
}

var errLayout = errors.New("the layout is not that of ffb fmt; run it without --check")

func (c *fmtCommand) filter() error {
	data, err := io.ReadAll(io.LimitReader(os.Stdin, lang.MaxFileSize+1))
	if len(data) > lang.MaxFileSize {
		err = fmt.Errorf("the input is larger than the limit of %d MiB; split it", lang.MaxFileSize>>20)
	}
	file, undecoded := source.Decode("the input", data)
	if err = errors.Join(err, undecoded); err != nil {
		return err
	}
	text, findings := lang.Format(file)
	if c.Check && text != file.Text {
		return errLayout
	}
	if bytes.Contains(data, []byte("\r\n")) {
		text = strings.ReplaceAll(text, "\n", "\r\n")
	}
	if !c.Check {
		fmt.Print(text)
	}
	return findings.Err()
}
