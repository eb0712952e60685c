package sweep

import (
	_ "embed" // for the page
	"encoding/base64"
	"fmt"
	"html/template"
	"io"
	"strings"
	"unicode/utf8"

	"github.com/flexblock/ffb/lang/source"
)

// Counts says how many runs had each outcome.
func (m *Matrix) Counts() []Count {
	counts := make([]Count, Broke+1)
	for i := range counts {
		counts[i].Outcome = Outcome(i)
	}
	for cell := range m.Cells() {
		counts[cell.Outcome].N++
	}
	return counts
}

// A Count is that of one outcome.
type Count struct {
	Outcome Outcome
	N       int
}

// WriteText writes the matrix with numbered columns, and then the failures.
func (m *Matrix) WriteText(out io.Writer) {
	say := func(format string, args ...any) { fmt.Fprintln(out, source.Printable(fmt.Sprintf(format, args...))) }
	say("swept: %s", m.Scenario)
	for _, kept := range m.Kept {
		say("  %s", kept)
	}
	if len(m.Kept) == 0 {
		say("  it has no always or never about the plant, so only a hang can fail; add one")
	}
	say("")
	width, column := 0, len(fmt.Sprint(len(m.Faults)))+1
	for _, row := range m.Rows {
		width = max(width, utf8.RuneCountInString(row.Step))
	}
	var head strings.Builder
	for i, fault := range m.Faults {
		say("%*d  %s", column, i+1, fault)
		fmt.Fprintf(&head, "%*d", column, i+1)
	}
	say("")
	say("%*s %s", width, "", head.String())
	for _, row := range m.Rows {
		var marks strings.Builder
		for _, cell := range row.Cells {
			fmt.Fprintf(&marks, "%*s", column, cell.Outcome.Mark())
		}
		say("%-*s %s", width, row.Step, marks.String())
	}
	say("")
	for i, fault := range m.Faults { // a fault mostly fails in one way, whichever step it begins in
		told := map[Outcome]bool{}
		for _, row := range m.Rows {
			if cell := &row.Cells[i]; cell.Trouble() != "" && !told[cell.Outcome] {
				told[cell.Outcome] = true
				say("FAIL  %s, first in %s: %s", fault, row.Step, cell.Trouble())
			}
		}
	}
	for _, count := range m.Counts() {
		say("%s %5d %s", count.Outcome.Mark(), count.N, count.Outcome)
	}
}

//go:embed matrix.html
var page string

var pageTemplate = template.Must(template.New("").Funcs(template.FuncMap{"download": func(text string) template.URL {
	return template.URL("data:text/plain;charset=utf-8;base64," + base64.StdEncoding.EncodeToString([]byte(text)))
}}).Parse(page))

// WriteHTML writes a page with no script, in which each cell is a link to its scenario.
func (m *Matrix) WriteHTML(out io.Writer) error { return pageTemplate.Execute(out, m) }
