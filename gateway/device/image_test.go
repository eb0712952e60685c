package device

import (
	"errors"
	"math"
	"strings"
	"testing"
	"time"

	"github.com/flexblock/ffb/blocks"
)

type bench struct {
	*Image
	now   time.Duration
	point blocks.Slot
}

// newBench has one point, which has been read as 5.
func newBench() *bench {
	block := New("D", Spec{WriteWithin: time.Second, Points: []Point{{Name: "P", Readable: true, Writable: true, MaxAge: 3 * time.Second}}})
	b := &bench{}
	b.point, _ = block.Lookup("P")
	b.Image = NewImage(block, func() time.Duration { return b.now })
	b.read(5)
	return b
}

func (b *bench) read(n float64) {
	b.Answered(0)
	b.Publish([]Reading{{Value: blocks.Good(n)}})
	b.Load()
}

func (b *bench) write(n float64) blocks.Ticket {
	ticket, _ := b.point.Write(&blocks.Cycle{}, blocks.Write{Value: blocks.Good(n)})
	b.Store()
	return ticket
}

func TestAReadingThatCannotBeTrustedIsBad(t *testing.T) {
	for name, spoil := range map[string]func(*bench){
		"too old":            func(b *bench) { b.now += 4 * time.Second },
		"not a number":       func(b *bench) { b.read(math.NaN()) },
		"infinite":           func(b *bench) { b.read(math.Inf(-1)) },
		"of a lost device":   func(b *bench) { b.Lost(errors.New("gone")) },
		"before a brief gap": func(b *bench) { b.Lost(errors.New("gone")); b.Answered(0) },
	} {
		b := newBench()
		spoil(b)
		if b.Load(); b.point.Value().Usable() || b.point.Value().Num != 5 {
			t.Errorf("a reading %s is %v", name, b.point.Value())
		}
		if b.read(6); b.point.Value() != blocks.Good(6) {
			t.Errorf("after a reading %s, the next is %v", name, b.point.Value())
		}
	}
}

func TestAnOldCommandIsNeverSent(t *testing.T) {
	for name, age := range map[string]func(*bench){
		"waited too long":    func(b *bench) { b.now += 2 * time.Second },
		"met with an outage": func(b *bench) { b.Lost(errors.New("gone")); b.Answered(0) },
	} {
		b := newBench()
		ticket := b.write(1)
		age(b)
		command, sent := b.Next()
		b.Load()
		if done, err := b.point.Outcome(ticket); sent || !done || err == nil {
			t.Errorf("a command that %s: %v is sent, and its writer is told %v", name, command, err)
		}
	}
}

func TestANewerCommandTakesThePlaceOfOneThatWaits(t *testing.T) {
	b := newBench()
	b.write(1)
	b.write(2)
	command, _ := b.Next()
	if _, more := b.Next(); command.Num != 2 || more {
		t.Errorf("%v is sent first", command)
	}
}

func TestATripIsWrittenUntilItIsObeyed(t *testing.T) {
	block := New("D", Spec{WriteWithin: time.Second, Points: []Point{{Name: "P", Readable: true, Writable: true, Trip: new(0.0)}}})
	b, c, sent := &bench{}, &blocks.Cycle{}, 0
	b.point, _ = block.Lookup("P")
	b.Image = NewImage(block, func() time.Duration { return b.now })
	for ; b.now < 10*time.Second; b.now += 100 * time.Millisecond { // the trip's input has no link, and so is Bad
		c.Now = b.now
		b.read(1)
		block.Execute(c)
		b.Store()
		if command, ok := b.Next(); ok && command.Num == 0 {
			sent++
			b.Done(command, nil)
		}
	}
	if sent != 10 || len(c.Events) != 1 || !strings.Contains(c.Events[0].Message, "does not keep its safe value") {
		t.Errorf("it was sent %d times, with %v", sent, c.Events)
	}
	if _, err := b.point.Write(c, blocks.Write{Value: blocks.Good(1)}); err == nil {
		t.Error("a write was accepted")
	}
}
