package standard

import (
	"errors"
	"fmt"
	"math"

	"github.com/flexblock/ffb/blocks"
)

var calibrationType = &blocks.Type{
	Name: "Calibration", Doc: "Turns a raw signal into units, with an operator's zero and tare.",
	Targets: manOrAuto, Start: blocks.Auto, Settles: true, ChannelIn: "IN",
	Make: func() blocks.Block { return new(calibration) },
}

type calibration struct {
	function
	in, out, gross, gain, offset blocks.Value
	gainIn, offsetIn             optionalInput
	low, high, zeroLimit         blocks.Value
	zero, tare                   blocks.Value
	takeZero, takeTare           button
	units                        blocks.Value
	unitsText                    string
	refused                      blocks.Alarm
}

func (b *calibration) Declare(t *blocks.Table) {
	t.Param(&b.in, input("IN", blocks.Analog, "The raw signal."))
	b.output(t, &b.out, "OUT", blocks.Analog, "GROSS less TARE.")
	indication(t, &b.gross, "GROSS", blocks.Analog, "IN × GAIN + OFFSET − ZERO.")
	t.Text(&b.units, &b.unitsText, blocks.Param{Name: "OUT_SCALE.UNITS", Write: outOfService, Doc: "The units of OUT, for display."})
	t.Param(&b.gain, setting("GAIN", 1, "Units in one raw unit."))
	t.Param(&b.offset, setting("OFFSET", 0, "The value at a raw 0."))
	b.gainIn.declare(t, &b.Base, input("GAIN_IN", blocks.Analog, "Takes the place of GAIN, for a sensor that carries its own. If it is Bad or 0, OUT is Bad."))
	b.offsetIn.declare(t, &b.Base, input("OFFSET_IN", blocks.Analog, "Likewise for OFFSET, which may be 0."))
	t.Param(&b.low, setting("IN_LO_LIM", math.Inf(-1), "A raw signal below this is Bad, like 3.6 for a dead 4-20 mA loop."))
	t.Param(&b.high, setting("IN_HI_LIM", math.Inf(1), "And one above this."))
	t.Param(&b.zero, classed(blocks.Variable, setting("ZERO", 0, "The sensor's drift, which is subtracted.")))
	t.Param(&b.tare, classed(blocks.Variable, setting("TARE", 0, "A load that is not to count.")))
	b.takeZero.declare(t, &b.Base, "ZERO_D", "Turning it on sets ZERO so that GROSS is 0.")
	b.takeTare.declare(t, &b.Base, "TARE_D", "Turning it on sets TARE so that OUT is 0.")
	t.Param(&b.zeroLimit, positive("ZERO_LIM", math.Inf(1), "A larger ZERO is refused, for it would hide a real load."))
	t.Alarm(&b.refused, "REFUSED_ALM", "")
	b.trouble.declare(t, "the signal or its calibration is Bad")
}

func (b *calibration) Accept(s blocks.Slot, w blocks.Write) (float64, error) {
	switch {
	case s.Is(&b.zero) && math.Abs(w.Num) > b.zeroLimit.Num:
		return 0, errors.New("it is beyond ZERO_LIM")
	case s.Is(&b.gain) && w.Num == 0:
		return 0, errors.New("a gain of 0 would hide the signal")
	}
	return w.Num, nil
}

func (b *calibration) Validate() error {
	if b.low.Num >= b.high.Num {
		return errors.New("IN_LO_LIM must be below IN_HI_LIM")
	}
	return nil
}

func (b *calibration) Execute(c *blocks.Cycle) {
	in, gain, offset := checked(b.in), b.gainIn.usualOr(b.gain.Num), b.offsetIn.usualOr(b.offset.Num)
	if inside := (bounds{b.low.Num, b.high.Num}); in.Usable() && !inside.holds(in.Num) {
		in.Status = blocks.BadSensor
	} else if gain.Num == 0 {
		gain.Status = min(gain.Status, blocks.BadConfiguration)
	}
	scaled := checked(blocks.Value{Num: in.Num*gain.Num + offset.Num, Status: min(in.Status, gain.Status, offset.Status).Substatus() | along(gain.Num, in.Status.Limit())})
	zeroing, taring := b.takeZero.pressed(c), b.takeTare.pressed(c)
	b.refused.Clear(c)
	switch {
	case !zeroing && !taring:
	case !scaled.Status.IsGood() || b.Target() != blocks.Auto:
		b.refused.Raise(c, priorityWarning, "the zero or tare was not taken, because the signal is not Good or the block is not in Auto")
	case zeroing && math.Abs(scaled.Num) > b.zeroLimit.Num:
		b.refused.Raise(c, priorityWarning, "the zero was not taken, because it would be beyond ZERO_LIM; take the load off")
	default:
		if zeroing {
			b.zero.Num = scaled.Num
		}
		if taring {
			b.tare.Num = scaled.Num - b.zero.Num
		}
		c.Emit(blocks.Event{Tag: b.Tag(), Kind: blocks.EventLog, Message: fmt.Sprintf("ZERO is %.6g and TARE %.6g", b.zero.Num, b.tare.Num)})
	}
	update(&b.gross, checked(blocks.Value{Num: scaled.Num - b.zero.Num, Status: scaled.Status}))
	if b.automatic(c) {
		update(&b.out, checked(blocks.Value{Num: b.gross.Num - b.tare.Num, Status: b.gross.Status}))
		b.report(c, troubleOf(b.out))
	}
}

// AfterOutage keeps the zero and the tare.
func (b *calibration) AfterOutage(*blocks.Cycle) {}

func (b *calibration) Persist(s *blocks.State) {
	b.takeZero.persist(s)
	b.takeTare.persist(s)
}
