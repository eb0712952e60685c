package regmap

import (
	"encoding/csv"
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/flexblock/ffb/gateway/internal/modbus/register"
	"github.com/flexblock/ffb/lang/source"
)

// Write shows points as CSV.
func Write(out io.Writer, points []register.Point) error {
	rows := [][]string{{"name", "table", "address", "type", "order", "scale", "units", "access"}}
	for _, p := range points {
		kind := string(p.Type)
		switch {
		case p.Type == register.String:
			kind = fmt.Sprintf("string[%d]", p.Registers)
		case p.Width == 1:
			kind += fmt.Sprintf(".bit%d", p.Bit)
		case p.Width > 1:
			kind += fmt.Sprintf(".bits%d-%d", p.Bit, p.Bit+p.Width-1)
		}
		rows = append(rows, []string{p.Name, string(p.Table), strconv.Itoa(p.Address), kind, string(p.Order),
			source.FormatNumber(p.Scale), guard(source.Printable(p.Units)), p.Access()})
	}
	return csv.NewWriter(out).WriteAll(rows)
}

const formulaStarts = "=+-@\t"

// guard keeps a spreadsheet from taking text for a formula.
func guard(text string) string {
	if text != "" && strings.Contains(formulaStarts, text[:1]) {
		return "'" + text
	}
	return text
}

func unguard(text string) string {
	if rest, quoted := strings.CutPrefix(text, "'"); quoted && guard(rest) == text {
		return rest
	}
	return text
}
