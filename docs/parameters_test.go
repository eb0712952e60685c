package docs_test

import (
	"flag"
	"fmt"
	"math"
	"os"
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/flexblock/ffb/blocks"
	"github.com/flexblock/ffb/blocks/standard"
	"github.com/flexblock/ffb/gateway/project"
	"github.com/flexblock/ffb/lang/source"
)

var update = flag.Bool("update", false, "rewrite the parameter tables")

const tablesFrom = "<!-- The rest is generated: go test ./docs -run Parameters -update -->\n"

func TestStandardParameters(t *testing.T) {
	const basic = 6 // the types in blocks.md; each of the others has a page
	types, index := standard.Types(), "\n| block | does |\n| --- | --- |\n"
	prose := holdTables(t, "blocks.md", "\n### Every block\n"+table(types[0], true)+reference(types[:basic]...))
	for i, kind := range types {
		if page := "blocks/" + strings.ToLower(kind.Name) + ".md"; i >= basic {
			prose = holdTables(t, page, "\n## Parameters\n\n"+summary(kind)+table(kind, false))
			index += fmt.Sprintf("| [%s](%s) | %s |\n", kind.Name, page, kind.Doc)
		}
		for _, s := range kind.New(kind.Name).Common().Slots() {
			p := s.Param()
			if p.Doc == "" {
				t.Errorf("%s has no description", s)
			}
			for _, label := range p.Labels {
				if strings.HasSuffix(p.Name, "_OPTS") && !strings.Contains(prose, "`"+label.Name+"`") {
					t.Errorf("the page of %s does not explain the option %s", kind.Name, label.Name)
				}
			}
		}
	}
	holdTables(t, "library.md", index)
}

func TestDriveParameters(t *testing.T) {
	p, err := project.Load(".", project.Options{Purpose: project.DryRun, Files: fstest.MapFS{"ffb.yaml": {Data: []byte(`version: 1
devices: {D: {protocol: modbus, url: "tcp://drive.invalid", profile: danfoss-fc}}
blocks: {B: {type: Drive, channel: D}}`)}}})
	if err != nil {
		t.Fatal(err)
	}
	holdTables(t, "drives.md", reference(p.Control.Lookup("B").Common().Type(), p.Plant.Lookup("D_SIM").Common().Type()))
}

// holdTables keeps the end of a page equal to want, and returns what comes before it.
func holdTables(t *testing.T, page, want string) string {
	prose, tables, found := strings.Cut(strings.ReplaceAll(pages(t)[page], "\r\n", "\n"), tablesFrom)
	switch {
	case !found:
		t.Fatalf("%s has lost the line %s", page, tablesFrom)
	case *update:
		if err := os.WriteFile(page, []byte(prose+tablesFrom+want), 0o644); err != nil {
			t.Fatal(err)
		}
	case tables != want:
		t.Errorf("the tables in %s are out of date; run this test with -update", page)
	}
	return prose
}

func summary(kind *blocks.Type) string {
	return fmt.Sprintf("%s Its target is %s, and it starts in %s.\n", kind.Doc, kind.Targets|blocks.In(blocks.OOS), kind.Start)
}

func reference(kinds ...*blocks.Type) (text string) {
	for _, kind := range kinds {
		text += "\n### " + kind.Name + "\n\n" + summary(kind) + table(kind, false)
	}
	return text
}

// table leaves out what has no description, like the simulated drive's wiring. Numbered parameters that are alike share a row.
func table(kind *blocks.Type, universal bool) string {
	type row struct{ stem, rest string }
	var rows []row
	names := map[row][]string{}
	for _, s := range kind.New(kind.Name).Common().Slots() {
		if p := s.Param(); s.Index() < 0 == universal && p.Doc != "" {
			r := row{strings.TrimRight(p.Name, "12345678"), fmt.Sprintf("%s | %s | %s | %s", p.Class, defaultOf(s), writtenIn(p), meaningOf(p))}
			if names[r] = append(names[r], p.Name); len(names[r]) == 1 {
				rows = append(rows, r)
			}
		}
	}
	text := "\n| Parameter | Class | Default | Written in | Meaning |\n| --- | --- | --- | --- | --- |\n"
	for _, r := range rows {
		all := names[r]
		text += fmt.Sprintf("| `%s` | %s |\n", strings.Join(slices.Compact([]string{all[0], all[len(all)-1]}), "` to `"), r.rest)
	}
	return text
}

func defaultOf(s blocks.Slot) string {
	switch p := s.Param(); {
	case math.IsInf(p.Default, 0):
		return "not set"
	case p.Write == 0, p.Kind == blocks.Text, p.Class == blocks.Input, p.Class == blocks.Output, strings.HasPrefix(p.Name, "MODE_BLK"):
		return ""
	case p.Kind == blocks.Bits && p.Default == 0:
		return "none"
	default:
		return strings.TrimSpace(p.Format(p.Default) + " " + p.Units)
	}
}

func writtenIn(p *blocks.Param) string {
	switch p.Write {
	case 0:
		return "never"
	case blocks.AnyMode:
		return "any mode"
	}
	return p.Write.String()
}

func meaningOf(p *blocks.Param) string {
	if len(p.Labels) == 0 || strings.HasPrefix(p.Name, "MODE_BLK") {
		return p.Doc
	}
	names := make([]string, len(p.Labels))
	for i, label := range p.Labels {
		names[i] = fmt.Sprintf("`%s` (%s)", label.Name, source.FormatNumber(label.Num))
	}
	return p.Doc + map[blocks.Kind]string{blocks.Bits: " Flags: ", blocks.Discrete: " Values: "}[p.Kind] + strings.Join(names, ", ") + "."
}
