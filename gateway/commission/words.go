package commission

import (
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"
	"text/tabwriter"

	"github.com/flexblock/ffb/gateway/internal/modbus/link"
	"github.com/flexblock/ffb/gateway/internal/modbus/register"
)

// showWords prints a table for each length of value, with a row for each address at which one could start.
func showWords(out io.Writer, first link.Request, words []*uint16) error {
	type kind = register.Type
	groups := [][]kind{{register.Uint16, register.Int16}, {register.Float32}, {register.Int32}, {register.Uint32}, {register.Float64}, {register.Int64}, {register.Uint64}}
	if first.Table.HoldsBits() {
		groups = [][]kind{{register.Bool}}
	}
	table := tabwriter.NewWriter(out, 0, 0, 2, ' ', tabwriter.AlignRight)
	for i, types := range groups {
		size := types[0].Size()
		if size > len(words) {
			break
		}
		if i > 0 {
			fmt.Fprintln(table)
		}
		columns := columnsOf(types)
		fmt.Fprint(table, "address\tregister\t")
		for _, c := range columns {
			fmt.Fprint(table, c.heading, "\t")
		}
		fmt.Fprintln(table)
		for at := range len(words) - size + 1 {
			if own := gather(words[at : at+size]); own != nil || size == 1 {
				showRow(table, first.Table, first.Address+at, columns, own)
			}
		}
	}
	return table.Flush()
}

func showRow(out io.Writer, table register.Table, address int, columns []column, words []uint16) {
	digits := 4
	if address >= 9999 {
		digits = 5
	}
	prefix := map[register.Table]int{register.Discrete: 1, register.Input: 3, register.Holding: 4}[table]
	fmt.Fprintf(out, "%d\t%d%0*d\t", address, prefix, digits, address+1)
	for i, c := range columns {
		switch {
		case words != nil:
			fmt.Fprint(out, c.show(words))
		case i == 0:
			fmt.Fprint(out, "refused")
		}
		fmt.Fprint(out, "\t")
	}
	fmt.Fprintln(out)
}

func gather(words []*uint16) (own []uint16) {
	for _, word := range words {
		if word == nil {
			return nil
		}
		own = append(own, *word)
	}
	return own
}

type column struct {
	heading string
	show    func(words []uint16) string
}

func columnsOf(types []register.Type) (columns []column) {
	for _, t := range types {
		orders := register.Orders
		if t == register.Bool {
			return []column{{"value", func(words []uint16) string { return strconv.Itoa(int(words[0])) }}}
		} else if t.Size() == 1 {
			orders = []string{"ABCD", "BADC"}
		}
		for _, order := range orders {
			layout := register.Layout{Type: t, Order: register.Order(order)}
			columns = append(columns, column{string(t) + " " + order, func(words []uint16) string { return number(t, layout.Raw(words)) }})
		}
	}
	if types[0].Size() == 1 {
		columns = append(columns, column{"hex", func(words []uint16) string { return fmt.Sprintf("0x%04X", words[0]) }},
			column{"bits", func(words []uint16) string { return fmt.Sprintf("%08b %08b", words[0]>>8, words[0]&0xFF) }},
			column{"text", func(words []uint16) string {
				return strings.Map(visible, string([]rune{rune(words[0] >> 8), rune(words[0] & 0xFF)}))
			}})
	}
	return columns
}

func visible(r rune) rune {
	if r < ' ' || r > '~' {
		return '.'
	}
	return r
}

// number shows the exact value, which a float64 could not always hold.
func number(t register.Type, raw uint64) string {
	switch spare := 64 - 16*t.Size(); {
	case t == register.Float32:
		return strconv.FormatFloat(float64(math.Float32frombits(uint32(raw))), 'g', 7, 32)
	case t == register.Float64:
		return strconv.FormatFloat(math.Float64frombits(raw), 'g', 12, 64)
	case t.Signed():
		return strconv.FormatInt(int64(raw)<<spare>>spare, 10)
	}
	return strconv.FormatUint(raw, 10)
}
