package playground

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/flexblock/ffb/gateway/project"
	"github.com/flexblock/ffb/lang/source"
	"github.com/flexblock/ffb/playground/internal/scenario"
)

func readFile(name string, limit int) (*source.File, error) {
	return source.Read(os.DirFS(filepath.Dir(name)), filepath.Base(name), name, limit)
}

// readScenarioFile looks beside the project for a file that is not where the user is.
func readScenarioFile(p *project.Project, name string) (*source.File, error) {
	if _, err := os.Stat(name); err != nil {
		for _, inside := range []string{filepath.ToSlash(name), filepath.ToSlash(name) + ".scenario"} {
			if _, err := fs.Stat(p.Files, inside); err == nil {
				return source.Read(p.Files, inside, filepath.Join(p.Dir, inside), scenario.MaxFileSize)
			}
		}
	}
	file, err := readFile(name, scenario.MaxFileSize)
	if errors.Is(err, fs.ErrNotExist) && filepath.Ext(name) == "" {
		err = fmt.Errorf("%w; --scenario takes a file, and --run a scenario's name", err)
	}
	return file, err
}

// namedScenarios reads one scenario file, or with no name all of the project's.
func namedScenarios(p *project.Project, name string) ([]*scenario.Scenario, source.Findings, error) {
	if name == "" {
		return projectScenarios(p)
	}
	file, err := readScenarioFile(p, name)
	if err != nil {
		return nil, nil, err
	}
	all, findings := scenario.Parse(file)
	return all, findings, nil
}

// projectScenarios reads the scenario files in the project's folder and below it, short of another project.
func projectScenarios(p *project.Project) (all []*scenario.Scenario, findings source.Findings, err error) {
	err = fs.WalkDir(p.Files, ".", func(name string, entry fs.DirEntry, err error) error {
		hidden := name != "." && strings.HasPrefix(entry.Name(), ".")
		switch {
		case err != nil:
			return err
		case entry.IsDir() && name != ".":
			if _, err := fs.Stat(p.Files, path.Join(name, "ffb.yaml")); err == nil || hidden || p.Lone {
				return fs.SkipDir
			}
		case !hidden && strings.EqualFold(path.Ext(name), ".scenario"):
			file, err := source.Read(p.Files, name, filepath.Join(p.Dir, name), scenario.MaxFileSize)
			if err != nil {
				return err
			}
			scenarios, found := scenario.Parse(file)
			all, findings = append(all, scenarios...), append(findings, found...)
		}
		return nil
	})
	return all, findings, err
}

// choose keeps the scenarios whose name holds part.
func choose(all []*scenario.Scenario, part string) ([]*scenario.Scenario, error) {
	chosen := slices.DeleteFunc(slices.Clone(all), func(s *scenario.Scenario) bool {
		return !strings.Contains(source.Key(s.Name), source.Key(part))
	})
	if len(chosen) == 0 {
		names := make([]string, len(all))
		for i, s := range all {
			names[i] = s.Name
		}
		return nil, fmt.Errorf("no scenario has %q in its name; there are:\n  %s", part, strings.Join(names, "\n  "))
	}
	return chosen, nil
}
