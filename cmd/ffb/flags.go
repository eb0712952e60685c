package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/flexblock/ffb/gateway/project"
	"github.com/flexblock/ffb/gateway/remote"
	"github.com/flexblock/ffb/gateway/trace"
	"github.com/flexblock/ffb/lang/source"
)

// A duration is a time as the language writes it.
type duration time.Duration

func (d *duration) UnmarshalText(text []byte) error {
	parsed, err := source.ParseDuration(string(text))
	*d = duration(parsed)
	return err
}

// limit ends ctx after the time, if one is given.
func (d *duration) limit(ctx context.Context) (context.Context, context.CancelFunc) {
	if d == nil {
		return context.WithCancel(ctx)
	}
	return context.WithTimeout(ctx, time.Duration(*d))
}

type serverFlags struct {
	Server    string `env:"FFB_SERVER" placeholder:"URL" help:"The gateway; http://127.0.0.1:8700 by default."`
	TokenFile string `placeholder:"FILE" help:"Holds the token. By default it is FFB_TOKEN, or on this computer your own."`
	CA        string `name:"ca" placeholder:"FILE" help:"The certificates to trust, for https."`
}

func (f serverFlags) gateway() remote.Gateway {
	return remote.Gateway{Server: f.Server, TokenFile: f.TokenFile, CA: f.CA, Out: os.Stdout}
}

type remoteFlags struct {
	serverFlags
	JSON bool `name:"json" help:"Write the API's answer as it is."`
}

func (f remoteFlags) gateway() remote.Gateway {
	g := f.serverFlags.gateway()
	g.JSON = f.JSON
	return g
}

// notAFlag is put before a negative value, which kong would take for a flag. No argument can hold it.
const notAFlag = "\x00"

var negative = regexp.MustCompile(`^-[\d.]`)

func markNegatives(args []string) {
	for i, arg := range args {
		if negative.MatchString(arg) && (args[0] == "set" || args[0] == "answer") {
			args[i] = notAFlag + arg
		}
	}
}

// A whole number may be hexadecimal, as in manuals; a leading zero does not make it octal.
type whole int

func (w *whole) UnmarshalText(text []byte) error {
	n, ok := source.ParseNumber(string(text))
	if *w = whole(n); !ok || n < 0 || n > 1<<30 || float64(*w) != n {
		return fmt.Errorf("%q is not a whole number like 12 or 0x1F", text)
	}
	return nil
}

type projectPath struct {
	Path string `arg:"" default:"." help:"A project's folder, its ffb.yaml, or a lone .ffb file. The default is this folder."`
}

// load loads the project and shows its warnings.
func (p projectPath) load(options project.Options) (*project.Project, error) {
	loaded, err := project.Load(p.Path, options)
	if err == nil && len(loaded.Warnings) > 0 {
		fmt.Fprintln(os.Stderr, loaded.Warnings.Error())
	}
	return loaded, err
}

type outputFlags struct {
	For    *duration `placeholder:"TIME" help:"End with the execution at this time, such as 90s or 1h30m."`
	Watch  []string  `sep:"none" placeholder:"A.B,C.D" help:"The trace's columns. The default is all points and outputs."`
	Trace  string    `placeholder:"FILE" help:"Write the watched values after each execution, as CSV; - is standard output."`
	Events string    `placeholder:"FILE" help:"Write the events, as JSON lines; - is standard output."`

	files []*os.File
	// watchedElsewhere keeps --watch from asking for a trace on standard output.
	watchedElsewhere bool
}

// open makes the output files, unless that would destroy a file that the run reads.
func (f *outputFlags) open(p *project.Project, inputs ...string) (trace.Output, error) {
	out := trace.Output{Watch: f.Watch, Timeline: os.Stdout}
	if len(f.Watch) > 0 && f.Trace == "" && !f.watchedElsewhere {
		f.Trace = "-"
	}
	if f.Trace != "" && filepath.Clean(f.Trace) == filepath.Clean(f.Events) {
		return out, usageError{errors.New("the trace and the events would go to the same place; give --trace or --events a file of its own")}
	}
	if _, err := trace.New(p.Directory(), trace.Output{Watch: f.Watch}); err != nil {
		return out, usageError{err}
	}
	if err := cmp.Or(refuseToOverwrite(f.Trace, inputs...), refuseToOverwrite(f.Events, inputs...)); err != nil {
		return out, err
	}
	for name, writer := range map[string]*io.Writer{f.Trace: &out.Trace, f.Events: &out.Events} {
		switch name {
		case "":
		case "-":
			*writer, out.Timeline = os.Stdout, nil
		default:
			var err error
			if *writer, err = f.create(name); err != nil {
				return out, err
			}
		}
	}
	return out, nil
}

func (f *outputFlags) create(name string) (io.Writer, error) {
	file, err := os.Create(name)
	if err != nil {
		return nil, err
	}
	f.files = append(f.files, file)
	return file, nil
}

func refuseToOverwrite(name string, inputs ...string) error {
	isSource := slices.Contains([]string{".ffb", ".yaml", ".yml", ".scenario"}, strings.ToLower(filepath.Ext(name)))
	if isSource || slices.ContainsFunc(inputs, func(input string) bool { return sameFile(input, name) }) {
		return usageError{fmt.Errorf("%s would be overwritten, and looks like an input; name another file to write", name)}
	}
	return nil
}

func sameFile(a, b string) bool {
	first, err1 := os.Stat(a)
	second, err2 := os.Stat(b)
	return err1 == nil && err2 == nil && os.SameFile(first, second)
}

func (f *outputFlags) close(err error) error {
	for _, file := range f.files {
		err = errors.Join(err, file.Close())
	}
	return err
}
