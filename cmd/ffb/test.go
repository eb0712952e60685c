package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"sync"

	"github.com/flexblock/ffb/gateway/project"
	"github.com/flexblock/ffb/playground"
)

type testCommand struct {
	projectPath
	Name  string `name:"run" placeholder:"NAME" help:"Run only the scenarios whose name holds this."`
	Cover bool   `help:"List the steps, branches, aborts and watchdogs that no scenario reached."`
	JUnit string `name:"junit" placeholder:"FILE" help:"Write the results as JUnit XML."`

	Sweep  bool   `group:"Sweep" help:"Fail each input and device in each step of one scenario, and show how each run ends."`
	Step   string `group:"Sweep" placeholder:"NAME" help:"Only the steps whose name holds this."`
	Fault  string `group:"Sweep" placeholder:"NAME" help:"Only the faults whose name holds this."`
	Report string `group:"Sweep" placeholder:"FILE" help:"Write the matrix as HTML."`
	Save   string `group:"Sweep" placeholder:"FILE" help:"Write each run as a scenario, into a new file."`
}

func (*testCommand) Help() string {
	return `Runs every scenario of the project's *.scenario files, each from the start, and fails if one does.

  ffb test examples/distillation --cover
  ffb test examples/distillation --run abort
  ffb test examples/distillation --sweep --report sweep.html
  ffb test plant --sweep --step "Fill Pot" --fault "LEVEL stuck" --save plant/stuck.scenario`
}

func (c *testCommand) Validate() error {
	if !c.Sweep && c.Step+c.Fault+c.Report+c.Save != "" {
		return errors.New("--step, --fault, --report and --save belong to a sweep; add --sweep")
	} else if c.Sweep && c.Cover {
		return errors.New("--cover is about the scenarios, and --sweep about faults; run them one at a time")
	} else if _, err := os.Lstat(c.Save); err == nil {
		return fmt.Errorf("%s would be overwritten; name a new file", c.Save)
	}
	return errors.Join(refuseToOverwrite(c.JUnit), refuseToOverwrite(c.Report))
}

func (c *testCommand) Run(ctx context.Context) error {
	p, err := c.load(project.Options{Purpose: project.DryRun, StandIns: true})
	if err != nil {
		return err
	}
	var files outputFlags
	if !c.Sweep {
		return files.close(playground.Test(ctx, p, playground.TestOptions{Run: c.Name, Results: os.Stdout, Log: os.Stderr, Cover: c.Cover, JUnit: files.later(c.JUnit)}))
	}
	return files.close(playground.Sweep(ctx, p, playground.SweepOptions{Run: c.Name, Step: c.Step, Fault: c.Fault, Results: os.Stdout, Log: os.Stderr,
		HTML: files.later(c.Report), Scenarios: files.later(c.Save), JUnit: files.later(c.JUnit)}))
}

// later returns a file that is made at its first write, so that a run that fails early leaves none. With no name it is nil.
func (f *outputFlags) later(name string) io.Writer {
	if name == "" {
		return nil
	}
	return lazyFile(sync.OnceValues(func() (io.Writer, error) { return f.create(name) }))
}

type lazyFile func() (io.Writer, error)

func (open lazyFile) Write(data []byte) (int, error) {
	file, err := open()
	if err != nil {
		return 0, err
	}
	return file.Write(data)
}
