package web

import (
	"context"
	"fmt"
	"maps"
	"net/http"
	"path/filepath"
	"slices"
	"strings"
	"unicode/utf16"

	"github.com/flexblock/ffb/gateway/project"
	"github.com/flexblock/ffb/lang"
	"github.com/flexblock/ffb/lang/source"
	"github.com/flexblock/ffb/playground/internal/workspace"
	"github.com/flexblock/ffb/sequencer"
)

type edits struct {
	Drafts []workspace.Draft `json:"drafts"`
	// Restart has the run begin again with them.
	Restart bool `json:"restart"`
	// Folder is where an example is saved.
	Folder string `json:"folder"`
}

type fileList struct {
	Name     string           `json:"name"`
	Dir      string           `json:"dir"`
	Examples []string         `json:"examples"`
	Files    []workspace.File `json:"files"`
	// Functions are those of the language, with how they are called.
	Functions map[string]string `json:"functions"`
	// Types are those that a block can have.
	Types []string `json:"types"`
}

func (p *playground) listFiles(w http.ResponseWriter, _ *http.Request) {
	b := p.now()
	files, err := b.files.Files()
	list := fileList{b.files.Name, b.files.Dir, append([]string{}, slices.Sorted(maps.Keys(p.examples))...), files, maps.Collect(lang.Functions()), nil}
	for _, t := range project.Types() {
		list.Types = append(list.Types, t.Name)
	}
	reply(w, list, err)
}

// A place counts lines from 1, and columns from 0 as JavaScript does.
type place struct {
	File   string `json:"file"`
	Line   int    `json:"line"`
	Column int    `json:"column"`
}

func placeOf(pos source.Pos) place {
	before := pos.File.Text[:pos.Offset]
	return place{filepath.ToSlash(pos.File.Name), pos.Line(), len(utf16.Encode([]rune(before[strings.LastIndexByte(before, '\n')+1:])))}
}

type problem struct {
	place
	Message string `json:"message"`
	Warning bool   `json:"warning"`
}

type stepPlace struct {
	place
	Tag  string `json:"tag"`
	Name string `json:"name"`
}

// A verdict is what a check of the drafts has found.
type verdict struct {
	Problems []problem `json:"problems"`
	// Loads is set if they can be applied, and Applied if they have been.
	Loads     bool        `json:"loads"`
	Applied   bool        `json:"applied"`
	Running   bool        `json:"running"`
	Steps     []stepPlace `json:"steps"`
	Scenarios []string    `json:"scenarios"`
}

func (v *verdict) add(findings source.Findings) {
	const most = 200
	for _, f := range findings {
		if f.Rule != "" {
			f.Message += " [" + f.Rule + "]"
		}
		if len(v.Problems) == most {
			return
		} else if p := (problem{placeOf(f.Pos), f.Message, f.Warning}); !slices.Contains(v.Problems, p) {
			v.Problems = append(v.Problems, p)
		}
	}
}

func (p *playground) check(_ context.Context, e edits) (any, error) {
	b := p.now()
	trial, err := b.files.Try(e.Drafts)
	if err != nil {
		return nil, err
	}
	v := verdict{Problems: []problem{}, Steps: []stepPlace{}, Scenarios: []string{}, Running: b.applied != ""}
	review := trial.Review()
	v.add(review.Findings)
	if review.Err != nil {
		v.Problems = append(v.Problems, problem{place: place{File: b.files.Main, Line: 1}, Message: review.Err.Error()})
	}
	for _, s := range review.Scenarios {
		v.Scenarios = append(v.Scenarios, titleOf(s))
	}
	if v.Loads, v.Applied = review.Project != nil, review.Digest == b.applied; v.Loads {
		v.Steps = stepsOf(review.Project)
	}
	return v, nil
}

func stepsOf(p *project.Project) []stepPlace {
	steps := []stepPlace{}
	for _, block := range slices.Concat(p.Control.Blocks(), p.Plant.Blocks()) {
		if program, ok := block.(*sequencer.Block); ok {
			for _, step := range program.Program().Steps {
				steps = append(steps, stepPlace{placeOf(step.Pos), program.Tag(), step.Name})
			}
		}
	}
	return steps
}

func (p *playground) apply(_ context.Context, e edits) (any, error) {
	p.editing.Lock()
	defer p.editing.Unlock()
	b, changes := p.now(), []string{}
	edition, digest, err := editionOf(b.files, e.Drafts)
	switch {
	case err != nil:
		return nil, fmt.Errorf("nothing is applied, and the run goes on as it was:\n%w", err)
	case e.Restart || b.applied == "":
		err = b.desk.Restart(edition)
	default:
		if changes, err = b.desk.Apply(edition); err != nil {
			err = fmt.Errorf("nothing is applied: %w; or apply it from the start", err)
		}
	}
	if err == nil {
		p.update(func(b *bench) { b.applied = digest })
	}
	return changes, err
}

func (p *playground) save(_ context.Context, e edits) (any, error) {
	p.editing.Lock()
	defer p.editing.Unlock()
	files := p.now().files
	if e.Folder == "" {
		return struct{}{}, files.Save(e.Drafts)
	}
	saved, err := files.SaveAs(e.Folder, e.Drafts)
	if saved != nil {
		p.update(func(b *bench) { b.files = saved })
	}
	return struct{}{}, err
}

func (p *playground) switchExample(_ context.Context, example struct{ Name string }) (any, error) {
	p.editing.Lock()
	defer p.editing.Unlock()
	return struct{}{}, p.openExample(example.Name)
}
