package regmap

import (
	"fmt"
	"strings"

	"github.com/flexblock/ffb/gateway/internal/sheet"
	"github.com/flexblock/ffb/lang/source"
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
	sheets, err := sheet.Parse(name, data, r.Sheet)
	if err != nil {
		return nil, err
	}
	rows := sheets[0].Rows
	var maps []string
	for _, s := range sheets {
		if len(sheets) > 1 && r.findHeader(s.Rows) >= 0 {
			rows, maps = s.Rows, append(maps, s.Name)
		}
	}
	if len(maps) > 1 {
		return nil, fmt.Errorf("%s has maps on the sheets %s; pick one like %s", name, strings.Join(maps, ", "), r.spell("sheet", maps[0]))
	}
	if len(maps) == 1 {
		r.notef("the map is the sheet %s; %s picks another", maps[0], r.spell("sheet", "NAME"))
	}
	return rows, nil
}
