// Package project loads ffb.yaml, or a lone .ffb file, into blocks that are ready to execute.
//
// Loading opens no device. It goes on after a mistake, so that one run reports
// them all. docs/project.md is the reference.
package project

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"strings"
	"time"

	"github.com/flexblock/ffb/blocks"
	"github.com/flexblock/ffb/blocks/strategy"
	"github.com/flexblock/ffb/gateway/device"
	"github.com/flexblock/ffb/gateway/internal/blueprint"
	"github.com/flexblock/ffb/gateway/internal/config"
	"github.com/flexblock/ffb/lang/source"
)

const fileName = "ffb.yaml"

// Purpose says what a project is loaded for.
type Purpose uint8

// The purposes.
const (
	Live   Purpose = iota // the simulation section is ignored
	DryRun                // the plant is loaded too
	Check                 // likewise, but a lone file may name tags outside it; the result must not be run
)

// Options adjust a load.
type Options struct {
	Purpose Purpose
	// Files, if not nil, holds the project in place of the disk.
	Files fs.FS
	// Period, if not zero, replaces the project's. A block's own period is rounded up to a multiple of it.
	Period time.Duration
	// URLs replace those of the devices with these tags.
	URLs map[string]string
	// StandIns gives a lone file, in a dry run, a made-up block for each tag that it uses and does not hold.
	StandIns bool
	// Gateway names the one of a cluster that a Live load is for. With "all" they run in one process, as in a dry run.
	Gateway string
}

// A Project is a loaded project. Its blocks belong to whoever runs it.
type Project struct {
	// Dir is the folder of its file, as messages show it, and Files is that folder's content.
	Dir   string
	Files fs.FS
	// Lone is set for a .ffb file with no project file.
	Lone bool
	// Control holds the devices and the blocks.
	Control *strategy.Strategy
	Devices []*device.Block
	// Drivers serve the devices, one for each line.
	Drivers []device.Driver
	// Plant holds the models and the Twins, one for each of Devices. Both are nil for Live.
	Plant *strategy.Strategy
	Twins []*device.Twin
	// StandIns are the tags of the blocks that were made up.
	StandIns []string
	// Warnings did not keep it from loading.
	Warnings source.Findings

	name      string
	options   Options
	blueprint *blueprint.Blueprint
}

func init() { blueprint.Of = func(p any) *blueprint.Blueprint { return p.(*Project).blueprint } }

// Reload loads the project's files as they are now.
func (p *Project) Reload() (*Project, error) { return Load(p.name, p.options) }

// Directory finds the project's blocks and devices, and then its models.
func (p *Project) Directory() strategy.Directory {
	if p.Plant == nil {
		return strategy.Directory{p.Control}
	}
	return strategy.Directory{p.Control, p.Plant}
}

// Load reads a project folder, its YAML file, or a lone .ffb file. If the files
// have errors, the error is the [source.Findings], warnings included.
func Load(name string, options Options) (*Project, error) {
	folder, base, err := locate(name, options.Files)
	if err != nil {
		return nil, err
	}
	l := &loader{Options: options, Project: &Project{Dir: folder.Path, Files: folder.FS, name: name, options: options}, folder: folder, wiring: sha256.New()}
	l.blueprint, l.folder.Named = &blueprint.Blueprint{Periods: map[blocks.Block]time.Duration{}, Sections: map[string]string{},
		Entries: map[string]string{}, Given: map[blocks.Slot]bool{}}, l.digestFile
	if folder.FS == nil {
		l.Project.Files = os.DirFS(folder.Path)
	}
	switch extension := strings.ToLower(path.Ext(base)); extension {
	case ".ffb":
		l.Lone, err = true, l.loadLone(base)
	case ".yaml", ".yml":
		err = l.loadYAML(base)
	case ".scenario":
		err = fmt.Errorf("%s is not a project; name its project's folder, and pick scenarios with --run NAME", name)
	default:
		err = fmt.Errorf("%s is not a project; name a project's folder, its %s, or a .ffb file", name, fileName)
	}
	if l.nameRows(); err == nil {
		err = l.findings.Err()
	}
	if err != nil {
		return nil, err
	}
	l.compile()
	l.Warnings = l.findings.Unwaived()
	return l.Project, nil
}

// locate splits what the user named into a folder and a file in it.
func locate(name string, files fs.FS) (folder config.Folder, base string, err error) {
	var info fs.FileInfo
	if files == nil {
		info, err = os.Stat(name)
	} else {
		info, err = fs.Stat(files, name)
	}
	if errors.Is(err, fs.ErrNotExist) {
		return folder, "", fmt.Errorf("there is no file or folder %s; name a project's folder, or make one with: ffb new DIR", name)
	} else if err != nil {
		return folder, "", err
	}
	folder.Path, base = filepath.Dir(name), filepath.Base(name)
	if info.IsDir() {
		folder.Path, base = filepath.Clean(name), ""
	}
	content := os.DirFS(folder.Path)
	if files != nil {
		if folder.FS, err = fs.Sub(files, filepath.ToSlash(folder.Path)); err != nil {
			return folder, "", err
		}
		content = folder.FS
	}
	if base == "" {
		base, err = findProjectFile(content, folder.Path)
	}
	return folder, base, err
}

func findProjectFile(folder fs.FS, shown string) (string, error) {
	entries, err := fs.ReadDir(folder, ".")
	if err != nil {
		return "", fmt.Errorf("cannot read the folder %s: %w", shown, err)
	}
	found, advice := "", "make a project with: ffb new DIR"
	for _, entry := range entries {
		switch name := strings.ToLower(entry.Name()); {
		case entry.Name() == fileName:
			return fileName, nil
		case name == fileName, name == "ffb.yml":
			found = entry.Name()
		case strings.HasPrefix(name, fileName):
			advice = "rename " + entry.Name() + " to " + fileName
		case path.Ext(name) == ".ffb" && strings.HasPrefix(advice, "make"):
			advice = "to run a lone file, name it: " + filepath.Join(shown, entry.Name())
		}
	}
	if found == "" {
		return "", fmt.Errorf("the folder %s holds no %s; %s", shown, fileName, advice)
	}
	return found, nil
}
