package regmap

import (
	"bytes"
	"fmt"
	"slices"
	"strings"

	"github.com/xuri/excelize/v2"

	"github.com/flexblock/ffb/lang/source"
)

// Limits on a map.
const (
	maxFileSize = 16 << 20
	maxUnpacked = 128 << 20
	maxRows     = 300_000 // more than all four tables have addresses
	maxColumns  = 256
)

// A row is a line of a map.
type row []source.Cell

// at returns the cell of a column, which is empty if the row is short or the column is absent (-1).
func (r row) at(column int) source.Cell {
	if column < 0 || column >= len(r) {
		return source.Cell{Pos: r[0].Pos}
	}
	return r[column]
}

func (r *reader) readRows(name string, data []byte) ([][]source.Cell, error) {
	switch {
	case bytes.HasPrefix(data, []byte("PK\x03\x04")):
		return r.readWorkbook(name, data)
	case bytes.HasPrefix(data, []byte("\xd0\xcf\x11\xe0")):
		return nil, fmt.Errorf("%s is an .xls workbook, or has a password; save it as .xlsx with none, or as CSV", name)
	}
	file, err := source.Decode(name, data)
	if err != nil {
		return nil, err
	}
	if strings.Count(file.Text, "\n") > maxRows {
		return nil, fmt.Errorf("%s has more than %d rows; keep those of one device", name, maxRows)
	}
	return file.Rows()
}

func (r *reader) readWorkbook(name string, data []byte) ([][]source.Cell, error) {
	book, err := excelize.OpenReader(bytes.NewReader(data), excelize.Options{UnzipSizeLimit: maxUnpacked, UnzipXMLSizeLimit: maxUnpacked})
	if err != nil || len(book.GetSheetList()) == 0 {
		return nil, fmt.Errorf("%s is not an .xlsx workbook of up to %d MiB unpacked; save it as one, or as CSV", name, maxUnpacked>>20)
	}
	defer func() { _ = book.Close() }()
	sheets := book.GetSheetList()
	if r.Sheet != "" {
		i := slices.IndexFunc(sheets, func(sheet string) bool { return source.Key(sheet) == source.Key(r.Sheet) })
		if i < 0 {
			return nil, fmt.Errorf("%s has no sheet %s%s", name, r.Sheet, source.Hint(r.Sheet, sheets))
		}
		sheets = sheets[i : i+1]
	}
	var rows [][]source.Cell
	var maps []string
	for i, sheet := range sheets {
		own, err := readSheet(book, name, sheet)
		if err != nil {
			return nil, fmt.Errorf("cannot read the sheet %s of %s: %w", sheet, name, err)
		}
		if r.findHeader(own) >= 0 {
			rows, maps = own, append(maps, sheet)
		} else if i == 0 {
			rows = own
		}
	}
	if len(maps) > 1 {
		return nil, fmt.Errorf("%s has maps on the sheets %s; pick one like %s", name, strings.Join(maps, ", "), r.spell("sheet", maps[0]))
	}
	if len(maps) == 1 && len(sheets) > 1 {
		r.notef("the map is the sheet %s; %s picks another", maps[0], r.spell("sheet", "NAME"))
	}
	return rows, nil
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
		var own row
		for _, cell := range cells[:min(len(cells), maxColumns)] {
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
		if len(rows) > maxRows || text.Len() > maxUnpacked {
			return nil, fmt.Errorf("it has more than %d rows or %d MiB; keep the rows of one device", maxRows, maxUnpacked>>20)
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
