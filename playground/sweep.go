package playground

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/flexblock/ffb/gateway/project"
	"github.com/flexblock/ffb/playground/internal/sweep"
)

// SweepOptions say what to sweep, and where to report.
type SweepOptions struct {
	// Run keeps the scenarios whose name holds it. Of those, the one that passes through the most steps is swept.
	Run string
	// Step and Fault keep the rows and the columns whose names hold them.
	Step, Fault string
	// Results gets the matrix, and Log the progress.
	Results, Log io.Writer
	// HTML gets the matrix as a page, Scenarios each cell as a scenario, and JUnit each as a test. They may be nil.
	HTML, Scenarios, JUnit io.Writer
}

// Sweep fails each input and device of a project, which was loaded for a dry run, in each step of a scenario.
// It fails if a run then hangs with no alarm, or breaks an always or a never.
func Sweep(ctx context.Context, p *project.Project, options SweepOptions) error {
	all, err := scenariosToRun(p, options.Run)
	if err != nil {
		return err
	}
	m, err := sweep.Run(ctx, p, all, sweep.Options{Step: options.Step, Fault: options.Fault, Log: cmp.Or(options.Log, io.Discard)})
	if err != nil {
		return err
	}
	m.WriteText(cmp.Or(options.Results, io.Discard))
	suite := junitSuite{Name: "sweep of " + m.Scenario}
	for cell := range m.Cells() {
		if suite.add(junitCase{Name: cell.Fault, Class: cell.Step}, cell.Trouble()); options.Scenarios != nil && err == nil {
			_, err = io.WriteString(options.Scenarios, cell.Scenario+"\n")
		}
	}
	if options.HTML != nil {
		err = errors.Join(err, m.WriteHTML(options.HTML))
	}
	if err = errors.Join(err, suite.write(options.JUnit)); err == nil && suite.Failures > 0 {
		err = fmt.Errorf("%d of %d faults hang a sequence with no alarm, or break an always", suite.Failures, suite.Tests)
	}
	return err
}
