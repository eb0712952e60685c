package host

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"github.com/flexblock/ffb/blocks"
	"github.com/flexblock/ffb/gateway/internal/modbus"
	"github.com/flexblock/ffb/sequencer"
)

// A pointWrite waits for its device. It goes by name, for a reload may come in between.
type pointWrite struct {
	name   string
	ticket blocks.Ticket
	done   chan<- error
}

// Write makes the writes that plan returns, if all pass their checks, and returns when the devices have confirmed them and they are on the disk.
func (h *Host) Write(ctx context.Context, who string, plan func(*Live) ([]modbus.Assignment, error)) error {
	var confirmations []chan error
	err := h.Change(ctx, func(l *Live) error {
		writes, err := plan(l)
		for _, w := range writes {
			if err == nil {
				_, err = w.Slot.Check(w.Write)
			}
		}
		for i := 0; err == nil && i < len(writes); i++ {
			w := writes[i]
			w.By, w.Who = blocks.FromOperator, who
			var ticket blocks.Ticket
			if ticket, err = w.Slot.Write(&l.cycle, w.Write); err == nil {
				l.recorder.written(w.Slot, w.Value)
			}
			if ticket != 0 {
				done := make(chan error, 1)
				confirmations, l.unconfirmed = append(confirmations, done), append(l.unconfirmed, pointWrite{w.Slot.String(), ticket, done})
			}
		}
		l.commit()
		return err
	})
	for _, done := range confirmations {
		select {
		case failure := <-done:
			err = cmp.Or(failure, err)
		case <-h.ended:
			return errors.New("the gateway has stopped before the device confirmed the write")
		case <-ctx.Done():
			return ctx.Err()
		}
	}
	return err
}

func (l *Live) confirmWrites() {
	l.unconfirmed = slices.DeleteFunc(l.unconfirmed, func(w pointWrite) bool {
		slot, err := l.Directory().Slot(w.name)
		done := err != nil
		if !done {
			done, err = slot.Outcome(w.ticket)
		}
		if err != nil {
			l.own.log(&l.cycle, "", err.Error()) // the journal holds the write already
		}
		if done {
			w.done <- err
		}
		return done
	})
}

// Answer closes a prompt.
func (l *Live) Answer(program *sequencer.Block, prompt sequencer.Prompt, n float64, who string) error {
	err := program.Answer(&l.cycle, prompt, n, who)
	if slot, has := program.Lookup(prompt.Variable()); err == nil && has {
		l.recorder.written(slot, blocks.Good(n))
	}
	return err
}
