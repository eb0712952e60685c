package playground

import (
	"errors"
	"fmt"
	"io/fs"
	"path/filepath"
	"strings"

	"github.com/flexblock/ffb/lang"
	"github.com/flexblock/ffb/lang/source"
	"github.com/flexblock/ffb/playground/internal/workspace"
)

// Format lays out a .ffb file, or those in and below a folder, and returns the ones whose layout differed.
// Without write it changes none. A file with errors is laid out too, and they are returned.
func Format(name string, write bool) (changed []string, err error) {
	walked := filepath.WalkDir(name, func(file string, entry fs.DirEntry, failure error) error {
		switch isProgram := strings.EqualFold(filepath.Ext(file), ".ffb"); {
		case errors.Is(failure, fs.ErrNotExist):
			return fmt.Errorf("there is no file or folder %s", file)
		case failure != nil:
			return failure
		case entry.IsDir() && file != name && strings.HasPrefix(entry.Name(), "."):
			return fs.SkipDir
		case !entry.IsDir() && !isProgram && file == name:
			return fmt.Errorf("%s is not a program; name a .ffb file or a folder", file)
		case !entry.IsDir() && isProgram:
			differs, trouble := formatFile(file, write)
			if err = errors.Join(err, trouble); differs {
				changed = append(changed, file)
			}
		}
		return nil
	})
	return changed, errors.Join(err, walked)
}

func formatFile(name string, write bool) (differs bool, err error) {
	w, err := workspace.Open(name)
	if err != nil {
		return false, err
	}
	saved := w.MainFile()
	if saved.Problem != "" {
		return false, errors.New(saved.Problem)
	}
	file, err := source.Decode(name, []byte(saved.Text))
	if err != nil {
		return false, err
	}
	text, findings := lang.Format(file)
	if differs = text != saved.Text; differs && write {
		if err := w.Save([]workspace.Draft{{Name: saved.Name, Text: text, Stamp: saved.Stamp}}); err != nil {
			return false, err
		}
		_, findings = lang.Format(source.NewFile(name, text)) // for their new places
	}
	return differs, findings.Err()
}
