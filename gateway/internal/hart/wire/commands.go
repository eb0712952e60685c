package wire

import (
	"encoding/binary"
	"errors"
	"math"
	"slices"
)

// The commands that ffb knows.
const (
	ReadIdentity      = 0
	ReadPV            = 1
	ReadCurrent       = 2
	ReadDynamic       = 3
	ReadVariables     = 9
	ReadMessage       = 12
	ReadTag           = 13
	ReadRange         = 15
	ReadLongTag       = 20
	ReadStatus        = 48
	ReadAssignments   = 50
	ReadIOSystem      = 74
	SendToSubDevice   = 77
	ReadSubDevice     = 84
	SubscribeToBursts = 533
)

// The codes by which command 9 asks for the percent of range, which follows the device's own, and the first of PV, SV, TV and QV.
const (
	CodePercent = 244
	CodePV      = 246
)

// ErrShort is the error for a reply with less data than its command calls for.
var ErrShort = errors.New("the reply is too short")

// An Identity is the reply to command 0.
type Identity struct {
	Address                  Address
	Revision, Preambles      int
	Manufacturer, DeviceType int
	// Changes counts those of the configuration. It and Extended are zero in HART 5.
	Changes  int
	Extended byte
	// Bridge is set for a multiplexer or a gateway.
	Bridge bool
}

// DecodeIdentity reads the layout of HART 5, 6 or 7.
func DecodeIdentity(d []byte) (Identity, error) {
	if len(d) < 12 || d[4] == 6 && len(d) < 17 || d[4] >= 7 && len(d) < 22 {
		return Identity{}, ErrShort
	}
	if d[0] != 254 || d[4] < 5 {
		return Identity{}, errors.New("the device is older than HART 5")
	}
	const bridgeFlag, ioSystem, wirelessGateway = 0x04, 4, 132
	id := Identity{Address: LongAddress(slices.Concat(d[1:3], d[9:12])), Revision: int(d[4]), Preambles: min(max(int(d[3]), MinPreambles), MaxPreambles),
		Manufacturer: int(d[1]), DeviceType: int(d[2]), Bridge: d[8]&bridgeFlag != 0}
	if id.Revision >= 6 {
		id.Changes, id.Extended = int(binary.BigEndian.Uint16(d[14:])), d[16]
	}
	if id.Revision >= 7 {
		id.Manufacturer, id.DeviceType = int(binary.BigEndian.Uint16(d[17:])), int(binary.BigEndian.Uint16(d[1:]))
		id.Bridge = id.Bridge || d[21] == ioSystem || d[21] == wirelessGateway
	}
	return id, nil
}

// Bytes encodes the identity in the layout of HART 7.
func (id Identity) Bytes() []byte {
	a := id.Address.bytes
	d := []byte{254, a[0], a[1], byte(id.Preambles), 7, 1, 1, 8, 0, a[2], a[3], a[4], MinPreambles, 3, 0, 0, id.Extended, 0, 0, 0, 0, 1}
	binary.BigEndian.PutUint16(d[14:], uint16(id.Changes))
	if id.Bridge {
		d[8], d[21] = 4, 4
	}
	return d
}

// A Variable is a measurement. Code and Status come with command 9 only.
type Variable struct {
	Code   byte
	Unit   Unit
	Value  float64
	Status byte
}

// Absent is what a device gives for a variable that it does not have.
var Absent = Variable{Unit: NotUsed, Value: math.NaN(), Status: 0x30}

// DecodeVariables reads the pairs of unit and value in command 1, and after the current in command 3.
func DecodeVariables(d []byte) (variables []Variable) {
	for ; len(d) >= 5; d = d[5:] {
		variables = append(variables, Variable{Unit: Unit(d[0]), Value: float(d[1:])})
	}
	return variables
}

// DecodeCurrent reads command 2, or the start of command 3.
func DecodeCurrent(d []byte) (current, percent float64, err error) {
	if len(d) < 4 {
		return 0, 0, ErrShort
	}
	if percent = math.NaN(); len(d) >= 8 {
		percent = float(d[4:])
	}
	return float(d), percent, nil
}

// DecodeSlots reads command 9, with or without its time.
func DecodeSlots(d []byte) (extended byte, slots []Variable, err error) {
	if len(d) < 9 {
		return 0, nil, ErrShort
	}
	for rest := d[1:]; len(rest) >= 8; rest = rest[8:] {
		slots = append(slots, Variable{rest[0], Unit(rest[2]), float(rest[3:]), rest[7]})
	}
	return d[0], slots, nil
}

// DecodeSubDevice reads where a multiplexer has found a device, from command 84.
func DecodeSubDevice(d []byte) (Route, Address, error) {
	if len(d) < 11 {
		return Route{}, Address{}, ErrShort
	}
	return Route{d[2], d[3]}, LongAddress(d[6:11]), nil
}

// EncodeSubDevice is the reverse.
func EncodeSubDevice(index int, r Route, a Address) []byte {
	d := append(binary.BigEndian.AppendUint16(nil, uint16(index)), r.Card, r.Channel, 0, 0)
	return slices.Concat(d, a.bytes[:], []byte{7}, make([]byte, 32))
}
