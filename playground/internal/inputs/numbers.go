package inputs

import (
	"regexp"
	"strings"

	"github.com/flexblock/ffb/lang/source"
)

// A style is what a file as a whole shows about its numbers, which settles a lone 1,234.
type style struct {
	decimalComma bool
}

var (
	surelyDecimalComma = regexp.MustCompile(`^[-+]?(\d+,(\d{1,2}|\d{4,})|(0|\d{4,}),\d{3})$`)
	withPoint          = regexp.MustCompile(`^[-+]?\d+\.\d+$`)
)

func numberStyle(rows [][]source.Cell) style {
	for _, row := range rows {
		for _, cell := range row {
			if strings.Contains(cell.Text, ",") && surelyDecimalComma.MatchString(cell.Text) {
				return style{decimalComma: true}
			}
		}
	}
	return style{}
}

var thousandsPoint = regexp.MustCompile(`^[-+]?[1-9]\d{0,2}\.\d{3}$`)

func (s style) read(cell source.Cell) (float64, error) {
	if s.decimalComma && thousandsPoint.MatchString(cell.Text) {
		cell.Text = strings.Replace(cell.Text, ".", ",", 1) // so that it is refused as it could be either
	} else if s.decimalComma && !withPoint.MatchString(cell.Text) {
		cell.Text = strings.Replace(cell.Text, ",", ".", 1)
	}
	return cell.Number()
}
