// Package pair picks the active one of two processes that run the same gateway, and keeps the other's copy of its state.
//
// The lease is one key of a JetStream bucket, which is only ever changed by compare and swap. No clocks need agree:
//
//   - The holder may act for three quarters of the lease's time from when it sent a renewal that succeeded.
//   - Another may take the key when it has seen it unchanged for all of that time.
//
// JetStream takes up to 10 s to elect a new leader, in which nobody can renew. So the key names the standby as its
// heir, and with each answer the heir promises not to take over for the lease's time. The holder may act on that promise
// as on a renewal, until rideThrough has nearly passed, and any process but the heir waits for that long.
package pair

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/flexblock/ffb/gateway/internal/cluster/bus"
)

const (
	formatVersion = 1
	rideThrough   = 20 * time.Second
)

// A record is the content of the lease's key. testdata holds one of each version.
type record struct {
	Version int `json:"version"`
	// Holder is empty when it has been released. Both are processes.
	Holder string `json:"holder"`
	Heir   string `json:"heir"`
	// Lease is the holder's own setting, by which the others must wait.
	Lease   time.Duration `json:"lease"`
	Project string        `json:"project"`
	Progress
}

// Progress tells how far the gateway has run, so that a state can be known for an old one.
type Progress struct {
	Run string        `json:"run"`
	Now time.Duration `json:"now"`
}

// A Pair is this process's part in one. Its methods are safe for concurrent use.
type Pair struct {
	bus   *bus.Bus
	lease time.Duration
	keys  jetstream.KeyValue // belongs to Contend, and then to its term

	mu sync.Mutex
	// project is the digest of this process's, and theirs that of the last active one that was seen alive.
	project, theirs string
	active          bool // or about to be
	promisedUntil   time.Time
	wantsOver       time.Time // until when it asks the active one to hand over
	trouble         string
	troubleSince    time.Time
	receiver
}

// Join has this process stand by. It takes over only in Contend.
func Join(b *bus.Bus, lease time.Duration, project string) (*Pair, error) {
	p := &Pair{bus: b, lease: lease, project: project}
	_, err1 := b.Conn.Subscribe(p.subject(b.Process), p.receive)
	_, err2 := b.Conn.Subscribe(p.subject(anyStandby), p.receive)
	return p, cmp.Or(err1, err2)
}

func (p *Pair) subject(process string) string { return p.bus.Subject("pair", p.bus.Gateway, process) }

// SetProject is for a reload.
func (p *Pair) SetProject(digest string) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.project = digest
}

const differs = "this standby refuses to take over, because its project differs from the active one's; give both the same files, and run ffb reload on each"

const vacant = "NOBODY CONTROLS: the active one is gone, and this standby refuses to take over, because its project differs; start the other, or start this one anew"

// Trouble says why the gateway has no standby that could take over, once that has lasted. It is empty if it has one.
func (p *Pair) Trouble() string {
	p.mu.Lock()
	defer p.mu.Unlock()
	switch {
	case p.refuses() && p.trouble == vacant:
		return vacant
	case p.refuses():
		return differs
	case time.Since(p.troubleSince) < 2*p.lease:
		return ""
	}
	return p.trouble
}

func (p *Pair) refuses() bool { return !p.active && p.theirs != "" && p.theirs != p.project }

func (p *Pair) setTrouble(message string) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.trouble == "" {
		p.troubleSince = time.Now()
	}
	p.trouble = message
}

func (p *Pair) openBucket(ctx context.Context) error {
	ctx, cancel := context.WithTimeout(ctx, 5*time.Second)
	defer cancel()
	js, err := jetstream.New(p.bus.Conn)
	if err != nil {
		return err
	}
	config := jetstream.KeyValueConfig{Bucket: "ffb_" + p.bus.System, Description: "The leases of ffb's standby pairs", Replicas: 1}
	if p.bus.Conn.ConnectedClusterName() != "" {
		config.Replicas = 3
	}
	if p.keys, err = js.KeyValue(ctx, config.Bucket); errors.Is(err, jetstream.ErrBucketNotFound) {
		p.keys, err = js.CreateKeyValue(ctx, config)
	}
	return err
}

// read gives the revision 0 for a key that has never been written. What it gives may be old, which a swap then finds.
func (p *Pair) read(ctx context.Context) (r record, revision uint64, err error) {
	if p.keys == nil {
		if err := p.openBucket(ctx); err != nil {
			p.keys = nil
			return r, 0, err
		}
	}
	ctx, cancel := context.WithTimeout(ctx, p.lease/4)
	defer cancel()
	entry, err := p.keys.Get(ctx, p.bus.Gateway)
	if errors.Is(err, jetstream.ErrKeyNotFound) {
		return r, 0, nil
	} else if err != nil {
		return r, 0, err
	}
	r, err = decodeRecord(entry.Value())
	return r, entry.Revision(), err
}

func decodeRecord(data []byte) (r record, err error) {
	if json.Unmarshal(data, &r) != nil || r.Version != formatVersion {
		return record{}, errors.New("it is not in this release's format, so give both processes the same ffb")
	}
	return r, nil
}

func (p *Pair) swap(ctx context.Context, r record, revision uint64) (uint64, error) {
	ctx, cancel := context.WithTimeout(ctx, p.lease/4)
	defer cancel()
	r.Version, r.Lease = formatVersion, p.lease
	data, _ := json.Marshal(r)
	if revision == 0 {
		return p.keys.Create(ctx, p.bus.Gateway, data)
	}
	return p.keys.Update(ctx, p.bus.Gateway, data, revision)
}

// patience is how long a record must stand before this process may replace it.
func (p *Pair) patience(r record, revision uint64) time.Duration {
	me, lease := p.bus.Process, max(p.lease, r.Lease)
	switch isHeir := r.Heir == "" || r.Heir == me; {
	case revision == 0: // the servers may have lost the key of a holder that still runs
		return lease
	case r.Holder == me, r.Holder == "" && isHeir:
		return 0
	case r.Holder == "" || isHeir:
		return lease
	}
	return lease + rideThrough
}

// Contend waits for the lease. It returns nil when ctx ends, or if untilTaken is set, when another process holds it.
func (p *Pair) Contend(ctx context.Context, untilTaken bool) *Term {
	var seen uint64
	var seenAt time.Time
	p.setTrouble("")
	for tick := time.Tick(p.lease / 20); ; {
		r, revision, err := p.read(ctx)
		heldByAnother := r.Holder != "" && r.Holder != p.bus.Process
		switch {
		case err != nil: // and the wait starts again, so that a holder that was cut off as well comes first
			seenAt, p.keys = time.Time{}, nil
			p.setTrouble(fmt.Sprintf("this process stands by, and cannot read the lease (%v); check that NATS runs with JetStream, and that most of its servers do", err))
		case untilTaken && heldByAnother:
			return nil
		case revision != seen || seenAt.IsZero():
			if revision > seen && !seenAt.IsZero() && heldByAnother {
				p.sawActive(r.Project)
			}
			seen, seenAt = revision, time.Now()
			fallthrough
		default:
			if time.Since(seenAt) < p.patience(r, revision) {
				p.setTrouble(p.lag(time.Since(seenAt) > p.lease, p.patience(r, revision)))
			} else if term := p.take(r, revision); term != nil {
				return term
			}
		}
		select {
		case <-ctx.Done():
			return nil
		case <-tick:
		}
	}
}

func (p *Pair) sawActive(project string) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.theirs = project
}

// take has no context, for a swap that is given up may succeed all the same.
func (p *Pair) take(old record, revision uint64) *Term {
	released := revision != 0 && old.Holder == ""
	p.mu.Lock()
	free := !p.refuses() && (released || time.Now().After(p.promisedUntil))
	if p.refuses() {
		p.trouble = vacant
	}
	p.active = free // so that it promises nothing meanwhile
	r := record{Holder: p.bus.Process, Project: p.project, Progress: old.Progress}
	p.mu.Unlock()
	if !free {
		return nil
	}
	sent := time.Now()
	revision, err := p.swap(context.Background(), r, revision)
	if err != nil {
		p.standBy()
		p.setTrouble(fmt.Sprintf("no process is active, and this one cannot take the lease (%v); check that most of the NATS servers run", err))
		return nil
	}
	p.sawActive("")
	return p.begin(revision, sent, old.Progress, released)
}

func (p *Pair) standBy() {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.active, p.wantsOver, p.heardAt = false, time.Time{}, time.Time{}
}
