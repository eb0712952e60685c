package pair

import (
	"context"
	"sync"
	"time"

	"github.com/flexblock/ffb/blocks/strategy"
	"github.com/flexblock/ffb/gateway/internal/store"
)

// A Term is the time for which this process is the active one. Once it is over it stays so.
type Term struct {
	// Before is how far the gateway had run, and Released whether its last holder ended in order.
	Before   Progress
	Released bool
	// Copied gives one signal for each Offer: the standby has that state, or this process goes on without one.
	Copied chan struct{}
	// Asked gives a signal when the standby wants to take over.
	Asked chan struct{}

	pair    *Pair
	ctx     context.Context
	end     context.CancelFunc
	running sync.WaitGroup
	offers  chan *store.Checkpoint
	urge    chan struct{} // for a renewal now
	timer   *time.Timer
	copied  *strategy.State // the latest that the standby has

	mu         sync.Mutex
	validUntil time.Time
	revision   uint64
	renewedAt  time.Time // when the latest renewal that succeeded was sent
	progress   Progress
	beatBy     time.Time // zero while no cycle is owed
	// standby is the process that answers, and inStep whether it gets each state before that is acted on.
	standby string
	inStep  bool
	// heir was in step last. trusted is the same while the key is known to name it.
	heir, trusted string
	heirHeardAt   time.Time
}

func (p *Pair) begin(revision uint64, sent time.Time, before Progress, released bool) *Term {
	t := &Term{Before: before, Released: released, Copied: make(chan struct{}, 1), Asked: make(chan struct{}, 1),
		pair: p, offers: make(chan *store.Checkpoint, 1), urge: make(chan struct{}, 1), revision: revision, renewedAt: sent, progress: before}
	t.ctx, t.end = context.WithCancel(context.Background())
	t.validUntil = sent.Add(t.validity())
	t.timer = time.AfterFunc(time.Until(t.validUntil), func() { t.Valid() })
	p.setTrouble("")
	t.running.Go(t.renew)
	t.running.Go(t.replicate)
	return t
}

// validity leaves a quarter of the lease for a write that is on its way.
func (t *Term) validity() time.Duration { return t.pair.lease * 3 / 4 }

// Valid reads the clock, so it is right even in a process that has just been thawed.
func (t *Term) Valid() bool {
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.valid()
}

func (t *Term) valid() bool {
	if !time.Now().Before(t.validUntil) {
		t.end()
	}
	return t.ctx.Err() == nil
}

// Context ends with the term.
func (t *Term) Context() context.Context { return t.ctx }

func (t *Term) extend(from time.Time) {
	if until := from.Add(t.validity()); t.valid() && until.After(t.validUntil) {
		t.validUntil = until
		t.timer.Reset(time.Until(until))
	}
}

// Beat tells that a cycle has run. Unless the next does within the given time, the lease is let go. With none, no cycle is owed.
func (t *Term) Beat(p Progress, within time.Duration) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if p.Run != t.progress.Run {
		signal(t.urge)
	}
	if t.progress, t.beatBy = p, (time.Time{}); within > 0 {
		t.beatBy = time.Now().Add(within)
	}
}

func signal(c chan<- struct{}) {
	select {
	case c <- struct{}{}:
	default:
	}
}

func (t *Term) record(holder, heir string) record {
	t.pair.mu.Lock()
	defer t.pair.mu.Unlock()
	return record{Holder: holder, Heir: heir, Project: t.pair.project, Progress: t.progress}
}

func (t *Term) renew() {
	for tick := time.Tick(t.pair.lease / 8); ; {
		select {
		case <-t.ctx.Done():
			return
		case <-tick:
		case <-t.urge:
		}
		t.mu.Lock()
		if !t.beatBy.IsZero() && time.Now().After(t.beatBy) {
			t.end()
		}
		if time.Since(t.heirHeardAt) > t.pair.lease {
			t.heir = ""
		}
		if t.trusted != t.heir { // a swap that seems to fail may have been made
			t.trusted = ""
		}
		r, valid := t.record(t.pair.bus.Process, t.heir), t.valid()
		t.mu.Unlock()
		if sent := time.Now(); valid && t.swap(t.ctx, r) {
			t.mu.Lock()
			t.renewedAt, t.trusted = sent, r.Heir
			t.extend(sent)
			t.mu.Unlock()
		}
	}
}

// swap catches up with an earlier one of this process that was made although it seemed to fail.
func (t *Term) swap(ctx context.Context, r record) bool {
	revision, err := t.pair.swap(ctx, r, t.revision)
	if err == nil {
		t.revision = revision
		return true
	}
	switch found, revision, err := t.pair.read(ctx); {
	case err != nil, revision != 0 && revision <= t.revision:
	case found.Holder == t.pair.bus.Process:
		t.revision = revision
		signal(t.urge)
	default:
		t.end()
	}
	return false
}

// Close ends the term. With release it lets the standby, or else any process, take over at once; nothing may be written to a device after that.
func (t *Term) Close(release bool) {
	release = release && t.Valid()
	t.end()
	t.running.Wait()
	t.timer.Stop()
	if !t.inStep {
		t.standby = ""
	}
	for tries := 0; release && tries < 2; tries++ {
		release = !t.swap(context.Background(), t.record("", t.standby))
	}
	t.pair.standBy()
}
