package blocks

import (
	"encoding/binary"
	"errors"
	"math"
	"math/bits"
	"strings"
	"sync"
)

// Each saved value is one of these tags and its content. Stored state depends on their numbers.
const (
	tagFalse byte = iota
	tagTrue
	tagInt    // a varint
	tagFloat  // a uvarint of its bytes reversed, which keeps round numbers short
	tagValue  // a status byte and a float
	tagText   // a length and bytes
	tagFloats // a count and floats
)

// A layout is the names of a state's values, a line each.
type layout struct {
	hash  uint64
	names string
	once  sync.Once
	index map[string]int
}

func (l *layout) find(name string) (int, bool) {
	l.once.Do(func() {
		l.index = map[string]int{}
		for i, name := range strings.Split(l.names, "\n") {
			l.index[name] = i
		}
	})
	i, ok := l.index[name]
	return i, ok
}

// Encode returns the state for storing. Blocks of one type mostly share their names.
func (s *State) Encode() (names string, values []byte) { return s.layout.names, s.values }

// A StateDecoder undoes [State.Encode]. The zero one is ready for use.
type StateDecoder struct {
	layouts map[string]*layout
}

// Decode returns the state, which keeps values.
func (d *StateDecoder) Decode(names string, values []byte) (*State, error) {
	if offsets, ok := scanValues(values); !ok || len(offsets) != strings.Count(names, "\n")+1 {
		return nil, errors.New("a block's saved values do not match their names")
	}
	if d.layouts == nil {
		d.layouts = map[string]*layout{}
	}
	if d.layouts[names] == nil {
		d.layouts[names] = &layout{names: names}
	}
	return &State{layout: d.layouts[names], values: values}, nil
}

func appendBool(values []byte, b bool) []byte {
	if b {
		return append(values, tagTrue)
	}
	return append(values, tagFalse)
}

func appendInt(values []byte, n int64) []byte { return binary.AppendVarint(append(values, tagInt), n) }

func appendFloat(values []byte, n float64) []byte {
	return binary.AppendUvarint(values, bits.ReverseBytes64(math.Float64bits(n)))
}

func appendValue(values []byte, v Value) []byte {
	return appendFloat(append(values, tagValue, byte(v.Status)), v.Num)
}

func appendText(values []byte, text string) []byte {
	return append(binary.AppendUvarint(append(values, tagText), uint64(len(text))), text...)
}

func appendFloats(values []byte, numbers []float64) []byte {
	values = binary.AppendUvarint(append(values, tagFloats), uint64(len(numbers)))
	for _, n := range numbers {
		values = appendFloat(values, n)
	}
	return values
}

// scanValues finds where each value starts, and whether all are whole.
func scanValues(values []byte) (offsets []int, ok bool) {
	r := &valueReader{rest: values}
	offsets = make([]int, 0, len(values)/3+1)
	for len(r.rest) > 0 {
		offsets = append(offsets, len(values)-len(r.rest))
		switch r.take(1)[0] {
		case tagFalse, tagTrue:
		case tagInt, tagFloat:
			r.uint()
		case tagValue:
			r.value()
		case tagText:
			r.bytes()
		case tagFloats:
			r.floats(nil)
		default:
			return offsets, false
		}
	}
	return offsets, !r.short
}

type valueReader struct {
	rest  []byte
	short bool
}

func (r *valueReader) take(n uint64) []byte {
	if n > uint64(len(r.rest)) {
		r.rest, r.short = nil, true
		return []byte{0}
	}
	taken := r.rest[:n]
	r.rest = r.rest[n:]
	return taken
}

func (r *valueReader) uint() uint64 {
	n, size := binary.Uvarint(r.rest)
	if size <= 0 {
		size = len(r.rest) + 1
	}
	r.take(uint64(size))
	return n
}

func (r *valueReader) int() int64 { n := r.uint(); return int64(n>>1) ^ -int64(n&1) }

func (r *valueReader) float() float64 { return math.Float64frombits(bits.ReverseBytes64(r.uint())) }

func (r *valueReader) bytes() []byte { return r.take(r.uint()) }

func (r *valueReader) value() Value { return Value{Status: Status(r.take(1)[0]), Num: r.float()} }

func (r *valueReader) floats(numbers []float64) []float64 {
	for n := r.uint(); n > 0 && !r.short; n-- {
		numbers = append(numbers, r.float())
	}
	return numbers
}
