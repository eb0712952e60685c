// Package examples holds whole projects, each with a plant model, scenarios and a README.
package examples

import (
	"embed"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"github.com/flexblock/ffb/lang/source"
)

//go:embed */*
var files embed.FS

// Names lists the examples.
func Names() []string {
	entries, _ := files.ReadDir(".")
	names := make([]string, len(entries))
	for i, entry := range entries {
		names[i] = entry.Name()
	}
	return names
}

// Open returns the files of an example.
func Open(name string) (fs.FS, error) {
	if names := Names(); !slices.Contains(names, name) {
		return nil, fmt.Errorf("there is no example %s%s", name, source.Hint(name, names))
	}
	return fs.Sub(files, name)
}

// Copy writes an example into dir, which it makes if need be. It overwrites nothing.
func Copy(name, dir string) error {
	example, err := Open(name)
	if err != nil {
		return err
	}
	entries, _ := fs.ReadDir(example, ".")
	for _, entry := range entries {
		target := filepath.Join(dir, entry.Name())
		if _, err := os.Lstat(target); err == nil {
			return fmt.Errorf("%s already exists, so nothing was written; name a new folder", target)
		}
	}
	return os.CopyFS(dir, example)
}
