package lsp

import (
	"context"
	"os"
	"path/filepath"
	"regexp"
	"slices"

	"github.com/flexblock/ffb/gateway/project"
	"github.com/flexblock/ffb/lang/source"
	"github.com/flexblock/ffb/playground/internal/workspace"
)

// A site is a project, or a lone program, that has a file open.
type site struct {
	*workspace.Workspace
	loaded *project.Project // the last that had no error, or nil
	shown  map[string]bool  // the paths that have diagnostics
}

func (s *server) siteAt(main string) *site {
	if s.sites[main] == nil {
		w, err := workspace.Open(main)
		if err != nil {
			return nil
		}
		s.sites[main] = &site{Workspace: w}
	}
	return s.sites[main]
}

func (s *server) projectAbove(path string) *site {
	for dir := filepath.Dir(path); path != dir; path, dir = dir, filepath.Dir(dir) {
		for _, name := range []string{"ffb.yaml", "ffb.yml"} {
			if _, err := os.Stat(filepath.Join(dir, name)); err == nil {
				return s.siteAt(filepath.Join(dir, name))
			}
		}
	}
	return nil
}

func (t *site) pathOf(name string) string {
	if name = filepath.FromSlash(name); filepath.IsAbs(name) {
		return name
	}
	return filepath.Join(t.Dir, name)
}

func (t *site) nameOf(path string) string {
	name, _ := filepath.Rel(t.Dir, path)
	return filepath.ToSlash(name)
}

// try has the open documents, and then the given texts by their names, take the places of their files.
func (s *server) try(t *site, texts map[string]string) *workspace.Trial {
	var drafts []workspace.Draft
	for _, d := range s.documents {
		draft := workspace.Draft{Name: t.nameOf(d.path), Text: d.text}
		if _, err := t.Try([]workspace.Draft{draft}); err == nil { // so it lies inside
			drafts = append(drafts, draft)
		}
	}
	for name, text := range texts {
		drafts = append(drafts, workspace.Draft{Name: name, Text: text})
	}
	trial, _ := t.Try(drafts)
	return trial
}

// review checks a document's project. A program that the project does not use is checked alone.
func (s *server) review(d *document) {
	before := d.site
	if d.site = s.projectAbove(d.path); d.site != nil {
		trial := s.try(d.site, nil)
		review := trial.Review()
		if s.publish(d.site, review); d.isProgram() && review.Project != nil && !trial.Has(d.site.nameOf(d.path)) {
			d.site = nil
		}
	}
	if d.site == nil && d.isProgram() && s.documents[d.path] != nil {
		if d.site = s.siteAt(d.path); d.site != nil {
			review := s.try(d.site, nil).Review()
			review.Findings = slices.DeleteFunc(review.Findings, func(f source.Finding) bool { return f.Pos.File.Name != d.site.Main })
			s.publish(d.site, review)
		}
	}
	if before != nil && before != d.site && before.pathOf(before.Main) == d.path {
		s.publish(before, workspace.Review{})
		if d.site != nil { // which has just been wiped from this file
			s.review(d)
		}
	}
}

type diagnostic struct {
	Range    span   `json:"range"`
	Severity int    `json:"severity"`
	Code     string `json:"code,omitempty"`
	Source   string `json:"source"`
	Message  string `json:"message"`
}

var firstWord = regexp.MustCompile(`^(?:"[^"\n]*"|[\pL\d_.]+|[^\n]?)`)

func (s *server) publish(t *site, review workspace.Review) {
	const most, severityError, severityWarning = 200, 1, 2
	if review.Project != nil {
		t.loaded = review.Project
	} else if t.loaded == nil { // the saved files may still load
		trial, _ := t.Try(nil)
		t.loaded, _ = trial.Load()
	}
	byPath := map[string][]diagnostic{}
	for path := range t.shown {
		byPath[path] = []diagnostic{}
	}
	if main := t.pathOf(t.Main); review.Err != nil {
		byPath[main] = append(byPath[main], diagnostic{Severity: severityError, Source: "ffb", Message: review.Err.Error()})
	}
	for _, f := range review.Findings {
		path, end := t.pathOf(f.Pos.File.Name), f.Pos.Offset+len(firstWord.FindString(f.Pos.File.Text[f.Pos.Offset:]))
		one := diagnostic{spanOf(f.Pos, end), map[bool]int{false: severityError, true: severityWarning}[f.Warning], f.Rule, "ffb", f.Message}
		if len(byPath[path]) < most && !slices.Contains(byPath[path], one) {
			byPath[path] = append(byPath[path], one)
		}
	}
	t.shown = map[string]bool{}
	for path, diagnostics := range byPath {
		if len(diagnostics) > 0 {
			t.shown[path] = true
		}
		// If the editor has gone, Serve ends.
		_ = s.conn.Notify(context.Background(), "textDocument/publishDiagnostics", map[string]any{"uri": s.uriOf(path), "diagnostics": diagnostics})
	}
}

// texts returns the site's files as the editor has them, by their names.
func (s *server) texts(t *site) map[string]string {
	files, _ := t.Files()
	texts := map[string]string{}
	for _, file := range files {
		if d := s.documents[t.pathOf(file.Name)]; d != nil {
			file.Text = lineEnds.Replace(d.text)
		}
		texts[file.Name] = file.Text
	}
	return texts
}
