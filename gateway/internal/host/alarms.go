package host

import (
	"cmp"
	"errors"
	"log/slog"
	"slices"
	"strings"
	"time"

	"github.com/flexblock/ffb/blocks"
	"github.com/flexblock/ffb/lang/source"
)

const (
	// OwnTag is that of the gateway's own alarms and entries.
	OwnTag      = "_Gateway"
	priorityOwn = 10

	eventAck    blocks.EventKind = "alarm_ack"
	eventShelve blocks.EventKind = "alarm_shelve"
)

// The ownBlock holds the alarms about the gateway. It is in no strategy.
type ownBlock struct {
	blocks.Base
	state, history, restart, historyDamage blocks.Alarm
	nats, claim, standby, takeover         blocks.Alarm
	// since holds their times, for the blocks' clock stands still on a standby.
	since  map[*blocks.Alarm]time.Time
	logger *slog.Logger
}

func newOwnBlock(log *slog.Logger) *ownBlock {
	b := &ownBlock{logger: log, since: map[*blocks.Alarm]time.Time{}}
	(&blocks.Type{Name: "Gateway", Start: blocks.Auto, Make: func() blocks.Block { return b }}).New(OwnTag)
	return b
}

func (b *ownBlock) Declare(t *blocks.Table) {
	t.Alarm(&b.state, "STATE", "")
	t.Alarm(&b.history, "HISTORY", "")
	t.Alarm(&b.restart, "RESTART", "")
	t.Alarm(&b.historyDamage, "HISTORY_DAMAGE", "")
	t.Alarm(&b.nats, "NATS", "")
	t.Alarm(&b.claim, "CLAIM", "")
	t.Alarm(&b.standby, "STANDBY", "")
	t.Alarm(&b.takeover, "TAKEOVER", "")
}

func (b *ownBlock) Execute(*blocks.Cycle) {}

// notices are the alarms about the start, which stand until they are acknowledged.
func (b *ownBlock) notices() []*blocks.Alarm {
	return []*blocks.Alarm{&b.restart, &b.historyDamage, &b.takeover}
}

// report keeps an alarm standing until the message is empty.
func (b *ownBlock) report(c *blocks.Cycle, a *blocks.Alarm, message string) {
	if message == "" {
		a.Clear(c)
	} else if !a.Active() {
		a.Raise(c, priorityOwn, message)
		b.since[a] = time.Now().UTC().Truncate(time.Millisecond)
		go b.logger.Error(message) // the log may be a pipe that nobody reads
	}
}

// replace is report for an alarm whose cause may change while it stands. What is in brackets is only a detail.
func (b *ownBlock) replace(c *blocks.Cycle, a *blocks.Alarm, message string) {
	if cause, _, _ := strings.Cut(message, "("); !strings.HasPrefix(a.Event().Message, cause) {
		a.Clear(c)
	}
	b.report(c, a, message)
}

func (b *ownBlock) log(c *blocks.Cycle, who, message string) {
	c.Emit(blocks.Event{Tag: OwnTag, Kind: blocks.EventLog, Message: message, Who: who})
}

// An Alarm is one that is active, or waits to be acknowledged.
type Alarm struct {
	Tag          string    `json:"tag"`
	Name         string    `json:"name" doc:"Unique within its block."`
	Step         string    `json:"step,omitempty"`
	Message      string    `json:"message"`
	Priority     int       `json:"priority" doc:"From 2 to 15; 8 and above are critical."`
	Since        time.Time `json:"since"`
	Active       bool      `json:"active"`
	Acknowledged bool      `json:"acknowledged"`
	ShelvedUntil time.Time `json:"shelved_until,omitzero"`

	alarm *blocks.Alarm
}

func (a Alarm) key() string { return source.Key(a.Tag + "." + a.Name) }

// Alarms lists those of a block, or with no tag all, the most pressing first. With a name it lists that one alone.
func (l *Live) Alarms(tag, name string) []Alarm {
	list := []Alarm{}
	for _, block := range append(l.Control.Blocks(), l.own) {
		if tag != "" && source.Key(tag) != source.Key(block.Common().Tag()) {
			continue
		}
		for alarm := range block.Common().Alarms() {
			if e := alarm.Event(); e.Priority >= blocks.PriorityNotice && (name == "" || source.Key(name) == source.Key(alarm.Name())) {
				since, own := l.own.since[alarm]
				if !own {
					since = l.wallOf(e.Time)
				}
				a := Alarm{e.Tag, alarm.Name(), e.Step, e.Message, e.Priority, since, alarm.Active(), !alarm.Unacknowledged(), time.Time{}, alarm}
				a.ShelvedUntil = l.moment.Shelved[a.key()]
				list = append(list, a)
			}
		}
	}
	slices.SortStableFunc(list, func(a, b Alarm) int { return cmp.Or(b.Priority-a.Priority, b.Since.Compare(a.Since)) })
	return list
}

func (l *Live) tell(a Alarm, kind blocks.EventKind, what, who string) {
	l.cycle.Emit(blocks.Event{Tag: a.Tag, Kind: kind, Step: a.Step, Priority: a.Priority, Message: a.Message + ": " + what + " by " + who, Who: who})
}

// Acknowledge returns those of the alarms that were waiting for it.
func (l *Live) Acknowledge(alarms []Alarm, who string) []Alarm {
	alarms = slices.DeleteFunc(alarms, func(a Alarm) bool { return a.Acknowledged })
	for i, a := range alarms {
		a.alarm.Acknowledge()
		l.tell(a, eventAck, "acknowledged", who)
		if slices.Contains(l.own.notices(), a.alarm) {
			a.alarm.Clear(&l.cycle)
		}
		alarms[i].Acknowledged, alarms[i].Active = true, a.alarm.Active()
	}
	return alarms
}

const longestShelving = 7 * 24 * time.Hour

// Shelve sets alarms aside for a time, or with none brings them back. They act and are journalled as before.
func (l *Live) Shelve(alarms []Alarm, seconds float64, who string) error {
	if seconds < 0 || seconds > longestShelving.Seconds() {
		return errors.New("an alarm can be shelved for up to 7 days")
	}
	if l.moment.Shelved == nil {
		l.moment.Shelved = map[string]time.Time{}
	}
	length := time.Duration(seconds * float64(time.Second))
	for i, a := range alarms {
		if length == 0 {
			alarms[i].ShelvedUntil = time.Time{}
			delete(l.moment.Shelved, a.key())
			l.tell(a, eventShelve, "unshelved", who)
		} else {
			alarms[i].ShelvedUntil = l.wall().UTC().Add(length).Truncate(time.Millisecond)
			l.moment.Shelved[a.key()] = alarms[i].ShelvedUntil
			l.tell(a, eventShelve, "shelved for "+source.FormatDuration(length), who)
		}
	}
	return nil
}

func (l *Live) endShelvings() {
	for key, until := range l.moment.Shelved {
		if l.Time().After(until) {
			tag, name, _ := strings.Cut(key, ".")
			delete(l.moment.Shelved, key)
			for _, a := range l.Alarms(tag, name) {
				l.tell(a, eventShelve, "unshelved", "expiry")
			}
		}
	}
}

// Saving reports whether the state and the history reach the disk.
func (l *Live) Saving() bool { return !l.own.state.Active() && !l.own.history.Active() }

// inform logs. One of a pair does not wait for that, for it may hold the lease, and the log may be a pipe that nobody reads.
func (l *Live) inform(message string, args ...any) {
	if l.pair == nil {
		l.own.logger.Info(message, args...)
	} else {
		go l.own.logger.Info(message, args...)
	}
}
