// Package playground dry-runs a project: the blocks of a live run, driven by a
// virtual clock and a simulated plant. It never opens a device.
package playground

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"strings"
	"time"

	"github.com/flexblock/ffb/blocks"
	"github.com/flexblock/ffb/gateway/project"
	"github.com/flexblock/ffb/gateway/trace"
	"github.com/flexblock/ffb/lang/source"
	"github.com/flexblock/ffb/playground/internal/dryrun"
	"github.com/flexblock/ffb/playground/internal/inputs"
	"github.com/flexblock/ffb/playground/internal/report"
	"github.com/flexblock/ffb/playground/internal/scenario"
)

const defaultLength = 10 * time.Minute

// SimOptions say how to do a dry run.
type SimOptions struct {
	// For is the time of the last execution. If it is nil, the run lasts as long
	// as its scenario and its inputs, and with neither for 10 minutes.
	For *time.Duration
	// Scenario and Inputs name files. The first scenario whose name holds Run
	// is played: of that file, or with Run alone, of the project.
	Scenario, Run, Inputs string
	AnswerPrompts         bool
	// Open returns where to write. It is called only when the files have passed their checks.
	Open func() (trace.Output, error)
	// Report, if not nil, likewise returns where to write the run as HTML. That is done also if the scenario fails.
	Report func() (io.Writer, error)
	// Log gets warnings, and the progress of a long run.
	Log io.Writer
}

var errTimeUp = errors.New("the time is up")

// Simulate does a dry run of a project that was loaded for one.
func Simulate(ctx context.Context, p *project.Project, options SimOptions) error {
	s := &simulation{SimOptions: options, session: dryrun.New(p)}
	s.Log = cmp.Or(s.Log, io.Discard)
	if err := s.prepare(); err != nil {
		return err
	}
	var out trace.Output
	var err error
	if s.Open != nil {
		if out, err = s.Open(); err != nil {
			return err
		}
	}
	writer, err := trace.New(p.Directory(), out)
	if err != nil {
		return err
	}
	s.session.Observer = writer
	finishReport, err := s.startReport(writer, len(out.Watch) > 0)
	if err != nil {
		return err
	}
	err = s.run(ctx, writer)
	err = errors.Join(err, writer.Flush(), finishReport(err))
	if err == nil && out.Timeline != nil {
		s.summarize(out.Timeline)
	}
	s.warn()
	return err
}

type simulation struct {
	SimOptions
	session *dryrun.Session
	player  *inputs.Player
	script  *scenario.Run
	name    string // of the scenario
}

type observers []dryrun.Observer

func (all observers) Events(events []blocks.Event) {
	for _, o := range all {
		o.Events(events)
	}
}

func (all observers) Row(now time.Duration) {
	for _, o := range all {
		o.Row(now)
	}
}

func (s *simulation) startReport(writer *trace.Writer, watching bool) (finish func(failure error) error, err error) {
	if s.Report == nil {
		return func(error) error { return nil }, nil
	}
	out, err := s.Report()
	if err != nil {
		return nil, err
	}
	var watched []blocks.Slot
	if watching {
		watched = writer.Watched()
	}
	r := report.New(s.session, watched)
	s.session.Observer = observers{writer, r}
	return func(failure error) error { return r.Write(out, s.passed(), failure) }, nil
}

// passed names the scenario, if it has checked something and has been played to its end.
func (s *simulation) passed() string {
	if !s.script.Checks() {
		return ""
	}
	return s.name
}

func (s *simulation) prepare() error {
	s.session.AutoAnswer(s.AnswerPrompts)
	if s.Inputs != "" {
		file, err := readFile(s.Inputs, inputs.MaxFileSize)
		if err != nil {
			return err
		}
		if s.player, err = inputs.Read(file, s.session); err != nil {
			return err
		}
		s.session.Before = s.player.Play
	}
	chosen := &scenario.Scenario{}
	if s.Scenario != "" || s.Run != "" {
		var err error
		if chosen, err = s.chooseScenario(); err != nil {
			return err
		}
	}
	var findings source.Findings
	s.script, findings = chosen.Bind(s.session)
	s.name = chosen.Name
	return findings.Err()
}

func (s *simulation) chooseScenario() (*scenario.Scenario, error) {
	all, findings, err := namedScenarios(s.session.Project, s.Scenario)
	if err = errors.Join(err, findings.Err()); err != nil {
		return nil, err
	}
	chosen, err := choose(all, s.Run)
	if err != nil {
		return nil, err
	}
	if len(chosen) > 1 {
		fmt.Fprintf(s.Log, "playing %q, the first of %d scenarios; --run NAME picks another\n", chosen[0].Name, len(chosen))
	}
	return chosen[0], nil
}

func (s *simulation) run(ctx context.Context, writer *trace.Writer) error {
	var end time.Duration
	switch {
	case s.For != nil:
		end = *s.For
	case s.player != nil:
		period := s.session.Control.Period()
		end = (s.player.End() + period - 1) / period * period
	case s.name == "":
		end = defaultLength
	}
	limited := s.For != nil
	pace := newPace(ctx, s.session, func() error {
		fmt.Fprintf(s.Log, "at %s%s\n", source.FormatClock(s.session.Cycle.Now, time.Second), share(s.session.Cycle.Now, end))
		return writer.Flush()
	})
	err := s.script.Play(func() error {
		if limited && s.session.Next() > end {
			return errTimeUp
		}
		return pace.step()
	})
	if limited = true; err == nil {
		err = s.script.Continue()
	} else if errors.Is(err, errTimeUp) {
		fmt.Fprintf(s.Log, "the time was up before the end of the scenario %q\n", s.name)
		s.name = ""
	}
	if errors.Is(err, errTimeUp) {
		return nil
	}
	return err
}

func share(now, end time.Duration) string {
	if now > end || end == 0 {
		return ""
	}
	return fmt.Sprintf(" of %s, %.0f %%", source.FormatClock(end, time.Second), 100*now.Seconds()/end.Seconds())
}

func (s *simulation) summarize(out io.Writer) {
	fmt.Fprintf(out, "\nended at %s", source.FormatClock(s.session.Cycle.Now, s.session.Control.Period()))
	if s.passed() != "" {
		fmt.Fprintf(out, "; the scenario %q passed", s.name)
	}
	fmt.Fprintln(out)
	for _, line := range s.session.Standing() {
		fmt.Fprintln(out, "  "+line)
	}
}

func (s *simulation) warn() {
	if s.player != nil && len(s.player.Warnings) > 0 {
		fmt.Fprintln(s.Log, s.player.Warnings.Error())
	}
	warnOfUnsimulated(s.session, s.Log)
}

func warnOfUnsimulated(session *dryrun.Session, log io.Writer) {
	if names := session.Unsimulated(); len(names) > 0 {
		fmt.Fprintf(log, "warning: nothing simulates %s; give each a source or a constant under simulation.points\n", strings.Join(names, ", "))
	}
}
