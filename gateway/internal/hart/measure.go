package hart

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/flexblock/ffb/gateway/internal/hart/link"
	"github.com/flexblock/ffb/gateway/internal/hart/wire"
)

var (
	dynamicCodes = string([]byte{wire.CodePV, wire.CodePV + 1, wire.CodePV + 2, wire.CodePV + 3})
	errNoSlots   = errors.New("command 9 gives none of the variables")
)

// restartMeasuring goes back to the best command of the device's revision: only command 9 gives each variable's status.
func (u *unit) restartMeasuring() {
	u.codes, u.measure.request = nil, request{wire.ReadVariables, dynamicCodes}
	if u.Revision < 6 {
		u.measure.request = request{command: wire.ReadDynamic}
	}
}

// measureOtherwise moves on to the next best command, if there is one.
func (u *unit) measureOtherwise() bool {
	switch j := u.measure; {
	case j.data == dynamicCodes && u.learnCodes():
		j.data = string(u.codes)
	case u.givesStatus: // and one that has given it is not read without it
		return false
	case j.command == wire.ReadVariables:
		j.request = request{command: wire.ReadDynamic}
	case j.command == wire.ReadDynamic:
		j.request = request{command: wire.ReadPV}
	default:
		return false
	}
	u.measure.due = time.Time{}
	return true
}

// learnCodes asks which device variables are behind PV, SV, TV and QV.
func (u *unit) learnCodes() bool {
	u.codes = []byte{}
	a, err := u.ask(u.line.Insist, link.Query{Command: wire.ReadAssignments, Retries: u.retries})
	if err == nil && a.Code.HasData() {
		u.codes = a.Data[:min(len(a.Data), dynamicCount)]
	}
	for len(u.codes) > 0 && u.codes[len(u.codes)-1] >= byte(wire.NotUsed) {
		u.codes = u.codes[:len(u.codes)-1]
	}
	return len(u.codes) > 0
}

func (u *unit) takeMeasurement(f wire.Frame) error {
	variables, err := u.variablesOf(f)
	if err != nil {
		return err
	}
	for i := range dynamicCount {
		v := wire.Absent
		if i < len(variables) {
			v = variables[i]
		}
		if f.Command == wire.ReadVariables {
			u.quality[i] = justNow(variableStatus(v.Status))
		}
		u.takeDynamic(i, v, f.Code)
	}
	return nil
}

func (u *unit) variablesOf(f wire.Frame) ([]wire.Variable, error) {
	if f.Command != wire.ReadVariables {
		variables := plainVariables(f)
		if u.assumeQuality(); len(variables) == 0 {
			return nil, fmt.Errorf("command %d: %w", f.Command, wire.ErrShort)
		}
		return variables, nil
	}
	extended, slots, err := wire.DecodeSlots(f.Data)
	if err != nil {
		return nil, fmt.Errorf("command 9: %w", err)
	}
	u.Extended = extended
	asked := u.measure.data
	slots = slots[:min(len(slots), len(asked))]
	for i, slot := range slots {
		// Asked for PV by its role, a device may name the variable that plays it.
		if slot.Code != asked[i] && slot.Unit != wire.NotUsed && (asked != dynamicCodes || slot.Code >= wire.CodePercent) {
			return nil, fmt.Errorf("command 9 gives the variable %d where %d was asked for", slot.Code, asked[i])
		}
	}
	if !slices.ContainsFunc(slots, func(v wire.Variable) bool { return v.Unit != wire.NotUsed || v.Status != wire.Absent.Status }) {
		return nil, errNoSlots
	}
	u.givesStatus = true
	return slots, nil
}

func plainVariables(f wire.Frame) []wire.Variable {
	if f.Command == wire.ReadPV {
		return wire.DecodeVariables(f.Data[:min(5, len(f.Data))])
	}
	variables := wire.DecodeVariables(f.Data[min(4, len(f.Data)):])
	return variables[:min(len(variables), dynamicCount)]
}

func (u *unit) takeDeviceVariable(p *point, f wire.Frame) error {
	extended, slots, err := wire.DecodeSlots(f.Data)
	if err != nil {
		return err
	}
	u.Extended = extended
	u.takeSlot(p, slots[0], f.Code)
	return nil
}

// takeSlot gives a point its device variable, unless the slot holds another.
func (u *unit) takeSlot(p *point, v wire.Variable, code wire.Code) {
	switch asked := p.data[0]; {
	case asked >= wire.CodePV && v.Code < wire.CodePercent: // it names the variable that plays the role
	case v.Code != asked, asked < wire.CodePV && code == wire.OtherWarning: // the warning says that PV stands in for it
		v = wire.Absent
	}
	u.takeVariable(p, v, worse(u.health(code), variableStatus(v.Status)))
}

// hear takes a burst, unless a poll has brought newer values.
func (u *unit) hear(burst link.Answer) {
	if burst.Opening != u.opening || burst.At.Before(u.latestAt) || !burst.Code.HasData() {
		return
	}
	u.takeStatus(burst.Status)
	switch burst.Command {
	case wire.ReadPV, wire.ReadDynamic:
		if u.measure.command != wire.ReadVariables {
			u.assumeQuality()
		}
		for i, v := range plainVariables(burst.Frame) {
			u.takeDynamic(i, v, burst.Code)
		}
		if burst.Command == wire.ReadDynamic {
			_ = u.takeCurrent(burst.Frame) // a poll would tell of a fault
		}
	case wire.ReadCurrent:
		_ = u.takeCurrent(burst.Frame)
	case wire.ReadVariables:
		u.hearSlots(burst.Frame)
	case wire.ReadStatus:
		u.takeMoreStatus(burst.Data)
	}
}

func (u *unit) hearSlots(f wire.Frame) {
	extended, slots, err := wire.DecodeSlots(f.Data)
	if err != nil {
		return
	}
	u.Extended = extended
	for _, v := range slots {
		if u.codes == nil && v.Code < wire.CodePercent {
			u.learnCodes()
		}
		for i := range dynamicCount {
			if v.Code == dynamicCodes[i] || i < len(u.codes) && v.Code == u.codes[i] {
				u.quality[i] = justNow(variableStatus(v.Status))
				u.takeDynamic(i, v, f.Code)
			}
		}
		for _, p := range u.described.points {
			if p.role == variable && !p.standard && p.data[0] == v.Code {
				u.takeSlot(p, v, f.Code)
			}
		}
	}
}
