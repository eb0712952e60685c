package standard

import (
	"cmp"
	"math"

	"github.com/flexblock/ffb/blocks"
)

// channels is how many signals a multiple input or output has.
const channels = 8

func multipleType(name, doc string, kind blocks.Kind, isOutput bool) *blocks.Type {
	t := &blocks.Type{Name: name, Doc: doc, Targets: manOrAuto, Start: blocks.Auto, Settles: true, ChannelIn: channelStem("IN", kind) + "#",
		Make: func() blocks.Block { return &multiple{kind: kind, isOutput: isOutput} }}
	if isOutput {
		t.ChannelIn, t.ChannelOut = "", channelStem("OUT", kind)+"#"
	}
	return t
}

func channelStem(name string, kind blocks.Kind) string { return name + cmp.Or(suffix(kind), "_") }

var (
	maiType = multipleType("MAI", "Multiple analog input: eight measurements, each with its own status.", blocks.Analog, false)
	mdiType = multipleType("MDI", "Multiple discrete input: eight switches, each with its own status.", blocks.Discrete, false)
	maoType = multipleType("MAO", "Multiple analog output: eight signals, each with its own fault state.", blocks.Analog, true)
	mdoType = multipleType("MDO", "Multiple discrete output: eight signals, each with its own fault state.", blocks.Discrete, true)
)

type multiple struct {
	function
	kind      blocks.Kind
	isOutput  bool
	faultTime blocks.Value
	faulted   blocks.Value
	signals   [channels]struct {
		in        optionalInput
		out, safe blocks.Value
		faulting  delay
	}
}

var channelNames = []string{"channel_1", "channel_2", "channel_3", "channel_4", "channel_5", "channel_6", "channel_7", "channel_8"}

func (b *multiple) Declare(t *blocks.Table) {
	for i := range b.signals {
		s := &b.signals[i]
		s.in.declare(t, &b.Base, input(numbered(channelStem("IN", b.kind), i), b.kind, "A signal."))
		b.output(t, &s.out, numbered(channelStem("OUT", b.kind), i), b.kind, "That signal in Auto; held or entered in Man.")
		if b.isOutput {
			t.Param(&s.safe, blocks.Param{Name: numbered(channelStem("FSTATE_VAL", b.kind), i), Kind: b.kind, Default: math.Inf(1), Write: blocks.AnyMode,
				Doc: "Its value in the fault state. With none, nothing is written, and the device holds."})
		}
	}
	if b.isOutput {
		t.Param(&b.faultTime, duration("FSTATE_TIME", blocks.AnyMode, "How long an input may be Bad, or ask for the fault state, before that begins."))
		t.Param(&b.faulted, classed(blocks.Output, flags("FSTATE_STATUS", 0, "The signals that are in their fault state.", channelNames...)))
	}
	b.trouble.declare(t, "a signal that is in use is Bad")
}

func (b *multiple) Execute(c *blocks.Cycle) {
	automatic, trouble := b.automatic(c), ""
	b.faulted = blocks.Good(0)
	for i := range b.signals {
		s := &b.signals[i]
		in := checked(s.in.Value)
		if b.kind == blocks.Discrete {
			in = checkedState(in)
		}
		if b.isOutput && in.Status.Substatus() == blocks.CascadeInitiateFault {
			in.Status = blocks.Bad
		}
		faulted := s.faulting.elapsed(c, b.isOutput && automatic && s.in.inUse() && !in.Usable(), b.faultTime.Num)
		if !automatic || !s.in.inUse() {
			continue
		}
		if trouble = cmp.Or(trouble, troubleOf(in)); faulted {
			b.faulted.Num += float64(int(1) << i)
		}
		if faulted && s.safe.Usable() {
			in = blocks.Value{Num: s.safe.Num, Status: blocks.GoodNonCascade | blocks.LimitConstant}
		}
		update(&s.out, in)
	}
	if automatic {
		b.report(c, trouble)
	}
}

func (b *multiple) Persist(s *blocks.State) {
	for i := range b.signals {
		b.signals[i].faulting.persist(s.Under(channelNames[i]))
	}
}
