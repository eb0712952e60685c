package blocks

import (
	"fmt"
	"math"
	"strings"

	"github.com/flexblock/ffb/lang/source"
)

// Kind is what a parameter holds.
type Kind uint8

// The kinds of parameter.
const (
	Analog   Kind = iota // any finite number
	Discrete             // a whole number, from 0 to 255 unless Min and Max say otherwise
	Bits                 // 32 flags
	Text
)

func (k Kind) String() string { return [...]string{"analog", "discrete", "bits", "text"}[k] }

// Class is the part that a parameter plays.
type Class uint8

// The classes of parameter.
const (
	Setting  Class = iota // configuration and tuning: a change counts in ST_REV
	Variable              // changes in operation, like SP or PV
	Input                 // takes a link; Bad until it is linked or written
	Output                // computed for other blocks
	Point                 // lives in a device: see [Remote]
)

func (c Class) String() string {
	return [...]string{"setting", "variable", "input", "output", "point"}[c]
}

// A Label names one value of a parameter, or one flag (by its mask) of a Bits parameter.
type Label struct {
	Name string
	Num  float64
}

// A Param describes a parameter. A name may hold dots: PV_SCALE.EU_100.
type Param struct {
	Name  string
	Doc   string
	Units string
	Kind  Kind
	Class Class
	// Default is the starting number. It is Good for a Setting or Variable,
	// unless it is infinite, which stands for "not set".
	Default float64
	// Write holds the target modes in which the parameter may be written; with none it is read-only.
	Write Modes
	// Min and Max bound a write, unless both are zero.
	Min, Max float64
	// Labels are the only values that a Discrete or Bits parameter takes, if there are any.
	Labels []Label
	// Feedback marks an input, like BKCAL_IN, that is content with the last
	// cycle's value, so that its link has no say in the order of execution.
	Feedback bool
}

// Label returns the number of a named value or flag. Case, spaces and punctuation do not count.
func (p *Param) Label(name string) (float64, error) {
	want := labelKey(name)
	names := make([]string, len(p.Labels))
	for i, label := range p.Labels {
		if labelKey(label.Name) == want {
			return label.Num, nil
		}
		names[i] = label.Name
	}
	if len(names) == 0 {
		return 0, fmt.Errorf("%s takes a number, not %q", p.Name, name)
	}
	return 0, fmt.Errorf("%s has no value named %q%s", p.Name, name, source.Hint(name, names))
}

var labelSeparators = strings.NewReplacer(" ", "", "_", "", "-", "")

func labelKey(name string) string {
	key := labelSeparators.Replace(strings.ToUpper(name))
	if key == "O/S" {
		return "OOS"
	}
	return key
}

// Format writes n by its label, or as a number.
func (p *Param) Format(n float64) string {
	for _, label := range p.Labels {
		if label.Num == n {
			return label.Name
		}
	}
	return source.FormatNumber(n)
}

// checkNumber applies the rules that follow from the description alone.
func (p *Param) checkNumber(n float64) error {
	low, high := p.Min, p.Max
	bounded := low != 0 || high != 0
	if !bounded && p.Kind == Discrete {
		bounded, high = true, math.MaxUint8
	} else if !bounded && p.Kind == Bits {
		bounded, high = true, math.MaxUint32
	}
	switch {
	case math.IsNaN(n) || math.IsInf(n, 0):
		return fmt.Errorf("%v is not a usable number", n)
	case p.Kind != Analog && n != math.Trunc(n):
		return fmt.Errorf("it takes whole numbers, not %s", source.FormatNumber(n))
	case p.Kind == Discrete && len(p.Labels) > 0:
		return p.checkChoice(n)
	case bounded && n < low:
		return fmt.Errorf("%s is below the least value, %s", source.FormatNumber(n), source.FormatNumber(low))
	case bounded && n > high:
		return fmt.Errorf("%s is above the greatest value, %s", source.FormatNumber(n), source.FormatNumber(high))
	case p.Kind == Bits && len(p.Labels) > 0:
		unknown := uint32(n)
		for _, label := range p.Labels {
			unknown &^= uint32(label.Num)
		}
		if unknown != 0 {
			return fmt.Errorf("it has no flag %#x; its flags are %s", unknown, p.choices())
		}
	}
	return nil
}

func (p *Param) checkChoice(n float64) error {
	for _, label := range p.Labels {
		if label.Num == n {
			return nil
		}
	}
	return fmt.Errorf("%s is none of its values: %s", source.FormatNumber(n), p.choices())
}

func (p *Param) choices() string {
	names := make([]string, len(p.Labels))
	for i, label := range p.Labels {
		names[i] = fmt.Sprintf("%s (%s)", label.Name, source.FormatNumber(label.Num))
	}
	return strings.Join(names, ", ")
}
