// Package workspace is a project's files as an editor needs them: read with a stamp, tried
// with drafts in their place, and saved whole, inside the project, over no outside edit.
package workspace

import (
	"crypto/sha256"
	"fmt"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"github.com/flexblock/ffb/gateway/project"
	"github.com/flexblock/ffb/lang"
	"github.com/flexblock/ffb/lang/source"
)

// The bounds on what is offered for editing.
const (
	maxFiles, maxEntries = 500, 20_000
	maxFileSize          = lang.MaxFileSize
	// MaxSize is that of all files together.
	MaxSize = 32 << 20
)

var editable = []string{".ffb", ".yaml", ".yml", ".scenario", ".csv", ".tsv", ".md"}

// A Workspace is safe for concurrent use.
type Workspace struct {
	// Name is for people. Dir is empty for an example, which cannot be saved where it is.
	Name, Dir string
	// Main is the project's file, or the lone .ffb file.
	Main string

	files  fs.FS
	saving sync.Mutex
}

// Open takes what project.Load takes. The files may have mistakes.
func Open(name string) (*Workspace, error) {
	info, err := os.Stat(name)
	if err != nil {
		_, err = project.Load(name, project.Options{Purpose: project.Check}) // for its advice
		return nil, err
	}
	dir, main := filepath.Split(name)
	if info.IsDir() {
		dir, main = name, projectFileIn(os.DirFS(name))
	}
	if !slices.Contains(editable[:3], strings.ToLower(path.Ext(main))) {
		_, err = project.Load(name, project.Options{Purpose: project.Check})
		return nil, err
	}
	if dir, err = filepath.Abs(dir); err != nil {
		return nil, err
	}
	w := &Workspace{Name: filepath.Base(dir), Dir: dir, Main: main, files: os.DirFS(dir)}
	if w.isLone() {
		w.Name = main
	}
	return w, nil
}

func projectFileIn(folder fs.FS) (found string) {
	entries, _ := fs.ReadDir(folder, ".")
	for _, entry := range entries {
		if name := entry.Name(); name == "ffb.yaml" || found == "" && slices.Contains([]string{"ffb.yaml", "ffb.yml"}, strings.ToLower(name)) {
			found = name
		}
	}
	return found
}

// Example opens a project that is built in.
func Example(name string, files fs.FS) *Workspace {
	return &Workspace{Name: name, Main: "ffb.yaml", files: files}
}

func (w *Workspace) isLone() bool { return strings.EqualFold(path.Ext(w.Main), ".ffb") }

// A File is one as it is saved.
type File struct {
	Name string `json:"name"`
	Text string `json:"text"`
	// Stamp changes with the file.
	Stamp string `json:"stamp"`
	// Problem says why it cannot be edited.
	Problem string `json:"problem,omitempty"`
}

// offers tells whether a name is of a kind that the editor shows. Keys and passwords are in files of other kinds.
func (w *Workspace) offers(name string) bool {
	extension := strings.ToLower(path.Ext(name))
	if w.isLone() {
		return name == w.Main || extension == ".scenario" && path.Dir(name) == "."
	}
	return slices.Contains(editable, extension)
}

// MainFile reads the project's file, or the lone one.
func (w *Workspace) MainFile() File { return w.read(w.Main) }

// Files reads those that can be edited, the main one first.
func (w *Workspace) Files() ([]File, error) {
	files, size, entries := []File{w.read(w.Main)}, 0, 0
	err := fs.WalkDir(w.files, ".", func(name string, entry fs.DirEntry, err error) error {
		if entries++; name == "." || name == w.Main {
			return err
		}
		switch hidden := strings.HasPrefix(entry.Name(), "."); {
		case len(files) == maxFiles || size > MaxSize || entries > maxEntries:
			return fs.SkipAll
		case entry.IsDir() && (err != nil || hidden || w.isLone() || projectFileIn(sub(w.files, name)) != ""):
			return fs.SkipDir
		case !entry.IsDir() && !hidden && w.offers(name):
			files = append(files, w.read(name))
			size += len(files[len(files)-1].Text)
		}
		return nil
	})
	return files, err
}

func sub(files fs.FS, dir string) fs.FS {
	inside, _ := fs.Sub(files, dir) // a walk gives valid names only
	return inside
}

func (w *Workspace) read(name string) File {
	data, err := w.readInside(name)
	file := File{Name: name}
	if err == nil {
		file.Stamp = stampOf(data)
		file.Text, err = decode(name, data)
	}
	if err != nil {
		file.Problem = err.Error()
	}
	return file
}

// readInside follows no link out of the project.
func (w *Workspace) readInside(name string) ([]byte, error) {
	files := w.files
	if w.Dir != "" {
		root, err := os.OpenRoot(w.Dir)
		if err != nil {
			return nil, err
		}
		defer func() { _ = root.Close() }()
		files = root.FS()
	}
	if info, err := fs.Stat(files, name); err == nil && !info.Mode().IsRegular() { // a pipe would never end
		return nil, fmt.Errorf("%s is not a plain file", name)
	}
	return source.ReadBytes(files, name, name, maxFileSize)
}

func stampOf(data []byte) string { return fmt.Sprintf("%.12x", sha256.Sum256(data)) }
