package blocks

import (
	"hash/maphash"
	"reflect"
	"strings"
	"time"

	"github.com/flexblock/ffb/lang/source"
)

// State is all that a block remembers, by name, so that it can be restored
// into a block of a changed project as well as into the one it came from.
//
// Saving has to be cheap, for a gateway does it every second. So it copies only
// the values, and builds their names when it meets a new sequence of them.
type State struct {
	layout *layout
	values []byte

	// While a block is visited:
	hash    uint64    // of the names so far
	prefix  string    // of the names, unless only the values are copied
	names   *[]string // collects the names
	offsets []int     // of the saved values, by their index in the layout, when restoring
}

var nameSeed = maphash.MakeSeed()

// Save copies the state of a block.
func Save(block Block) *State {
	b := block.Common()
	s := &State{values: make([]byte, 0, b.savedSize+16)}
	for i := range b.kind.params {
		s.values = appendValue(s.values, *b.value(i))
	}
	for _, t := range b.texts {
		s.values = appendText(s.values, *t.text)
	}
	s.visitAlarms(b)
	block.Persist(s)
	if b.savedSize = len(s.values); b.layout == nil || b.layout.hash != s.hash {
		b.layout = b.kind.layoutOf(block, s.hash)
	}
	s.layout = b.layout
	return s
}

func (t *Type) layoutOf(block Block, hash uint64) *layout {
	if known, ok := t.layouts.Load(hash); ok {
		return known.(*layout)
	}
	var names []string
	(&State{names: &names}).visit(block)
	l := &layout{hash: hash, names: strings.Join(names, "\n")}
	t.layouts.Store(hash, l)
	return l
}

// Restore puts saved state into a block. What the state does not name stays as it is.
func (s *State) Restore(b Block) {
	s.reader().visit(b)
	b.Common().countAlarms()
}

func (s *State) reader() *State {
	offsets, _ := scanValues(s.values)
	return &State{layout: s.layout, values: s.values, offsets: offsets}
}

// RestoreUnacknowledged brings back only the alarms that wait for an operator, as past ones.
func (s *State) RestoreUnacknowledged(block Block) {
	b := block.Common()
	s.reader().visitAlarms(b)
	for _, a := range b.alarms {
		a.active = false
	}
	b.countAlarms()
}

// Values returns a function that finds what was saved for a parameter, by its name.
func (s *State) Values() func(name string) (w Write, ok bool) {
	reader := s.reader()
	own, universal, texts := reader.Under("param"), reader.Under("universal"), reader.Under("text")
	return func(name string) (w Write, ok bool) {
		group := own
		if _, ok = group.find(name); !ok {
			group = universal
			_, ok = group.find(name)
		}
		group.Keep(name, &w.Value)
		texts.Keep(name, &w.Text)
		return w, ok
	}
}

// visit names the parts of a block, in the order in which Save copies them.
func (s *State) visit(block Block) {
	b := block.Common()
	universal, own, texts := s.Under("universal"), s.Under("param"), s.Under("text")
	for i := range b.kind.params {
		group := own
		if i < b.universal {
			group = universal
		}
		group.Keep(b.kind.params[i].Name, b.value(i))
	}
	for _, t := range b.texts {
		texts.Keep(b.kind.params[t.index].Name, t.text)
	}
	s.visitAlarms(b)
	block.Persist(s.Under("private"))
}

func (s *State) visitAlarms(b *Base) {
	for _, a := range b.alarms {
		if s.copying() { // a type's alarms never change, so their names need not count
			s.values = appendBool(appendBool(s.values, a.active), a.unacked)
			s.values = appendText(appendInt(appendInt(s.values, int64(a.priority)), int64(a.since)), a.message)
			continue
		}
		alarm := s.Under("alarm").Under(a.Name())
		alarm.Keep("active", &a.active)
		alarm.Keep("unacknowledged", &a.unacked)
		priority := int(a.priority)
		alarm.Keep("priority", &priority)
		a.priority = int16(priority)
		alarm.Keep("since", &a.since)
		alarm.Keep("message", &a.message)
	}
}

func (b *Base) countAlarms() {
	b.activeAlarms.Num, b.unackedAlarms.Num = 0, 0
	for _, a := range b.alarms {
		a.count(+1)
	}
}

func (s *State) copying() bool { return s.names == nil && s.offsets == nil }

func (s *State) mix(name string) { s.hash = s.hash*1099511628211 + maphash.String(nameSeed, name) }

// Under returns the part of the state whose names start with name.
func (s *State) Under(name string) *State {
	if s.copying() {
		s.mix(name)
		return s
	}
	part := *s
	part.prefix += source.Key(name) + "/"
	return &part
}

// Restoring tells [Block.Persist] which way the state is flowing, for a block
// that has to rebuild something from it.
func (s *State) Restoring() bool { return s.offsets != nil }

func (s *State) find(name string) ([]byte, bool) {
	i, ok := s.layout.find(s.prefix + source.Key(name))
	if !ok {
		return nil, false
	}
	return s.values[s.offsets[i]:], true
}

// Keep saves or restores what field points to: a bool, int, float64, string,
// time.Duration, Value, Status, Mode or []float64.
func (s *State) Keep(name string, field any) {
	switch {
	case s.copying():
		s.mix(name)
		s.values = appendField(s.values, field)
	case s.names != nil:
		*s.names = append(*s.names, s.prefix+source.Key(name))
	default:
		if saved, ok := s.find(name); ok {
			restoreField(saved, field)
		}
	}
}

func appendField(values []byte, field any) []byte {
	switch field := field.(type) {
	case *bool:
		return appendBool(values, *field)
	case *int:
		return appendInt(values, int64(*field))
	case *time.Duration:
		return appendInt(values, int64(*field))
	case *Status:
		return appendInt(values, int64(*field))
	case *Mode:
		return appendInt(values, int64(*field))
	case *float64:
		return appendFloat(append(values, tagFloat), *field)
	case *string:
		return appendText(values, *field)
	case *Value:
		return appendValue(values, *field)
	case *[]float64:
		return appendFloats(values, *field)
	}
	panic("blocks: State cannot keep a " + reflect.TypeOf(field).String())
}

// restoreField leaves a field alone if what was saved under its name has another type.
func restoreField(saved []byte, field any) {
	tag, r := saved[0], &valueReader{rest: saved[1:]}
	switch field := field.(type) {
	case *bool:
		if tag == tagFalse || tag == tagTrue {
			*field = tag == tagTrue
		}
	case *int:
		restoreInt(tag, r, field)
	case *time.Duration:
		restoreInt(tag, r, field)
	case *Status:
		restoreInt(tag, r, field)
	case *Mode:
		restoreInt(tag, r, field)
	case *float64:
		if tag == tagFloat {
			*field = r.float()
		}
	case *string:
		if tag == tagText {
			*field = string(r.bytes())
		}
	case *Value:
		if tag == tagValue {
			*field = r.value()
		}
	case *[]float64:
		if tag == tagFloats {
			*field = r.floats((*field)[:0])
		}
	}
}

func restoreInt[T ~int | ~int64 | ~uint8](tag byte, r *valueReader, field *T) {
	if tag == tagInt {
		*field = T(r.int())
	}
}
