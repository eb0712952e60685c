package source

import (
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"
)

// A Cell is one trimmed field of a table.
type Cell struct {
	Text string
	Pos  Pos
}

// Rows splits a CSV file at the separator that it uses (comma, semicolon, tab
// or bar) and leaves out blank rows and rows that start with #.
func (f *File) Rows() ([][]Cell, error) {
	text, firstLine := f.Text, 0
	separator := sniffSeparator(text)
	if head, rest, _ := strings.Cut(text, "\n"); len(head) == 5 && strings.EqualFold(head[:4], "sep=") {
		separator, text, firstLine = rune(head[4]), rest, 1
	}
	reader := newCSVReader(text, separator)
	var rows [][]Cell
	for {
		record, err := reader.Read()
		if errors.Is(err, io.EOF) {
			return rows, nil
		}
		if err != nil {
			return nil, fmt.Errorf("%s is not a readable table: %w", f.Name, err)
		}
		row := make([]Cell, len(record))
		for i, field := range record {
			line, column := reader.FieldPos(i)
			pos := Pos{f, f.lineStarts[firstLine+line-1] + column - 1}
			// Lazy quoting lets 2" pipe through, but would also let one stray quote swallow the file.
			if strings.Contains(field, "\n") && !closesQuote(f.Text[pos.Offset:]) {
				return nil, Findings{{Pos: pos, Message: "this quote is never closed; add the closing quote, or remove it"}}
			}
			row[i] = Cell{strings.TrimSpace(field), pos}
		}
		blank := !slices.ContainsFunc(row, func(c Cell) bool { return c.Text != "" })
		if !blank && !isComment(row) {
			rows = append(rows, row)
		}
	}
}

var spreadsheetError = regexp.MustCompile(`^#([A-Z/0]+[!?]|N/A|NV|#{3,})$`)

// isComment spares a header whose first column is called "#", and a row that starts with a failed formula.
func isComment(row []Cell) bool {
	return strings.HasPrefix(row[0].Text, "#") && (len(row) == 1 || row[0].Text != "#" && !spreadsheetError.MatchString(row[0].Text))
}

var closedField = regexp.MustCompile(`^"([^"]|"")*"([,;|\t\n]|$)`)

func closesQuote(text string) bool { return closedField.MatchString(text) }

func newCSVReader(text string, separator rune) *csv.Reader {
	reader := csv.NewReader(strings.NewReader(text))
	reader.Comma, reader.FieldsPerRecord, reader.LazyQuotes, reader.ReuseRecord = separator, -1, true, true
	reader.TrimLeadingSpace = separator != '\t'
	return reader
}

// sniffSeparator picks the separator that gives the most rows of one width.
// The comma comes last, because it also stands in numbers and in prose.
func sniffSeparator(text string) rune {
	best, bestRows := ',', 0
	for _, separator := range "\t;|," {
		reader := newCSVReader(text[:min(len(text), 1<<16)], separator)
		rowsOfWidth := map[int]int{}
		for range 200 {
			record, err := reader.Read()
			if err != nil {
				break
			}
			if len(record) > 1 {
				rowsOfWidth[len(record)]++
			}
		}
		for _, rows := range rowsOfWidth {
			if rows > bestRows {
				best, bestRows = separator, rows
			}
		}
	}
	return best
}

var thousandsOrDecimal = regexp.MustCompile(`^[-+]?[1-9]\d{0,2},\d{3}$`)

// number reads the cell with a decimal point or comma. It refuses 1,234, which could be either.
func (c Cell) number() (float64, error) {
	text := typography.Replace(c.Text)
	if thousandsOrDecimal.MatchString(text) {
		return 0, fmt.Errorf("%s could mean %s or %s; write one of those", c.Text,
			strings.Replace(text, ",", "", 1), strings.Replace(text, ",", ".", 1))
	}
	if n, ok := ParseNumber(strings.Replace(text, ",", ".", 1)); ok {
		return n, nil
	}
	return 0, fmt.Errorf("%q is not a number; write it like 1234.5, with no units or thousands separators", c.Text)
}
