package standard

import (
	"cmp"
	"fmt"

	"github.com/flexblock/ffb/blocks"
	"github.com/flexblock/ffb/lang/source"
)

var aoType = &blocks.Type{
	Name: "AO", Doc: "Analog output: limits and scales a setpoint for a valve or a drive.",
	Targets: actuatorTargets, Start: blocks.Auto, Settles: true, ChannelIn: "READBACK", ChannelOut: "OUT",
	Make: func() blocks.Block { return new(ao) },
}

var aoIOOpts = ioOpts.param(commonOutputIOOptions | increaseToClose)

type ao struct {
	actuator
	pvScale, xdScale scale
	rules            setpointRules
}

func (b *ao) Declare(t *blocks.Table) {
	b.declare(t, blocks.Analog, b, aoIOOpts)
	computed(t, &b.working, blocks.Param{Name: "SP_WRK", Doc: "The setpoint that OUT stands for now."})
	b.pvScale.declare(t, "PV_SCALE", "The setpoint")
	b.xdScale.declare(t, "XD_SCALE", "The signal")
	b.rules.declare(t, &b.pvScale, "in Auto, Cas and RCas")
}

// signalScale returns the scale that OUT is on.
func (b *ao) signalScale() *scale { return b.xdScale.or(&b.pvScale) }

func (b *ao) toField(sp float64) float64 {
	if b.ioOpts.has(increaseToClose) {
		sp = b.pvScale.flip(sp)
	}
	return b.pvScale.to(b.signalScale(), sp)
}

func (b *ao) fromField(out float64) float64 {
	sp := b.signalScale().to(&b.pvScale, out)
	if b.ioOpts.has(increaseToClose) {
		return b.pvScale.flip(sp)
	}
	return sp
}

func (b *ao) check(v blocks.Value) blocks.Value { return checked(v) }

func (b *ao) limit(sp float64) (float64, blocks.Status) {
	inside := b.rules.bounds()
	return inside.clamp(sp), inside.reached(sp)
}

func (b *ao) approach(c *blocks.Cycle, from, to float64) (float64, blocks.Status) {
	return b.rules.approach(c, from, to)
}

func (b *ao) Accept(s blocks.Slot, w blocks.Write) (float64, error) {
	switch n, err := b.actuator.Accept(s, w); {
	case err != nil:
		return 0, err
	case s.Is(&b.out):
		return b.signalScale().bounds().acceptOutput(n, b.signalScale())
	case s.Is(&b.sp):
		return b.rules.accept(n)
	}
	return w.Num, nil
}

func (b *ao) Validate() error {
	if err := cmp.Or(b.pvScale.validateRising("increase_to_close"), b.xdScale.validate(), b.rules.validate()); err != nil {
		return err
	}
	inside := b.pvScale.bounds()
	used := b.ioOpts.has(faultStateToValue | faultValueOnRestart)
	if n := b.faultValue.Num; used && !inside.widened(b.pvScale.margin()).holds(n) {
		return fmt.Errorf("FSTATE_VAL, %s, is outside PV_SCALE, %s; give it in the units of the setpoint", source.FormatNumber(n), inside)
	}
	return nil
}

func (b *ao) Wrote(c *blocks.Cycle, s blocks.Slot, old blocks.Value, by blocks.Origin) {
	b.actuator.Wrote(c, s, old, by)
	rescaled := b.pvScale.wrote(s) || b.xdScale.wrote(s)
	if !b.started {
		return
	}
	if rescaled {
		b.out.Num = b.signalScale().bounds().clamp(b.out.Num)
		b.reconvert()
	}
	if rescaled || s.Is(&b.rules.high) || s.Is(&b.rules.low) {
		b.sp.Num, _ = b.limit(b.sp.Num)
	}
}

func (b *ao) Persist(s *blocks.State) {
	b.actuator.Persist(s)
	b.pvScale.persist(s)
	b.xdScale.persist(s)
}
