package strategy

import (
	"bytes"
	"encoding/binary"
	"encoding/json"
	"errors"
	"time"

	"github.com/flexblock/ffb/blocks"
)

// storedNames is the part of a stored state that seldom changes.
type storedNames struct {
	Layouts []string      `json:"layouts"`
	Blocks  []storedBlock `json:"blocks"`
}

type storedBlock struct {
	Tag    string `json:"tag"`
	Type   string `json:"type"`
	Layout int    `json:"layout"`
}

// SameNames reports whether EncodeNames gives the same for both states, more cheaply than by calling it.
func (s *State) SameNames(other *State) bool {
	if other == nil || len(s.nodes) != len(other.nodes) {
		return false
	}
	for i, n := range s.nodes {
		mine, _ := n.block.Encode()
		theirs, _ := other.nodes[i].block.Encode()
		if n.tag != other.nodes[i].tag || n.kind != other.nodes[i].kind || mine != theirs {
			return false
		}
	}
	return true
}

// EncodeNames returns the part of the state that says what its values are.
func (s *State) EncodeNames() []byte {
	var stored storedNames
	indexes := map[string]int{}
	for _, n := range s.nodes {
		names, _ := n.block.Encode()
		if _, known := indexes[names]; !known {
			indexes[names], stored.Layouts = len(stored.Layouts), append(stored.Layouts, names)
		}
		stored.Blocks = append(stored.Blocks, storedBlock{n.tag, n.kind, indexes[names]})
	}
	data, _ := json.Marshal(stored) // which cannot fail for these fields
	return data
}

// EncodeValues returns the rest of the state, but for the faults of a dry run.
func (s *State) EncodeValues() []byte {
	size := 1
	for _, n := range s.nodes {
		_, values := n.block.Encode()
		size += len(values) + 12
	}
	data := make([]byte, 1, size)
	if s.started {
		data[0] = 1
	}
	for _, n := range s.nodes {
		_, values := n.block.Encode()
		data = binary.AppendUvarint(binary.AppendUvarint(data, uint64(n.due)), uint64(len(values)))
		data = append(data, values...)
	}
	return data
}

var errMismatch = errors.New("the saved values do not match their names")

// Decode undoes EncodeNames and EncodeValues.
func Decode(names, values []byte) (*State, error) {
	var stored storedNames
	if err := json.Unmarshal(names, &stored); err != nil || len(values) == 0 {
		return nil, errors.Join(errMismatch, err)
	}
	state, rest := &State{started: values[0] == 1}, bytes.NewBuffer(values[1:])
	var decoder blocks.StateDecoder
	for _, b := range stored.Blocks {
		due, err1 := binary.ReadUvarint(rest)
		size, err2 := binary.ReadUvarint(rest)
		if err1 != nil || err2 != nil || size > uint64(rest.Len()) || b.Layout < 0 || b.Layout >= len(stored.Layouts) {
			return nil, errMismatch
		}
		block, err := decoder.Decode(stored.Layouts[b.Layout], rest.Next(int(size)))
		if err != nil {
			return nil, err
		}
		state.nodes = append(state.nodes, nodeState{tag: b.Tag, kind: b.Type, block: block, due: time.Duration(due)})
	}
	if rest.Len() > 0 {
		return nil, errMismatch
	}
	return state, nil
}
