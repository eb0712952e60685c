package wire

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"math"
	"strings"

	"golang.org/x/text/encoding/charmap"

	"github.com/flexblock/ffb/gateway/internal/datum"
)

// A Field is one value in a command's data.
type Field struct {
	Offset int
	Type   datum.Type
	// Length is that of a text, in bytes.
	Length int
}

// End is the offset after the field.
func (f Field) End() int {
	if f.Type.Text() {
		return f.Offset + f.Length
	}
	return f.Offset + f.Type.Size()
}

// Number reads the field, which data must hold.
func (f Field) Number(data []byte) float64 {
	var bits uint64
	for _, b := range data[f.Offset:f.End()] {
		bits = bits<<8 | uint64(b)
	}
	switch unused := 64 - 8*f.Type.Size(); {
	case f.Type == datum.Float32:
		return float64(math.Float32frombits(uint32(bits)))
	case f.Type == datum.Float64:
		return math.Float64frombits(bits)
	case f.Type.Signed():
		return float64(int64(bits) << unused >> unused)
	}
	return float64(bits)
}

const noNumber = 0x7FA00000

// PutNumber writes a number that fits the field's type.
func (f Field) PutNumber(data []byte, n float64) {
	bits := uint64(int64(n))
	switch {
	case f.Type == datum.Float32 && math.IsNaN(n):
		bits = noNumber
	case f.Type == datum.Float32:
		bits = uint64(math.Float32bits(float32(n)))
	case f.Type == datum.Float64:
		bits = math.Float64bits(n)
	}
	copy(data[f.Offset:f.End()], binary.BigEndian.AppendUint64(nil, bits)[8-f.Type.Size():])
}

func float(data []byte) float64 { return Field{Type: datum.Float32}.Number(data) }

// AppendFloat adds n to a command's data.
func AppendFloat(data []byte, n float64) []byte {
	data = append(data, 0, 0, 0, 0)
	Field{Offset: len(data) - 4, Type: datum.Float32}.PutNumber(data, n)
	return data
}

// Text reads the field, without its padding. Packed text that is all zeros was never set.
func (f Field) Text(data []byte) string {
	data = data[f.Offset:f.End()]
	var text []rune
	if f.Type == datum.String {
		data, _, _ = bytes.Cut(data, []byte{0})
		for _, b := range data {
			text = append(text, rune(b))
		}
	} else if len(bytes.Trim(data, "\x00")) > 0 {
		for i := range len(data) / 3 * 4 {
			group := data[i/4*3:]
			c := (rune(group[0])<<16 | rune(group[1])<<8 | rune(group[2])) >> (18 - i%4*6) & 0x3F
			if c < 0x20 {
				c += 0x40
			}
			text = append(text, c)
		}
	}
	return strings.TrimRight(string(text), " ")
}

// PutText writes text, in capitals if it is packed. It changes nothing if the text does not fit.
func (f Field) PutText(data []byte, text string) error {
	data = data[f.Offset:f.End()]
	if f.Type == datum.String {
		latin, err := charmap.ISO8859_1.NewEncoder().String(text)
		if err != nil || len(latin) > len(data) {
			return fmt.Errorf("%q does not fit the point, which holds %d characters of Latin-1", text, len(data))
		}
		clear(data)
		copy(data, latin)
		return nil
	}
	room, capitals := len(data)/3*4, strings.ToUpper(text)
	if len(capitals) > room || strings.ContainsFunc(capitals, func(r rune) bool { return r < 0x20 || r > 0x5F }) {
		return fmt.Errorf("%q does not fit the point, which holds %d capitals, digits and common signs", text, room)
	}
	capitals += strings.Repeat(" ", room-len(capitals))
	for i := range room / 4 {
		var group uint32
		for _, c := range capitals[4*i:][:4] {
			group = group<<6 | uint32(c&0x3F)
		}
		copy(data[3*i:], binary.BigEndian.AppendUint32(nil, group)[1:])
	}
	return nil
}
