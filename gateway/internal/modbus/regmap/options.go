package regmap

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/flexblock/ffb/gateway/internal/config"
	"github.com/flexblock/ffb/gateway/internal/modbus/register"
	"github.com/flexblock/ffb/lang/source"
)

// Options settle what a map does not say. Each may be empty.
type Options struct {
	Sheet, Addresses, Table, Scale, Order, Lengths string
	// Column gives a role its heading, Type gives a word of the map its type, and Only keeps the rows with a value under a heading.
	Column, Type, Only map[string]string

	inProject bool // messages show keys, not flags
}

var choices = map[string][]string{
	"addresses": {"zero-based", "one-based", "prefixed", "hex"},
	"table":     {"holding", "input", "by-access"},
	"scale":     {"multiply", "divide", "exponent", "in-units"},
	"order":     register.Orders,
	"lengths":   {"registers", "bytes"},
}

func (o *Options) chosen() map[string]*string {
	return map[string]*string{"addresses": &o.Addresses, "table": &o.Table, "scale": &o.Scale, "order": &o.Order, "lengths": &o.Lengths}
}

// Validate checks the options, and mends their letter case.
func (o *Options) Validate() error {
	chosen := o.chosen()
	for _, name := range slices.Sorted(maps.Keys(chosen)) {
		value := chosen[name]
		i := slices.IndexFunc(choices[name], func(choice string) bool { return strings.EqualFold(choice, *value) })
		if i >= 0 {
			*value = choices[name][i]
		} else if *value != "" {
			return fmt.Errorf("%s is not known%s", o.spell(name, *value), source.Hint(*value, choices[name]))
		}
	}
	for _, role := range slices.Sorted(maps.Keys(o.Column)) {
		if !slices.Contains(roles, strings.ToLower(role)) {
			return fmt.Errorf("no column has the role %s%s", role, source.Hint(role, roles))
		}
	}
	for _, word := range slices.Sorted(maps.Keys(o.Type)) {
		if _, known := parseType(o.Type[word]); !known {
			return fmt.Errorf("%s is not a type%s", o.Type[word], source.Hint(o.Type[word], register.Types))
		}
	}
	return nil
}

// spell writes an option as the user would give it. A value may be KEY=VALUE.
func (o *Options) spell(option, value string) string {
	key, inner, paired := strings.Cut(value, "=")
	switch {
	case !o.inProject && strings.ContainsAny(value, " <>()[]*"):
		return fmt.Sprintf("--%s '%s'", option, value)
	case !o.inProject:
		return "--" + option + " " + value
	case paired:
		return fmt.Sprintf("%s: {%q: %q} under map", option, key, inner)
	}
	return option + ": " + value + " under map"
}

// FromProject reads the map that a device's entry names, if any. order is the device's.
func FromProject(node config.Node, order register.Order) []register.Point {
	if !node.Exists() {
		return nil
	}
	before, file, o := len(*node.Findings()), node, Options{inProject: true, Order: string(order)}
	if node.IsMap() {
		fields := node.Fields("file", "sheet", "addresses", "table", "scale", "order", "lengths", "column", "type", "only")
		file, o.Sheet = fields.Need("file", "registers.csv"), fields.Get("sheet").String("")
		for name, value := range o.chosen() {
			*value = fields.Get(name).Choice(*value, choices[name]...)
		}
		o.Column, o.Type, o.Only = pairs(fields.Get("column")), pairs(fields.Get("type")), pairs(fields.Get("only"))
	}
	name := file.String("")
	if err := o.Validate(); err != nil {
		node.Errorf("%v", err)
	}
	if len(*node.Findings()) > before {
		return nil
	}
	fsys, inside, shown := node.Folder().Locate(name)
	m, err := Read(fsys, inside, shown, o)
	if findings, placed := err.(source.Findings); placed { //nolint:errorlint // Read does not wrap them
		*node.Findings() = append(*node.Findings(), findings...)
		return nil
	} else if err != nil {
		file.Errorf("%v", err)
		return nil
	}
	*node.Findings() = append(*node.Findings(), m.Warnings...)
	return m.Points
}

func pairs(node config.Node) map[string]string {
	given := map[string]string{}
	for _, entry := range node.Entries() {
		given[entry.Name()] = entry.String("")
	}
	return given
}
