package standard

import "github.com/flexblock/ffb/blocks"

var characterizerType = &blocks.Type{
	Name: "Characterizer", Doc: "Maps a value through a curve of straight lines.",
	Targets: manOrAuto, Start: blocks.Auto, Settles: true, ChannelIn: "IN",
	Make: func() blocks.Block { return new(characterizer) },
}

type characterizer struct {
	function
	in, out blocks.Value
	curve   curve
}

func (b *characterizer) Declare(t *blocks.Table) {
	t.Param(&b.in, input("IN", blocks.Analog, "The value to map."))
	b.output(t, &b.out, "OUT", blocks.Analog, "The curve's value at IN.")
	b.curve.declare(t, "CURVE", "The points, each IN and OUT, like 0 0, 50 20, 100 100.")
	b.trouble.declare(t, "IN is Bad")
}

func (b *characterizer) Accept(s blocks.Slot, w blocks.Write) (float64, error) {
	return w.Num, b.curve.accept(s, w)
}

func (b *characterizer) Validate() error { return b.curve.validate("CURVE") }

func (b *characterizer) Execute(c *blocks.Cycle) {
	if !b.automatic(c) {
		return
	}
	in, domain := checked(b.in), b.curve.domain()
	y, slope, _ := b.curve.at(in.Num)
	status, limit := in.Status.Substatus(), in.Status.Limit()
	if in.Usable() && !domain.holds(in.Num) {
		if limit |= domain.reached(in.Num); !domain.widened(overrange * (domain.high - domain.low)).holds(in.Num) {
			status = min(status, blocks.UncertainRange)
		}
	}
	update(&b.out, checked(blocks.Value{Num: y, Status: status | along(slope, limit)}))
	b.report(c, troubleOf(in))
}
