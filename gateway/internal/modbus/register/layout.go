// Package register says where a value lies in a Modbus device, and turns its registers into a number and back.
package register

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
)

// A Table is one of a device's four address spaces, named as in a project.
type Table string

// The tables.
const (
	Coil     Table = "coil"
	Discrete Table = "discrete"
	Input    Table = "input"
	Holding  Table = "holding"
)

// Tables lists the names of the tables.
var Tables = []string{"coil", "discrete", "input", "holding"}

// HoldsBits tells the tables of bits from those of registers.
func (t Table) HoldsBits() bool { return t == Coil || t == Discrete }

// Writable reports whether Modbus has a function that writes to the table.
func (t Table) Writable() bool { return t == Coil || t == Holding }

// Noun is what messages call one address of the table.
func (t Table) Noun() string {
	return map[Table]string{Coil: "coil", Discrete: "discrete input", Input: "input register", Holding: "holding register"}[t]
}

// MaxAddress is the last wire address.
const MaxAddress = 65535

// Prefixed reads a number like 40001 or 400001, whose first digit is the table and whose rest counts from 1.
func Prefixed(digits string) (Table, int, bool) {
	if len(digits) < 5 {
		digits = "00000"[len(digits):] + digits
	}
	table, known := map[byte]Table{'0': Coil, '1': Discrete, '3': Input, '4': Holding}[digits[0]]
	number, err := strconv.ParseUint(digits[1:], 10, 32)
	return table, int(number) - 1, known && err == nil && len(digits) <= 6 && number >= 1 && number <= MaxAddress+1
}

// A Type is how a value is encoded.
type Type string

// The types.
const (
	Bool    Type = "bool"
	Int16   Type = "int16"
	Uint16  Type = "uint16"
	Int32   Type = "int32"
	Uint32  Type = "uint32"
	Int64   Type = "int64"
	Uint64  Type = "uint64"
	Float32 Type = "float32"
	Float64 Type = "float64"
	String  Type = "string"
)

// Types lists the names of the types.
var Types = []string{"bool", "int16", "uint16", "int32", "uint32", "int64", "uint64", "float32", "float64", "string"}

// Size is the number of registers that a number of the type fills.
func (t Type) Size() int {
	switch t {
	case Int32, Uint32, Float32:
		return 2
	case Int64, Uint64, Float64:
		return 4
	}
	return 1
}

// Signed reports whether the type is an integer in two's complement.
func (t Type) Signed() bool { return t == Int16 || t == Int32 || t == Int64 }

// Float reports whether the type is an IEEE 754 number.
func (t Type) Float() bool { return t == Float32 || t == Float64 }

// An Order is the sequence of a value's bytes on the wire, with A the most significant.
type Order string

// Orders lists the byte orders.
var Orders = []string{"ABCD", "CDAB", "BADC", "DCBA"}

func (o Order) swapsWords() bool { return o == "CDAB" || o == "DCBA" }
func (o Order) swapsBytes() bool { return o == "BADC" || o == "DCBA" }

// A Layout is a value's place and encoding. The value is raw * Scale + Bias.
type Layout struct {
	Table   Table
	Address int
	Type    Type
	Order   Order
	// Registers is the length of a string.
	Registers int
	// Width, if not zero, picks that many bits from Bit upward.
	Bit, Width  int
	Scale, Bias float64
	// Sentinels are the raw bit patterns that stand for "no value".
	Sentinels []uint64
}

// Size is the number of addresses that the value fills.
func (l *Layout) Size() int {
	if l.Type == String {
		return l.Registers
	}
	return l.Type.Size()
}

// End is the address after the value's last.
func (l *Layout) End() int { return l.Address + l.Size() }

// Compare orders values by table and address.
func (l *Layout) Compare(other *Layout) int {
	return cmp.Or(cmp.Compare(l.Table, other.Table), cmp.Compare(l.Address, other.Address))
}

// RunsInto reports whether next starts inside the value. Bits that are picked from a register are meant to share it.
func (l *Layout) RunsInto(next *Layout) bool {
	return l.Table == next.Table && l.Address < next.Address && l.End() > next.Address && next.Width == 0
}

// IsBit reports whether the value can only be 0 or 1.
func (l *Layout) IsBit() bool { return l.Type == Bool || l.Width == 1 }

// Validate finds what contradicts itself.
func (l *Layout) Validate() error {
	const maxString = 123 // what one write can carry
	scaled := l.Scale != 1 || l.Bias != 0
	switch {
	case l.Table.HoldsBits() && (l.Type != Bool || l.Width > 0):
		return fmt.Errorf("a %s is a single bit; give it no type but bool and no bit number, or use the table holding or input", l.Table.Noun())
	case l.Type == String && (l.Registers < 1 || l.Registers > maxString):
		return fmt.Errorf("a string needs its length, from 1 to %d registers of two characters, like registers: 8", maxString)
	case l.Type != String && l.Registers != 0:
		return errors.New("only a string has a length in registers; remove it, or add type: string")
	case l.End()-1 > MaxAddress:
		return fmt.Errorf("it would end at the address %d, and the last one is %d", l.End()-1, MaxAddress)
	case l.Width > 0 && (l.Type.Float() || l.Type == String):
		return fmt.Errorf("bits can be picked from an integer only, not from a %s", l.Type)
	case l.Bit+l.Width > 16*l.Size() && l.Width > 0:
		return fmt.Errorf("the bits of a %s are numbered from 0 to %d", l.Type, 16*l.Size()-1)
	case l.Scale == 0:
		return errors.New("a scale of 0 would make every value the same; for none, use 1")
	case math.IsInf(l.Scale, 0):
		return errors.New("the scale is too large for a number; check whether it is a power of ten")
	case scaled && (l.IsBit() || l.Type == String):
		return errors.New("only a number takes a scale or a bias; remove it")
	}
	return nil
}

// A Point is a named value of a device.
type Point struct {
	Layout
	Name, Units        string
	Readable, Writable bool
}

// Accesses lists the kinds of access.
var Accesses = []string{"read", "write", "readwrite"}

// Access names the point's access.
func (p *Point) Access() string {
	return map[[2]bool]string{{true, false}: "read", {false, true}: "write", {true, true}: "readwrite"}[[2]bool{p.Readable, p.Writable}]
}

// SetAccess takes one of Accesses.
func (p *Point) SetAccess(access string) {
	p.Readable, p.Writable = access != "write", slices.Index(Accesses, access) > 0
}
