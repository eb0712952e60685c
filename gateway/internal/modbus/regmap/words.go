package regmap

import (
	"cmp"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/flexblock/ffb/gateway/internal/modbus/register"
)

// A kind is what a map's word for a type says.
type kind struct {
	register.Type
	order      register.Order
	bit, width int
	narrow     int  // the bits of a type that is smaller than a register
	length     int  // of a string
	unsized    bool // like INT, so that a length may widen it
}

var typeWords = func() map[string]kind {
	words := map[string]kind{}
	for _, group := range []struct {
		kind
		words string
	}{
		{kind{Type: register.Bool}, "bool boolean bit binary digital 1bit coil discrete"},
		{kind{Type: register.Int16, unsized: true}, "int integer signed signedint signedinteger"},
		{kind{Type: register.Uint16, unsized: true}, "uint unsigned unsignedint unsignedinteger enum enumeration bitfield bitmap bitmask flags hex"},
		{kind{Type: register.Float32, unsized: true}, "float floatingpoint ieee754 ieeefloat fp"},
		{kind{Type: register.Int16}, "int16 i16 s16 sint16 short signedshort signed16 integer16 signedint16 16bitsigned signed16bit 16bitint 16bitsignedinteger 16int"},
		{kind{Type: register.Uint16}, "uint16 u16 ui16 int16u ushort unsignedshort unsigned16 unsignedint16 word uword 16bit 16bitunsigned unsigned16bit " +
			"16bitunsignedinteger 16uint enum16 bitfield16 bitmap16 16bitflags"},
		{kind{Type: register.Int32}, "int32 i32 s32 sint32 dint long signedlong signed32 integer32 signedint32 32bitsigned signed32bit 32bitint 32bitsignedinteger 32int"},
		{kind{Type: register.Uint32}, "uint32 u32 ui32 int32u udint ulong unsignedlong unsigned32 unsignedint32 dword 32bitunsigned unsigned32bit " +
			"32bitunsignedinteger 32uint enum32 bitfield32 bitmap32 32bitflags acc32"},
		{kind{Type: register.Int64}, "int64 i64 s64 sint64 lint longlong signed64 64bitsigned"},
		{kind{Type: register.Uint64}, "uint64 u64 int64u ulint lword qword unsigned64 64bitunsigned acc64"},
		{kind{Type: register.Float32}, "float32 f32 fp32 real real32 real4 single 32bitfloat float32bit 32float"},
		{kind{Type: register.Float64}, "float64 f64 fp64 lreal real64 real8 double 64bitfloat"},
		{kind{Type: register.Uint16, narrow: 8}, "uint8 u8 usint byte 8bit 8bitflags"},
		{kind{Type: register.Uint16, narrow: 4}, "4bit nibble"},
		{kind{Type: register.Int16, narrow: 8}, "int8 i8 s8 sint8"},
		{kind{Type: register.String}, "string str ascii text char utf8"},
	} {
		for word := range strings.FieldsSeq(group.words) {
			words[word] = group.kind
		}
	}
	return words
}()

// structCodes are those of Python's struct module, in which case matters.
var structCodes = map[byte]register.Type{
	'h': register.Int16, 'H': register.Uint16, 'i': register.Int32, 'I': register.Uint32, 'l': register.Int32, 'L': register.Uint32,
	'q': register.Int64, 'Q': register.Uint64, 'f': register.Float32, 'd': register.Float64,
}

var (
	stringType = regexp.MustCompile(`^(?:string|str|ascii|text|char|utf8)(\d{1,3})$`)
	fieldType  = regexp.MustCompile(`^(\w+)\.bits?(\d{1,2})(?:-(\d{1,2}))?$`) // as Write spells it
	orderEnd   = regexp.MustCompile(`^(.+?)(abcd|cdab|badc|dcba|swapped|wordswapped|wordswap|sw)$`)
)

func parseType(text string) (kind, bool) {
	if len(text) == 2 && strings.ContainsAny(text[:1], "<>!") {
		k := kind{Type: structCodes[text[1]], order: map[byte]register.Order{'<': "DCBA"}[text[0]]}
		return k, k.Type != ""
	}
	word := key(text)
	if k, known := typeWords[word]; known {
		return k, true
	}
	if match := stringType.FindStringSubmatch(word); match != nil {
		return kind{Type: register.String, length: whole(match[1])}, true
	}
	if match := fieldType.FindStringSubmatch(strings.ToLower(text)); match != nil {
		k, known := typeWords[match[1]]
		a, b := whole(match[2]), whole(cmp.Or(match[3], match[2]))
		k.bit, k.width = min(a, b), max(a, b)-min(a, b)+1
		return k, known
	}
	if match := orderEnd.FindStringSubmatch(word); match != nil {
		k, known := typeWords[match[1]]
		k.order = orderWords[match[2]]
		return k, known
	}
	return kind{}, false
}

func whole(digits string) int { n, _ := strconv.Atoi(digits); return n }

// orderWords leaves out "little endian", which makers use for both CDAB and DCBA.
var orderWords = map[string]register.Order{
	"abcd": "ABCD", "ab": "ABCD", "1234": "ABCD", "big": "ABCD", "bigendian": "ABCD", "be": "ABCD", "msb": "ABCD", "msw": "ABCD",
	"mswfirst": "ABCD", "highwordfirst": "ABCD", "highfirst": "ABCD", "no": "ABCD", "none": "ABCD", "false": "ABCD",
	"cdab": "CDAB", "3412": "CDAB", "swapped": "CDAB", "sw": "CDAB", "wordswap": "CDAB", "wordswapped": "CDAB", "word": "CDAB",
	"lsw": "CDAB", "lswfirst": "CDAB", "lowwordfirst": "CDAB",
	"badc": "BADC", "ba": "BADC", "2143": "BADC", "byteswap": "BADC", "byteswapped": "BADC", "byte": "BADC",
	"dcba": "DCBA", "4321": "DCBA",
}

var tableWords = func() map[string]register.Table {
	words := map[string]register.Table{}
	for table, names := range map[register.Table]string{
		register.Coil:     "coil coils coilstatus discreteoutput co 0x 0xxxx",
		register.Discrete: "discrete discreteinput discreteinputs inputstatus di 1x 1xxxx",
		register.Input:    "input inputs inputregister inputregisters inputreg ir 3x 3xxxx",
		register.Holding:  "holding hold holdingregister holdingregisters holdingreg hr 4x 4xxxx",
	} {
		for name := range strings.FieldsSeq(names) {
			words[name] = table
		}
	}
	return words
}()

var (
	functionCode   = regexp.MustCompile(`0x[0-9a-f]+|\b0fh?\b|\d+h?`)
	functionTables = map[string]register.Table{
		"1": register.Coil, "2": register.Discrete, "3": register.Holding, "4": register.Input,
		"5": register.Coil, "6": register.Holding, "15": register.Coil, "f": register.Coil,
		"16": register.Holding, "10": register.Holding, "23": register.Holding, "17": register.Holding, // 0x10 and 0x17
	}
)

// parseFunctions reads codes like "3", "FC04" or "03/06/16", and returns the access that they give.
func parseFunctions(text string) (table register.Table, access string, ok bool) {
	var tables []register.Table
	var point register.Point
	for _, code := range functionCode.FindAllString(strings.ToLower(text), -1) {
		code = strings.TrimLeft(strings.TrimSuffix(code, "h"), "0x")
		reads := slices.Contains([]string{"1", "2", "3", "4"}, code)
		tables, point.Readable, point.Writable = append(tables, functionTables[code]), point.Readable || reads, point.Writable || !reads
	}
	slices.Sort(tables)
	switch tables = slices.Compact(tables); {
	case slices.Equal(tables, []register.Table{register.Holding, register.Input}): // the device answers both alike
		return register.Holding, point.Access(), true
	case len(tables) == 1:
		return tables[0], point.Access(), tables[0] != ""
	}
	return "", "", false
}

var accessWords = map[string]string{
	"r": "read", "ro": "read", "rd": "read", "read": "read", "readonly": "read",
	"w": "write", "wo": "write", "write": "write", "writeonly": "write",
	"rw": "readwrite", "wr": "readwrite", "rdwr": "readwrite", "readwrite": "readwrite", "readandwrite": "readwrite",
}

var truthWords = map[string]bool{"yes": true, "y": true, "true": true, "1": true, "x": true, "ja": true, "wahr": true,
	"no": false, "n": false, "false": false, "0": false, "nein": false, "falsch": false}

// isNothing recognises the ways of leaving a cell empty.
func isNothing(text string) bool {
	return strings.Trim(text, "-–—/") == "" || strings.EqualFold(text, "n/a")
}
