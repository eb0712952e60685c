// Package regmap reads a maker's register map, as CSV or XLSX. docs/register-maps.md is the reference.
//
// A wrong guess gives a wrong value that looks Good. So each assumption leaves a
// note, and where the map itself casts doubt on one, it is an error that names the option.
package regmap

import (
	"cmp"
	"fmt"
	"io/fs"
	"regexp"
	"slices"
	"strings"

	"github.com/flexblock/ffb/gateway/internal/modbus/register"
	"github.com/flexblock/ffb/gateway/internal/sheet"
	"github.com/flexblock/ffb/lang/source"
)

// A Map is what was read.
type Map struct {
	Points []register.Point
	// Notes say what was assumed, and which option changes it.
	Notes    []string
	Warnings source.Findings
}

type reader struct {
	Options
	header     row
	rows       []row
	column     map[string]int // by role; -1 for none
	names      []int          // the columns that can give a name, the best first
	prefixes   bool           // some addresses are like 40001
	lengthBits int
	section    register.Table // that the latest heading among the rows named
	numbers    source.NumberStyle
	listed     map[int]bool // the addresses of the rows
	shared     map[int]bool // those from which a row picks bits

	notes    []string
	said     map[string]bool
	findings source.Findings
}

// An entry is a row on its way to becoming a point.
type entry struct {
	register.Point
	row
	address source.Cell
	place   place
	word    string // for its type
	kind    kind
}

// Read reads a map with options that have been validated. If its rows have errors, the error is the [source.Findings].
func Read(fsys fs.FS, path, name string, options Options) (*Map, error) {
	r := &reader{Options: options, column: map[string]int{}, listed: map[int]bool{}, shared: map[int]bool{}, said: map[string]bool{}}
	data, err := source.ReadBytes(fsys, path, name, sheet.MaxFileSize)
	if err != nil {
		return nil, err
	}
	rows, err := r.readRows(name, data)
	if err != nil {
		return nil, err
	}
	at := r.findHeader(rows)
	if at < 0 {
		return nil, fmt.Errorf("%s has no row of headings like Name, Address and Type; add one, or name its own like %s and %s",
			name, r.spell("column", "address=HEADING"), r.spell("column", "name=HEADING"))
	}
	r.header = rows[at]
	r.keepRows(rows[at+1:])
	var points []register.Point
	if r.assignColumns(); r.findings.Err() == nil {
		points = r.readPoints()
	}
	if len(points) == 0 && r.findings.Err() == nil {
		r.findings.Errorf(r.header[0].Pos, "no row below these headings is a point")
	}
	return &Map{points, r.notes, r.findings}, r.report()
}

// report keeps one mistake in every row from burying the rest.
func (r *reader) report() error {
	const shown = 50
	if r.findings.Err() != nil && len(r.findings) > shown {
		more := r.findings[shown:]
		r.findings = r.findings[:shown:shown]
		r.findings.Errorf(more[0].Pos, "%d more findings, from here on, are not shown", len(more))
	}
	return r.findings.Err()
}

func (r *reader) notef(format string, args ...any) {
	r.notes = append(r.notes, fmt.Sprintf(format, args...))
}

func (r *reader) noteOnce(format string, args ...any) {
	if !r.said[format] {
		r.said[format] = true
		r.notef(format, args...)
	}
}

// keepRows leaves out the headings where each page repeats them, and what the option only excludes.
func (r *reader) keepRows(rows [][]source.Cell) {
	only := map[int]string{}
	for heading, value := range r.Only {
		if column := columnOf(r.header, heading); column >= 0 {
			only[column] = source.Key(value)
		} else {
			r.findings.Errorf(r.header[0].Pos, "there is no column %s to pick rows by%s", heading, source.Hint(heading, r.headingTexts()))
		}
	}
	for _, line := range rows {
		keep := !slices.EqualFunc(line, r.header, func(a, b source.Cell) bool { return strings.EqualFold(a.Text, b.Text) })
		for column, value := range only {
			keep = keep && source.Key(row(line).at(column).Text) == value
		}
		if keep {
			r.rows = append(r.rows, line)
		}
	}
}

var reserved = regexp.MustCompile(`^(reserved?|spare|unused|notused)\d*$`)

func isReserved(cell source.Cell) bool { return reserved.MatchString(key(cell.Text)) }

func (r *reader) readPoints() []register.Point {
	var entries []*entry
	skipped := 0
	for _, line := range r.rows {
		e := &entry{row: line, address: line.at(r.column["address"])}
		for _, column := range r.names {
			e.Name = cmp.Or(e.Name, line.at(column).Text)
		}
		kind := line.at(r.column["type"])
		isSection := r.readSection(line) || !strings.ContainsAny(e.address.Text, "0123456789") && kind.Text == ""
		if isSection || isReserved(source.Cell{Text: e.Name}) || isReserved(kind) || e.Name == "" && slices.ContainsFunc(line, isReserved) {
			skipped++
		} else if r.readCells(e) {
			entries = append(entries, e)
		}
	}
	if skipped > 0 {
		r.notef("%d rows are left out, as they are reserved or have neither an address nor a type", skipped)
	}
	r.lengthBits, r.numbers = r.lengthUnit(entries), r.numberStyle()
	for _, e := range entries {
		r.locate(e)
		r.listed[e.Address], r.shared[e.Address] = true, r.shared[e.Address] || e.place.bit != ""
	}
	for _, e := range entries {
		r.finish(e)
	}
	if r.findings.Err() != nil {
		return nil
	}
	r.warnOfOverlaps(entries)
	return r.named(entries)
}

var tableInHeading = regexp.MustCompile(`(?i)\b(?:discrete inputs?|input status|input reg\w*|holding|coils?)\b`)

// readSection reports whether a row is a heading, and takes up the table that it names.
func (r *reader) readSection(line row) bool {
	filled := slices.DeleteFunc(slices.Clone(line), func(c source.Cell) bool { return c.Text == "" })
	if len(filled) != 1 || !strings.Contains(filled[0].Text, " ") && filled[0] == line.at(r.column["address"]) || isAddress(filled[0].Text) {
		return false
	}
	if table := tableWords[key(tableInHeading.FindString(filled[0].Text))]; table != "" && r.Table == "" {
		r.section = table
		r.noteOnce("a heading like %q gives the table of the rows below it; %s leaves such headings out", filled[0].Text, r.spell("table", "holding"))
	}
	return true
}

// readCells reads what needs no other row to be understood.
func (r *reader) readCells(e *entry) bool {
	var ok bool
	if e.place, ok = parseAddress(e.address.Text, r.isHex(r.column["address"])); !ok {
		r.findings.Errorf(e.address.Pos, "%q is not an address; write it like 100, 0x64, 40101 or 40101.3, or if all are hexadecimal give %s",
			e.address.Text, r.spell("addresses", "hex"))
		return false
	}
	r.prefixes = r.prefixes || looksPrefixed(e.place.digits)
	if !r.readKind(e) {
		return false
	}
	// A program that writes all numbers alike makes 100.0 of 100.
	if e.place.bit == "0" && strings.HasSuffix(e.address.Text, ".0") && e.kind.Type != register.Bool && e.kind.narrow == 0 {
		e.place.bit = ""
	}
	if bit := e.at(r.column["bit"]).Text; !isNothing(bit) {
		e.place.bit = bit
	}
	if units := e.at(r.column["units"]).Text; !isNothing(units) && !strings.Contains(units[1:], "=") { // not a list of named values
		e.Units = strings.Join(strings.Fields(unguard(units)), " ")
	}
	if device, first := e.at(r.column["device"]), r.rows[0].at(r.column["device"]); device.Text != "" && first.Text != "" && device.Text != first.Text {
		r.undecided(device, "the map holds several devices; pick one like %s", r.spell("only", r.heading(r.column["device"])+"="+device.Text))
	}
	r.readAccess(e, r.readTable(e))
	e.Table = cmp.Or(e.Table, r.section)
	return true
}

// readTable returns the access that the row's function codes give.
func (r *reader) readTable(e *entry) (access string) {
	named, coded := e.at(r.column["table"]), e.at(r.column["function"])
	if e.Table = tableWords[key(named.Text)]; e.Table == "" && !isNothing(named.Text) {
		r.undecided(named, "%s is not coil, discrete, input or holding; if it is a function code, give %s",
			named.Text, r.spell("column", "function="+r.heading(r.column["table"])))
	}
	if isNothing(coded.Text) {
		return ""
	}
	table, access, ok := parseFunctions(coded.Text)
	if isTable(coded.Text) {
		table, access, ok = tableWords[key(coded.Text)], "", true
	}
	if !ok || e.Table != "" && e.Table != table {
		r.findings.Errorf(coded.Pos, "%s does not name the functions of the row's one table; write them like 3, or 3/6/16", coded.Text)
	}
	e.Table = table
	return access
}

func (r *reader) readAccess(e *entry, coded string) {
	cell, heading := e.at(r.column["access"]), key(r.heading(r.column["access"]))
	access := accessWords[key(cell.Text)]
	truth, isTruth := truthWords[key(cell.Text)]
	switch {
	case isTruth && (strings.HasPrefix(heading, "writ") || heading == "readonly"):
		access = map[bool]string{true: "readwrite", false: "read"}[truth != (heading == "readonly")]
	case access == "" && !isNothing(cell.Text):
		r.undecided(cell, "%s is not an access like R, W or R/W; mend it, or leave the column out with %s", cell.Text, r.spell("column", "access=none"))
	case r.column["access"] < 0 && coded == "":
		r.noteOnce("no column gives the access, so the points are only read; in a project, points: {NAME: {access: readwrite}} changes one")
	}
	e.SetAccess(cmp.Or(access, coded, "read"))
}

func (r *reader) finish(e *entry) {
	if e.Table == "" { // its address has been reported
		return
	}
	before := len(r.findings)
	r.readEncoding(e)
	r.readScale(e)
	switch err := e.Validate(); {
	case len(r.findings) > before:
	case err != nil:
		r.findings.Errorf(e.address.Pos, "%s: %v", cmp.Or(e.Name, "this row"), err)
	case e.Writable && !e.Table.Writable():
		r.findings.Errorf(e.address.Pos, "the row is writable, and Modbus cannot write to the table %s; mend one of the two", e.Table)
	}
}

// warnOfOverlaps finds values that run into each other, which points to a wrong type or length.
func (r *reader) warnOfOverlaps(entries []*entry) {
	sorted := slices.SortedStableFunc(slices.Values(entries), func(a, b *entry) int {
		return cmp.Or(a.Compare(&b.Layout), cmp.Compare(a.Bit, b.Bit))
	})
	for i, e := range sorted[min(1, len(sorted)):] {
		switch before := sorted[i]; {
		case before.Table != e.Table:
		case before.RunsInto(&e.Layout):
			r.findings.Warnf(before.address.Pos, "as a %s of %d registers this runs into the row at %s; check its type and length",
				before.Type, before.Size(), e.address.Text)
		case before.Address == e.Address && e.Width > 0 && before.Bit == e.Bit && before.Width == e.Width:
			r.findings.Warnf(e.address.Pos, "line %d has the same bit; a spreadsheet may have made .1 of .10", before.address.Pos.Line())
		}
	}
}
