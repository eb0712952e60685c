package standard_test

import (
	"flag"
	"fmt"
	"math"
	"os"
	"strings"
	"testing"

	"github.com/flexblock/ffb/blocks"
	"github.com/flexblock/ffb/blocks/standard"
)

var update = flag.Bool("update", false, "rewrite the parameter tables in docs/blocks.md")

const (
	page       = "../../docs/blocks.md"
	tablesFrom = "<!-- The rest is generated: go test ./blocks/standard -run TestDocs -update -->\n"
)

func TestDocs(t *testing.T) {
	saved, err := os.ReadFile(page)
	if err != nil {
		t.Fatal(err)
	}
	prose, tables, found := strings.Cut(strings.ReplaceAll(string(saved), "\r\n", "\n"), tablesFrom)
	if !found {
		t.Fatalf("%s has lost the line %s", page, tablesFrom)
	}
	if want := reference(); *update {
		if err := os.WriteFile(page, []byte(prose+tablesFrom+want), 0o644); err != nil {
			t.Fatal(err)
		}
	} else if tables != want {
		t.Errorf("the tables in %s are out of date; run this test with -update", page)
	}
	for _, kind := range standard.Types() {
		for _, s := range kind.New(kind.Name).Common().Slots() {
			p := s.Param()
			if p.Doc == "" {
				t.Errorf("%s has no description", s)
			}
			for _, label := range p.Labels {
				if strings.HasSuffix(p.Name, "_OPTS") && !strings.Contains(prose, "`"+label.Name+"`") {
					t.Errorf("%s does not explain the option %s", page, label.Name)
				}
			}
		}
	}
}

func reference() string {
	var text strings.Builder
	table := func(kind *blocks.Type, universal bool) {
		text.WriteString("\n| Parameter | Class | Default | Written in | Meaning |\n| --- | --- | --- | --- | --- |\n")
		for _, s := range kind.New(kind.Name).Common().Slots() {
			if p := s.Param(); s.Index() < 0 == universal {
				fmt.Fprintf(&text, "| `%s` | %s | %s | %s | %s |\n", p.Name, p.Class, defaultOf(s), writtenIn(p), meaningOf(p))
			}
		}
	}
	text.WriteString("\n### Every block\n")
	table(standard.Types()[0], true)
	for _, kind := range standard.Types() {
		fmt.Fprintf(&text, "\n### %s\n\n%s Its target is %s, and it starts in %s.\n", kind.Name, kind.Doc, kind.Targets|blocks.In(blocks.OOS), kind.Start)
		table(kind, false)
	}
	return text.String()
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
		names[i] = fmt.Sprintf("`%s` (%s)", label.Name, number(label.Num))
	}
	return p.Doc + map[blocks.Kind]string{blocks.Bits: " Flags: ", blocks.Discrete: " Values: "}[p.Kind] + strings.Join(names, ", ") + "."
}
