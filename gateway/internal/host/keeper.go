package host

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/flexblock/ffb/gateway/internal/store"
)

const (
	stuckAfter = 5 * time.Second
	// maxUnsaved bounds the journal's entries that wait for a disk that fails.
	maxUnsaved = 100_000
)

// ErrNotSaved is the kind of error for a change that has been made, and that a restart would undo.
var ErrNotSaved = errors.New("it has been done, but not saved, so a restart would undo it")

// A keeper has checkpoints saved by a goroutine of its own, one at a time.
type keeper struct {
	store       *store.Store
	done        chan error
	dirty       bool
	savingSince time.Time // zero while none is being saved
	dropped     int
	next, sent  batch
}

// A batch is the entries that go with one checkpoint, and those who wait for it.
type batch struct {
	entries []store.Entry
	waiting []chan<- error
}

func (k *keeper) start(s *store.Store) { k.store, k.done = s, make(chan error, 1) }

func (k *keeper) note(entries []store.Entry) {
	room := max(maxUnsaved-len(k.next.entries), 0)
	k.next.entries, k.dirty = append(k.next.entries, entries[:min(room, len(entries))]...), true
	k.dropped += max(len(entries)-room, 0)
}

// afterSave returns where the end of the next save is told.
func (k *keeper) afterSave() <-chan error {
	saved := make(chan error, 1)
	k.next.waiting, k.dirty = append(k.next.waiting, saved), true
	return saved
}

func (k *keeper) save(c *store.Checkpoint) {
	k.sent, k.next, k.dirty, k.savingSince = k.next, batch{}, false, time.Now()
	go func(entries []store.Entry) { k.done <- k.store.Commit(c, entries) }(k.sent.entries)
}

func (k *keeper) finish(err error) {
	for _, waiter := range k.sent.waiting {
		waiter <- err
	}
	if err != nil {
		k.next.entries = append(k.sent.entries, k.next.entries...)
	}
	k.sent, k.savingSince = batch{}, time.Time{}
}

func (l *Live) saved(err error) {
	l.keeper.finish(err)
	if err != nil {
		l.own.report(&l.cycle, &l.own.state, fmt.Sprintf("the state cannot be saved (%v), so a restart would lose it; free or replace the disk", err))
		return
	}
	if l.own.report(&l.cycle, &l.own.state, ""); l.keeper.dropped > 0 {
		l.own.log(&l.cycle, "", fmt.Sprintf("%d entries of the journal were lost while the disk failed", l.keeper.dropped))
		l.keeper.dropped = 0
	}
}

// await waits, within reason, for what a goroutine tells on done.
func await(done <-chan error) error {
	select {
	case err := <-done:
		return err
	case <-time.After(2 * stuckAfter):
		return errors.New("the disk does not answer")
	}
}

func (k *keeper) stop(final *store.Checkpoint) error {
	if !k.savingSince.IsZero() {
		select {
		case err := <-k.done:
			k.finish(err)
		case <-time.After(2 * stuckAfter):
			return errors.New("the last state is not saved: the disk does not answer")
		}
	}
	k.save(final)
	err := await(k.done)
	if k.finish(err); err != nil {
		return fmt.Errorf("the last state is not saved: %w", err)
	}
	return nil
}

// Change is Do for an f that changes something. It returns when the change is on the disk, and with the standby.
func (h *Host) Change(ctx context.Context, f func(*Live) error) error { return h.change(ctx, h.Do, f) }

// ChangeOwn is to Ask what Change is to Do.
func (h *Host) ChangeOwn(ctx context.Context, f func(*Live) error) error {
	return h.change(ctx, h.Ask, f)
}

func (h *Host) change(ctx context.Context, do func(context.Context, func(*Live) error) error, f func(*Live) error) error {
	var saved, copied <-chan error
	err := do(ctx, func(l *Live) error {
		err := f(l)
		if err == nil {
			saved, copied = l.keeper.afterSave(), l.afterCopy()
		}
		return err
	})
	if err != nil {
		return err
	}
	if err := await(saved); err != nil {
		return fmt.Errorf("%w: %w", ErrNotSaved, err)
	}
	select {
	case err = <-copied:
	case <-time.After(2 * stuckAfter):
		err = errLeaseLost
	}
	return err
}
