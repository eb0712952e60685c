package register

import (
	"fmt"
	"math"
	"math/bits"
	"slices"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"

	"github.com/flexblock/ffb/blocks"
	"github.com/flexblock/ffb/gateway/internal/datum"
	"github.com/flexblock/ffb/lang/source"
)

// whole joins the value's registers. A coil or a discrete input comes as a register that is 0 or 1.
func (l *Layout) whole(words []uint16) (n uint64) {
	swapWords, swapBytes := l.Order.swapsWords(), l.Order.swapsBytes()
	for i, word := range words {
		if swapWords {
			word = words[len(words)-1-i]
		}
		if swapBytes {
			word = bits.ReverseBytes16(word)
		}
		n = n<<16 | uint64(word)
	}
	return n
}

func (l *Layout) width() int {
	if l.Width > 0 {
		return l.Width
	}
	return 16 * l.Size()
}

func (l *Layout) mask() uint64 { return math.MaxUint64 >> (64 - l.width()) }

func (l *Layout) signed() bool { return l.Type.Signed() && l.Width != 1 }

// Raw returns the value's own bits.
func (l *Layout) Raw(words []uint16) uint64 { return l.whole(words) >> l.Bit & l.mask() }

// Put stores the value's own bits in words, and leaves their neighbours.
func (l *Layout) Put(words []uint16, raw uint64) {
	n := l.whole(words)&^(l.mask()<<l.Bit) | raw<<l.Bit
	for i := range words {
		word := uint16(n >> (16 * i))
		if l.Order.swapsBytes() {
			word = bits.ReverseBytes16(word)
		}
		if l.Order.swapsWords() {
			words[i] = word
		} else {
			words[len(words)-1-i] = word
		}
	}
}

// Value gives the number that raw stands for.
func (l *Layout) Value(raw uint64) blocks.Value {
	const exactTo = 1 << 53
	if slices.Contains(l.Sentinels, raw) {
		return blocks.Value{Status: blocks.BadSensor}
	}
	v := blocks.Good(float64(raw))
	switch {
	case l.Type == Bool:
		return blocks.Bool(raw != 0)
	case l.Type == Float32:
		v.Num = float64(math.Float32frombits(uint32(raw)))
	case l.Type == Float64:
		v.Num = math.Float64frombits(raw)
	case l.signed():
		n := int64(raw) << (64 - l.width()) >> (64 - l.width())
		if v.Num = float64(n); n > exactTo || n < -exactTo {
			v.Status = blocks.UncertainInaccurate
		}
	case raw > exactTo:
		v.Status = blocks.UncertainInaccurate
	}
	if v.Num = l.scaled(v.Num); math.IsNaN(v.Num) || math.IsInf(v.Num, 0) {
		return blocks.Value{Status: blocks.BadSensor}
	}
	return v
}

// A Plain is the commonest layout, reduced for speed: one whole register, perhaps in tenths or the like.
type Plain struct {
	divisor float64
	signed  bool
}

// Plain returns the layout as one, if it is.
func (l *Layout) Plain() (Plain, bool) {
	p := Plain{math.Round(1 / l.Scale), l.Type == Int16}
	return p, (p.signed || l.Type == Uint16) && l.Width == 0 && !l.Order.swapsBytes() && l.Sentinels == nil && l.Bias == 0 && p.divisor >= 1 && 1/p.divisor == l.Scale
}

// Value is the same as that of the layout.
func (p Plain) Value(word uint16) blocks.Value {
	if p.signed {
		return blocks.Good(float64(int16(word)) / p.divisor)
	}
	return blocks.Good(float64(word) / p.divisor)
}

func (l *Layout) scaled(n float64) float64 {
	return datum.Scaling{Scale: l.Scale, Bias: l.Bias}.Scaled(n)
}

// Encode returns the bits that stand for the number nearest to n, or why there are none.
func (l *Layout) Encode(n float64) (uint64, error) {
	raw, err := l.Pattern((n - l.Bias) / l.Scale)
	switch {
	case l.IsBit() && n != 0 && n != 1:
		return 0, fmt.Errorf("a bit is 0 or 1, not %s", source.FormatNumber(n))
	case err != nil && l.Type.Float():
		return 0, fmt.Errorf("%s does not fit a %s", source.FormatNumber(n), l.Type)
	case err != nil:
		low, beyond := l.span()
		a, b := l.scaled(low), l.scaled(beyond-1)
		return 0, fmt.Errorf("%s does not fit the point, which holds %s to %s",
			source.FormatNumber(n), source.FormatNumber(min(a, b)), source.FormatNumber(max(a, b)))
	case slices.Contains(l.Sentinels, raw):
		return 0, fmt.Errorf("%s is the point's sign for no value", source.FormatNumber(n))
	}
	return raw, nil
}

func (l *Layout) span() (low, beyond float64) {
	if l.signed() {
		half := math.Ldexp(1, l.width()-1)
		return -half, half
	}
	return 0, math.Ldexp(1, l.width())
}

// Pattern returns the bits of an unscaled number.
func (l *Layout) Pattern(n float64) (uint64, error) {
	low, beyond := l.span()
	switch whole := math.Round(n); {
	case l.Type == Float32 && math.Abs(n) <= math.MaxFloat32:
		return uint64(math.Float32bits(float32(n))), nil
	case l.Type == Float64 && math.Abs(n) <= math.MaxFloat64:
		return math.Float64bits(n), nil
	case l.Type.Float() || !(whole >= low && whole < beyond):
		return 0, fmt.Errorf("%s does not fit a %s", source.FormatNumber(n), l.Type)
	case whole < 0:
		return uint64(int64(whole)) & l.mask(), nil
	default:
		return uint64(whole), nil
	}
}

// Holds reports whether raw has no more bits than the value.
func (l *Layout) Holds(raw uint64) bool { return raw <= l.mask() }

// Text reads a string, which ends at a zero byte and has no padding.
func (l *Layout) Text(words []uint16) string {
	data := make([]byte, 0, 2*len(words))
	for _, word := range words {
		if l.Order.swapsBytes() {
			word = bits.ReverseBytes16(word)
		}
		data = append(data, byte(word>>8), byte(word))
	}
	text, _, _ := strings.Cut(string(data), "\x00")
	if !utf8.ValidString(text) {
		text, _ = charmap.Windows1252.NewDecoder().String(text)
	}
	return strings.TrimRight(text, " ")
}

// PutText stores a string, padded with zero bytes.
func (l *Layout) PutText(words []uint16, text string) error {
	data := make([]byte, 2*len(words))
	if copy(data, text) < len(text) {
		return fmt.Errorf("the text has %d bytes, and the point holds %d", len(text), len(data))
	}
	for i := range words {
		if words[i] = uint16(data[2*i])<<8 | uint16(data[2*i+1]); l.Order.swapsBytes() {
			words[i] = bits.ReverseBytes16(words[i])
		}
	}
	return nil
}
