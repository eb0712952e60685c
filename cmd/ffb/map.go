package main

import (
	"os"

	"github.com/flexblock/ffb/gateway/commission"
)

type mapCommand struct {
	File      string            `arg:"" help:"A register map, as CSV or XLSX."`
	Sheet     string            `placeholder:"NAME" help:"The workbook's sheet."`
	Addresses string            `placeholder:"HOW" help:"zero-based, one-based, hex, or prefixed like 40001."`
	Table     string            `placeholder:"TABLE" help:"For rows that name none: holding, input, or by-access."`
	Scale     string            `placeholder:"HOW" help:"multiply, divide, exponent, or in-units for a map that writes 0.1 V."`
	Order     string            `placeholder:"ORDER" help:"For rows that name none: ABCD, CDAB, BADC or DCBA."`
	Lengths   string            `placeholder:"UNIT" help:"What lengths count: registers or bytes."`
	Column    map[string]string `mapsep:"none" placeholder:"ROLE=HEADING" help:"Take a column for a role, such as address; the heading none takes no column."`
	Type      map[string]string `mapsep:"none" placeholder:"WORD=TYPE" help:"Read a word of the map as a type; the word empty stands for an empty cell."`
	Only      map[string]string `mapsep:"none" placeholder:"HEADING=VALUE" help:"Keep only the rows with this value."`
}

func (*mapCommand) Help() string {
	return `Prints the points as CSV, and on standard error what it assumed. A project's map key takes the same options.

  ffb map registers.xlsx
  ffb map meter.csv --addresses one-based --scale divide --order CDAB`
}

func (c *mapCommand) options() commission.MapOptions {
	return commission.MapOptions{Sheet: c.Sheet, Addresses: c.Addresses, Table: c.Table, Scale: c.Scale, Order: c.Order, Lengths: c.Lengths,
		Column: c.Column, Type: c.Type, Only: c.Only}
}

func (c *mapCommand) Validate() error { return c.options().Validate() }

func (c *mapCommand) Run() error { return commission.Map(c.File, c.options(), os.Stdout, os.Stderr) }
