package blocks

import (
	"fmt"
	"slices"
	"time"

	"github.com/flexblock/ffb/lang/source"
)

// State is all that a block remembers, by name, so that it can be restored
// into a block of a changed project as well as into the one it came from.
type State struct {
	fields    map[string]any
	prefix    string
	restoring bool
}

// Save copies the state of a block.
func Save(b Block) *State {
	s := &State{fields: map[string]any{}}
	s.visit(b)
	return s
}

// Restore puts saved state into a block. What the state does not name stays as it is.
func (s *State) Restore(b Block) {
	(&State{fields: s.fields, restoring: true}).visit(b)
}

func (s *State) visit(block Block) {
	b := block.Common()
	universal, own := s.Under("universal"), s.Under("param")
	for i, v := range b.values {
		group := own
		if i < b.universal {
			group = universal
		}
		group.Keep(b.kind.params[i].Name, v)
	}
	for _, t := range b.texts {
		s.Under("text").Keep(b.kind.params[t.index].Name, t.text)
	}
	b.activeAlarms.Num, b.unackedAlarms.Num = 0, 0
	for _, a := range b.alarms {
		alarm := s.Under("alarm").Under(a.name)
		alarm.Keep("active", &a.active)
		alarm.Keep("unacknowledged", &a.unacked)
		alarm.Keep("priority", &a.priority)
		alarm.Keep("since", &a.since)
		alarm.Keep("message", &a.message)
		a.count(+1)
	}
	block.Persist(s.Under("private"))
}

// Under returns the part of the state whose names start with name.
func (s *State) Under(name string) *State {
	return &State{fields: s.fields, prefix: s.prefix + source.Key(name) + "/", restoring: s.restoring}
}

// Restoring tells [Block.Persist] which way the state is flowing, for a block
// that has to rebuild something from it.
func (s *State) Restoring() bool { return s.restoring }

// Keep saves or restores what field points to: a bool, int, float64, string,
// time.Duration, Value, Status, Mode or []float64.
func (s *State) Keep(name string, field any) {
	key := s.prefix + source.Key(name)
	switch field := field.(type) {
	case *bool:
		keep(s, key, field)
	case *int:
		keep(s, key, field)
	case *float64:
		keep(s, key, field)
	case *string:
		keep(s, key, field)
	case *time.Duration:
		keep(s, key, field)
	case *Value:
		keep(s, key, field)
	case *Status:
		keep(s, key, field)
	case *Mode:
		keep(s, key, field)
	case *[]float64:
		if !s.restoring {
			s.fields[key] = slices.Clone(*field)
		} else if saved, ok := s.fields[key].([]float64); ok {
			*field = append((*field)[:0], saved...)
		}
	default:
		panic(fmt.Sprintf("blocks: State cannot keep %s, a %T", key, field))
	}
}

func keep[T any](s *State, key string, field *T) {
	if !s.restoring {
		s.fields[key] = *field
	} else if saved, ok := s.fields[key].(T); ok {
		*field = saved
	}
}
