package blocks

import "strings"

// Mode is a block mode, numbered as in the language: a higher one takes priority.
type Mode uint8

// The modes. LO and IMan are only ever actual modes, never targets.
const (
	ROut Mode = iota + 1
	RCas
	Cas
	Auto
	Man
	LO
	IMan
	OOS
)

var modeNames = [...]string{"none", "ROut", "RCas", "Cas", "Auto", "Man", "LO", "IMan", "OOS"}

func (m Mode) String() string {
	if m > OOS {
		return modeNames[0]
	}
	return modeNames[m]
}

// Modes is a set of modes, with the bits of MODE_BLK: ROut is 0x01 and OOS 0x80.
type Modes uint8

// AnyMode holds every mode.
const AnyMode Modes = 0xFF

// In returns the set of the given modes.
func In(modes ...Mode) Modes {
	var set Modes
	for _, m := range modes {
		set |= 1 << (m - 1)
	}
	return set
}

// Has reports whether m is in the set.
func (s Modes) Has(m Mode) bool { return s&(1<<(m-1)) != 0 }

// String lists the modes, as in "Auto, Man or OOS".
func (s Modes) String() string {
	var names []string
	for m := ROut; m <= OOS; m++ {
		if s.Has(m) {
			names = append(names, m.String())
		}
	}
	if last := len(names) - 1; last > 0 {
		return strings.Join(names[:last], ", ") + " or " + names[last]
	}
	return strings.Join(names, "")
}

var modeLabels, modeBitLabels = func() (numbers, bits []Label) {
	for m := ROut; m <= OOS; m++ {
		numbers = append(numbers, Label{m.String(), float64(m)})
		bits = append(bits, Label{m.String(), float64(In(m))})
	}
	return numbers, bits
}()
