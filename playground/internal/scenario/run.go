package scenario

import (
	"strings"
	"time"

	"github.com/flexblock/ffb/lang/source"
	"github.com/flexblock/ffb/playground/internal/dryrun"
)

// A Run is a scenario that is bound to a session. It can be played once.
type Run struct {
	*dryrun.Session
	// Who signs the writes and the answers.
	Who string
	// Did, if not nil, is told of each statement that has changed the run. Played at the same moments, they repeat it.
	Did func(statement string)

	// Began, if not nil, is told of each always and never as it comes into force.
	Began func(keyword, condition string)

	actions    []action
	invariants []invariant
	checks     int
	advance    func() error
}

// A Failure is an expectation that was not met, or a statement that was refused.
type Failure struct {
	source.Finding
	// Details are the values in the expression, the active steps, and the open prompts and alarms.
	Details []string
	// Invariant is set if an always or a never was broken.
	Invariant bool
}

func (f *Failure) Error() string {
	lines := []string{f.String()}
	for _, detail := range f.Details {
		lines = append(lines, source.Printable(detail))
	}
	return strings.Join(lines, "\n  ")
}

// Unwrap makes a failure a kind of finding.
func (f *Failure) Unwrap() error { return source.Findings{f.Finding} }

func (r *Run) failure(at source.Pos, message string) *Failure {
	message = "at " + source.FormatClock(r.Cycle.Now, r.Control.Period()) + ", " + message
	return &Failure{Finding: source.Finding{Pos: at, Message: message}, Details: r.Standing()}
}

// Checks reports whether the scenario has an expect, an always or a never.
func (r *Run) Checks() bool { return r.checks > 0 }

// Play runs the statements, and calls advance for each execution. It ends with
// the first [Failure], or the first error of advance.
func (r *Run) Play(advance func() error) error {
	if err := r.Act(advance); err != nil {
		return err
	}
	return r.runFor(0)
}

// Act is Play for statements that others may follow, so it may end before the first execution.
func (r *Run) Act(advance func() error) error {
	r.advance = advance
	defer r.Flush()
	for _, act := range r.actions {
		if err := act(); err != nil {
			return err
		}
	}
	return nil
}

// Continue runs on, under the scenario's invariants, until advance or one of them ends it.
func (r *Run) Continue() error {
	for {
		if err := r.step(); err != nil {
			return err
		}
	}
}

func (r *Run) step() error {
	if err := r.advance(); err != nil {
		return err
	}
	for _, i := range r.invariants {
		if err := r.uphold(i); err != nil {
			return err
		}
	}
	return nil
}

// runFor runs at least d, and the execution at time 0 if that is still to come.
func (r *Run) runFor(d time.Duration) error {
	for end := r.Cycle.Now + d; !r.Started() || r.Cycle.Now < end; {
		if err := r.step(); err != nil {
			return err
		}
	}
	return nil
}

// await asks met now and after each execution, for at most limit.
func (r *Run) await(limit time.Duration, met func() bool) (bool, error) {
	if err := r.runFor(0); err != nil {
		return false, err
	}
	for end := r.Cycle.Now + limit; !met(); {
		if r.Next() > end {
			return false, nil
		}
		if err := r.step(); err != nil {
			return false, err
		}
	}
	return true, nil
}
