package blocks_test

import (
	"slices"
	"testing"
	"time"

	"github.com/flexblock/ffb/blocks"
)

func TestAlarmPriorities(t *testing.T) {
	for _, c := range []struct {
		priority, events     int
		counted              float64
		raised, acknowledged blocks.Status
	}{
		{0, 0, 0, blocks.GoodNonCascade, blocks.GoodNonCascade},
		{1, 0, 0, blocks.GoodNonCascade, blocks.GoodNonCascade},
		{2, 1, 0, blocks.GoodNonCascade, blocks.GoodNonCascade},
		{3, 1, 1, blocks.GoodUnackedAdvisory, blocks.GoodAdvisoryAlarm},
		{7, 1, 1, blocks.GoodUnackedAdvisory, blocks.GoodAdvisoryAlarm},
		{8, 1, 1, blocks.GoodUnackedCritical, blocks.GoodCriticalAlarm},
	} {
		b, cycle := newProbe(), &blocks.Cycle{}
		b.first.Raise(cycle, c.priority, "hot")
		b.first.Raise(cycle, c.priority, "still hot")
		b.want(t, "ALARM_SUM.CURRENT", blocks.Good(c.counted))
		b.want(t, "ALARM_SUM.UNACKNOWLEDGED", blocks.Good(c.counted))
		raised := b.AlarmStatus()
		b.first.Acknowledge()
		if len(cycle.Events) != c.events || raised != c.raised || b.AlarmStatus() != c.acknowledged || b.first.Active() != (c.priority > 0) {
			t.Errorf("priority %d: events %v, status %q and then %q", c.priority, cycle.Events, raised, b.AlarmStatus())
		}
	}
}

func TestAlarmOutlivesItsConditionUntilAcknowledged(t *testing.T) {
	b, c := newProbe(), &blocks.Cycle{Now: time.Second}
	b.first.Raise(&blocks.Cycle{Settling: true}, 9, "too early")
	b.second.Raise(c, 9, "stuck")
	c.Now = time.Minute
	b.second.Clear(c)
	b.second.Clear(c)
	if got := messages(c); !slices.Equal(got, []string{"alarm stuck", "alarm_clear stuck"}) {
		t.Errorf("events %q", got)
	}
	want := blocks.Event{Time: time.Second, Tag: "P", Kind: blocks.EventAlarm, Step: "Fill", Message: "stuck", Priority: 9}
	if listed := slices.Collect(b.Alarms()); len(listed) != 1 || listed[0].Name() != "second" || listed[0].Event() != want || !listed[0].Unacknowledged() {
		t.Fatalf("listed %v", listed)
	}
	b.want(t, "ALARM_SUM.CURRENT", blocks.Good(0))
	b.want(t, "ALARM_SUM.UNACKNOWLEDGED", blocks.Good(1))

	b.write(t, "ALARM_SUM.UNACKNOWLEDGED", number(0), "")
	b.want(t, "ALARM_SUM.UNACKNOWLEDGED", blocks.Good(0))
	if listed := slices.Collect(b.Alarms()); len(listed) > 0 {
		t.Errorf("still listed: %v", listed)
	}
}
