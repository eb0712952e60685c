package blocks

import (
	"cmp"
	"slices"
	"unicode"
)

// A Slot is one parameter of one block, found by name at load. Slots can be compared.
type Slot struct {
	owner *Base
	index int
}

// Block returns the block that the parameter belongs to.
func (s Slot) Block() Block { return s.owner.self }

// Param returns the parameter's description, which must not be changed.
func (s Slot) Param() *Param { return &s.owner.kind.params[s.index] }

// Index counts the block's own parameters from 0, in the order declared. It is
// negative for a universal parameter.
func (s Slot) Index() int { return s.index - s.owner.universal }

// Is reports whether v is where the block holds this parameter.
func (s Slot) Is(v *Value) bool { return s.owner.value(s.index) == v }

// String gives Tag.PARAM.
func (s Slot) String() string { return s.owner.tag + "." + s.Param().Name }

func isPlain(tag string) bool {
	for i, r := range tag {
		if !unicode.IsLetter(r) && r != '_' && (i == 0 || r < '0' || r > '9') {
			return false
		}
	}
	return tag != ""
}

// Path gives Tag.PARAM as the language writes it, with quotes around a tag like 'PC-100'.
func (s Slot) Path() string {
	if isPlain(s.owner.tag) {
		return s.String()
	}
	return "'" + s.owner.tag + "'." + s.Param().Name
}

var unitsParams = map[string]string{"OUT": "OUT_SCALE.UNITS", "PV": "PV_SCALE.UNITS", "SP": "PV_SCALE.UNITS"}

// Units returns the parameter's own, or else those of its block's scale, or those that its device has told.
func (s Slot) Units() string {
	p := s.Param()
	holder := unitsParams[p.Name]
	if p.Class == Point {
		holder = p.Name + "_UNITS"
	}
	if units, has := s.owner.Lookup(holder); has && p.Units == "" {
		return units.Text()
	}
	return p.Units
}

// Linked reports whether a link feeds the parameter.
func (s Slot) Linked() bool { return s.owner.linked[s.index] }

// Value reads the parameter. All but the universal ones are Bad while the block is out of service.
func (s Slot) Value() Value { return s.Reader().Value() }

// Text reads the content of a text parameter, whose status is that of Value.
func (s Slot) Text() string {
	if text := s.text(); text != nil {
		return *text
	}
	return ""
}

func (s Slot) text() *string {
	texts := s.owner.texts
	i, ok := slices.BinarySearchFunc(texts, s.index, func(t textParam, index int) int { return cmp.Compare(t.index, index) })
	if !ok {
		return nil
	}
	return texts[i].text
}

// A Reader reads one parameter as [Slot.Value] does, with no lookup left to do.
type Reader struct {
	value *Value
	mode  *float64
}

var neverOutOfService float64

// Reader returns the fast way to read s in every cycle.
func (s Slot) Reader() Reader {
	if s.Index() < 0 {
		return Reader{s.owner.value(s.index), &neverOutOfService}
	}
	return Reader{s.owner.value(s.index), &s.owner.actual.Num}
}

// Value reads the parameter.
func (r Reader) Value() Value {
	if *r.mode == float64(OOS) {
		return Value{r.value.Num, BadOutOfService}
	}
	return *r.value
}

// Connect marks the parameter as linked, and returns where the link is to
// deliver its value and, for a text parameter, its content.
func (s Slot) Connect() (*Value, *string) {
	s.owner.linked[s.index] = true
	if remote, ok := s.remote(); ok {
		return remote.Demand(s)
	}
	return s.owner.value(s.index), s.text()
}

// Tamper gives a dry run the parameter's storage, past every rule, so that it can inject a fault.
func (s Slot) Tamper() *Value { return s.owner.value(s.index) }
