package playground

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"strings"
	"time"

	"github.com/flexblock/ffb/gateway/project"
	"github.com/flexblock/ffb/lang/source"
	"github.com/flexblock/ffb/playground/internal/dryrun"
	"github.com/flexblock/ffb/playground/internal/scenario"
)

// TestOptions say which scenarios to run, and where to report.
type TestOptions struct {
	// Run keeps the scenarios whose name holds it.
	Run string
	// Results gets a line for each scenario, and Log the progress of a long one.
	Results, Log io.Writer
}

// Check returns a project's warnings and what is wrong with its scenario files, without running anything.
func Check(p *project.Project) (source.Findings, error) {
	if p.Lone { // the scenarios beside it may be those of a project
		return p.Warnings, nil
	}
	_, findings, err := checkedScenarios(p)
	return append(findings, p.Warnings...), err
}

func checkedScenarios(p *project.Project) ([]*scenario.Scenario, source.Findings, error) {
	all, findings, err := projectScenarios(p)
	session := dryrun.New(p)
	for _, s := range all {
		_, found := s.Bind(session)
		findings = append(findings, found...)
	}
	return all, findings, err
}

// Test runs the scenarios of a project that was loaded for a dry run, each from the start. It fails if one does.
func Test(ctx context.Context, p *project.Project, options TestOptions) error {
	results, log := cmp.Or(options.Results, io.Discard), cmp.Or(options.Log, io.Discard)
	all, findings, err := checkedScenarios(p)
	if err = errors.Join(err, findings.Err()); err != nil {
		return err
	}
	if len(all) == 0 {
		return fmt.Errorf("there are no .scenario files in %s; add one that starts with Scenario NAME", p.Dir)
	}
	if all, err = choose(all, options.Run); err != nil {
		return err
	}
	session := dryrun.New(p)
	start, failed := session.Save(), 0
	for _, s := range all {
		session.Restore(start)
		run, _ := s.Bind(session)
		err := run.Play(newPace(ctx, session, func() error {
			fmt.Fprintf(log, "%s: at %s\n", s.Name, source.FormatClock(session.Cycle.Now, time.Second))
			return nil
		}).step)
		var failure *scenario.Failure
		switch {
		case errors.As(err, &failure):
			failed++
			fmt.Fprintf(results, "FAIL  %s\n  %s\n", s.Name, strings.ReplaceAll(failure.Error(), "\n", "\n  "))
		case err != nil:
			return err
		case run.Checks():
			fmt.Fprintf(results, "ok    %s (%s)\n", s.Name, source.FormatDuration(session.Cycle.Now))
		default:
			fmt.Fprintf(results, "ok    %s (%s; it checks nothing: add an expect)\n", s.Name, source.FormatDuration(session.Cycle.Now))
		}
	}
	fmt.Fprintf(results, "%d passed, %d failed\n", len(all)-failed, failed)
	if failed > 0 {
		return fmt.Errorf("%d of %d scenarios failed", failed, len(all))
	}
	return nil
}
