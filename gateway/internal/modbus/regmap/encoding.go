package regmap

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	"github.com/flexblock/ffb/gateway/internal/modbus/register"
	"github.com/flexblock/ffb/lang/source"
)

func (r *reader) readKind(e *entry) bool {
	cell := e.at(r.column["type"])
	e.word = cell.Text
	word := e.word
	for own, meant := range r.Type {
		if source.Key(own) == source.Key(cmp.Or(e.word, "empty")) {
			word = meant
		}
	}
	var known bool
	if e.kind, known = parseType(word); known || isNothing(word) {
		return true
	}
	if !r.said["type "+word] {
		r.said["type "+word] = true
		r.findings.Errorf(cell.Pos, "the type %s is not known; give %s, with one of %s, and add an order if it has its own, as in 'float32 CDAB'", word,
			r.spell("type", word+"=TYPE"), strings.Join(register.Types, ", "))
	}
	return false
}

var lengthForm = regexp.MustCompile(`^(\d{1,4})(bytes?|bits?|words?|regs?|registers?|)$`)

var bitsIn = map[string]int{"bit": 1, "byt": 8, "wor": 16, "reg": 16}

// length returns the number in the entry's length column, and the bits in what it counts, if the cell says so.
func (r *reader) length(e *entry) (n, bits int) {
	match := lengthForm.FindStringSubmatch(key(strings.TrimSuffix(e.at(r.column["length"]).Text, ".0")))
	if match == nil {
		return 0, 0
	}
	return whole(match[1]), bitsIn[match[2][:min(3, len(match[2]))]]
}

// lengthUnit finds the bits in what the length column counts: by option, by heading, or from the rows whose type has a size.
func (r *reader) lengthUnit(entries []*entry) int {
	text := cmp.Or(r.Lengths, key(r.heading(r.column["length"])))
	for _, unit := range []string{"byt", "wor", "reg"} {
		if strings.Contains(text, unit) {
			return bitsIn[unit]
		}
	}
	for _, e := range entries {
		sized := e.kind.Type != "" && e.kind.Type != register.String && e.kind.Type != register.Bool && !e.kind.unsized && e.kind.narrow == 0
		if n, bits := r.length(e); n > 0 && bits == 0 && sized && slices.Contains([]int{n, 8 * n, 16 * n}, 16*e.kind.Size()) {
			return 16 * e.kind.Size() / n
		}
	}
	if slices.ContainsFunc(entries, func(e *entry) bool { n, _ := r.length(e); return n == 1 }) {
		return 16
	}
	return 0
}

// registers returns how many the row says that it fills, or 0.
func (r *reader) registers(e *entry) int {
	n, bits := r.length(e)
	switch bits = cmp.Or(bits, r.lengthBits); {
	case e.place.span > 0:
		return e.place.span
	case n > 0 && bits == 0:
		r.undecided(e.at(r.column["length"]), "this length could count registers or bytes; give %s or %s",
			r.spell("lengths", "registers"), r.spell("lengths", "bytes"))
	}
	return (n*bits + 15) / 16
}

var wider = map[register.Type]map[int]register.Type{
	register.Int16:   {2: register.Int32, 4: register.Int64},
	register.Uint16:  {2: register.Uint32, 4: register.Uint64},
	register.Float32: {4: register.Float64},
}

// readEncoding settles the type, with its length, bits and order. The entry has its table.
func (r *reader) readEncoding(e *entry) {
	cell, size := e.at(r.column["type"]), r.registers(e)
	switch e.Type = e.kind.Type; {
	case e.Table.HoldsBits() && (e.Type == "" || e.Type == register.Bool):
		if p, _ := parseAddress(e.address.Text, r.isHex(r.column["address"])); whole(p.bit) > 0 {
			r.findings.Errorf(e.address.Pos, "a %s is a single bit, and this address picks the bit %s of one; write its own number, or mend the table", e.Table.Noun(), p.bit)
		}
		e.Type, e.Order = register.Bool, "ABCD"
		return
	case e.Type == "" && (size > 1 || r.column["type"] >= 0 && e.place.bit == ""):
		r.undecided(cell, "this row has no type; fill it in, or give all such rows one like %s", r.spell("type", "empty=uint16"))
		e.Type, size = register.Uint16, 0
	case e.Type == "":
		e.Type = register.Uint16
		r.noteOnce("registers with no type are uint16; %s changes that", r.spell("type", "empty=int16"))
	case e.Type == register.String:
		e.Registers = r.stringLength(e, size)
	case e.kind.unsized && wider[e.Type][size] != "":
		e.Type = wider[e.Type][size]
	case e.kind.unsized && size == 0 && !e.Type.Float():
		r.noteOnce("a type with no size, like %s, fills one register; %s changes that", e.word, r.spell("type", e.word+"="+string(wider[e.Type][2])))
	}
	// The first of a run of like rows may give the length of them all.
	if size > 0 && size != e.Size() && (size < e.Size() || !r.listed[e.End()]) {
		r.findings.Errorf(cell.Pos, "a %s fills %d registers, and the row gives it %d; mend the row, or leave the lengths out with %s",
			e.Type, e.Size(), size, r.spell("column", "length=none"))
	}
	r.readSign(e)
	r.readBits(e)
	r.readOrder(e)
}

var (
	signedType    = map[register.Type]register.Type{register.Uint16: register.Int16, register.Uint32: register.Int32, register.Uint64: register.Int64}
	negativeRange = regexp.MustCompile(`^[-−–]\d`)
)

// readSign heeds a column that says whether a number is signed, and a range that shows it.
func (r *reader) readSign(e *entry) {
	signed, said := truthWords[key(e.at(r.column["signed"]).Text)]
	for unsigned, other := range signedType {
		if said && (e.Type == unsigned || e.Type == other) {
			e.Type = map[bool]register.Type{true: other, false: unsigned}[signed]
		}
	}
	limits := e.at(r.column["range"])
	if signedType[e.Type] == "" || !negativeRange.MatchString(limits.Text) || !isNothing(e.at(r.column["bias"]).Text) {
		return
	}
	if strings.HasPrefix(key(e.word), "u") {
		r.findings.Warnf(limits.Pos, "the range goes below zero, and a %s cannot; check the row's type", e.Type)
	} else {
		r.undecided(limits, "the range goes below zero, and the row is read as a %s; give %s or %s",
			e.Type, r.spell("type", cmp.Or(e.word, "empty")+"="+string(signedType[e.Type])), r.spell("column", "range=none"))
	}
}

func (r *reader) stringLength(e *entry, size int) int {
	switch n := e.kind.length; {
	case size > 0:
		return size
	case n == 0:
		r.findings.Errorf(e.at(r.column["type"]).Pos, "a string needs its length in registers; write its type like string[8]")
		return 1
	case r.Lengths == "bytes":
		return (n + 1) / 2
	case r.Lengths == "":
		r.noteOnce("the length in %s counts registers; if it counts characters, give %s", e.word, r.spell("lengths", "bytes"))
	}
	return e.kind.length
}

var fieldDashes = strings.NewReplacer("..", "-", "–", "-", " ", "")

func (r *reader) readBits(e *entry) {
	e.Bit, e.Width = e.kind.bit, e.kind.width
	first, last, isField := strings.Cut(fieldDashes.Replace(e.place.bit), "-")
	switch {
	case e.place.bit == "":
	case !plainAddress.MatchString(first) || isField && !plainAddress.MatchString(last):
		r.findings.Errorf(e.at(r.column["bit"]).Pos, "%q is not a bit like 3, or a field like 4-7", e.place.bit)
	case isField:
		e.Bit, e.Width = min(whole(first), whole(last)), max(whole(last)-whole(first), whole(first)-whole(last))+1
	default:
		e.Bit, e.Width = whole(first), max(e.kind.narrow, 1)
	}
	if e.Width > 0 && e.Type == register.Bool {
		e.Type = register.Uint16
	}
	if e.Width == 0 && e.kind.narrow > 0 && (e.Type.Signed() || r.shared[e.Address]) {
		e.Width = e.kind.narrow
	}
}

func (r *reader) readOrder(e *entry) {
	cell := e.at(r.column["order"])
	e.Order = cmp.Or(orderWords[key(cell.Text)], e.kind.order)
	if truthWords[key(cell.Text)] && key(r.heading(r.column["order"])) == "wordswap" {
		e.Order = "CDAB"
	}
	several := e.Type.Size() > 1
	switch {
	case e.Order != "":
	case !several:
		e.Order = "ABCD"
	case !isNothing(cell.Text):
		r.undecided(cell, "%s could mean several byte orders; write ABCD, CDAB, BADC or DCBA, or give %s and %s",
			cell.Text, r.spell("column", "order=none"), r.spell("order", "CDAB"))
	default:
		if e.Order = register.Order(cmp.Or(r.Order, "ABCD")); r.Order == "" {
			r.noteOnce("numbers of several registers have their high word first (ABCD); %s changes that", r.spell("order", "CDAB"))
		}
	}
}
