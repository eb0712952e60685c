package docs_test

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/flexblock/ffb/gateway/project"
	"github.com/flexblock/ffb/playground"
)

func pages(t *testing.T) map[string]string {
	docs, _ := filepath.Glob("*.md")
	examples, _ := filepath.Glob("../examples/*/README.md")
	library, _ := filepath.Glob("blocks/*.md")
	texts := map[string]string{}
	for _, name := range slices.Concat(docs, examples, library, []string{"../README.md"}) {
		data, err := os.ReadFile(name)
		if err != nil {
			t.Fatal(err)
		}
		texts[name] = string(data)
	}
	return texts
}

var (
	fenced   = regexp.MustCompile("(?s)```(ffb|yaml|csv|scenario)\n(.*?)```")
	fileName = regexp.MustCompile(`^# (\S+\.(?:ffb|yaml|csv))\n`)
)

// An example is a whole project with the named files after it, or a lone file. A named file that opens a page is both.
// It must load without a finding, and the scenarios after it must pass.
func TestExamplesRun(t *testing.T) {
	scenarios := 0
	for page, text := range pages(t) {
		var examples []fstest.MapFS
		ahead := fstest.MapFS{}
		for _, block := range fenced.FindAllStringSubmatch(text, -1) {
			kind, file := block[1], &fstest.MapFile{Data: []byte(block[2])}
			switch named := fileName.FindStringSubmatch(block[2]); {
			case kind == "yaml" && strings.HasPrefix(block[2], "version:"):
				ahead["ffb.yaml"] = file
				examples, ahead = append(examples, ahead), fstest.MapFS{}
			case named != nil && examples == nil:
				examples, ahead[named[1]] = []fstest.MapFS{{"lone.ffb": file}}, file
			case named != nil:
				examples[len(examples)-1][named[1]] = file
			case kind == "ffb":
				examples = append(examples, fstest.MapFS{"lone.ffb": file})
			case kind == "scenario":
				examples[len(examples)-1]["page.scenario"] = file
				scenarios++
			}
		}
		for i, files := range examples {
			if err := try(t, files); err != nil {
				t.Errorf("%s, example %d: %v", page, i+1, err)
			}
		}
	}
	if scenarios < 5 {
		t.Errorf("only %d scenarios were found", scenarios)
	}
}

func try(t *testing.T, files fstest.MapFS) error {
	name := "ffb.yaml"
	if files[name] == nil {
		name = "lone.ffb"
	}
	p, err := project.Load(name, project.Options{Purpose: project.DryRun, Files: files})
	switch {
	case err != nil:
		return err
	case len(p.Warnings) > 0:
		return p.Warnings
	case files["page.scenario"] != nil:
		return playground.Test(t.Context(), p, playground.TestOptions{Results: t.Output()})
	}
	return nil
}

var (
	link    = regexp.MustCompile(`\]\(([^):#]*)(?:#([^)]*))?\)`)
	heading = regexp.MustCompile(`(?m)^#+ (.*)`)
	dropped = regexp.MustCompile(`[^\w -]`)
)

func TestLinksLeadSomewhere(t *testing.T) {
	for page, text := range pages(t) {
		for _, match := range link.FindAllStringSubmatch(text, -1) {
			target := page
			if match[1] != "" {
				target = filepath.Join(filepath.Dir(page), match[1])
			}
			_, err := os.Stat(target)
			data, _ := os.ReadFile(target)
			found := match[2] == ""
			for _, title := range heading.FindAllStringSubmatch(string(data), -1) {
				found = found || strings.ReplaceAll(dropped.ReplaceAllString(strings.ToLower(title[1]), ""), " ", "-") == match[2]
			}
			if err != nil || !found {
				t.Errorf("%s: the link %s leads nowhere", page, match[0])
			}
		}
	}
}

func TestEveryFunctionIsInTheReference(t *testing.T) {
	table, err := os.ReadFile("../lang/functions.go")
	if err != nil {
		t.Fatal(err)
	}
	names := regexp.MustCompile(`(?m)^\t"([a-z0-9]+)":`).FindAllStringSubmatch(string(table), -1)
	if len(names) < 50 {
		t.Fatalf("only %d functions were found", len(names))
	}
	reference := pages(t)["language.md"]
	for _, name := range names {
		if !regexp.MustCompile("`" + name[1] + "[(`]").MatchString(reference) {
			t.Errorf("language.md lacks %s", name[1])
		}
	}
}
