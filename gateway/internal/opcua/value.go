package opcua

import (
	"errors"
	"fmt"
	"math"
	"reflect"
	"strings"

	"github.com/gopcua/opcua/ua"

	"github.com/flexblock/ffb/blocks"
	"github.com/flexblock/ffb/gateway/device"
	"github.com/flexblock/ffb/gateway/internal/datum"
	"github.com/flexblock/ffb/gateway/internal/opcua/session"
	"github.com/flexblock/ffb/lang/source"
)

// types holds the standard's first twelve, by their numbers less one.
var types = []datum.Type{datum.Bool, datum.Int8, datum.Uint8, datum.Int16, datum.Uint16, datum.Int32, datum.Uint32,
	datum.Int64, datum.Uint64, datum.Float32, datum.Float64, datum.String}

func typeNumbered(n uint32) datum.Type {
	if n >= 1 && int(n) <= len(types) {
		return types[n-1]
	}
	return ""
}

// typeOf returns the type that a write must have. A derived or an open type is told by the present value.
func typeOf(dataType, value *ua.DataValue) datum.Type {
	if node, ok := dataType.Value.Value().(*ua.NodeID); ok && node.Namespace() == 0 && typeNumbered(node.IntID()) != "" {
		return typeNumbered(node.IntID())
	}
	return typeNumbered(uint32(value.Value.Type()))
}

var statuses = map[ua.StatusCode]blocks.Status{
	ua.StatusGoodLocalOverride: blocks.UncertainSubstitute | blocks.LimitConstant,

	// Blocks go on using an Uncertain value, and must not use one whose source is lost.
	ua.StatusUncertainNoCommunicationLastUsableValue: blocks.BadCommLastValue,
	ua.StatusUncertainLastUsableValue:                blocks.UncertainLastValue,
	ua.StatusUncertainSubstituteValue:                blocks.UncertainSubstitute,
	ua.StatusUncertainInitialValue:                   blocks.UncertainInitial,
	ua.StatusUncertainSensorNotAccurate:              blocks.UncertainInaccurate,
	ua.StatusUncertainEngineeringUnitsExceeded:       blocks.UncertainRange,
	ua.StatusUncertainSubNormal:                      blocks.UncertainSubNormal,

	ua.StatusBadConfigurationError:    blocks.BadConfiguration,
	ua.StatusBadNotConnected:          blocks.BadNotConnected,
	ua.StatusBadDeviceFailure:         blocks.BadDevice,
	ua.StatusBadSensorFailure:         blocks.BadSensor,
	ua.StatusBadNoCommunication:       blocks.BadCommNoValue,
	ua.StatusBadWaitingForInitialData: blocks.BadCommNoValue,
	ua.StatusBadCommunicationError:    blocks.BadCommLastValue,
	ua.StatusBadOutOfService:          blocks.BadOutOfService,
}

const (
	codeMask     = 0xFFFF0000
	infoTypeMask = 0xC00
	limitsValid  = 0x400
)

func statusOf(code ua.StatusCode) blocks.Status {
	status, known := statuses[code&codeMask]
	if !known {
		status = [4]blocks.Status{blocks.GoodNonCascade, blocks.Uncertain, blocks.Bad, blocks.Bad}[code>>30]
	}
	if code&infoTypeMask == limitsValid {
		status |= blocks.Status(code >> 8 & 3) // they have FF's codes
	}
	return status
}

// absences are the codes that say that a node cannot be read at all.
var absences = map[ua.StatusCode]string{
	ua.StatusBadNodeIDUnknown:      "the server has no node %s; ffb probe shows those that it has",
	ua.StatusBadNodeIDInvalid:      "the server has no node %s; ffb probe shows those that it has",
	ua.StatusBadAttributeIDInvalid: "%s is no variable; name one below it, which ffb probe shows",
	ua.StatusBadNotReadable:        "%s cannot be read; allow that in the server, or give it access: write",
	ua.StatusBadUserAccessDenied:   "this login may not read %s; allow that in the server",
}

// absence says why there is no value to be had.
func (p *point) absence(code ua.StatusCode) string {
	if format, absent := absences[code&codeMask]; absent {
		return fmt.Sprintf(format, p.text)
	}
	return ""
}

func (p *point) trouble(problem string) device.Reading {
	return device.Reading{Point: p.index, Value: blocks.Value{Status: blocks.BadConfiguration}, Problem: problem}
}

func (p *point) reading(v *ua.DataValue) device.Reading {
	if problem := p.absence(v.Status); problem != "" {
		return p.trouble(problem)
	}
	r := device.Reading{Point: p.index, Value: blocks.Value{Status: statusOf(v.Status)}}
	if !r.Usable() {
		return r
	}
	n, text, isText, err := content(v.Value)
	switch {
	case v.Value.Type() == ua.TypeIDNull:
		r.Status = blocks.Bad
	case err != nil:
		return p.trouble(fmt.Sprintf("%s %v", p.text, err))
	case isText && !p.Type.Text():
		return p.trouble(p.text + " holds text; give the point type: string")
	case p.Type.Text() && !isText:
		return p.trouble(p.text + " holds a number; leave type: string out")
	case isText:
		r.Text = text
	case p.Type == datum.Bool && n != 0 && n != 1, p.Type.Whole() && math.Abs(n-math.Round(n)) > 0:
		return p.trouble(fmt.Sprintf("%s holds %s, which is no %s; correct the point's type, or leave it out", p.text, source.FormatNumber(n), p.Type))
	case !(math.Abs(p.Scaled(n)) <= math.MaxFloat64):
		r.Status = blocks.BadSensor
	default:
		if r.Num = p.Scaled(n); math.Abs(n) >= 1<<53 && typeNumbered(uint32(v.Value.Type())).Whole() {
			r.Status = min(r.Status, blocks.UncertainInaccurate)
		}
	}
	return r
}

func content(v *ua.Variant) (n float64, text string, isText bool, err error) {
	if v.Has(ua.VariantArrayValues) {
		return 0, "", false, errors.New("is an array; name one of its elements, if the server has nodes for them")
	}
	switch value := v.Value().(type) {
	case bool:
		return blocks.Bool(value).Num, "", false, nil
	case string:
		return 0, value, true, nil
	case *ua.LocalizedText:
		return 0, value.Text, true, nil
	}
	if typeNumbered(uint32(v.Type())) == "" {
		return 0, "", false, fmt.Errorf("is of the type %s; ffb takes numbers, bools and text", strings.TrimPrefix(v.Type().String(), "TypeID"))
	}
	return reflect.ValueOf(v.Value()).Convert(reflect.TypeFor[float64]()).Float(), "", false, nil
}

// variant returns a value in exactly the type t, which a server insists on.
func (p *point) variant(n float64, text string, t datum.Type) (*ua.Variant, error) {
	if t.Text() != p.Type.Text() {
		return nil, fmt.Errorf("%s is of the type %s; give the point that type", p.text, t)
	}
	if t.Text() {
		return ua.NewVariant(text)
	}
	raw, err := p.Raw(n, t)
	if err == nil && t.Whole() { // rounding may have crossed a limit
		err = p.Check(p.Scaled(raw), nil)
	}
	if err != nil {
		return nil, err
	}
	return ua.NewVariant(map[datum.Type]any{datum.Bool: raw != 0, datum.Int8: int8(raw), datum.Uint8: uint8(raw), datum.Int16: int16(raw), datum.Uint16: uint16(raw),
		datum.Int32: int32(raw), datum.Uint32: uint32(raw), datum.Int64: int64(raw), datum.Uint64: uint64(raw), datum.Float32: float32(raw), datum.Float64: raw}[t])
}

func (p *point) refusal(code ua.StatusCode) error {
	advice := "see the server's log"
	switch code & codeMask {
	case ua.StatusGoodClamped:
		return errors.New("the server has set the nearest value that it allows; check the node's range")
	case ua.StatusBadNotWritable, ua.StatusBadUserAccessDenied, ua.StatusBadWriteNotSupported:
		advice = "allow this login to write it, in the server"
	case ua.StatusBadOutOfRange:
		advice = "check the node's range, and the scale"
	case ua.StatusBadTypeMismatch:
		advice = "the node's type has changed, or it is an array"
	}
	if code>>30 == 0 {
		return nil
	}
	return fmt.Errorf("the server refuses %s with %s; %s", p.text, session.Name(code), advice)
}
