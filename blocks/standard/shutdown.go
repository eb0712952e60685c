package standard

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/flexblock/ffb/blocks"
	"github.com/flexblock/ffb/lang/source"
)

var shutdownType = shaped(&blocks.Type{
	Name: "Shutdown", Doc: "A cause-and-effect matrix, with voting, latching, first-out and timed overrides.",
	Targets: blocks.In(blocks.Auto), Start: blocks.Auto,
}, []blocks.List{{Key: "causes", Least: 1, Most: 2000}, {Key: "effects", Least: 1, Most: 1000}}, func(names [][]string) blocks.Block {
	b := &shutdown{causes: make([]cause, len(names[0])), effects: make([]effect, len(names[1])), byName: map[string]*effect{}}
	for i, name := range names[0] {
		b.causes[i].name = name
	}
	for i, name := range names[1] {
		b.effects[i].name, b.byName[source.Key(name)] = name, &b.effects[i]
	}
	return b
})

type shutdown struct {
	blocks.Base
	causes                  []cause
	effects                 []effect
	byName                  map[string]*effect
	tripped, firstOut, boot blocks.Value
	firstOutName            string
	reset                   button
	latch                   blocks.Alarm
	started                 bool
}

type effect struct {
	name              string
	out, ok           blocks.Value
	latched, demanded bool
	contested         bool // a cause votes for it, so that no reset ends it
}

// An effectList is a parameter that names effects.
type effectList struct {
	status       blocks.Value
	text, parsed string
	effects      []*effect
}

func (b *shutdown) parseEffects(text string) (effects []*effect, err error) {
	for _, name := range strings.FieldsFunc(text, func(r rune) bool { return r == ',' || r == ' ' }) {
		e := b.byName[source.Key(name)]
		if e == nil {
			var names []string
			for _, e := range b.effects {
				names = append(names, e.name)
			}
			return nil, fmt.Errorf("there is no effect %s%s", name, source.Hint(name, names))
		}
		effects = append(effects, e)
	}
	return effects, nil
}

func (b *shutdown) effectsOf(l *effectList) []*effect {
	if l.parsed != l.text {
		var err error
		l.parsed = l.text
		if l.effects, err = b.parseEffects(l.text); err != nil { // it was set online, and an edit has since taken an effect away
			l.effects = slices.Collect(maps.Values(b.byName))
		}
	}
	return l.effects
}

func (b *shutdown) Declare(t *blocks.Table) {
	indication(t, &b.tripped, "TRIPPED_D", blocks.Discrete, "1 while any effect is.")
	t.Text(&b.firstOut, &b.firstOutName, blocks.Param{Name: "FIRST_OUT", Class: blocks.Output, Doc: "The cause that came first since the last full reset. Those of one execution are all named."})
	b.reset.declare(t, &b.Base, "RESET_D", "Turning it on ends the effects that no cause demands any longer.")
	t.Param(&b.boot, choice("START", outOfService, "How the latching effects are at a fresh start, and after OOS.", "tripped", "clear"))
	for i := range b.effects {
		indication(t, &b.effects[i].out, b.effects[i].name, blocks.Discrete, "1 while this effect is tripped.")
		indication(t, &b.effects[i].ok, b.effects[i].name+".OK", blocks.Discrete, "The opposite, for a permit.")
	}
	for i := range b.causes {
		b.causes[i].declare(t, &b.Base)
	}
	t.Alarm(&b.latch, "TRIP_ALM", "")
}

func (b *shutdown) Accept(s blocks.Slot, w blocks.Write) (float64, error) {
	for i := range b.causes {
		k := &b.causes[i]
		if s.Is(&k.trips.status) || s.Is(&k.holds.status) {
			_, err := b.parseEffects(w.Text)
			return 0, err
		} else if err := k.override.accept(s, w); err != nil {
			return 0, err
		}
	}
	return w.Num, nil
}

func (b *shutdown) Validate() (err error) {
	for i := range b.causes {
		err = cmp.Or(err, b.causes[i].validate())
	}
	return err
}

func (b *shutdown) Execute(c *blocks.Cycle) {
	reset := b.reset.pressed(c)
	if b.SetActual(c, b.Target()); b.Actual() == blocks.OOS { // its effects read Bad, which is a trip to all that obey them
		b.started = false
		b.latch.Announce(c, priorityShutdown, "it is out of service, so all its effects are tripped")
		return
	}
	if !b.started && b.boot.Num == 0 {
		b.tripAll()
		reset = false
	}
	b.started = true
	for i := range b.effects {
		b.effects[i].demanded, b.effects[i].contested = false, false
	}
	first := b.firstOutName == ""
	for i := range b.causes {
		if b.causes[i].judge(c); b.causes[i].voting {
			b.obey(&b.causes[i], first)
		}
	}
	b.publish(c, reset)
}

func (b *shutdown) tripAll() {
	for i := range b.causes {
		for _, e := range b.effectsOf(&b.causes[i].trips) {
			e.latched, b.firstOutName = true, cmp.Or(b.firstOutName, "the start")
		}
	}
}

func (b *shutdown) obey(k *cause, first bool) {
	trips, holds := b.effectsOf(&k.trips), b.effectsOf(&k.holds)
	stands := k.active.True()
	for _, e := range trips {
		e.latched, e.contested = e.latched || stands, true
	}
	for _, e := range holds {
		e.demanded = e.demanded || stands
	}
	if first && stands && len(trips) > 0 {
		b.firstOutName = strings.TrimPrefix(b.firstOutName+", "+k.name, ", ")
	}
}

func (b *shutdown) publish(c *blocks.Cycle, reset bool) {
	b.tripped, b.firstOut = blocks.Bool(false), blocks.Good(0)
	latched := false
	for i := range b.effects {
		e := &b.effects[i]
		e.latched = e.latched && (!reset || e.contested)
		e.out, latched = blocks.Bool(e.latched || e.demanded), latched || e.latched
		e.ok, b.tripped.Num = blocks.Bool(!e.out.True()), max(b.tripped.Num, e.out.Num)
	}
	if reset && latched {
		c.Emit(blocks.Event{Tag: b.Tag(), Kind: blocks.EventLog, Message: "the reset leaves the effects of the causes that still stand"})
	}
	if !latched {
		b.firstOutName = ""
		b.latch.Clear(c)
	} else if message := b.latch.Event().Message; !b.latch.Active() || !strings.HasPrefix(message, trippedBy) {
		b.latch.Announce(c, priorityShutdown, trippedBy+b.firstOutName+"; it needs a reset")
	}
}

const (
	trippedBy        = "tripped by "
	priorityShutdown = 13
)

// AfterOutage keeps the latches, ends the overrides, and otherwise counts as a start.
func (b *shutdown) AfterOutage(*blocks.Cycle) {
	b.started = false
	for i := range b.causes {
		b.causes[i].override.state.Num = 0
	}
}

func (b *shutdown) Persist(s *blocks.State) {
	s.Keep("started", &b.started)
	b.reset.persist(s)
	for i := range b.effects {
		s.Under("latched").Keep(b.effects[i].name, &b.effects[i].latched)
	}
	for i := range b.causes {
		k := &b.causes[i]
		k.override.persist(s)
		k.standing.persist(s.Under("cause").Under(k.name))
	}
}
