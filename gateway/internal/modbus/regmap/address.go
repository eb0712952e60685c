package regmap

import (
	"regexp"
	"strconv"
	"strings"

	"github.com/flexblock/ffb/gateway/internal/modbus/register"
	"github.com/flexblock/ffb/lang/source"
)

// A place is an address as a map writes it.
type place struct {
	digits string // if it is decimal
	number int
	table  register.Table // if it is marked, like 4x0001; the number is then the wire address
	span   int            // of a range like 100-107
	bit    string         // as in 40001.3
}

var (
	grouped       = regexp.MustCompile(`^\d{1,3}[.,' ]\d{3}$`)
	withBit       = regexp.MustCompile(`^(.+?) ?(?:[.,:/] ?b?| ?bit ?)(\d{1,2})$`)
	addressRange  = regexp.MustCompile(`^(.+?) ?(?:-|–|~|\.\.+| to ) ?(.+)$`)
	markedAddress = regexp.MustCompile(`^([134])[x:](\d{1,5})$`)
	hexAddress    = regexp.MustCompile(`^(?:(?:0x|\$|&h|16#)([0-9a-f]{1,4})|([0-9a-f]{1,4}) ?h)$`)
	plainAddress  = regexp.MustCompile(`^\d{1,6}$`)
)

// parseAddress reads one. hex says that bare digits are hexadecimal.
func parseAddress(text string, hex bool) (place, bool) {
	text = strings.ToLower(text)
	if grouped.MatchString(text) {
		text = key(text)
	}
	if p, ok := parseSingle(text, hex); ok {
		return p, true
	}
	if match := addressRange.FindStringSubmatch(text); match != nil {
		first, ok1 := parseSingle(match[1], hex)
		last, ok2 := parseSingle(match[2], hex)
		first.span = last.number - first.number + 1
		return first, ok1 && ok2 && first.span > 0
	}
	if match := withBit.FindStringSubmatch(text); match != nil {
		p, ok := parseSingle(match[1], hex)
		p.bit = match[2]
		return p, ok
	}
	return place{}, false
}

func parseSingle(text string, hex bool) (place, bool) {
	if match := markedAddress.FindStringSubmatch(text); match != nil {
		table, _, _ := register.Prefixed(match[1] + "0001")
		return place{table: table, number: whole(match[2]) - 1}, whole(match[2]) > 0
	}
	if match := hexAddress.FindStringSubmatch(text); match != nil {
		text, hex = match[1]+match[2], true
	}
	if hex {
		n, err := strconv.ParseUint(text, 16, 16)
		return place{number: int(n)}, err == nil
	}
	return place{digits: text, number: whole(text)}, plainAddress.MatchString(text)
}

func (p place) prefixed() (register.Table, int, bool) {
	if p.digits == "" {
		return "", 0, false
	}
	return register.Prefixed(p.digits)
}

var registerNumber = regexp.MustCompile(`^[34]\d{4,5}$`)

func looksPrefixed(digits string) bool { return registerNumber.MatchString(digits) }

// locate gives an entry its table and wire address.
func (r *reader) locate(e *entry) {
	implied, wire, fits := e.place.prefixed()
	long := len(e.place.digits) >= 5
	bitNumber := long && fits && implied.HoldsBits() && (e.kind.Type == register.Bool || e.Table == implied || e.kind.Type == "" && r.prefixes)
	switch {
	case e.place.table != "":
		implied, wire = e.place.table, e.place.number
	case r.Addresses == "prefixed" && e.place.digits != "" && !fits:
		r.findings.Errorf(e.address.Pos, "%s is not a number like 40001, whose first digit is the table and whose rest counts from 1", e.address.Text)
		return
	case r.Addresses == "prefixed" && fits:
	case r.Addresses == "" && (looksPrefixed(e.place.digits) || bitNumber) && fits:
		r.noteOnce("numbers like %s name their table and count from 1, so that is %s %d on the wire; %s takes them as they are",
			e.address.Text, implied.Noun(), wire, r.spell("addresses", "zero-based"))
	case r.Addresses == "" && long && (r.prefixes || looksPrefixed(e.place.digits)):
		r.undecided(e.address, "%s cannot be a number like 40001, so the map's others of five digits may be plain addresses too; give %s or %s",
			e.address.Text, r.spell("addresses", "zero-based"), r.spell("addresses", "one-based"))
		return
	default:
		r.locatePlain(e)
		return
	}
	if e.Table != "" && e.Table != implied {
		r.undecided(e.address, "as a register number %s is in the table %s, and its row says %s; if it is a plain address, give %s or %s",
			e.address.Text, implied, e.Table, r.spell("addresses", "zero-based"), r.spell("addresses", "one-based"))
	}
	e.Table, e.Address = implied, wire
}

func (r *reader) locatePlain(e *entry) {
	switch e.Address = e.place.number; {
	case r.Addresses == "one-based" && e.Address == 0:
		r.findings.Errorf(e.address.Pos, "a map that counts from 1 has no address 0; leave out %s", r.spell("addresses", "one-based"))
	case r.Addresses == "one-based":
		e.Address--
	case r.Addresses == "" && r.prefixes && e.place.digits != "" && e.kind.Type == register.Bool && e.place.bit == "" && e.Table == "":
		r.undecided(e.address, "%s could be a wire address, or a coil's number that has lost its leading zeros; for the number give %s, else add a column for the table",
			e.address.Text, r.spell("addresses", "prefixed"))
	case r.Addresses == "":
		r.noteOnce("plain addresses are zero-based, as on the wire; if the first register is called 1, give %s", r.spell("addresses", "one-based"))
	}
	if digits := e.place.digits; r.Addresses == "" && len(digits) == 4 && digits[0] == '0' {
		r.noteOnce("addresses like %s are decimal; if they are hexadecimal, give %s", digits, r.spell("addresses", "hex"))
	}
	if e.Table != "" {
		return
	}
	tables := [2]register.Table{register.Holding, register.Coil}
	if r.Table == "input" || r.Table == "by-access" && !e.Writable {
		tables = [2]register.Table{register.Input, register.Discrete}
	}
	if e.Table = tables[0]; e.kind.Type == register.Bool && e.place.bit == "" {
		e.Table = tables[1]
		r.noteOnce("a bool with no table is a coil or a discrete input; if it is a whole register, give %s", r.spell("type", e.word+"=uint16"))
	}
	if r.Table == "" {
		r.noteOnce("rows that name no table are holding registers; %s changes that, and %s does so for those that are only read",
			r.spell("table", "input"), r.spell("table", "by-access"))
	}
}

// undecided reports the first row of each kind that needs an option, for the option mends them all.
func (r *reader) undecided(cell source.Cell, format string, args ...any) {
	if !r.said[format] {
		r.said[format] = true
		r.findings.Errorf(cell.Pos, format, args...)
	}
}
