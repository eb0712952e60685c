package bus

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/flexblock/ffb/lang/source"
)

const (
	claimEvery  = 2 * time.Second
	claimLasts  = 7 * time.Second
	tagHashSize = 8
	maxClaims   = 1000
)

// A claim says that a process runs some tags. It carries their digest; a process that meets a new one asks for their hashes.
type claim struct {
	Gateway string `json:"gateway"`
	Process string `json:"process"`
	Paired  bool   `json:"paired"`
	Digest  string `json:"digest"`
}

type heardClaim struct {
	claim
	at time.Time
	// compared is the two digests for which shared was worked out.
	compared [2]string
	shared   []string
}

type claims struct {
	own    claim
	tags   map[string]string // by their hashes
	hashes []byte
	heard  map[string]*heardClaim // by process

	connectionTrouble, claimTrouble string
}

// Claim tells the others which tags this process runs, from now on. A standby runs none.
func (b *Bus) Claim(gateway string, paired bool, tags []string) {
	byHash, hashes := make(map[string]string, len(tags)), make([]byte, 0, tagHashSize*len(tags))
	for _, tag := range tags {
		sum := sha256.Sum256([]byte(source.Key(tag)))
		byHash[string(sum[:tagHashSize])], hashes = tag, append(hashes, sum[:tagHashSize]...)
	}
	b.mu.Lock()
	defer b.mu.Unlock()
	b.own, b.tags, b.hashes = claim{gateway, b.Process, paired, fmt.Sprintf("%.8x", sha256.Sum256(hashes))}, byHash, hashes
}

func (b *Bus) listenForClaims() error {
	b.heard = map[string]*heardClaim{}
	_, err1 := b.Conn.Subscribe(b.Subject("claims"), func(m *nats.Msg) {
		var c claim
		b.mu.Lock()
		defer b.mu.Unlock()
		if json.Unmarshal(m.Data, &c) != nil || !IsName(c.Gateway) || !IsID(c.Process) {
			return
		}
		if b.heard[c.Process] == nil && len(b.heard) < maxClaims {
			b.heard[c.Process] = new(heardClaim)
		}
		if h := b.heard[c.Process]; h != nil {
			h.claim, h.at = c, time.Now()
		}
	})
	_, err2 := b.Conn.Subscribe(b.Subject("tags", b.Process), func(m *nats.Msg) {
		b.mu.Lock()
		hashes := b.hashes
		b.mu.Unlock()
		b.refused(m.Respond(hashes))
	})
	return cmp.Or(err1, err2)
}

// compareClaims also looks after the connection's trouble, for asking the library about it may wait for the network.
func (b *Bus) compareClaims(ctx context.Context) {
	var claimedAt time.Time
	for tick := time.Tick(claimEvery / 4); ; {
		select {
		case <-ctx.Done():
			return
		case <-tick:
		}
		connection := b.trouble()
		b.mu.Lock()
		maps.DeleteFunc(b.heard, func(_ string, h *heardClaim) bool { return time.Since(h.at) > claimLasts })
		own, tags, processes := b.own, b.tags, slices.Sorted(maps.Keys(b.heard))
		b.connectionTrouble = connection
		b.mu.Unlock()
		conflict := ""
		if len(tags) > 0 {
			if time.Since(claimedAt) >= claimEvery {
				data, _ := json.Marshal(own)
				claimedAt = time.Now()
				b.refused(b.Conn.Publish(b.Subject("claims"), data))
			}
			for _, process := range processes {
				conflict = cmp.Or(conflict, b.conflict(ctx, own, tags, process))
			}
		}
		b.mu.Lock()
		b.claimTrouble = conflict
		b.mu.Unlock()
	}
}

func (b *Bus) conflict(ctx context.Context, own claim, tags map[string]string, process string) string {
	b.mu.Lock()
	h := b.heard[process]
	other := h.claim
	b.mu.Unlock()
	if strings.EqualFold(other.Gateway, own.Gateway) {
		if own.Paired && other.Paired { // their lease has parted them, and the claim is from before
			return ""
		}
		return "another process runs as the gateway " + own.Gateway + ", so all its tags are claimed twice; stop one, or give the gateway standby: true"
	}
	if digests := [2]string{own.Digest, other.Digest}; h.compared != digests {
		ctx, cancel := context.WithTimeout(ctx, time.Second)
		defer cancel()
		reply, err := b.Conn.RequestWithContext(ctx, b.Subject("tags", process), nil)
		if err != nil {
			return ""
		}
		h.compared, h.shared = digests, nil
		for hash := range slices.Chunk(reply.Data, tagHashSize) {
			if tag, mine := tags[string(hash)]; mine {
				h.shared = append(h.shared, tag)
			}
		}
	}
	if len(h.shared) == 0 {
		return ""
	}
	shown := strings.Join(h.shared[:min(len(h.shared), 5)], ", ")
	if len(h.shared) > 5 {
		shown += fmt.Sprintf(" and %d more", len(h.shared)-5)
	}
	return fmt.Sprintf("claimed twice, here and on the gateway %s: %s; give both the same project", other.Gateway, shown)
}
