// Package commission holds the tools for bringing a device into a project: register maps, profiles and the probe.
package commission

import (
	"fmt"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"text/tabwriter"

	"github.com/flexblock/ffb/gateway/internal/modbus/regmap"
	"github.com/flexblock/ffb/gateway/internal/profile"
	"github.com/flexblock/ffb/lang/source"
)

// MapOptions settle what a register map does not say. Each may be empty; docs/register-maps.md gives their values.
type MapOptions struct {
	Sheet, Addresses, Table, Scale, Order, Lengths string
	Column, Type, Only                             map[string]string
}

func (o MapOptions) checked() (regmap.Options, error) {
	options := regmap.Options{Sheet: o.Sheet, Addresses: o.Addresses, Table: o.Table, Scale: o.Scale, Order: o.Order, Lengths: o.Lengths,
		Column: o.Column, Type: o.Type, Only: o.Only}
	err := options.Validate()
	return options, err
}

// Validate finds a value that is not known.
func (o MapOptions) Validate() error {
	_, err := o.checked()
	return err
}

// Map writes the points of a register map to out, as CSV, and what was assumed to notes.
func Map(file string, o MapOptions, out, notes io.Writer) error {
	options, err := o.checked()
	if err != nil {
		return err
	}
	m, err := regmap.Read(os.DirFS(filepath.Dir(file)), filepath.Base(file), file, options)
	if err != nil {
		return err
	}
	if len(m.Warnings) > 0 {
		fmt.Fprintln(notes, m.Warnings.Error())
	}
	for _, note := range m.Notes {
		fmt.Fprintln(notes, "note:", source.Printable(note))
	}
	return regmap.Write(out, m.Points)
}

var description = regexp.MustCompile(`(?m)^description: (.*)`)

// Profile writes the file of a built-in profile, or with no name the list of them.
func Profile(name string, out io.Writer) error {
	if name != "" {
		text, err := profile.Text(name)
		if err == nil {
			_, err = out.Write(text)
		}
		return err
	}
	table := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	for _, name := range profile.Names() {
		text, _ := profile.Text(name)
		fmt.Fprintf(table, "%s\t%s\n", name, description.FindSubmatch(text)[1])
	}
	return table.Flush()
}
