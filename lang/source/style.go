package source

import (
	"regexp"
	"strings"
)

// A NumberStyle is what a table as a whole shows about its numbers, which settles a lone 1,234 and casts doubt on a lone 1.234.
type NumberStyle struct {
	decimalComma bool
}

var (
	surelyDecimalComma = regexp.MustCompile(`^[-+]?(\d+,(\d{1,2}|\d{4,})|(0|\d{4,}),\d{3})$`)
	withPoint          = regexp.MustCompile(`^[-+]?\d+\.\d+$`)
	thousandsPoint     = regexp.MustCompile(`^[-+]?[1-9]\d{0,2}\.\d{3}$`)
)

// StyleOf looks at cells that should be numbers.
func StyleOf(rows [][]Cell) NumberStyle {
	for _, row := range rows {
		for _, cell := range row {
			if strings.Contains(cell.Text, ",") && surelyDecimalComma.MatchString(cell.Text) {
				return NumberStyle{decimalComma: true}
			}
		}
	}
	return NumberStyle{}
}

// Read reads a cell with a decimal point or comma, and refuses one that could be read in two ways.
func (s NumberStyle) Read(cell Cell) (float64, error) {
	if s.decimalComma && thousandsPoint.MatchString(cell.Text) {
		cell.Text = strings.Replace(cell.Text, ".", ",", 1) // so that it is refused as it could be either
	} else if s.decimalComma && !withPoint.MatchString(cell.Text) {
		cell.Text = strings.Replace(cell.Text, ",", ".", 1)
	}
	return cell.number()
}
