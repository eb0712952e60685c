package standard

import (
	"math"
	"time"

	"github.com/flexblock/ffb/blocks"
)

var claimType = shaped(&blocks.Type{
	Name: "Claim", Doc: "Gives shared equipment to one user at a time, in the order in which they asked.",
	Targets: manOrAuto, Start: blocks.Auto,
}, []blocks.List{{Key: "users", Least: 1, Most: 1000}}, func(names [][]string) blocks.Block {
	b := &claim{users: make([]user, len(names[0]))}
	for i, name := range names[0] {
		b.users[i].name = name
	}
	return b
})

type claim struct {
	blocks.Base
	users                             []user
	owner, waiting, held, limit, rest blocks.Value
	ownerName                         string
	overdue, doubt                    blocks.Alarm
	tickets                           int // given out so far
	changedAt                         time.Duration
	resting                           bool
}

type user struct {
	name                 string
	want, granted, place blocks.Value
	ticket               int // its turn, or 0 if it has not asked
	rank                 int // its place
	owns                 bool
}

func (b *claim) Declare(t *blocks.Table) {
	t.Text(&b.owner, &b.ownerName, blocks.Param{Name: "OWNER", Class: blocks.Output, Doc: "The user that has it, or nothing."})
	indication(t, &b.waiting, "WAITING", blocks.Analog, "How many are in the queue.")
	t.Param(&b.held, blocks.Param{Name: "HELD_TIME", Units: "s", Class: blocks.Variable, Doc: "How long the owner has had it."})
	t.Param(&b.limit, interval("MAX_TIME", math.Inf(1), "An owner that keeps it longer raises an alarm."))
	t.Param(&b.rest, interval("REST_TIME", 0, "How long it stays free between two owners."))
	for i := range b.users {
		u := &b.users[i]
		t.Param(&u.want, feedback(input(u.name+".WANT", blocks.Discrete, "On asks for it, and off gives it back or leaves the queue.")))
		indication(t, &u.granted, u.name+".GRANTED", blocks.Discrete, "1 while this user has it.")
		indication(t, &u.place, u.name+".PLACE", blocks.Analog, "Its place in the queue, from 1, or 0.")
	}
	t.Alarm(&b.overdue, "HELD_ALM", "")
	t.Alarm(&b.doubt, "OWNER_ALM", "")
}

func (b *claim) Execute(c *blocks.Cycle) {
	b.SetActual(c, b.Target())
	owner, changed := b.takeRequests()
	if owner == nil && b.ownerName != "" {
		b.log(c, " has given it back")
		b.ownerName, b.changedAt, b.resting = "", c.Now, true
	} else if owner == nil && b.Actual() == blocks.Auto && (!b.resting || since(c, b.changedAt) >= b.rest.Num) {
		if owner = b.next(); owner != nil {
			owner.owns, b.ownerName, b.changedAt, b.resting, changed = true, owner.name, c.Now, false, true
			b.log(c, " has it")
		}
	}
	if changed {
		b.number()
	}
	b.owner, b.waiting = blocks.Good(0), blocks.Good(0)
	for i := range b.users {
		u := &b.users[i]
		u.granted, u.place, b.waiting.Num = blocks.Bool(u.owns), blocks.Good(float64(u.rank)), max(b.waiting.Num, float64(u.rank))
	}
	if b.held.Num = 0; owner != nil {
		b.held.Num = since(c, b.changedAt)
	}
	inService := b.Actual() != blocks.OOS
	alarmIf(c, &b.overdue, inService && b.held.Num > b.limit.Num, priorityWarning, b.ownerName, " has kept it for longer than MAX_TIME")
	alarmIf(c, &b.doubt, inService && owner != nil && !owner.want.Usable(), priorityWarning, b.ownerName, " keeps it, because its WANT is Bad and it may still be using it")
}

func (b *claim) log(c *blocks.Cycle, what string) {
	c.Emit(blocks.Event{Tag: b.Tag(), Kind: blocks.EventLog, Message: b.ownerName + what})
}

// takeRequests leaves a user whose request is Bad where it is.
func (b *claim) takeRequests() (owner *user, changed bool) {
	for i := range b.users {
		u := &b.users[i]
		switch {
		case u.want.True() && u.ticket == 0:
			b.tickets++
			u.ticket, changed = b.tickets, true
		case u.want.Usable() && !u.want.True() && u.ticket != 0:
			u.ticket, u.owns, changed = 0, false, true
		}
		if u.owns {
			owner = u
		}
	}
	return owner, changed
}

func (b *claim) next() (first *user) {
	for i := range b.users {
		if u := &b.users[i]; u.want.True() && (first == nil || u.ticket < first.ticket) {
			first = u
		}
	}
	return first
}

func (b *claim) number() {
	waits := func(u *user) bool { return u.ticket != 0 && !u.owns }
	for i := range b.users {
		u := &b.users[i]
		u.rank = 0
		for j := range b.users {
			if other := &b.users[j]; waits(u) && waits(other) && other.ticket <= u.ticket {
				u.rank++
			}
		}
	}
}

// AfterOutage keeps the owner and the queue.
func (b *claim) AfterOutage(*blocks.Cycle) {}

func (b *claim) Persist(s *blocks.State) {
	s.Keep("tickets", &b.tickets)
	s.Keep("changed at", &b.changedAt)
	s.Keep("resting", &b.resting)
	for i := range b.users {
		s.Under("ticket").Keep(b.users[i].name, &b.users[i].ticket)
		s.Under("owns").Keep(b.users[i].name, &b.users[i].owns)
	}
	if s.Restoring() { // an edit may have added or removed users
		b.number()
	}
}
