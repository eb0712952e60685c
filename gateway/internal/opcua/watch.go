package opcua

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/gopcua/opcua/ua"

	"github.com/flexblock/ffb/gateway/device"
	"github.com/flexblock/ffb/gateway/internal/datum"
	"github.com/flexblock/ffb/gateway/internal/opcua/session"
)

const (
	// vouchEvery bounds how often the values that have not changed are published again.
	vouchEvery = 200 * time.Millisecond
	// A missing node is looked for again after retryAfter. One that has been quiet so long is read, with up to auditBatch others a check.
	retryAfter = 5 * time.Second
	auditBatch = 1000
)

// A watch is all that one session knows of the points.
type watch struct {
	*supervisor
	session      *session.Session
	subscription *session.Subscription // nil if all is polled
	items        []*item
	byHandle     map[uint32]*item
	handles      uint32
	forsaken     []uint32 // monitored items that are to be deleted
	auditFrom    int
	vouchedAt    time.Time
	retriedAt    time.Time
}

// An item is a point in one session.
type item struct {
	*point
	unit *unit
	node *ua.NodeID // nil while it is missing
	// missing says why it is, and writeAs is the node's own type, if that is known.
	missing string
	writeAs datum.Type
	// handle is ours for the monitored item, and number the server's. With no handle it is polled.
	handle, number uint32
	monitoredAt    time.Time

	shown, notified device.Reading
	heardAt         time.Time // zero until there is something to show
	// doubted is set while a read and the subscription disagree, and the item is then polled.
	// A subscription never corrects a value that it has not seen, such as a pulse that we wrote and read back.
	doubted bool
}

func newWatch(s *supervisor, opened *session.Session) *watch {
	w := &watch{supervisor: s, session: opened, byHandle: map[uint32]*item{}}
	for _, u := range s.units {
		u.items, u.readings = nil, nil
		for _, p := range u.points {
			u.items = append(u.items, &item{point: p, unit: u, notified: device.Reading{Point: -1}})
		}
		w.items = append(w.items, u.items...)
	}
	return w
}

func (w *watch) publish() {
	for _, u := range w.units {
		u.image.Publish(u.readings)
		u.readings = u.readings[:0]
	}
}

func (w *watch) those(wanted func(*item) bool) (items []*item) {
	for _, it := range w.items {
		if wanted(it) {
			items = append(items, it)
		}
	}
	return items
}

func nodesOf(items []*item) []*ua.NodeID {
	nodes := make([]*ua.NodeID, len(items))
	for i, it := range items {
		nodes[i] = it.node
	}
	return nodes
}

func (it *item) show(r device.Reading, now time.Time) {
	it.shown, it.heardAt, it.unit.readings = r, now, append(it.unit.readings, r)
}

// drop gives a node up, until it is looked for again.
func (w *watch) drop(it *item, why string) {
	if it.handle != 0 {
		delete(w.byHandle, it.handle)
		w.forsaken = append(w.forsaken, it.number)
	}
	*it = item{point: it.point, unit: it.unit, missing: why, notified: device.Reading{Point: -1}}
	if it.Readable {
		it.unit.readings = append(it.unit.readings, it.trouble(why))
	}
}

func (w *watch) hear(news session.News) error {
	for _, change := range news.Changes {
		it := w.byHandle[change.ClientHandle]
		if it == nil {
			continue
		}
		if why := it.absence(change.Value.Status); why != "" {
			w.drop(it, why)
			continue
		}
		it.notified = it.reading(change.Value)
		if it.doubted = it.doubted && it.notified != it.shown; !it.doubted {
			it.show(it.notified, news.At)
		}
	}
	// News that has waited for this goroutine says nothing of the present.
	if news.Complete && news.At.Sub(w.vouchedAt) >= vouchEvery && time.Since(news.At) < w.Timeout/2 {
		w.vouchedAt = news.At
		for _, it := range w.byHandle {
			if !it.doubted && !it.heardAt.IsZero() && it.heardAt != news.At {
				it.unit.readings = append(it.unit.readings, it.shown)
			}
		}
	}
	return news.Err
}

func (w *watch) read(ctx context.Context, items []*item) error {
	if len(items) == 0 {
		return nil
	}
	began := time.Now()
	values, err := w.session.Read(ctx, ua.AttributeIDValue, nodesOf(items))
	if err != nil {
		return err
	}
	w.answered(began)
	for i, it := range items {
		if why := it.absence(values[i].Status); why != "" {
			w.drop(it, why)
		} else {
			it.show(it.reading(values[i]), began)
			it.doubted = it.shown != it.notified
		}
	}
	return nil
}

func (w *watch) readPolled(ctx context.Context) error {
	return w.read(ctx, w.those(func(it *item) bool { return it.node != nil && it.Readable && (it.handle == 0 || it.doubted) }))
}

// check follows the server's namespaces, looks for missing nodes, and audits quiet ones.
func (w *watch) check(ctx context.Context) error {
	began := time.Now()
	table, err := w.session.Namespaces(ctx)
	if err != nil {
		return err
	}
	before := w.now
	w.update(table)
	if !slices.Equal(before, table) && !w.retriedAt.IsZero() {
		for _, it := range w.those(func(it *item) bool { return it.node != nil }) {
			if index := int(it.node.Namespace()); index < len(before) && (index >= len(table) || table[index] != before[index]) {
				w.drop(it, "the server has changed its namespaces; ffb is looking for the node again")
			}
		}
		w.retriedAt = began.Add(-retryAfter)
	}
	latency := time.Since(began)
	if began.Sub(w.retriedAt) >= retryAfter {
		if err := w.resolve(ctx, w.those(func(it *item) bool { return it.node == nil })); err != nil {
			return err
		}
		w.retriedAt = time.Now()
	}
	w.answered(time.Now().Add(-latency))
	return w.read(ctx, w.quiet())
}

// quiet returns the next items that have not changed for a while. Some servers say nothing when a monitored node goes away.
func (w *watch) quiet() (items []*item) {
	now := time.Now()
	for range w.items {
		w.auditFrom = (w.auditFrom + 1) % len(w.items)
		if it := w.items[w.auditFrom]; it.handle != 0 && !it.doubted && now.Sub(cmp.Or(it.heardAt, it.monitoredAt)) >= retryAfter {
			if items = append(items, it); len(items) == auditBatch {
				break
			}
		}
	}
	return items
}
