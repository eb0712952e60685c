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
	"github.com/flexblock/ffb/playground/internal/analysis"
	"github.com/flexblock/ffb/playground/internal/cover"
	"github.com/flexblock/ffb/playground/internal/dryrun"
	"github.com/flexblock/ffb/playground/internal/scenario"
)

// TestOptions say which scenarios to run, and where to report.
type TestOptions struct {
	// Run keeps the scenarios whose name holds it.
	Run string
	// Results gets a line for each scenario, and Log the progress of a long one.
	Results, Log io.Writer
	// Cover adds to the results what no scenario has reached.
	Cover bool
	// JUnit, if not nil, gets the results as XML.
	JUnit io.Writer
}

// Check returns a project's warnings, those of the analysis, and what is wrong with its scenario files. It runs nothing, and the project must not have been run.
func Check(p *project.Project) (source.Findings, error) {
	warnings := append(analysis.Of(p), p.Warnings...)
	if p.Lone { // the scenarios beside it may be those of a project
		return warnings, nil
	}
	_, findings, err := checkedScenarios(p)
	return append(findings, warnings...), err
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
	all, err := scenariosToRun(p, options.Run)
	if err != nil {
		return err
	}
	session, suite := dryrun.New(p), junitSuite{Name: p.Dir}
	var coverage *cover.Coverage
	if options.Cover {
		coverage = cover.Watch(session)
	}
	start := session.Save()
	for _, s := range all {
		session.Restore(start)
		run, _ := s.Bind(session)
		began, trouble := time.Now(), ""
		err := run.Play(newPace(ctx, session, func() error {
			fmt.Fprintf(log, "%s: at %s\n", s.Name, source.FormatClock(session.Cycle.Now, time.Second))
			return nil
		}).step)
		var failure *scenario.Failure
		switch {
		case errors.As(err, &failure):
			trouble = failure.Error()
			fmt.Fprintf(results, "FAIL  %s\n  %s\n", s.Name, strings.ReplaceAll(trouble, "\n", "\n  "))
		case err != nil:
			return err
		case run.Checks():
			fmt.Fprintf(results, "ok    %s (%s)\n", s.Name, source.FormatDuration(session.Cycle.Now))
		default:
			fmt.Fprintf(results, "ok    %s (%s; it checks nothing: add an expect)\n", s.Name, source.FormatDuration(session.Cycle.Now))
		}
		suite.add(junitCase{Name: s.Name, Class: s.Pos.File.Name, Time: fmt.Sprintf("%.3f", time.Since(began).Seconds())}, trouble)
	}
	if fmt.Fprintf(results, "%d passed, %d failed\n", len(all)-suite.Failures, suite.Failures); coverage != nil {
		coverage.Write(results)
	}
	if err := suite.write(options.JUnit); err != nil || suite.Failures == 0 {
		return err
	}
	return fmt.Errorf("%d of %d scenarios failed", suite.Failures, len(all))
}

func scenariosToRun(p *project.Project, part string) ([]*scenario.Scenario, error) {
	all, findings, err := checkedScenarios(p)
	if err = errors.Join(err, findings.Err()); err != nil {
		return nil, err
	}
	if len(all) == 0 {
		return nil, fmt.Errorf("there are no .scenario files in %s; add one that starts with Scenario NAME", p.Dir)
	}
	return choose(all, part)
}
