package standard

import "github.com/flexblock/ffb/blocks"

var analogAlarmType = &blocks.Type{
	Name: "AnalogAlarm", Doc: "Alarms any analog value, or its distance from another.",
	Targets: manOrAuto, Start: blocks.Auto, ChannelIn: "IN",
	Make: func() blocks.Block { return new(analogAlarm) },
}

type analogAlarm struct {
	function
	in, pv, out       blocks.Value
	reference, enable optionalInput
	onDelay, settle   blocks.Value
	scale             scale
	alarms            levelAlarms
	enabled           delay
	beyond            [4]delay
}

func (b *analogAlarm) Declare(t *blocks.Table) {
	t.Param(&b.in, input("IN", blocks.Analog, "The value to watch."))
	b.reference.declare(t, &b.Base, input("REF", blocks.Analog, "A value to subtract from it, such as its setpoint."))
	b.enable.declare(t, &b.Base, input("ENABLE_D", blocks.Discrete, "Off clears the alarms, as while a fan is stopped. Bad counts as on."))
	computed(t, &b.pv, blocks.Param{Name: "PV", Doc: "IN less REF."})
	b.output(t, &b.out, "OUT_D", blocks.Discrete, "1 while one of the four alarms stands. It is Bad while they are enabled and PV is Bad.")
	t.Param(&b.onDelay, duration("ON_DELAY", blocks.AnyMode, "How long PV must be at a limit before its alarm."))
	t.Param(&b.settle, duration("ENABLE_DELAY", blocks.AnyMode, "How long the alarms stay off after ENABLE_D has come on."))
	b.scale.declare(t, "PV_SCALE", "PV")
	b.alarms.declare(t, "PV")
	b.trouble.declare(t, "PV is Bad")
}

func (b *analogAlarm) Validate() error { return b.scale.validate() }

func (b *analogAlarm) Execute(c *blocks.Cycle) {
	reference, enable := b.reference.usualOr(0), b.enable.usualOr(1)
	update(&b.pv, checked(blocks.Value{Num: b.in.Num - reference.Num, Status: min(b.in.Status, reference.Status).Substatus()}))
	automatic := b.automatic(c)
	if !b.enabled.elapsed(c, automatic && (enable.True() || !enable.Usable()), b.settle.Num) {
		b.alarms.clear(c)
		if b.beyond = [4]delay{}; automatic {
			b.out = blocks.Bool(false)
			b.report(c, "")
		}
		return
	}
	standing := false
	for i := range b.alarms.limits {
		a := &b.alarms.limits[i]
		if b.beyond[i].elapsed(c, b.pv.Usable() && a.limit.Usable() && a.side*(b.pv.Num-a.limit.Num) >= 0, b.onDelay.Num) || a.Active() {
			a.watch(c, b.pv, b.alarms.band(&b.scale))
		}
		standing = standing || a.Active()
	}
	b.out = blocks.Value{Num: blocks.Bool(standing).Num, Status: b.pv.Status}
	b.report(c, troubleOf(b.pv))
}

func (b *analogAlarm) Persist(s *blocks.State) {
	b.enabled.persist(s.Under("enabled"))
	for i := range b.beyond {
		b.beyond[i].persist(s.Under(b.alarms.limits[i].name))
	}
}
