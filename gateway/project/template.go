package project

import (
	"cmp"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/flexblock/ffb/gateway/internal/config"
	"github.com/flexblock/ffb/lang/source"
)

// maxFilledIn bounds the keys and values that all templates together expand to.
const maxFilledIn = 5_000_000

// placeholder is $(Name), or for a whole number $(Name+2).
var placeholder = regexp.MustCompile(`\$\(\s*([^()+]*?)\s*(?:\+\s*(\d{1,9})\s*)?\)`)

// A row gives a template's names their values, by their keys.
type row struct {
	at     source.Pos
	values map[string]source.Cell
}

// A template is a group of entries with the names that it leaves open.
type template struct {
	config.Fields
	names    map[string]source.Cell // as first written, by their keys
	counted  map[string]bool        // those that are added to
	defaults map[string]source.Cell
	size     int
}

func readTemplate(node config.Node) *template {
	t := &template{Fields: node.Fields(append([]string{"description", "for", "defaults"}, partKeys...)...), names: map[string]source.Cell{}, counted: map[string]bool{}}
	t.defaults = valuesOf(t.Get("defaults"))
	for _, key := range partKeys {
		t.Get(key).Walk(func(text string, at source.Pos) {
			if t.size++; strings.Contains(placeholder.ReplaceAllString(text, ""), "$(") {
				node.Findings().Errorf(at, "this $( is not closed; write $(Name), or $(Name+2)")
			}
			for _, match := range placeholder.FindAllStringSubmatch(text, -1) {
				key := source.Key(match[1])
				t.names[key], t.counted[key] = cmp.Or(t.names[key], source.Cell{Text: match[1], Pos: at}), t.counted[key] || match[2] != ""
			}
		})
	}
	return t
}

func valuesOf(node config.Node) map[string]source.Cell {
	values := map[string]source.Cell{}
	for _, entry := range node.Entries() {
		values[source.Key(entry.Name())] = source.Cell{Text: entry.String(""), Pos: entry.Pos()}
	}
	return values
}

// needed returns the names that have no default, as written.
func (t *template) needed() (names []string) {
	for _, key := range slices.Sorted(maps.Keys(t.names)) {
		if _, has := t.defaults[key]; !has {
			names = append(names, t.names[key].Text)
		}
	}
	return names
}

// fillIn returns a copy of a template for each of its rows.
func (l *loader) fillIn(node config.Node, budget *int) (copies []config.Fields) {
	if !node.IsMap() {
		node.Errorf("the template %s needs a for, and devices or blocks", node.Name())
		return nil
	}
	t := readTemplate(node)
	rows := t.rows()
	if *budget -= len(rows) * t.size; *budget < 0 {
		node.Errorf("with the %d rows of %s, the templates expand to more than %d values; split the project", len(rows), node.Name(), maxFilledIn)
		return nil
	}
	var sections []config.Node
	for _, key := range partKeys {
		sections = append(sections, t.Get(key))
	}
	for _, r := range rows {
		if !t.complete(r) {
			continue
		}
		var parts []config.Node
		for _, section := range sections {
			if !section.Exists() {
				continue
			}
			filled, file := section.Rewritten(r.fill)
			parts, l.rows[file] = append(parts, filled), fmt.Sprintf("%s for the row at %s:%d", node.Name(), r.at.File.Name, r.at.Line())
		}
		copies = append(copies, node.Map(parts...).OpenFields())
	}
	return copies
}

// complete gives a row its defaults, and reports whether it then has all that the template needs.
func (t *template) complete(r row) (ok bool) {
	ok = true
	for key, use := range t.names {
		value := r.values[key]
		fallback, optional := t.defaults[key]
		if value.Text == "" && optional {
			value, r.values[key] = fallback, fallback
		}
		if _, whole := wholeNumber(value.Text); value.Text == "" && !optional {
			t.Findings().Errorf(cmp.Or(value.Pos, r.at), "this row has no %s, which the template %s uses at %s; fill it in, or give the template a default", use.Text, t.Name(), use.Pos)
			ok = false
		} else if t.counted[key] && !whole {
			t.Findings().Errorf(value.Pos, "%q is not a whole number, and the template %s adds to %s; write one", value.Text, t.Name(), use.Text)
			ok = false
		}
	}
	return ok
}

// wholeNumber also reads 12.0, as some programs export it.
func wholeNumber(text string) (int, bool) {
	n, ok := source.ParseNumber(text)
	return int(n), ok && n == float64(int32(n))
}

func (r row) fill(text string) string {
	if !strings.Contains(text, "$(") {
		return text
	}
	return placeholder.ReplaceAllStringFunc(text, func(found string) string {
		match := placeholder.FindStringSubmatch(found)
		value := r.values[source.Key(match[1])].Text
		if match[2] == "" {
			return value
		}
		base, _ := wholeNumber(value)
		offset, _ := strconv.Atoi(match[2])
		return strconv.Itoa(base + offset)
	})
}

func (t *template) rows() (rows []row) {
	var known []string
	for _, use := range t.names {
		known = append(known, use.Text)
	}
	slices.Sort(known)
	for _, item := range t.Need("for", "wells.csv").Items() {
		if item.IsMap() {
			item.Fields(known...)
			rows = append(rows, row{item.Pos(), valuesOf(item)})
		} else {
			rows = append(rows, t.rowsOfTable(item, known)...)
		}
	}
	return rows
}

func (t *template) rowsOfTable(file config.Node, known []string) (rows []row) {
	header, lines := readTable(file, t.needed(), known)
	style := source.StyleOf(lines)
	for _, heading := range header {
		if near := source.Nearest(heading.Text, known); near != "" && !slices.ContainsFunc(header, isHeading(near)) {
			t.Findings().Warnf(heading.Pos, "the template %s does not use the column %s; did you mean %s?", t.Name(), heading.Text, near)
		}
	}
	for _, line := range lines {
		r := row{line[0].Pos, map[string]source.Cell{}}
		for i, cell := range line[:min(len(line), len(header))] {
			if key := source.Key(header[i].Text); t.names[key].Text != "" {
				r.values[key] = source.Cell{Text: plainCell(file, cell, style), Pos: cell.Pos}
			}
		}
		rows = append(rows, r)
	}
	return rows
}

// nameRows tells, of each finding in a template, which row it is for. What is wrong for many rows is told of the first few.
func (l *loader) nameRows() {
	const most = 3
	type place struct {
		file   string
		offset int
	}
	counts, last := map[place]int{}, map[place]int{}
	var kept source.Findings
	seen := map[source.Finding]bool{}
	for _, f := range l.findings {
		if row, at := l.rows[f.Pos.File], (place{f.Pos.File.Name, f.Pos.Offset}); row != "" {
			if seen[f] {
				continue
			}
			seen[f] = true
			if counts[at]++; counts[at] > most {
				continue
			}
			f.Message, last[at] = f.Message+" (in "+row+")", len(kept)
		}
		kept = append(kept, f)
	}
	for at, count := range counts {
		if count > most {
			kept[last[at]].Message += fmt.Sprintf(", and %d more like it", count-most)
		}
	}
	l.findings = kept
}
