package cluster

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/flexblock/ffb/blocks"
	"github.com/flexblock/ffb/lang/source"
)

// A courier carries the writes of one call in a program to the gateway that owns their parameter.
//
// Its latest write goes into every container until the owner has answered. When the owner is
// given up, the write is withdrawn: it is not made late, and the answer tells whether it was made at all.
type courier struct {
	peer  *peer
	name  string
	call  uint64
	param int
	trial bool

	run             string
	issued, settled int
	value           blocks.Value
	text, who       string
	withdrawn       bool

	// Of the write that settled last:
	accepted float64
	unmade   bool
	failure  string
}

// Courier is for the sequencer, which asks once for each call that writes.
func (m *mirror) Courier(slot blocks.Slot, call string, trial bool) any {
	p := m.peer
	name := fmt.Sprint(strings.ReplaceAll(source.Key(call), "\n", " "), " ", trial)
	for slices.ContainsFunc(p.couriers, func(k *courier) bool { return k.name == name }) {
		name += "'"
	}
	k := &courier{peer: p, name: name, call: revisionOf(name), param: m.reflections[slot.Index()].index, trial: trial}
	p.couriers = append(p.couriers, k)
	return k
}

func (k *courier) isOpen() bool { return k.settled < k.issued }

func (k *courier) isCutOff() bool { return !k.peer.isFresh(k.peer.valuesAt) }

func (k *courier) Write(_ *blocks.Cycle, w blocks.Write) (blocks.Ticket, error) {
	if k.isCutOff() {
		return 0, fmt.Errorf("cannot write %s: its gateway, %s, does not answer", k.peer.wanted[k.param].name, k.peer.Name)
	}
	k.peer.serial++
	k.run, k.issued, k.withdrawn, k.value, k.text, k.who = k.peer.g.run, k.peer.serial, false, w.Value, w.Text, w.Who
	return blocks.Ticket(k.issued), nil
}

func (k *courier) Outcome(t blocks.Ticket) (bool, error) {
	switch {
	case int(t) > k.issued: // an edit has moved the call to this gateway
		return true, blocks.ErrInterrupted
	case int(t) > k.settled && k.isCutOff():
		return false, fmt.Errorf("%s has stopped answering, so it is not known yet whether %s was written", k.peer.Name, k.peer.wanted[k.param].name)
	case int(t) > k.settled:
		return false, nil
	case k.unmade:
		return true, blocks.ErrInterrupted
	case k.failure != "":
		return true, errors.New(k.failure)
	}
	return true, nil
}

func (k *courier) Accepted() float64 { return k.accepted }

func (k *courier) Late() bool {
	const patience = 4 // cycles, of which an echo takes two
	return k.peer.g.now-k.peer.valuesAt > patience*k.peer.g.home.Period() && !k.isCutOff()
}

func (k *courier) fill(r *request) {
	r.call, r.serial, r.run, r.param = k.call, uint64(k.issued), append(r.run[:0], k.run...), uint64(k.param)
	r.Value, r.text, r.who, r.trial, r.withdrawn = k.value, append(r.text[:0], k.text...), append(r.who[:0], k.who...), k.trial, k.withdrawn
}

func (k *courier) hear(r *reply) {
	if r.call == k.call && k.isOpen() && string(r.run) == k.run && int(r.serial) > k.settled {
		k.settled, k.accepted, k.unmade, k.failure = min(int(r.serial), k.issued), r.accepted, r.unmade, string(r.failure)
	}
}

func (k *courier) persist(s *blocks.State) {
	s.Keep("run", &k.run)
	s.Keep("issued", &k.issued)
	s.Keep("settled", &k.settled)
	s.Keep("value", &k.value)
	s.Keep("text", &k.text)
	s.Keep("who", &k.who)
	s.Keep("withdrawn", &k.withdrawn)
	s.Keep("accepted", &k.accepted)
	s.Keep("unmade", &k.unmade)
	s.Keep("failure", &k.failure)
}
