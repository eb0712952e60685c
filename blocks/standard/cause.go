package standard

import (
	"fmt"
	"math"

	"github.com/flexblock/ffb/blocks"
)

// The values of a cause's WHEN.
const (
	whenOn = iota
	whenOff
	whenAbove
	whenBelow
)

// A cause is a row of a Shutdown block.
type cause struct {
	name                            string
	in                              [4]optionalInput
	when, limit, votes, wait, ifBad blocks.Value
	active                          blocks.Value
	trips, holds                    effectList
	override                        override
	standing                        delay
	voting                          bool // in this execution, perhaps not yet for DELAY; false while it is overridden
	alarm, dissent, failure         blocks.Alarm
}

func (k *cause) declare(t *blocks.Table, b *blocks.Base) {
	protected := func(v *blocks.Value, p blocks.Param) {
		p.Name, p.Write = k.name+"."+p.Name, outOfService
		t.Param(v, p)
	}
	indication(t, &k.active, k.name, blocks.Discrete, "1 while this cause stands, overridden or not.")
	for i := range k.in {
		k.in[i].declare(t, b, input(numbered(k.name+".IN_", i), blocks.Analog, "A switch or a measurement."))
	}
	protected(&k.when, choice("WHEN", 0, "When an input votes to trip.", "on", "off", "above", "below"))
	protected(&k.limit, setting("LIMIT", math.Inf(1), "The limit of above and below, which itself trips."))
	protected(&k.votes, count("VOTES", 1, 1, float64(len(k.in)), 0, "How many votes it takes."))
	protected(&k.wait, duration("DELAY", 0, "How long they must last."))
	protected(&k.ifBad, choice("IF_BAD", 0, "What an input counts as that is Bad, or held by hand.", "trip", "ignore"))
	t.Text(&k.trips.status, &k.trips.text, blocks.Param{Name: k.name + ".TRIPS", Write: outOfService, Doc: "The effects that it trips until a reset."})
	t.Text(&k.holds.status, &k.holds.text, blocks.Param{Name: k.name + ".HOLDS", Write: outOfService, Doc: "Those that it trips only while it stands."})
	k.override.declare(t, choice(k.name+".OVERRIDE", blocks.AnyMode, "Keeps it from tripping anything. It still alarms.", "off", "on"), 0)
	t.Alarm(&k.alarm, k.name, "")
	t.Alarm(&k.dissent, k.name+".DISSENT", "")
	t.Alarm(&k.failure, k.name+".BAD", "")
}

func (k *cause) validate() error {
	inputs := 0
	for i := range k.in {
		if k.in[i].inUse() {
			inputs++
		}
	}
	switch {
	case k.when.Num >= whenAbove && !k.limit.Usable():
		return fmt.Errorf("the cause %s needs a LIMIT", k.name)
	case inputs > 0 && int(k.votes.Num) > inputs:
		return fmt.Errorf("the cause %s needs %v votes and has %d inputs; link more, or lower VOTES", k.name, k.votes.Num, inputs)
	}
	return nil
}

func (k *cause) votesToTrip(n float64) bool {
	return [...]bool{whenOn: n != 0, whenOff: n == 0, whenAbove: n >= k.limit.Num, whenBelow: n <= k.limit.Num}[int(k.when.Num)]
}

// count tells how many inputs vote to trip, how many of them can be seen, and how many cannot. A cause with no input has one that is Bad.
func (k *cause) count() (votes, seen, unseen int) {
	for i := range k.in {
		switch in := checked(k.in[i].Value); {
		case !k.in[i].inUse():
		case !in.Usable() || in.Status.Limit() == blocks.LimitConstant: // a transmitter's block in Man must not hide a danger
			unseen++
		case k.votesToTrip(in.Num):
			votes++
			fallthrough
		default:
			seen++
		}
	}
	return votes, seen, max(unseen, 1-seen)
}

// judge keeps the cause's alarms, and finds whether its effects are to trip.
func (k *cause) judge(c *blocks.Cycle) {
	votes, seen, unseen := k.count()
	needed, seenVotes := int(k.votes.Num), votes
	if k.ifBad.Num == 0 {
		votes += unseen
	} else {
		needed = max(min(needed, seen), 1) // two of three become two of two, and then one of one
	}
	k.active = blocks.Bool(k.standing.elapsed(c, votes >= needed, k.wait.Num))
	alarmIf(c, &k.alarm, k.active.True(), priorityDanger, "the cause ", k.name, " stands")
	alarmIf(c, &k.dissent, seenVotes > 0 && votes < needed, priorityWarning, "the cause ", k.name, " has inputs that disagree")
	alarmIf(c, &k.failure, unseen > 0, priorityWarning, "the cause ", k.name, " has an input that is Bad, or held by hand")
	k.voting = !k.override.active(c) && votes >= needed
}
