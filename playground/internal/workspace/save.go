package workspace

import (
	"cmp"
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"strings"

	"github.com/flexblock/ffb/lang/source"
)

// A Draft is a file's text in the editor. Stamp is that of the file that it began as, and empty for a new one.
type Draft struct {
	Name  string `json:"name"`
	Text  string `json:"text"`
	Stamp string `json:"stamp"`
}

func (w *Workspace) admit(drafts []Draft) error {
	for _, d := range drafts {
		switch {
		case !fs.ValidPath(d.Name) || !filepath.IsLocal(d.Name) || strings.Contains("/"+d.Name, "/.") || strings.Contains(d.Name, `\`) || source.Printable(d.Name) != d.Name:
			return fmt.Errorf("%q is not a name inside the project; write one with no .. and no leading / or dot", d.Name)
		case !w.offers(d.Name) && w.isLone():
			return fmt.Errorf("a lone file can have only .scenario files beside it, and not %s", d.Name)
		case !w.offers(d.Name):
			return fmt.Errorf("%s is not a project's file; end its name with one of %s", d.Name, strings.Join(editable, " "))
		case len(d.Text) > maxFileSize:
			return fmt.Errorf("%s is larger than the limit of %d MiB; split it", d.Name, maxFileSize>>20)
		}
	}
	return nil
}

// Save writes the drafts, or none if one of their files has been changed by someone else. Each file is old or new at any moment, never half.
func (w *Workspace) Save(drafts []Draft) error {
	if w.Dir == "" {
		return errors.New("an example is built in; save it as a new project")
	}
	w.saving.Lock()
	defer w.saving.Unlock()
	root, err := os.OpenRoot(w.Dir)
	if err != nil {
		return err
	}
	defer func() { _ = root.Close() }()
	if err := w.admit(drafts); err != nil {
		return err
	}
	var moves [][2]string
	defer func() {
		for _, move := range moves {
			_ = root.Remove(move[0]) // unless it has been renamed
		}
	}()
	for _, d := range drafts {
		old, err := w.unchanged(root, d)
		if err != nil {
			return err
		}
		moves = append(moves, [2]string{path.Join(path.Dir(d.Name), ".ffb-"+rand.Text()), d.Name})
		if err := writeBeside(root, moves[len(moves)-1][0], d.Name, encodeLike(old, d.Text)); err != nil {
			return fmt.Errorf("cannot save %s, so nothing was saved: %w", d.Name, err)
		}
	}
	for _, move := range moves {
		if err := root.Rename(move[0], move[1]); err != nil {
			return fmt.Errorf("cannot save %s: %w", move[1], err)
		}
	}
	return nil
}

// unchanged returns the file that a draft is to replace, if that is still the one that it began as.
func (w *Workspace) unchanged(root *os.Root, d Draft) ([]byte, error) {
	info, err := root.Lstat(d.Name)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return nil, nil
	case err != nil:
		return nil, fmt.Errorf("cannot save %s: %w", d.Name, err)
	case !info.Mode().IsRegular():
		return nil, fmt.Errorf("%s is a link or a folder, which saving would replace; edit the file that it stands for", d.Name)
	case info.Mode().Perm()&0o200 == 0:
		return nil, fmt.Errorf("%s is read-only, so nothing was saved; make it writable", d.Name)
	}
	old, err := w.readInside(d.Name)
	if err == nil && stampOf(old) != d.Stamp {
		err = fmt.Errorf("%s has been changed by another program or tab, so nothing was saved; choose in the editor which text to keep", d.Name)
	}
	return old, err
}

// writeBeside writes a file that is to take the place, and so the permissions, of another.
func writeBeside(root *os.Root, name, other string, data []byte) error {
	if err := root.MkdirAll(path.Dir(name), 0o777); err != nil {
		return err
	}
	file, err := root.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return err
	}
	if info, missing := root.Stat(other); missing == nil {
		err = file.Chmod(info.Mode().Perm())
	}
	if err == nil {
		_, err = file.Write(data)
	}
	return errors.Join(err, file.Sync(), file.Close())
}

// SaveAs makes a project of an example with its drafts, in a folder that is new or empty.
func (w *Workspace) SaveAs(dir string, drafts []Draft) (*Workspace, error) {
	if w.Dir != "" {
		return nil, errors.New("this project has its folder already")
	}
	dir, err := newFolder(dir)
	if err = cmp.Or(err, w.admit(drafts)); err != nil {
		return nil, err
	}
	if err := os.CopyFS(dir, w.files); err != nil {
		return nil, fmt.Errorf("cannot make the project: %w", err)
	}
	saved, err := Open(dir)
	if err != nil {
		return nil, err
	}
	return saved, saved.Save(drafts)
}

func newFolder(name string) (string, error) {
	if name = strings.TrimSpace(name); name == "" {
		return "", errors.New("name the folder to make")
	}
	if home, err := os.UserHomeDir(); err == nil && strings.HasPrefix(name, "~/") {
		name = filepath.Join(home, name[2:])
	}
	name, err := filepath.Abs(name)
	if entries, missing := os.ReadDir(name); err == nil && (len(entries) > 0 || missing != nil && !errors.Is(missing, fs.ErrNotExist)) {
		err = fmt.Errorf("%s is there already, so nothing was written; name a new or an empty folder", name)
	}
	return name, err
}
