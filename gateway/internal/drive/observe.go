package drive

import (
	"math"

	"github.com/flexblock/ffb/blocks"
)

const (
	standstill = 1   // %, below which the motor counts as stopped
	sameSpeed  = 0.5 // %, which is more than any drive's resolution
)

// An observation is what the drive shows in this execution.
type observation struct {
	blind  bool // nothing else is valid
	status blocks.Status
	word   uint32

	ready, running, moving, tripped, warning, atSpeed, local bool
	direction                                                int
}

// percent converts a point's value to the block's units.
func (b *Block) percent(n float64, hertz bool) float64 {
	if hertz {
		return n * 100 / b.fullFrequency.Num
	}
	return n
}

// heldSpeed is the reference that the drive holds, in either direction.
func (b *Block) heldSpeed() float64 {
	return math.Abs(b.percent(b.referenceIn.Num, b.make.referenceHz))
}

func finite(v blocks.Value) bool { return v.Usable() && math.Abs(v.Num) < 1e12 }

func (b *Block) observe() {
	m := b.make
	speed := b.percent(b.speedIn.Num, m.speedHz)
	if b.pv.Status = min(b.speedIn.Status.Substatus(), blocks.GoodNonCascade); finite(b.speedIn) {
		b.pv.Num = math.Abs(speed)
	} else if b.pv.Usable() {
		b.pv.Status = blocks.BadSensor
	}
	if m.speedHz && !b.frequency.slot.Linked() {
		b.frequency.Value = blocks.Value{Num: b.pv.Num * b.fullFrequency.Num / 100, Status: b.pv.Status}
	}

	status, word := b.statusIn.Status, uint32(uint16(int64(b.statusIn.Num)))
	if m.twoWords {
		status, word = min(status, b.status2In.Status), word|uint32(uint16(int64(b.status2In.Num)))<<16
	}
	b.seen = observation{blind: status < blocks.Uncertain, status: min(status.Substatus(), blocks.GoodNonCascade), word: word}
	o := &b.seen
	if o.blind {
		return
	}
	o.running, o.tripped, o.warning = m.running.holds(word), m.fault.holds(word), m.warning.holds(word)
	o.ready, o.local = m.ready == nil || m.ready.holds(word), m.remote != nil && !m.remote.holds(word)
	o.moving = o.running || b.pv.Usable() && b.pv.Num >= standstill
	if o.atSpeed = m.atSpeed.holds(word); m.atSpeed == nil {
		o.atSpeed = b.pv.Usable() && math.Abs(b.pv.Num-b.heldSpeed()) <= 2*standstill
	}
	if o.direction = forward; m.reversed.holds(word) || m.reversed == nil && b.pv.Usable() && speed < 0 {
		o.direction = reverse
	}
}

// holds reports whether the drive has confirmed a control word.
func (b *Block) holds(word float64) bool {
	return b.controlIn.Status.IsGood() && b.controlIn.Num == word
}

// holdsReference reports whether the drive has the reference that was last sent, sign and all.
func (b *Block) holdsReference() bool {
	difference := b.referenceIn.Num - b.reference.Num
	return b.reference.Usable() && b.referenceIn.Status.IsGood() && math.Abs(b.percent(difference, b.make.referenceHz)) <= sameSpeed
}
