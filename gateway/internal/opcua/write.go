package opcua

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/gopcua/opcua/ua"

	"github.com/flexblock/ffb/gateway/device"
	"github.com/flexblock/ffb/gateway/internal/opcua/session"
)

func (it *item) assignment(command device.Command) (*ua.WriteValue, error) {
	switch {
	case it.node == nil:
		return nil, errors.New(it.missing)
	case it.writeAs == "":
		return nil, errors.New("the server does not tell the type of " + it.text + "; give the point one")
	}
	value, err := it.variant(command.Num, command.Text, it.writeAs)
	return session.Assignment(it.node, value), err
}

// write sends all waiting commands together, and reads their points back.
func (w *watch) write(ctx context.Context) error {
	var items, readable, changed []*item
	var commands []device.Command
	var writes []*ua.WriteValue
	for _, u := range w.units {
		for command, ok := u.image.Next(); ok; command, ok = u.image.Next() {
			it := u.items[command.Point]
			if write, err := it.assignment(command); err != nil {
				u.image.Done(command, err)
			} else {
				items, commands, writes = append(items, it), append(commands, command), append(writes, write)
			}
		}
	}
	began := time.Now()
	results, err := w.session.Write(ctx, writes)
	if err == nil && len(writes) > 0 {
		w.answered(began)
	}
	for i, it := range items {
		if i >= len(results) {
			it.unit.image.Done(commands[i], err)
			continue
		}
		it.unit.image.Done(commands[i], it.refusal(results[i]))
		if results[i] == ua.StatusBadTypeMismatch || results[i] == ua.StatusBadNodeIDUnknown {
			changed = append(changed, it)
		}
		if it.Readable {
			readable = append(readable, it)
		}
	}
	if err != nil && !errors.As(err, new(session.Fault)) { // a server that refuses all writes can still be read
		return err
	}
	if err := w.learnTypes(ctx, changed); err != nil {
		return err
	}
	return w.read(ctx, slices.DeleteFunc(readable, func(it *item) bool { return it.node == nil }))
}
