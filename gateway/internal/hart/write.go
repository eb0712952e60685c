package hart

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/flexblock/ffb/gateway/device"
	"github.com/flexblock/ffb/gateway/internal/datum"
	"github.com/flexblock/ffb/gateway/internal/hart/link"
	"github.com/flexblock/ffb/gateway/internal/hart/wire"
	"github.com/flexblock/ffb/lang/source"
)

// write reads the point's reply afresh, sends it back with the new value, and reads it again.
func (u *unit) write(command device.Command) error {
	p := u.described.points[command.Point]
	j := u.jobOf[p]
	if j == nil {
		return fmt.Errorf("a HART 5 device has no command %d", p.command)
	}
	j.held = nil
	j.hurry()
	data, err := u.readNow(p)
	switch {
	case err != nil:
		return fmt.Errorf("it cannot be read first: %w", err)
	case len(data) < p.write.to:
		return fmt.Errorf("the reply to command %d has only %d bytes; check write.bytes", p.command, len(data))
	case p.unitsAt >= 0:
		if problem := u.otherUnit(p, wire.Unit(data[p.unitsAt])); problem != "" {
			return errors.New(problem)
		}
	}
	if err := p.put(data, command.Num, command.Text); err != nil {
		return err
	}
	w := p.write
	if _, err := u.demand(link.Query{Command: w.command, Data: slices.Concat(w.before, data[w.from:w.to], w.after), Write: true}); err != nil {
		return err
	}
	held, err := u.readNow(p)
	if err != nil {
		return fmt.Errorf("it cannot be read back: %w", err)
	}
	return p.compare(data, held)
}

func (u *unit) demand(q link.Query) ([]byte, error) {
	q.Retries = u.retries
	a, err := u.ask(u.line.Insist, q)
	if err == nil {
		err = a.Refusal(q.Command)
	}
	return a.Data, err
}

func (u *unit) readNow(p *point) ([]byte, error) {
	data, err := u.demand(link.Query{Command: p.command, Data: []byte(p.data)})
	if err == nil {
		err = p.missingFrom(data)
	}
	return data, err
}

// put encodes a value in its place.
func (p *point) put(data []byte, n float64, text string) error {
	if p.Type.Text() {
		return p.field.PutText(data, text)
	}
	if p.bit >= 0 {
		others := int64(p.field.Number(data)) &^ (1 << p.bit)
		if n > 0 {
			others |= 1 << p.bit
		}
		p.field.PutNumber(data, float64(others))
		return nil
	}
	raw, err := p.Raw(n, p.Type)
	if err == nil {
		p.field.PutNumber(data, raw)
	}
	return err
}

func (p *point) compare(sent, held []byte) error {
	const rounding = 1e-6 // of a device that keeps the number in another unit
	want, wantText := p.value(sent)
	got, gotText := p.value(held)
	if wantText == gotText && (got == want || p.Type == datum.Float32 && math.Abs(got-want) <= rounding*math.Abs(want)) {
		return nil
	}
	if p.Type.Text() {
		wantText, gotText = strconv.Quote(wantText), strconv.Quote(gotText)
	} else {
		wantText, gotText = source.FormatNumber(want), source.FormatNumber(got)
	}
	return fmt.Errorf("the device confirmed %s, but holds %s; check its limits, and the write's command", wantText, gotText)
}
