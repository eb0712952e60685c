// Package scenario reads and runs tests for sequences. docs/scenarios.md is the reference.
//
// [Parse] cuts a file into scenarios and statements. [Scenario.Bind] resolves
// them against one session, and [Run.Play] then drives that session.
package scenario

import (
	"path/filepath"
	"regexp"
	"strings"

	"github.com/flexblock/ffb/lang/source"
)

// MaxFileSize limits a scenario file.
const MaxFileSize = 4 << 20

// A Scenario is one test.
type Scenario struct {
	Name       string
	Pos        source.Pos
	statements []statement
}

// A statement is one line: a keyword and the rest.
type statement struct {
	keyword span
	rest    span
}

// A span is a piece of a line.
type span struct {
	pos  source.Pos
	text string
}

func (s span) slice(from, to int) span {
	text := strings.TrimLeft(s.text[from:to], " \t")
	s.pos.Offset += to - len(text)
	s.text = strings.TrimRight(text, " \t")
	return s
}

// word splits off the first word.
func (s span) word() (first, rest span) {
	end := strings.IndexAny(s.text, " \t")
	if end < 0 {
		end = len(s.text)
	}
	return s.slice(0, end), s.slice(end, len(s.text))
}

func (s span) is(word string) bool { return strings.EqualFold(s.text, word) }

// match applies a pattern, and returns its groups; one that took no part is empty.
func (s span) match(pattern *regexp.Regexp) ([]span, bool) {
	bounds := pattern.FindStringSubmatchIndex(s.text)
	var groups []span
	for i := 2; i < len(bounds); i += 2 {
		if bounds[i] < 0 {
			groups = append(groups, s.slice(len(s.text), len(s.text)))
		} else {
			groups = append(groups, s.slice(bounds[i], bounds[i+1]))
		}
	}
	return groups, bounds != nil
}

// Parse returns the scenarios of a file. Statements before any Scenario line form one that is named after the file.
func Parse(file *source.File) ([]*Scenario, source.Findings) {
	file = file.Straightened()
	var scenarios []*Scenario
	var findings source.Findings
	names, offset := map[string]int{}, 0
	for text := range strings.Lines(file.Text) {
		line := span{source.Pos{File: file, Offset: offset}, text}.slice(0, codeLength(text))
		offset += len(text)
		keyword, rest := line.word()
		switch {
		case line.text == "":
			continue
		case keyword.is("Scenario") || keyword.is("Scenario:"):
			if first := names[source.Key(rest.text)]; rest.text == "" {
				findings.Errorf(keyword.pos, "a scenario needs a name; say after Scenario what it shows")
			} else if first > 0 {
				findings.Errorf(rest.pos, "the scenario on line %d has this name too; rename one", first)
			}
			names[source.Key(rest.text)] = keyword.pos.Line()
			scenarios = append(scenarios, &Scenario{Name: source.Printable(rest.text), Pos: keyword.pos})
			continue
		case len(scenarios) == 0:
			scenarios = append(scenarios, &Scenario{Name: strings.TrimSuffix(filepath.Base(file.Name), ".scenario"), Pos: keyword.pos})
		}
		last := scenarios[len(scenarios)-1]
		last.statements = append(last.statements, statement{keyword, rest})
	}
	for _, s := range scenarios {
		if len(s.statements) == 0 {
			findings.Errorf(s.Pos, "this scenario is empty; add statements like set, run and expect")
		}
	}
	if len(scenarios) == 0 {
		findings.Errorf(file.At(1, 1), "the file holds no scenario; start one with Scenario NAME")
	}
	return scenarios, findings
}

// codeLength is the length of a line without its comment and line feed.
func codeLength(line string) int {
	quoted := false
	for i := range len(line) {
		switch c := line[i]; {
		case c == '\n', !quoted && (c == '#' || strings.HasPrefix(line[i:], "//")):
			return i
		case c == '"':
			quoted = !quoted
		}
	}
	return len(line)
}
