package standard

import "github.com/flexblock/ffb/blocks"

var doType = &blocks.Type{
	Name: "DO", Doc: "Discrete output: switches a pump, a solenoid or a state.",
	Targets: actuatorTargets, Start: blocks.Auto, Settles: true, ChannelIn: "READBACK_D", ChannelOut: "OUT_D",
	Make: func() blocks.Block { return new(do) },
}

var doIOOpts = ioOpts.param(commonOutputIOOptions | invert)

type do struct{ actuator }

func (b *do) Declare(t *blocks.Table) { b.declare(t, blocks.Discrete, b, doIOOpts) }

func (b *do) toField(sp float64) float64 {
	if b.ioOpts.has(invert) {
		return inverted(sp)
	}
	return sp
}

func (b *do) fromField(out float64) float64 { return b.toField(out) }

func (b *do) check(v blocks.Value) blocks.Value { return checkedState(v) }

func (b *do) limit(sp float64) (float64, blocks.Status) { return sp, 0 }

func (b *do) approach(_ *blocks.Cycle, _, to float64) (float64, blocks.Status) { return to, 0 }
