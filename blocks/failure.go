package blocks

import "fmt"

const priorityFailed = 15

// Fail takes a block whose code has panicked out of service, so that its outputs are Bad, and raises an alarm.
func (b *Base) Fail(c *Cycle, cause any) {
	settling := c.Settling
	c.Settling = false // in which nothing would latch
	b.target.Num = float64(OOS)
	b.SetActual(c, OOS)
	b.failure.Announce(c, priorityFailed, fmt.Sprintf("its code has failed (%v), so it is out of service; report this, and set another mode to try it again", cause))
	c.Settling = settling
}

// Failed reports whether the block must not be executed, which lasts until it is given another mode.
func (b *Base) Failed() bool { return b.actual.Num == float64(OOS) && b.failure.active }

// contain keeps a block's panic over a write from counting as the writer's. c is nil for a mere check.
func (s Slot) contain(c *Cycle, err *error) {
	if cause := recover(); cause != nil {
		if *err = s.refusal(fmt.Errorf("the block's code has failed (%v)", cause)); c != nil {
			s.owner.Fail(c, cause)
		}
	}
}
