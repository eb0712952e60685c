package modbus

import (
	"fmt"
	"slices"
	"time"

	"github.com/flexblock/ffb/gateway/device"
	"github.com/flexblock/ffb/gateway/internal/modbus/link"
	"github.com/flexblock/ffb/gateway/internal/modbus/register"
	"github.com/flexblock/ffb/lang/source"
)

// writeNext sends one waiting command, if there is any. The units take turns.
func (l *line) writeNext() bool {
	for range l.units {
		u := l.units[l.turn]
		l.turn = (l.turn + 1) % len(l.units)
		if u.misses > 0 { // a read must show first whether it is still there
			continue
		}
		if command, ok := u.image.Next(); ok {
			u.image.Done(command, l.write(u, command))
			l.readSoon(u, command.Point)
			return true
		}
	}
	return false
}

func (l *line) write(u *unit, command device.Command) error {
	p := u.points[command.Point]
	request := link.Request{Unit: u.unit, Table: p.Table, Address: p.Address, Words: make([]uint16, p.Size())}
	if p.Width > 0 {
		// The neighbours are read now, for those of the last poll may have changed since.
		if _, err := l.ask(u, &request); err != nil {
			return fmt.Errorf("its register cannot be read, to keep the other bits: %w", err)
		}
	}
	if err := p.put(request.Words, command.Num, command.Text); err != nil {
		return err
	}
	sent := slices.Clone(request.Words)
	request.Write, request.Multiple = true, p.function == 16
	if _, err := l.ask(u, &request); err != nil || !p.verify {
		return err
	}
	request.Write = false
	if _, err := l.ask(u, &request); err != nil {
		return fmt.Errorf("it cannot be read back: %w", err)
	}
	if want, got := p.reading(sent), p.reading(request.Words); got != want {
		return fmt.Errorf("the device confirmed %s, but %s holds %s; check its limits, and whether it is locked or under local control",
			p.show(want), request.Place(), p.show(got))
	}
	return nil
}

func (p *point) show(r device.Reading) string {
	switch {
	case !r.Usable():
		return "no value"
	case p.Type == register.String:
		return fmt.Sprintf("%q", r.Text)
	}
	return source.FormatNumber(r.Num)
}

// readSoon brings forward the read that shows how a write went, but not so far that a busy point doubles the traffic many times.
func (l *line) readSoon(u *unit, point int) {
	r, due := u.readOf[point], time.Now()
	switch {
	case u.misses > 0 && u.witness != nil:
		r = u.witness
	case u.misses > 0:
		r = u.reads[0]
	case r == nil:
		return
	default:
		due = later(due, r.doneAt.Add(min(r.every/2, 500*time.Millisecond)))
	}
	if due.Before(r.due) {
		l.setDue(r, due)
	}
}
