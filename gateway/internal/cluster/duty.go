package cluster

import (
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/flexblock/ffb/blocks"
	"github.com/flexblock/ffb/lang/source"
)

// An Allowance holds the blocks and the parameters that another gateway's programs may write.
type Allowance map[string]bool

func allowanceKey(name string) string {
	return strings.Replace(source.Key(name), "MODE_BLK.TARGET", "MODE_BLK", 1)
}

// Add takes a tag, or Tag.PARAM.
func (a Allowance) Add(name string) { a[allowanceKey(name)] = true }

// Has reports whether the parameter may be written.
func (a Allowance) Has(slot blocks.Slot) bool {
	return a[allowanceKey(slot.Block().Common().Tag())] || a[allowanceKey(slot.String())]
}

// A duty is what the owner remembers of one call's latest write, so that a repeated request is answered and not made again. It is saved as JSON.
type duty struct {
	Call   uint64 `json:"call"`
	Run    string `json:"run"`
	Serial int    `json:"serial"`
	// Open is set while the peer asks about it.
	Open bool `json:"open"`
	// Oldest and Newest wait for the device of Param. A ramp's next move comes before the last is confirmed.
	Param  string  `json:"param"`
	Oldest attempt `json:"oldest"`
	Newest attempt `json:"newest"`
	Ended  attempt `json:"ended"`

	point blocks.Slot
}

type attempt struct {
	Serial   int           `json:"serial"`
	Ticket   blocks.Ticket `json:"ticket"`
	Accepted float64       `json:"accepted"`
	Unmade   bool          `json:"unmade"`
	Failure  string        `json:"failure"`
}

// maxDuties bounds those that are kept for calls that have been edited away.
const maxDuties = 2 * MaxValues

func (p *peer) dutyOf(call uint64) *duty {
	i := slices.IndexFunc(p.duties, func(d *duty) bool { return d.Call == call })
	if i < 0 {
		i, p.duties = len(p.duties), append(p.duties, &duty{Call: call})
	}
	return p.duties[i]
}

func (p *peer) takeRequests(c *blocks.Cycle, from *container) {
	if from.wanted != p.servedRevision || !p.g.executed {
		return
	}
	if len(p.duties) > maxDuties {
		p.duties = slices.DeleteFunc(p.duties, func(d *duty) bool { return !d.Open })
	}
	for _, d := range p.duties {
		d.Open = false
	}
	for i := range from.requests[:min(len(from.requests), maxDuties)] {
		r := &from.requests[i]
		d := p.dutyOf(r.call)
		if d.Run != string(r.run) {
			*d = duty{Call: r.call, Run: string(r.run)}
		}
		if d.Open = true; int(r.serial) > d.Serial {
			d.Serial = int(r.serial)
			p.carryOut(c, d, r)
		}
	}
}

func (p *peer) carryOut(c *blocks.Cycle, d *duty, r *request) {
	a, err := attempt{Serial: d.Serial}, blocks.ErrInterrupted
	if !r.withdrawn {
		a.Accepted, a.Ticket, err = p.write(c, r)
	}
	if a.Ticket == 0 {
		d.Oldest, d.Newest = attempt{}, attempt{}
		d.end(a, err)
		return
	}
	if slot := p.served[r.param].slot; d.point != slot {
		d.point, d.Param = slot, slot.String()
	}
	if d.Newest = a; d.Oldest.Serial == 0 {
		d.Oldest, d.Newest = a, attempt{}
	}
}

// write takes the one path of all writes, as a sequence's.
func (p *peer) write(c *blocks.Cycle, r *request) (accepted float64, ticket blocks.Ticket, err error) {
	if r.param >= uint64(len(p.served)) || !p.served[r.param].found {
		return 0, 0, fmt.Errorf("%s has no such parameter; give both gateways the same project", p.g.Tag())
	}
	slot := p.served[r.param].slot
	allowed, known := p.allowed[slot]
	if !known {
		allowed = p.Allowed.Has(slot)
		p.allowed[slot] = allowed
	}
	if !allowed {
		return 0, 0, fmt.Errorf("%s does not allow %s to write %s; list it under allow in the project of %[1]s", p.g.Tag(), p.Name, slot)
	}
	w := blocks.Write{Value: r.Value, Text: string(r.text), By: blocks.FromProgram}
	if len(r.who) > 0 {
		w.Who = source.Printable(string(r.who)) + " on " + p.Name
	}
	if accepted, err = slot.Check(w); err == nil && !r.trial {
		ticket, err = slot.Write(c, w)
	}
	return accepted, ticket, err
}

func (d *duty) end(a attempt, err error) {
	if a.Unmade = errors.Is(err, blocks.ErrInterrupted); err != nil && !a.Unmade {
		a.Failure = err.Error()
	}
	d.Ended = a
}

func (p *peer) followDuties() {
	for _, d := range p.duties {
		for d.Oldest.Serial != 0 {
			done, err := true, blocks.ErrInterrupted // if a reload has taken the point away
			if d.point != (blocks.Slot{}) {
				done, err = d.point.Outcome(d.Oldest.Ticket)
			}
			if !done {
				break
			}
			d.end(d.Oldest, err)
			d.Oldest, d.Newest = d.Newest, attempt{}
		}
	}
}

func (d *duty) fill(r *reply) {
	r.call, r.serial, r.run = d.Call, uint64(d.Ended.Serial), append(r.run[:0], d.Run...)
	r.accepted, r.unmade, r.failure = d.Ended.Accepted, d.Ended.Unmade, append(r.failure[:0], d.Ended.Failure...)
}

func (p *peer) persistDuties(s *blocks.State) {
	var text string
	if len(p.duties) > 0 {
		data, _ := json.Marshal(p.duties) // its numbers have passed a write's check, so they are finite
		text = string(data)
	}
	if s.Keep("duties", &text); !s.Restoring() {
		return
	}
	p.duties = nil
	_ = json.Unmarshal([]byte(text), &p.duties) // with none it is empty
	p.duties = slices.DeleteFunc(p.duties, func(d *duty) bool { return d == nil })
	for _, d := range p.duties {
		if slot, found := find(p.g.home, d.Param); found {
			d.point = slot
		}
	}
}
