// Package blocks is the vocabulary of the control core: values with status,
// modes, parameters, alarms, events, and the [Block] interface.
//
// The core is a pure function of its state, its inputs and the time in the
// [Cycle] that it is handed. A block reads no clock, starts no goroutine, does
// no I/O, and allocates nothing in a steady cycle.
//
// A block type declares its parameters once, in [Block.Declare]. Lookup by
// name, links, the write rules, saved state and the reference pages all derive
// from that table. Names are resolved to a [Slot] at load, and every write from
// outside the block passes through [Slot.Write].
package blocks

// A Value is a number with the status that says how far it can be trusted.
// The zero Value is Bad.
type Value struct {
	Num    float64
	Status Status
}

// Good returns n with a Good (non-cascade) status.
func Good(n float64) Value { return Value{n, GoodNonCascade} }

// Bool returns a Good 1 or 0.
func Bool(b bool) Value {
	if b {
		return Good(1)
	}
	return Good(0)
}

// Usable reports whether v is Good or Uncertain.
func (v Value) Usable() bool { return v.Status >= Uncertain }

// True reports whether v is usable and greater than zero.
func (v Value) True() bool { return v.Usable() && v.Num > 0 }

// Status is the FOUNDATION fieldbus status byte: quality in bits 7-6,
// substatus in bits 5-2 and limit in bits 1-0. Of two statuses, the smaller
// never has the better quality.
type Status uint8

// The four qualities, each followed by its substatuses.
const (
	Bad              Status = 0x00
	BadConfiguration Status = 0x04
	BadNotConnected  Status = 0x08
	BadDevice        Status = 0x0C
	BadSensor        Status = 0x10
	BadCommLastValue Status = 0x14
	BadCommNoValue   Status = 0x18
	BadOutOfService  Status = 0x1C

	Uncertain           Status = 0x40
	UncertainLastValue  Status = 0x44
	UncertainSubstitute Status = 0x48
	UncertainInitial    Status = 0x4C
	UncertainInaccurate Status = 0x50
	UncertainRange      Status = 0x54
	UncertainSubNormal  Status = 0x58

	GoodNonCascade       Status = 0x80
	GoodBlockAlarm       Status = 0x84
	GoodAdvisoryAlarm    Status = 0x88
	GoodCriticalAlarm    Status = 0x8C
	GoodUnackedBlock     Status = 0x90
	GoodUnackedAdvisory  Status = 0x94
	GoodUnackedCritical  Status = 0x98
	GoodCascade          Status = 0xC0
	CascadeInitAck       Status = 0xC4
	CascadeInitRequest   Status = 0xC8
	CascadeNotInvited    Status = 0xCC
	CascadeNotSelected   Status = 0xD0
	CascadeLocalOverride Status = 0xD8
	CascadeFaultActive   Status = 0xDC
	CascadeInitiateFault Status = 0xE0
)

// The limits, which are ORed into a status.
const (
	LimitLow      Status = 1
	LimitHigh     Status = 2
	LimitConstant Status = 3
)

// Quality returns Bad, Uncertain, GoodNonCascade or GoodCascade.
func (s Status) Quality() Status { return s & 0xC0 }

// Substatus returns s without its limit, for comparing with the constants.
func (s Status) Substatus() Status { return s &^ 3 }

// Limit returns 0, LimitLow, LimitHigh or LimitConstant.
func (s Status) Limit() Status { return s & 3 }

// IsGood reports whether the quality is one of the two Good ones.
func (s Status) IsGood() bool { return s >= GoodNonCascade }

var substatusNames = map[Status]string{
	BadConfiguration: "configuration error", BadNotConnected: "not connected",
	BadDevice: "device failure", BadSensor: "sensor failure",
	BadCommLastValue: "no communication", BadCommNoValue: "no communication, never read",
	BadOutOfService:    "out of service",
	UncertainLastValue: "last usable value", UncertainSubstitute: "substitute",
	UncertainInitial: "initial value", UncertainInaccurate: "inaccurate",
	UncertainRange: "out of range", UncertainSubNormal: "sub-normal",
	GoodBlockAlarm: "block alarm", GoodAdvisoryAlarm: "advisory alarm", GoodCriticalAlarm: "critical alarm",
	GoodUnackedBlock:    "unacknowledged block alarm",
	GoodUnackedAdvisory: "unacknowledged advisory alarm", GoodUnackedCritical: "unacknowledged critical alarm",
	CascadeInitAck: "initialisation acknowledged", CascadeInitRequest: "initialisation requested",
	CascadeNotInvited: "not invited", CascadeNotSelected: "not selected", CascadeLocalOverride: "local override",
	CascadeFaultActive: "fault state active", CascadeInitiateFault: "initiate fault state",
}

// String gives the status in words, such as "Bad, sensor failure".
func (s Status) String() string {
	text := [...]string{"Bad", "Uncertain", "Good", "Good cascade"}[s>>6]
	if name, ok := substatusNames[s.Substatus()]; ok {
		text += ", " + name
	}
	return text + [...]string{"", ", low limited", ", high limited", ", constant"}[s.Limit()]
}
