package wire

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
)

// A Unit is the code of an engineering unit.
type Unit byte

// The units of a variable that the device does not have, and of a bare number.
const (
	NotUsed Unit = 250
	NoUnit  Unit = 251
)

var unitNames = map[Unit]string{
	1: "inH2O", 2: "inHg", 3: "ftH2O", 4: "mmH2O", 5: "mmHg", 6: "psi", 7: "bar", 8: "mbar", 10: "kg/cm2", 11: "Pa", 12: "kPa", 13: "torr", 14: "atm", 237: "MPa",
	32: "degC", 33: "degF", 34: "degR", 35: "K",
	15: "ft3/min", 16: "gal/min", 17: "L/min", 19: "m3/h", 24: "L/s", 28: "m3/s", 131: "m3/min", 138: "L/h",
	70: "g/s", 73: "kg/s", 74: "kg/min", 75: "kg/h", 78: "t/h", 82: "lb/h",
	44: "ft", 45: "m", 47: "in", 48: "cm", 49: "mm",
	40: "gal", 41: "L", 43: "m3", 61: "kg", 63: "lb",
	36: "mV", 37: "ohm", 38: "Hz", 39: "mA", 58: "V",
	21: "m/s", 57: "%", 59: "pH", 92: "kg/m3", 119: "rpm", 139: "ppm",
	NoUnit: "none", 252: "unknown", 253: "special",
}

func (u Unit) String() string {
	if name, known := unitNames[u]; known {
		return name
	}
	return fmt.Sprint("unit ", byte(u))
}

// UnitNames lists the units that have a name.
func UnitNames() []string { return slices.Sorted(maps.Values(unitNames)) }

var plainSigns = strings.NewReplacer("°", "deg", "º", "deg", "²", "2", "³", "3", "^", "", "Ω", "ohm", " ", "", "/hr", "/h")

// ParseUnit reads a name, or a code like "unit 45".
func ParseUnit(text string) (Unit, bool) {
	text = strings.ToLower(plainSigns.Replace(text))
	for unit, name := range unitNames {
		if strings.EqualFold(name, text) || strings.EqualFold(name, "deg"+text) {
			return unit, true
		}
	}
	code, err := strconv.ParseUint(strings.TrimPrefix(text, "unit"), 10, 8)
	return Unit(code), err == nil
}
