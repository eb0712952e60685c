package regmap

import (
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/flexblock/ffb/gateway/internal/sheet"
	"github.com/flexblock/ffb/lang/source"
)

var roles = []string{"name", "address", "type", "table", "function", "access", "scale", "bias", "units", "order", "length", "bit", "signed", "range", "device"}

// headings holds the usual headings of each role, as keys, the likeliest first.
var headings = map[string]*regexp.Regexp{
	"name": regexp.MustCompile(`^(?:(name|tag|tagname)|(.*name|variable|symbol|point|datapoint|signal)|` +
		`(parameter|label|item|quantity|measurement|bezeichnung)|(.*description|desc|meaning|content|beschreibung))$`),
	"address": regexp.MustCompile(`^(?:modbus|mb|plc|pdu|protocol|point|start|starting|first|wire|data|holding|input|hex|dec|decimal)*` +
		`(?:(?:register|reg)?(?:add?resse?|add?r)|register|reg)(?:no|nr|num|number)?(?:hex|dec|decimal|h)?$`),
	"type":     regexp.MustCompile(`^(?:(datatype|dataformat|datentyp|dtype|valuetype)|(type|typ)|(format|encoding))$`),
	"table":    regexp.MustCompile(`^(?:modbus)?(?:table|registertype|regtype|objecttype|area|memoryarea|bank)$`),
	"function": regexp.MustCompile(`^(?:modbus|read|supported)?(?:fc|fcs|func|function|functions|functioncodes?|funccode|fn|funktionscode)$`),
	"access":   regexp.MustCompile(`^(?:access(?:type|mode|rights?|level)?|rw|rorw|readwrite|write?able|write|readonly|permissions?|mode|attribute|zugriff)$`),
	"scale": regexp.MustCompile(`^(?:scale|scaling|scalefactor|scalingfactor|factor|faktor|multiplier|mult|gain|resolution|coefficient|` +
		`divisor|divider|divideby|decimals|decimalplaces|skalierung)$`),
	"bias":   regexp.MustCompile(`^(?:bias|valueoffset|scaleoffset)$`),
	"units":  regexp.MustCompile(`^(?:(units?|uom|eu|engunits?|engineeringunits?|unitofmeasure(?:ment)?|einheit)|(.*units?))$`),
	"order":  regexp.MustCompile(`^(?:order|byteorder|wordorder|endian|endianness|swap|wordswap)$`),
	"length": regexp.MustCompile(`^(?:(?:data)?(?:length|len|size)(?:in)?|(?:numberof|noof|num)?(?:registers|regs|words|bytes)|count|registercount|qty)(?:registers|words|bytes)?$`),
	"bit":    regexp.MustCompile(`^bit(?:no|nr|number|index|position|offset)?$`),
	"signed": regexp.MustCompile(`^(?:is)?signed$`),
	"range":  regexp.MustCompile(`^(?:value)?range$`),
	"device": regexp.MustCompile(`^(?:unitid|slave|slaveid|slaveaddress|deviceid|deviceaddress|station)$`),
}

var bracketed = regexp.MustCompile(`[(\[].*[)\]]`)

// headingKey leaves out what stands in brackets, like units.
func headingKey(cell source.Cell) string { return key(bracketed.ReplaceAllString(cell.Text, "")) }

// key keeps the letters and digits, in lower case.
func key(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, text)
}

// candidates returns the columns whose heading fits a role, the likeliest first. An option names one, or none.
func (r *reader) candidates(header row, role string) (columns []int, given bool) {
	for name, heading := range r.Column {
		if strings.EqualFold(name, role) {
			if i := columnOf(header, heading); i >= 0 {
				return []int{i}, true
			}
			return nil, true
		}
	}
	rank := map[int]int{}
	for i, cell := range header[:min(len(header), sheet.MaxColumns)] {
		if match := headings[role].FindStringSubmatch(headingKey(cell)); match != nil && !r.isGiven(cell.Text) {
			columns, rank[i] = append(columns, i), slices.IndexFunc(match[1:], func(group string) bool { return group != "" })
		}
	}
	slices.SortStableFunc(columns, func(a, b int) int { return rank[a] - rank[b] })
	return columns, false
}

func (r *reader) isGiven(heading string) bool {
	for _, given := range r.Column {
		if source.Key(given) == source.Key(heading) {
			return true
		}
	}
	return false
}

func columnOf(header row, heading string) int {
	return slices.IndexFunc(header, func(c source.Cell) bool { return source.Key(c.Text) == source.Key(heading) })
}

// findHeader returns the first row that has a heading for addresses and one for names or types, or -1.
func (r *reader) findHeader(rows [][]source.Cell) int {
	const titleRows = 50
	has := func(header row, role string) bool { columns, _ := r.candidates(header, role); return len(columns) > 0 }
	return slices.IndexFunc(rows[:min(len(rows), titleRows)], func(header []source.Cell) bool {
		return (has(header, "address") || columnOf(header, "offset") >= 0) && (has(header, "name") || has(header, "type"))
	})
}

// mostly reports whether more than half of a column's filled cells pass.
func (r *reader) mostly(column int, pass func(string) bool) bool {
	balance := 0
	for _, line := range r.rows {
		if text := line.at(column).Text; text != "" && pass(text) {
			balance++
		} else if text != "" {
			balance--
		}
	}
	return balance > 0
}

// repeats reports whether a column, like a group's name, has too few different texts to tell the rows apart.
func (r *reader) repeats(column int) bool {
	const rowsEach = 5
	texts, filled := map[string]bool{}, 0
	for _, line := range r.rows {
		if text := line.at(column).Text; text != "" {
			texts[text], filled = true, filled+1
		}
	}
	return filled > 0 && filled >= rowsEach*len(texts)
}

func isType(text string) bool    { _, ok := parseType(text); return ok }
func isTable(text string) bool   { return tableWords[key(text)] != "" }
func isAddress(text string) bool { _, ok := parseAddress(text, false); return ok }

// assignColumns goes by the headings, and by the content where one heading is used for several things.
func (r *reader) assignColumns() {
	found, given := map[string][]int{}, map[string]bool{}
	for _, role := range roles {
		found[role], given[role] = r.candidates(r.header, role)
	}
	for role, heading := range r.Column {
		if columnOf(r.header, heading) < 0 && !strings.EqualFold(heading, "none") {
			r.findings.Errorf(r.header[0].Pos, "there is no column %s for the %s%s", heading, role, source.Hint(heading, r.headingTexts()))
		}
	}
	move := func(from, to string, belongs func(string) bool) {
		found[from] = slices.DeleteFunc(found[from], func(column int) bool {
			moves := !given[from] && r.mostly(column, belongs)
			if moves && !given[to] {
				found[to] = append(found[to], column)
			}
			return moves
		})
	}
	move("address", "type", isType)
	move("table", "type", func(text string) bool { return isType(text) && !isTable(text) })
	move("type", "table", isTable)
	move("function", "name", func(text string) bool { return !strings.ContainsAny(text, "0123456789") && !isTable(text) })
	move("name", "length", func(text string) bool { return len(text) < 4 && isAddress(text) })
	if filled := slices.DeleteFunc(slices.Clone(found["scale"]), func(column int) bool { return !r.isFilled(column) }); len(filled) > 0 {
		found["scale"] = filled
	}
	r.names = found["name"]
	if telling := slices.DeleteFunc(slices.Clone(r.names), r.repeats); len(telling) > 0 {
		r.names = telling
	}
	for _, role := range roles {
		if r.column[role] = -1; len(found[role]) > 0 {
			r.column[role] = found[role][0]
		}
	}
	if len(r.names) > 1 && strings.HasSuffix(key(r.heading(r.names[1])), "name") {
		r.notef("names come from the column %s, or where that is empty from the next; %s changes that",
			r.heading(r.names[0]), r.spell("column", "name="+r.heading(r.names[1])))
	}
	r.assignAddress(found["address"], given["bias"])
	r.reviewUnused(found["address"], given["scale"])
}

// assignAddress chooses among several columns of addresses, and settles what "offset" means.
func (r *reader) assignAddress(columns []int, biasGiven bool) {
	offset := columnOf(r.header, "offset")
	if offset >= 0 && (r.isGiven("offset") || biasGiven) {
		offset = -1
	}
	if len(columns) == 0 && offset >= 0 {
		columns, offset = []int{offset}, -1
	}
	if len(columns) == 0 {
		r.findings.Errorf(r.header[0].Pos, "no column holds the addresses; name it like %s", r.spell("column", "address=HEADING"))
		return
	}
	chosen := columns[0]
	for _, other := range columns[1:] {
		switch {
		case !r.agree(chosen, other):
			r.findings.Errorf(r.header[other].Pos, "the columns %s and %s give different addresses; pick one like %s",
				r.heading(chosen), r.heading(other), r.spell("column", "address="+r.heading(other)))
		case r.mostly(other, looksPrefixed):
			chosen = other
		}
	}
	r.column["address"] = chosen
	isBias := func(line row) bool { text := line.at(offset).Text; return !isNothing(text) && text != "0" }
	switch {
	case offset < 0 || r.mostly(offset, isAddress) && r.agree(chosen, offset) || !slices.ContainsFunc(r.rows, isBias):
	case r.column["scale"] >= 0 && offset > r.column["scale"]:
		r.column["bias"] = offset
		r.notef("the column Offset is added to the scaled value; %s leaves it out", r.spell("column", "bias=none"))
	default:
		r.findings.Errorf(r.header[offset].Pos, "this column could be addresses, or a number to add to the value; give %s, %s or %s",
			r.spell("column", "address=Offset"), r.spell("column", "bias=Offset"), r.spell("column", "bias=none"))
	}
}

// agree reports whether two columns say the same, perhaps one as 4xxxx or in hexadecimal.
func (r *reader) agree(a, b int) bool {
	wire := func(line row, column int) (int, bool) {
		place, ok := parseAddress(line.at(column).Text, r.isHex(column))
		if _, number, prefixed := place.prefixed(); prefixed && looksPrefixed(place.digits) {
			return number, true
		}
		return place.number, ok
	}
	return !slices.ContainsFunc(r.rows, func(line row) bool {
		first, ok1 := wire(line, a)
		second, ok2 := wire(line, b)
		return ok1 && ok2 && first != second
	})
}

func (r *reader) isHex(column int) bool {
	heading := key(r.heading(column))
	return r.Addresses == "hex" || strings.Contains(heading, "hex") || strings.HasSuffix(heading, "h")
}

func (r *reader) heading(column int) string { return r.header.at(column).Text }

func (r *reader) headingTexts() (texts []string) {
	for _, cell := range r.header {
		texts = append(texts, cell.Text)
	}
	return texts
}
