package blocks

import (
	"errors"
	"fmt"

	"github.com/flexblock/ffb/lang/source"
)

// Errors is the content of BLOCK_ERR; FF bit n is the mask 1<<n.
type Errors uint16

// The flags of BLOCK_ERR that ffb's blocks use.
const (
	ErrorConfiguration Errors = 1 << 1
	ErrorSimulation    Errors = 1 << 3
	ErrorLocalOverride Errors = 1 << 4
	ErrorFaultState    Errors = 1 << 5
	ErrorInput         Errors = 1 << 7
	ErrorOutput        Errors = 1 << 8
	ErrorReadback      Errors = 1 << 12
	ErrorOutOfService  Errors = 1 << 15
)

var errorLabels = []Label{
	{"block_configuration", float64(ErrorConfiguration)}, {"simulation_active", float64(ErrorSimulation)},
	{"local_override", float64(ErrorLocalOverride)}, {"fault_state", float64(ErrorFaultState)},
	{"input_failure", float64(ErrorInput)}, {"output_failure", float64(ErrorOutput)},
	{"readback_failed", float64(ErrorReadback)}, {"out_of_service", float64(ErrorOutOfService)},
}

const programDenied = 1

// Base holds a block's tag, its mode and the other universal parameters.
type Base struct {
	actual, target, permitted, blockErr Value
	activeAlarms, unackedAlarms         Value

	mode, normal, revision, strategy, alertKey, grantDeny, description Value
	failure                                                            Alarm
	descriptionText                                                    string

	tag       string
	kind      *Type
	self      Block
	values    []*Value // by parameter index; nil if the type has their offsets
	linked    []bool   // by parameter index
	texts     []textParam
	alarms    []*Alarm
	universal int     // how many of the parameters are Base's own
	layout    *layout // of the state saved last
	savedSize int
}

func (b *Base) declare(t *Table) {
	mode := func(v *Value, name string, write Modes, doc string) {
		t.Param(v, Param{Name: name, Kind: Discrete, Class: Variable, Labels: modeLabels, Write: write, Doc: doc})
	}
	t.Param(&b.permitted, Param{Name: "MODE_BLK.PERMITTED", Kind: Bits, Labels: modeBitLabels, Write: AnyMode,
		Doc: "The targets that may be written. OOS always may."})
	mode(&b.mode, "MODE_BLK", AnyMode, "Reads as the actual mode; a write sets the target.")
	mode(&b.target, "MODE_BLK.TARGET", AnyMode, "The mode asked for. It decides which writes are allowed.")
	mode(&b.actual, "MODE_BLK.ACTUAL", 0, "The mode that the block is in.")
	mode(&b.normal, "MODE_BLK.NORMAL", AnyMode, "The mode of normal operation, as a note for operators.")
	t.Param(&b.revision, Param{Name: "ST_REV", Class: Variable, Doc: "Counts the changes to settings since the project was loaded."})
	t.Text(&b.description, &b.descriptionText, Param{Name: "TAG_DESC", Write: AnyMode, Doc: "What the block is for."})
	t.Param(&b.strategy, Param{Name: "STRATEGY", Kind: Discrete, Max: 65535, Write: AnyMode, Doc: "A number for grouping blocks."})
	t.Param(&b.alertKey, Param{Name: "ALERT_KEY", Kind: Discrete, Write: AnyMode, Doc: "The number of the plant unit, for sorting alarms."})
	t.Param(&b.blockErr, Param{Name: "BLOCK_ERR", Kind: Bits, Class: Variable, Labels: errorLabels, Doc: "What is wrong with the block."})
	t.Param(&b.grantDeny, Param{Name: "GRANT_DENY", Kind: Bits, Class: Variable, Write: AnyMode,
		Labels: []Label{{"program_denied", programDenied}}, Doc: "Shuts sequences out: their writes to the block fail."})
	t.Param(&b.activeAlarms, Param{Name: "ALARM_SUM.CURRENT", Class: Variable, Doc: "How many alarms of priority 3 or more are active."})
	t.Param(&b.unackedAlarms, Param{Name: "ALARM_SUM.UNACKNOWLEDGED", Class: Variable, Write: AnyMode,
		Doc: "How many of them, active or past, wait to be acknowledged. Write 0 to acknowledge all."})
	t.Alarm(&b.failure, "BLOCK.FAILED", "")
	b.universal = len(b.values)
}

func (b *Base) startModes() {
	b.permitted.Num = float64(b.kind.Targets | In(OOS))
	b.configureMode(b.kind.Start)
}

func (b *Base) configureMode(m Mode) {
	n := float64(m)
	b.target.Num, b.actual.Num, b.mode.Num, b.normal.Num = n, n, n, n
}

// Common returns b.
func (b *Base) Common() *Base { return b }

// Persist keeps nothing.
func (b *Base) Persist(*State) {}

// Accept accepts the write as it is.
func (b *Base) Accept(_ Slot, w Write) (float64, error) { return w.Num, nil }

// Validate finds nothing wrong.
func (b *Base) Validate() error { return nil }

// Wrote does nothing.
func (b *Base) Wrote(*Cycle, Slot, Value, Origin) {}

// Tag returns the block's name.
func (b *Base) Tag() string { return b.tag }

// Type returns the block's type.
func (b *Base) Type() *Type { return b.kind }

// Target returns the mode asked for.
func (b *Base) Target() Mode { return Mode(b.target.Num) }

// Actual returns the mode that the block is in.
func (b *Base) Actual() Mode { return Mode(b.actual.Num) }

// Permitted returns the modes that may be its target.
func (b *Base) Permitted() Modes { return Modes(b.permitted.Num) }

// SetActual is how a block reports its mode.
func (b *Base) SetActual(c *Cycle, m Mode) {
	if b.Actual() != m {
		b.changeActual(c, m)
	}
}

func (b *Base) changeActual(c *Cycle, m Mode) {
	b.actual.Num, b.mode.Num = float64(m), float64(m)
	b.SetErrors(Errors(b.blockErr.Num))
	c.Emit(Event{Tag: b.tag, Kind: EventMode, Message: m.String()})
}

// Shed is how a block lowers its own target, so that it will not return by itself.
func (b *Base) Shed(c *Cycle, m Mode) {
	if b.Target() != m && !c.Settling {
		b.target.Num = float64(m)
		c.Emit(Event{Tag: b.tag, Kind: EventMode, Message: "target shed to " + m.String()})
	}
}

// SetErrors sets BLOCK_ERR. The out-of-service flag follows the actual mode.
func (b *Base) SetErrors(e Errors) {
	e &^= ErrorOutOfService
	if b.Actual() == OOS {
		e |= ErrorOutOfService
	}
	b.blockErr.Num = float64(e)
}

// Slots returns every parameter, in the order declared.
func (b *Base) Slots() []Slot {
	// It is inlined, so a caller that keeps none of a usual block's allocates nothing.
	slots := make([]Slot, 0, 128)
	for i := range b.kind.params {
		slots = append(slots, Slot{b, i})
	}
	return slots
}

// Lookup finds a parameter by name.
func (b *Base) Lookup(name string) (Slot, bool) {
	i, ok := b.kind.index[source.Key(name)]
	return Slot{b, i}, ok
}

// Slot is Lookup with an error that suggests the nearest name.
func (b *Base) Slot(name string) (Slot, error) {
	if slot, ok := b.Lookup(name); ok {
		return slot, nil
	}
	return Slot{}, fmt.Errorf("%s has no parameter %s%s", b.tag, name, b.hint(name))
}

// acceptUniversal is Accept for Base's own parameters.
func (b *Base) acceptUniversal(v *Value, n float64) (float64, error) {
	supported := b.kind.Targets | In(OOS)
	switch v {
	case &b.mode, &b.target, &b.normal:
		if !b.Permitted().Has(Mode(n)) {
			return 0, fmt.Errorf("the mode %s is not permitted; use %s", Mode(n), b.Permitted())
		}
	case &b.permitted:
		if extra := Modes(n) &^ supported; extra != 0 {
			return 0, fmt.Errorf("%s cannot be its target; use %s", extra, supported)
		}
		return float64(Modes(n) | In(OOS)), nil
	case &b.unackedAlarms:
		if n != 0 {
			return 0, errors.New("only 0 can be written, which acknowledges every alarm")
		}
	}
	return n, nil
}

// wroteUniversal is Wrote for Base's own parameters.
func (b *Base) wroteUniversal(c *Cycle, v *Value, by Origin) {
	switch v {
	case &b.mode, &b.target:
		if b.target.Num, b.mode.Num = v.Num, b.actual.Num; b.Target() != OOS {
			b.failure.Clear(c)
		}
		if by == FromProject {
			b.configureMode(b.Target())
		}
	case &b.unackedAlarms:
		for _, a := range b.alarms {
			a.unacked = false
		}
	}
}
