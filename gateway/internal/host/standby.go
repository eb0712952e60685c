package host

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/flexblock/ffb/gateway/device"
	"github.com/flexblock/ffb/gateway/internal/cluster/bus"
	"github.com/flexblock/ffb/gateway/internal/cluster/pair"
	"github.com/flexblock/ffb/gateway/internal/store"
)

// ErrStandby is the error for what only the active one of a pair can do.
var ErrStandby = standbyError{}

type standbyError struct{}

func (standbyError) Error() string {
	return "this process is the standby of its pair, and runs no blocks; ask the other one, or see ffb status"
}

func (standbyError) Is(kind error) bool { return kind == ErrUnavailable }

// alternate is the life of one of a pair: it stands by, and acts for each term that it wins.
func (h *Host) alternate(ctx context.Context) error {
	l := h.live
	// After handing over at a stop, it stays until the other has taken the lease, or else the safe values would be nobody's job.
	for leaving := false; ; leaving = ctx.Err() != nil {
		if l.term = h.standBy(ctx, leaving); l.term == nil {
			return nil
		}
		l.inform("taking over")
		if err := h.scada.listen(h, l.SCADA); err != nil {
			l.own.log(&l.cycle, "", err.Error())
			go h.log.Error(err.Error())
		}
		l.field = openField(l.Connections, l.term, h.log)
		l.field.awaitContact(l.term.Context())
		if leaving = ctx.Err() != nil; leaving {
			h.lookIn()
		} else {
			h.act(ctx, nil)
		}
		if final, err := h.endTerm(ctx, leaving); final {
			return err
		}
	}
}

// lookIn is act for a process that is stopping, and has only the safe values left to write.
func (h *Host) lookIn() {
	l := h.live
	h.awaitReload()
	isLatest := l.held != nil && l.outrun(l.held, false) == ""
	l.standingBy = false
	l.resume(h.Store, h.Fresh)
	l.field.load()
	// The other's state stays as good as this one, unless the safe values make a difference.
	if l.moment.Run = l.term.Before.Run; !isLatest || l.finalCheckpoint().Distrust != "" {
		l.moment.Run = bus.NewID()
	}
}

// endTerm comes with the token of the reloads, and gives it back.
func (h *Host) endTerm(ctx context.Context, leaving bool) (final bool, err error) {
	l := h.live
	l.term.Beat(l.progress(), 0)
	_, inStep := l.term.Standby()
	switch {
	case !l.term.Valid():
		l.held = l.checkpoint()
		l.own.log(&l.cycle, "", "the lease is lost, so this process writes nothing more, and stands by")
		go h.log.Error("the lease is lost")
		if final = ctx.Err() != nil; final {
			err = errors.New("no safe value is written, because the lease was lost")
		}
	case ctx.Err() == nil || inStep && !leaving:
		l.own.log(&l.cycle, "", "handing over to the standby")
		l.inform("handing over")
		l.awaitCopy()
		l.field.patience = min(l.field.patience, time.Second)
		l.field.await(l.term.Context(), (*device.Image).Idle)
		l.field.load()
		l.confirmWrites()
		l.held = l.checkpoint()
		l.awaitCopy()
	default:
		l.held = l.finalCheckpoint()
		final, err = true, l.field.leaveSafe()
	}
	l.field.close()
	l.term.Close(true)
	l.copies.abandon()
	for _, w := range l.unconfirmed {
		w.done <- errors.New("this process has stopped being the active one before the device confirmed the write; look at the other")
	}
	l.flushEvents()
	l.term, l.field, l.unconfirmed = nil, new(field), nil
	l.handOver, l.unexecuted, l.standingBy, l.keeper.dirty = false, false, true, true
	l.Control.Restore(l.pristine)
	l.claimTags()
	go h.scada.closer()() // its clients' requests wait for this goroutine
	<-h.reloading
	return final, err
}

// standBy serves requests, and keeps the active one's state, until it has won a term.
func (h *Host) standBy(ctx context.Context, leaving bool) *pair.Term {
	l, won := h.live, make(chan *pair.Term, 1)
	if leaving {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(context.WithoutCancel(ctx), 3*l.Cluster.Lease)
		defer cancel()
	} else {
		l.inform("standing by")
	}
	go func() { won <- l.pair.Contend(ctx, leaving) }()
	for keeping := time.Tick(keepEvery); ; {
		l.settle()
		select {
		case term := <-won:
			l.holdCopy()
			h.awaitReload()
			<-h.reloading
			return term
		case <-l.inbox:
		case request := <-h.requests:
			request()
		case err := <-l.keeper.done:
			l.saved(err)
		case err := <-l.recorder.done:
			l.recorded(err)
		case <-keeping:
			l.holdCopy()
			l.keepHouse()
		}
	}
}

func (l *Live) holdCopy() {
	if c := l.pair.Copy(); c != nil { // which it takes only from one with the same project
		c.Outline, l.held, l.keeper.dirty = l.Outline, c, true
	}
}

func (l *Live) progress() pair.Progress { return pair.Progress{Run: l.moment.Run, Now: l.cycle.Now} }

// outrun says why the state at hand, which may be nil, is not the pair's latest.
func (l *Live) outrun(held *store.Checkpoint, fresh bool) string {
	before := l.term.Before
	switch {
	case before.Run == "", held == nil && (fresh || l.term.Released):
		return ""
	case held == nil:
		return "the active one has failed, and this process has none of its state"
	case held.Run != before.Run || before.Now-held.Now > 2*keepEvery+l.Control.Period():
		return "the other process has run on since this one last had its state"
	}
	return ""
}

// Switchover has the two of a pair change places, and returns when they have.
func (h *Host) Switchover(ctx context.Context, who string) (role *Role, err error) {
	var wanted string
	var lease time.Duration
	if err := h.Ask(ctx, func(l *Live) error {
		switch now := l.Role(); {
		case l.pair == nil:
			return errors.New("this gateway has no standby; give it standby: true under cluster.gateways, and run it twice")
		case !now.InStep && l.pair.Trouble() != "":
			return errors.New("there is no switchover: " + l.pair.Trouble())
		case !now.InStep:
			return errors.New("there is no switchover, because no standby holds the active one's state; start one, or wait until ffb status shows it")
		case l.standingBy:
			wanted = "active"
			l.pair.AskToTakeOver()
		default:
			wanted, l.handOver = "standby", true
		}
		lease = l.Cluster.Lease
		l.own.log(&l.cycle, who, "switchover by "+who)
		return nil
	}); err != nil {
		return nil, err
	}
	for over := time.Now().Add(5*lease + requestPatience); err == nil && time.Now().Before(over); time.Sleep(lease / 100) {
		if err = h.Ask(ctx, func(l *Live) error { role = l.Role(); return nil }); err == nil && role.Role == wanted && role.InStep {
			return role, nil
		}
	}
	if err == nil {
		err = fmt.Errorf("the switchover has not been completed, and this process is the %s one; see ffb status on both", role.Role)
	}
	return nil, err
}
