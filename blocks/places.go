package blocks

import (
	"reflect"
	"unsafe"
)

// Most blocks hold all of their parameters as fields, so one list of offsets serves their whole type.
// A list of pointers in each block would be a sixth of a large project's memory.

func offsetOf(b *Base, v *Value) int {
	return int(uintptr(unsafe.Pointer(v)) - uintptr(unsafe.Pointer(b)))
}

// fieldOffsets returns where each parameter lies from the block's Base, or nil unless all of them and the Base are inside the block.
func fieldOffsets(block Block) []int {
	whole, b := reflect.ValueOf(block), block.Common()
	inside := func(p unsafe.Pointer) bool {
		return whole.Kind() == reflect.Pointer && uintptr(p)-whole.Pointer() < whole.Type().Elem().Size()
	}
	offsets := make([]int, 0, len(b.values))
	for _, v := range b.values {
		if !inside(unsafe.Pointer(v)) || !inside(unsafe.Pointer(b)) {
			return nil
		}
		offsets = append(offsets, offsetOf(b, v))
	}
	return offsets
}

// sharePlaces drops the block's own list, if its type's says the same.
func (b *Base) sharePlaces() {
	if reflect.TypeOf(b.self) != b.kind.goType || len(b.values) != len(b.kind.offsets) {
		return
	}
	for i, v := range b.values {
		if offsetOf(b, v) != b.kind.offsets[i] {
			return
		}
	}
	b.values = nil
}

// value returns a parameter by its index.
func (b *Base) value(i int) *Value {
	if b.values != nil {
		return b.values[i]
	}
	return (*Value)(unsafe.Add(unsafe.Pointer(b), b.kind.offsets[i]))
}
