package datum

import (
	"fmt"
	"math"

	"github.com/flexblock/ffb/lang/source"
)

// A Type is how a device holds a value. Its name is the project's word for it.
type Type string

// The types that are not integers.
const (
	Bool    Type = "bool"
	Float32 Type = "float32"
	Float64 Type = "float64"
	String  Type = "string"
	// Packed is HART's text of six bits a character.
	Packed Type = "packed"
)

// The integers.
const (
	Int8   Type = "int8"
	Uint8  Type = "uint8"
	Int16  Type = "int16"
	Uint16 Type = "uint16"
	Int32  Type = "int32"
	Uint32 Type = "uint32"
	Int64  Type = "int64"
	Uint64 Type = "uint64"
)

var sizes = map[Type]int{Bool: 1, Int8: 1, Uint8: 1, Int16: 2, Uint16: 2, Int32: 4, Uint32: 4, Float32: 4, Int64: 8, Uint64: 8, Float64: 8}

// Size is a number's length in bytes.
func (t Type) Size() int { return sizes[t] }

// Text reports whether the type holds text.
func (t Type) Text() bool { return t == String || t == Packed }

// Signed reports whether it is an integer that can be negative.
func (t Type) Signed() bool { return t == Int8 || t == Int16 || t == Int32 || t == Int64 }

// Whole reports whether it is an integer or a bool.
func (t Type) Whole() bool { return t.Size() > 0 && t != Float32 && t != Float64 }

// span gives an integer's lowest value, and the first one above its highest, which a float64 can always hold.
func (t Type) span() (low, beyond float64) {
	if beyond = math.Ldexp(1, 8*t.Size()); t.Signed() {
		return -beyond / 2, beyond / 2
	}
	return 0, beyond
}

// A Scaling turns a device's number into the point's: raw × Scale + Bias.
type Scaling struct{ Scale, Bias float64 }

// Scaled divides where it can, because 3 / 10 is 0.3 and 3 * 0.1 is not.
func (s Scaling) Scaled(raw float64) float64 {
	if s.Scale == 1 {
		return raw + s.Bias
	}
	if divisor := math.Round(1 / s.Scale); 1/divisor == s.Scale {
		return raw/divisor + s.Bias
	}
	return float64(raw*s.Scale) + s.Bias
}

// Raw returns the number of type t that comes nearest to n, or why there is none.
func (s Scaling) Raw(n float64, t Type) (float64, error) {
	raw := (n - s.Bias) / s.Scale
	switch low, beyond := t.span(); {
	case t == Bool && raw != 0 && raw != 1:
		return 0, fmt.Errorf("a bool is 0 or 1, not %s", source.FormatNumber(n))
	case t.Whole():
		if raw = math.Round(raw); raw >= low && raw < beyond {
			return raw, nil
		}
		a, b := s.Scaled(low), s.Scaled(beyond-1)
		return 0, fmt.Errorf("%s does not fit the point, which as %s holds %s to %s",
			source.FormatNumber(n), t, source.FormatNumber(min(a, b)), source.FormatNumber(max(a, b)))
	case t == Float32 && math.Abs(raw) <= math.MaxFloat32:
		return float64(float32(raw)), nil
	case t != Float32 && math.Abs(raw) <= math.MaxFloat64:
		return raw, nil
	}
	return 0, fmt.Errorf("%s does not fit a %s", source.FormatNumber(n), t)
}
