// Package sheet reads a table as people save it: as CSV, or as a workbook.
package sheet

import (
	"bytes"
	"fmt"
	"slices"
	"strings"

	"github.com/xuri/excelize/v2"

	"github.com/flexblock/ffb/lang/source"
)

// Limits on a table.
const (
	MaxFileSize = 16 << 20
	maxUnpacked = 128 << 20
	MaxRows     = 300_000 // more than all four Modbus tables have addresses
	MaxColumns  = 256
)

// A Sheet is rows that are not blank. That of a CSV file has no name.
type Sheet struct {
	Name string
	Rows [][]source.Cell
}

// Parse returns all the sheets of a file, or the one that is picked.
func Parse(name string, data []byte, pick string) ([]Sheet, error) {
	switch {
	case bytes.HasPrefix(data, []byte("PK\x03\x04")):
		return parseWorkbook(name, data, pick)
	case bytes.HasPrefix(data, []byte("\xd0\xcf\x11\xe0")):
		return nil, fmt.Errorf("%s is an .xls workbook, or has a password; save it as .xlsx with none, or as CSV", name)
	}
	file, err := source.Decode(name, data)
	if err != nil {
		return nil, err
	}
	if strings.Count(file.Text, "\n") > MaxRows {
		return nil, fmt.Errorf("%s has more than %d rows; keep those that are needed", name, MaxRows)
	}
	rows, err := file.Rows()
	return []Sheet{{Rows: rows}}, err
}

func parseWorkbook(name string, data []byte, pick string) (sheets []Sheet, err error) {
	book, err := excelize.OpenReader(bytes.NewReader(data), excelize.Options{UnzipSizeLimit: maxUnpacked, UnzipXMLSizeLimit: maxUnpacked})
	if err != nil || len(book.GetSheetList()) == 0 {
		return nil, fmt.Errorf("%s is not an .xlsx workbook of up to %d MiB unpacked; save it as one, or as CSV", name, maxUnpacked>>20)
	}
	defer func() { _ = book.Close() }()
	for _, sheet := range book.GetSheetList() {
		if pick != "" && source.Key(sheet) != source.Key(pick) {
			continue
		}
		rows, err := readSheet(book, name, sheet)
		if err != nil {
			return nil, fmt.Errorf("cannot read the sheet %s of %s: %w", sheet, name, err)
		}
		sheets = append(sheets, Sheet{sheet, rows})
	}
	if len(sheets) == 0 {
		return nil, fmt.Errorf("%s has no sheet %s%s", name, pick, source.Hint(pick, book.GetSheetList()))
	}
	return sheets, nil
}

// readSheet lays the sheet out as text, a row a line, so that a finding can show its row.
func readSheet(book *excelize.File, name, sheet string) (rows [][]source.Cell, err error) {
	lines, err := book.Rows(sheet)
	if err != nil {
		return nil, err
	}
	defer func() { _ = lines.Close() }()
	var text strings.Builder
	for lines.Next() {
		cells, err := lines.Columns(excelize.Options{RawCellValue: true}) // a cell's format may round its scale
		if err != nil {
			return nil, err
		}
		var own []source.Cell
		for _, cell := range cells[:min(len(cells), MaxColumns)] {
			cell = strings.Join(strings.Fields(cell), " ")
			if n, ok := source.ParseNumber(cell); ok && len(cell) > 15 {
				cell = source.FormatNumber(n)
			}
			own = append(own, source.Cell{Text: cell, Pos: source.Pos{Offset: text.Len()}})
			text.WriteString(cell + " | ")
		}
		text.WriteByte('\n')
		if slices.ContainsFunc(own, func(c source.Cell) bool { return c.Text != "" }) {
			rows = append(rows, own)
		}
		if len(rows) > MaxRows || text.Len() > maxUnpacked {
			return nil, fmt.Errorf("it has more than %d rows or %d MiB; keep the rows that are needed", MaxRows, maxUnpacked>>20)
		}
	}
	file := source.NewFile(name+"["+sheet+"]", text.String())
	for _, own := range rows {
		for i := range own {
			own[i].Pos.File = file
		}
	}
	return rows, lines.Error()
}
