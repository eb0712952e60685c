package workspace

import (
	"errors"

	"github.com/flexblock/ffb/gateway/project"
	"github.com/flexblock/ffb/lang/source"
	"github.com/flexblock/ffb/playground/internal/analysis"
	"github.com/flexblock/ffb/playground/internal/dryrun"
	"github.com/flexblock/ffb/playground/internal/scenario"
)

// A Review is all that an editor shows of a trial.
type Review struct {
	// Project is nil if it does not load.
	Project   *project.Project
	Digest    string
	Scenarios []*scenario.Scenario
	Findings  source.Findings
	// Err holds what has no place in a file.
	Err error
}

// Review loads a trial that is new, and checks it as ffb check does.
func (t *Trial) Review() (r Review) {
	note := func(err error) {
		findings, placed := errors.AsType[source.Findings](err)
		if r.Findings = append(r.Findings, findings...); !placed {
			r.Err = errors.Join(r.Err, err)
		}
	}
	var err error
	r.Project, err = t.Load()
	r.Digest = t.Digest()
	note(err)
	scenarios, findings, err := t.Scenarios()
	note(err)
	if r.Scenarios, r.Findings = scenarios, append(r.Findings, findings...); r.Project == nil {
		return r
	}
	for _, s := range scenarios {
		_, findings := s.Bind(dryrun.New(r.Project))
		r.Findings = append(r.Findings, findings...)
	}
	r.Findings = append(append(r.Findings, r.Project.Warnings...), analysis.Of(r.Project)...)
	return r
}

// Has reports whether the project's load has read a file.
func (t *Trial) Has(name string) bool {
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.opened[name]
}
