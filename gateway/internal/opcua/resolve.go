package opcua

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"time"

	"github.com/gopcua/opcua/ua"

	"github.com/flexblock/ffb/gateway/internal/opcua/session"
)

// resolve looks for the nodes of items, learns how to write them, and has them monitored. One that fails costs no other.
func (w *watch) resolve(ctx context.Context, items []*item) error {
	f := newFinder(w.session, &w.namespaces)
	for _, it := range items {
		node, err := f.find(ctx, it.address)
		if f.err != nil && !errors.As(f.err, new(session.Fault)) {
			return f.err
		}
		if it.node, it.missing = node, ""; err != nil {
			w.drop(it, cmp.Or(f.err, err).Error())
		}
	}
	found := slices.DeleteFunc(items, func(it *item) bool { return it.node == nil })
	if err := w.learnTypes(ctx, slices.DeleteFunc(slices.Clone(found), func(it *item) bool { return !it.Writable })); err != nil {
		return err
	}
	if w.subscription == nil {
		return nil
	}
	if err := w.subscription.Forget(ctx, w.forsaken); err != nil && !errors.As(err, new(session.Fault)) {
		return err
	}
	w.forsaken = nil
	return w.monitor(ctx, slices.DeleteFunc(found, func(it *item) bool { return it.node == nil || !it.Readable }))
}

func (w *watch) learnTypes(ctx context.Context, items []*item) error {
	dataTypes, err := w.session.Read(ctx, ua.AttributeIDDataType, nodesOf(items))
	if err != nil {
		return err
	}
	values, err := w.session.Read(ctx, ua.AttributeIDValue, nodesOf(items))
	if err != nil {
		return err
	}
	for i, it := range items {
		if it.writeAs = cmp.Or(typeOf(dataTypes[i], values[i]), it.Type); it.absence(dataTypes[i].Status) != "" {
			w.drop(it, it.absence(dataTypes[i].Status))
		}
	}
	return nil
}

// monitor leaves an item to be polled if the server has no room for it, or would sample it too seldom.
func (w *watch) monitor(ctx context.Context, items []*item) error {
	requests := make([]session.Item, len(items))
	for i, it := range items {
		w.handles++
		requests[i] = session.Item{Node: it.node, Handle: w.handles}
	}
	results, err := w.subscription.Monitor(ctx, requests)
	for i, r := range results {
		switch it := items[i]; {
		case it.absence(r.StatusCode) != "":
			w.drop(it, it.absence(r.StatusCode))
		case session.IsBad(r.StatusCode):
		case r.RevisedSamplingInterval > float64((w.Silence - w.Timeout/2).Milliseconds()):
			w.forsaken = append(w.forsaken, r.MonitoredItemID)
		default:
			it.handle, it.number, it.monitoredAt = requests[i].Handle, r.MonitoredItemID, time.Now()
			w.byHandle[it.handle] = it
		}
	}
	if errors.As(err, new(session.Fault)) {
		return nil
	}
	return err
}
