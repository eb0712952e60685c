package project

import (
	"cmp"
	"errors"
	"regexp"
	"slices"
	"strings"

	"github.com/flexblock/ffb/gateway/internal/config"
	"github.com/flexblock/ffb/gateway/internal/sheet"
	"github.com/flexblock/ffb/lang/source"
)

func isHeading(name string) func(source.Cell) bool {
	return func(c source.Cell) bool { return source.Key(c.Text) == source.Key(name) }
}

// readTable finds the first row of a file that has all the needed headings, and one of the known ones at least. It returns that, and the rows below it.
func readTable(file config.Node, needed, known []string) (header []source.Cell, rows [][]source.Cell) {
	path, pick, _ := strings.Cut(strings.TrimSuffix(file.String(""), "]"), "[")
	fsys, inside, shown := file.Folder().Locate(path)
	data, err := source.ReadBytes(fsys, inside, shown, sheet.MaxFileSize)
	var sheets []sheet.Sheet
	if err == nil {
		sheets, err = sheet.Parse(shown, data, pick)
	}
	if findings, ok := errors.AsType[source.Findings](err); ok {
		*file.Findings() = append(*file.Findings(), findings...)
		return nil, nil
	} else if err != nil {
		file.Errorf("%v", err)
		return nil, nil
	}
	var holders []string
	missing := needed
	for _, s := range sheets {
		for i, row := range s.Rows[:min(len(s.Rows), 100)] {
			has := func(name string) bool { return slices.ContainsFunc(row, isHeading(name)) }
			lacks := slices.DeleteFunc(slices.Clone(needed), has)
			if len(lacks) < len(missing) {
				missing = lacks
			}
			if len(lacks) == 0 && slices.ContainsFunc(known, has) {
				header, rows, holders = row, s.Rows[i+1:], append(holders, s.Name)
				break
			}
		}
	}
	switch {
	case len(holders) == 0:
		file.Errorf("%s has no column %s; add that to its row of headings", shown, cmp.Or(strings.Join(missing, ", "), strings.Join(known, " or ")))
	case len(holders) > 1:
		file.Errorf("the sheets %s of %s would all do; pick one like %q", strings.Join(holders, ", "), shown, path+"["+holders[0]+"]")
		return nil, nil
	}
	findCommentedRows(file, header, max(len(needed), 2))
	if len(header) > 0 && len(rows) == 0 {
		file.Findings().Warnf(header[0].Pos, "there are no rows below these headings; add one")
	}
	return header, checkShape(file, header, rows)
}

var commentLine = regexp.MustCompile(`(?m)^[ \t"]*#.*`)

// findCommentedRows finds the rows that a CSV file's reader has taken for comments, like that of "#2 pump".
func findCommentedRows(file config.Node, header []source.Cell, leastCells int) {
	if len(header) == 0 || strings.HasSuffix(header[0].Pos.File.Name, "]") { // a workbook has no comments
		return
	}
	at := header[0].Pos
	for _, span := range commentLine.FindAllStringIndex(at.File.Text, -1) {
		cells := strings.FieldsFunc(at.File.Text[span[0]:span[1]], func(r rune) bool { return strings.ContainsRune(",;|\t", r) })
		if span[0] > at.Offset && len(cells) >= leastCells {
			file.Findings().Errorf(source.Pos{File: at.File, Offset: span[0]}, "this looks like a row, and its # makes it a comment; remove the #, or the row")
		}
	}
}

// checkShape leaves out a repeated row of headings, and finds the cells that would be read from the wrong column, or not at all.
func checkShape(file config.Node, header []source.Cell, rows [][]source.Cell) [][]source.Cell {
	for i, heading := range header {
		if heading.Text != "" && slices.ContainsFunc(header[:i], isHeading(heading.Text)) {
			file.Findings().Errorf(heading.Pos, "there is a column %s already; rename or remove one", heading.Text)
		}
	}
	return slices.DeleteFunc(rows, func(row []source.Cell) bool {
		for _, cell := range row[min(len(row), len(header)):] {
			if cell.Text != "" {
				file.Findings().Errorf(cell.Pos, "this cell has no heading; if it is part of a number or a text with a comma, put that in quotes")
				return true
			}
		}
		return slices.EqualFunc(row, header, func(a, b source.Cell) bool { return a.Text == b.Text })
	})
}

var numberWithSeparator = regexp.MustCompile(`^[-+]?\d+[.,]\d+$`)

// plainCell gives a number with a decimal comma a point.
func plainCell(file config.Node, cell source.Cell, style source.NumberStyle) string {
	if !numberWithSeparator.MatchString(cell.Text) {
		return cell.Text
	}
	if _, err := style.Read(cell); err != nil {
		file.Findings().Errorf(cell.Pos, "%v", err)
	}
	return strings.Replace(cell.Text, ",", ".", 1)
}
