package cascade

import "github.com/flexblock/ffb/blocks"

// SHED_OPT comes in pairs: the odd value keeps the target, and the even one rewrites it.
const (
	shedNormal = 1 + 2*iota
	shedToAuto
	shedToMan
	shedToRetained
)

var shedLabels = []blocks.Label{
	{Name: "normal_return", Num: shedNormal}, {Name: "normal_no_return", Num: shedNormal + 1},
	{Name: "auto_return", Num: shedToAuto}, {Name: "auto_no_return", Num: shedToAuto + 1},
	{Name: "man_return", Num: shedToMan}, {Name: "man_no_return", Num: shedToMan + 1},
	{Name: "retained_return", Num: shedToRetained}, {Name: "retained_no_return", Num: shedToRetained + 1},
}

// shed returns the mode for a block whose host is not in control.
func (s *Slave) shed(c *blocks.Cycle, host *port) blocks.Mode {
	// A host that has just been invited has not failed: the block goes on as it was.
	if s.engaged = s.engaged || host.outlasted(c.Now-s.since); !s.engaged {
		return s.retained
	}
	option := int(s.shedOpt.Num)
	mode := s.local()
	switch (option - 1) | 1 {
	case shedNormal:
		if s.block.Permitted().Has(blocks.Cas) && s.cas.value().Usable() {
			mode = blocks.Cas
		}
	case shedToMan:
		mode = blocks.Man
	case shedToRetained:
		mode = s.retained
	}
	if option%2 == 0 && !host.value().Usable() {
		s.block.Shed(c, mode)
	}
	return mode
}

// local returns the mode for a block that has no master.
func (s *Slave) local() blocks.Mode {
	if s.block.Permitted().Has(blocks.Auto) {
		return blocks.Auto
	}
	return blocks.Man
}
