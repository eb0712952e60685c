package desk

import (
	"time"

	"github.com/flexblock/ffb/gateway"
	"github.com/flexblock/ffb/gateway/project"
	"github.com/flexblock/ffb/playground/internal/dryrun"
	"github.com/flexblock/ffb/playground/internal/scenario"
)

// An Edition is a project's files at one time.
type Edition struct {
	// Load gives a new copy of the project, for a dry run, and the same each time.
	Load func() (*project.Project, error)
	// Size is the bytes that keeping the edition takes.
	Size int
}

// An instance is one load of an edition.
type instance struct {
	*dryrun.Session
	edition *Edition
	version *gateway.Version
}

func (e *Edition) open() (instance, error) {
	p, err := e.Load()
	if err != nil {
		return instance{}, err
	}
	return instance{dryrun.New(p), e, gateway.NewVersion(p)}, nil
}

// beforeStart is the moment before the execution at time 0.
const beforeStart time.Duration = -1

// at is the time of the latest execution. What is done at that time comes after it.
func (in instance) at() time.Duration {
	if !in.Started() {
		return beforeStart
	}
	return in.Cycle.Now
}

// A player takes a session through a timeline's actions.
type player struct {
	instance
	observer dryrun.Observer
	swapped  func() // called when the session is another
}

func (p *player) use(in instance) {
	p.instance, in.Observer = in, p.observer
	p.swapped()
}

func (p *player) keyframe() keyframe { return keyframe{p.at(), p.Save(), p.edition} }

func (p *player) restore(k keyframe) (err error) {
	in := p.instance
	if in.edition != k.edition {
		if in, err = k.edition.open(); err != nil {
			return err
		}
	}
	in.Restore(k.state)
	p.use(in)
	return nil
}

// takeOver changes nothing if it fails.
func (p *player) takeOver(e *Edition) ([]string, error) {
	next, err := e.open()
	if err != nil {
		return nil, err
	}
	next.Succeed(p.Session)
	changes, err := next.version.TakeOver(&next.Cycle, p.version)
	if err == nil {
		p.use(next)
	}
	return changes, err
}

// repeat does again what was done at this moment.
func (p *player) repeat(a action) error {
	if a.edition != nil {
		_, err := p.takeOver(a.edition)
		return err
	}
	run, err := scenario.Line(a.statement, p.Session)
	if err != nil {
		return err
	}
	return run.Act(p.Step)
}

// playTo repeats the actions and the executions up to the first execution at or after goal. It returns the actions that are left.
func playTo(p *player, goal time.Duration, actions []action, repeat func(action) error, step func() error) ([]action, error) {
	for p.at() < goal {
		for ; len(actions) > 0 && actions[0].at <= p.at(); actions = actions[1:] {
			if err := repeat(actions[0]); err != nil {
				return nil, err
			}
		}
		if err := step(); err != nil {
			return nil, err
		}
	}
	return actions, nil
}
