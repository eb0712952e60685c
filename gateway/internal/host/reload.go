package host

import (
	"context"
	"errors"
	"fmt"
	"os"
	"strings"
	"time"

	"github.com/flexblock/ffb/blocks/strategy"
	"github.com/flexblock/ffb/gateway/internal/change"
)

// A Reload is what a change of the project does.
type Reload struct {
	Changes  []change.Change `json:"changes"`
	Warnings string          `json:"warnings,omitempty" doc:"As ffb check shows them."`
	Applied  bool            `json:"applied"`
}

// reopenPatience bounds the time in which the devices of a changed connection get no commands.
const reopenPatience = 5 * time.Second

// Reload reads the project's files, and unless it is a dry run swaps them in between two cycles. After an error the old project runs on.
func (h *Host) Reload(ctx context.Context, who string, dryRun bool) (r Reload, err error) {
	select {
	case h.reloading <- struct{}{}:
		defer func() { <-h.reloading }()
	case <-h.ended:
		return r, ErrUnavailable
	case <-ctx.Done():
		return r, ErrUnavailable
	}
	var running *change.Version
	var old *field
	var standingBy bool // which cannot change while this holds the token
	if err := h.Ask(ctx, func(l *Live) error { running, old, standingBy = l.Version, l.field, l.standingBy; return nil }); err != nil {
		return r, err
	}
	// From here on it goes to its end, whatever becomes of the client.
	ctx = context.WithoutCancel(ctx)
	defer func() {
		if err != nil && !dryRun && !r.Applied {
			cause, _, _ := strings.Cut(err.Error(), "\n")
			err = fmt.Errorf("the project is not reloaded, and the old one runs on:\n%w", err)
			_ = h.Ask(ctx, func(l *Live) error { l.own.log(&l.cycle, who, "a reload by "+who+" is refused: "+cause); return nil })
		}
	}()
	loaded, err := running.Reload()
	if err != nil {
		return r, err
	}
	next := change.Describe(loaded)
	var pristine *strategy.State
	if next.Cluster != nil && next.Cluster.Standby {
		pristine = next.Control.Save()
	}
	r.Warnings, r.Changes = loaded.Warnings.Error(), []change.Change{}
	compare := func(l *Live) error {
		changes, err := next.Changes(l.Version)
		r.Changes = append(r.Changes[:0], changes...)
		return err
	}
	if err := h.Ask(ctx, compare); err != nil || dryRun {
		return r, err
	}
	successor, undo := old, func() error { return nil }
	if !standingBy {
		if err := h.scada.listen(h, next.SCADA); err != nil {
			return r, err
		}
		var reopen func()
		successor, reopen = old.replace(next.Connections)
		undo = func() error { reopen(); return h.scada.listen(h, running.SCADA) }
	}
	err = h.ChangeOwn(ctx, func(l *Live) error {
		if err := compare(l); err != nil { // a step may have come on, or a value been tuned, meanwhile
			return err
		}
		l.swap(next, successor, pristine)
		for _, c := range r.Changes {
			l.own.log(&l.cycle, who, fmt.Sprintf("reloaded by %s: %s", who, c))
		}
		r.Applied = true
		return nil
	})
	if !r.Applied {
		err = errors.Join(err, undo())
	}
	return r, err
}

func (l *Live) swap(next *change.Version, successor *field, pristine *strategy.State) {
	if l.standingBy {
		l.holdCopy() // while its outline is at hand
	} else {
		next.TakeOver(&l.cycle, l.Version)
		successor.adopt()
		l.beat.setPeriod(next.Control.Period())
	}
	l.Version, l.field, l.pristine, l.unexecuted = next, successor, pristine, !l.standingBy
	l.writer.Rebind(next.Directory())
	l.recorder.follow(next.Recorder)
	if l.claimTags(); l.pair != nil {
		l.pair.SetProject(next.Digest())
	}
}

// ReloadOn reloads at each signal, until the host ends.
func (h *Host) ReloadOn(signals <-chan os.Signal) {
	for {
		select {
		case <-h.ended:
			return
		case <-signals:
		}
		if r, err := h.Reload(context.Background(), "SIGHUP", false); err != nil {
			h.log.Error("the reload has failed", "cause", err)
		} else {
			h.log.Info("reloaded", "changes", len(r.Changes))
		}
	}
}
