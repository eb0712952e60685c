package strategy

import (
	"fmt"
	"slices"

	"github.com/flexblock/ffb/blocks"
)

// FaultKind is a way in which a dry run can falsify a value.
type FaultKind uint8

// The kinds of fault.
const (
	FaultNone   FaultKind = iota
	FaultBad              // the number freezes and the status is Bad
	FaultStuck            // the number freezes and still looks Good
	FaultOffset           // Fault.Num is added
	FaultForce            // the value is a Good Fault.Num
)

// A Fault falsifies one input or output.
type Fault struct {
	Kind FaultKind
	Num  float64
}

type fault struct {
	Fault
	slot   blocks.Slot
	frozen blocks.Value // the value when the fault began
	truth  blocks.Value // what the block would show without the fault
	shown  blocks.Value
}

// Inject falsifies an input as its block sees it, or an output as others see
// it, until another fault or FaultNone replaces this one.
func (s *Strategy) Inject(slot blocks.Slot, f Fault) error {
	n, class := s.nodeOf(slot), slot.Param().Class
	if n == nil || class != blocks.Input && class != blocks.Output {
		return fmt.Errorf("%s cannot be faulted: only a device's point, an input or an output can", slot)
	}
	value := slot.Tamper()
	frozen := *value
	if i := slices.IndexFunc(n.faults, func(old *fault) bool { return old.slot == slot }); i >= 0 {
		n.faults[i].lift()
		if n.faults = slices.Delete(n.faults, i, i+1); len(n.faults) == 0 {
			n.faults = nil
		}
	}
	if f.Kind != FaultNone {
		injected := &fault{Fault: f, slot: slot, frozen: frozen}
		injected.apply()
		n.faults = append(n.faults, injected)
	}
	return nil
}

func (f *fault) apply() {
	value := f.slot.Tamper()
	f.truth = *value
	switch f.Kind {
	case FaultBad:
		*value = blocks.Value{Num: f.frozen.Num, Status: blocks.BadSensor}
	case FaultStuck:
		value.Num = f.frozen.Num
	case FaultOffset:
		value.Num += f.Num
	case FaultForce:
		*value = blocks.Good(f.Num)
	}
	f.shown = *value
}

// lift puts the true value back, unless a write has replaced it meanwhile.
func (f *fault) lift() {
	if value := f.slot.Tamper(); *value == f.shown {
		*value = f.truth
	}
}

func (n *node) executeFaulty(c *blocks.Cycle) {
	for _, f := range n.faults {
		if !f.slot.Linked() { // else the link has just delivered the true value
			f.lift()
		}
		if f.slot.Param().Class == blocks.Input {
			f.apply()
		}
	}
	n.block.Execute(c)
	for _, f := range n.faults {
		if f.slot.Param().Class == blocks.Output {
			f.apply()
		}
	}
}
