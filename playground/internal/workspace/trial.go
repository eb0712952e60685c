package workspace

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing/fstest"

	"github.com/flexblock/ffb/gateway/project"
	"github.com/flexblock/ffb/lang/source"
	"github.com/flexblock/ffb/playground/internal/scenario"
)

// A Trial is the project with drafts in place of their files. It reads any other file once, so it loads the same each time.
type Trial struct {
	w      *Workspace
	drafts []string

	mu     sync.Mutex
	files  map[string]content
	opened map[string]bool
}

type content struct {
	data []byte
	err  error
}

// Try writes nothing.
func (w *Workspace) Try(drafts []Draft) (*Trial, error) {
	t := &Trial{w: w, files: map[string]content{}, opened: map[string]bool{}}
	for _, d := range drafts {
		t.files[d.Name], t.drafts = content{data: []byte(d.Text)}, append(t.drafts, d.Name)
	}
	return t, w.admit(drafts)
}

// Load gives the project for a dry run.
func (t *Trial) Load() (*project.Project, error) {
	return project.Load(t.w.Main, project.Options{Purpose: project.DryRun, Files: t, StandIns: true})
}

// Open also takes a name that leads out of the folder, as a project may give for a shared source or a map.
func (t *Trial) Open(name string) (fs.File, error) {
	const largest = 64<<20 + 1 // more than any reader takes
	t.mu.Lock()
	defer t.mu.Unlock()
	c, known := t.files[name]
	if t.opened[name] = true; !known {
		files, inside := t.w.files, name
		if full := filepath.FromSlash(name); t.w.Dir != "" {
			if !filepath.IsAbs(full) {
				full = filepath.Join(t.w.Dir, full)
			}
			files, inside = os.DirFS(filepath.Dir(full)), filepath.Base(full)
		}
		var file fs.File
		if file, c.err = files.Open(inside); c.err == nil {
			c.data, c.err = io.ReadAll(io.LimitReader(file, largest))
			_ = file.Close()
		}
		t.files[name] = c
	}
	if c.err != nil {
		return nil, c.err
	}
	return fstest.MapFS{"file": {Data: c.data}}.Open("file")
}

// Size is the bytes that it holds.
func (t *Trial) Size() (size int) {
	t.mu.Lock()
	defer t.mu.Unlock()
	for _, c := range t.files {
		size += len(c.data)
	}
	return size
}

// Digest tells whether two trials load alike. Call it after Load, and before anything else is read.
func (t *Trial) Digest() string {
	t.mu.Lock()
	defer t.mu.Unlock()
	hash := sha256.New()
	for _, name := range slices.Sorted(maps.Keys(t.opened)) {
		text, err := decode(name, t.files[name].data)
		if err != nil {
			text = string(t.files[name].data)
		}
		fmt.Fprintf(hash, "%q %q\n", name, text)
	}
	return string(hash.Sum(nil))
}

// Scenarios reads those of the project.
func (t *Trial) Scenarios() (all []*scenario.Scenario, findings source.Findings, err error) {
	files, err := t.w.Files()
	names := slices.Clone(t.drafts)
	for _, file := range files {
		names = append(names, file.Name)
	}
	slices.Sort(names)
	for _, name := range slices.Compact(names) {
		if !strings.EqualFold(path.Ext(name), ".scenario") {
			continue
		}
		file, unread := source.Read(t, name, name, scenario.MaxFileSize)
		if err = errors.Join(err, unread); unread == nil {
			scenarios, found := scenario.Parse(file)
			all, findings = append(all, scenarios...), append(findings, found...)
		}
	}
	return all, findings, err
}
