package store

import (
	"cmp"
	"context"
	"encoding/csv"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"slices"
	"strings"
	"time"

	"github.com/flexblock/ffb/blocks"
	"github.com/flexblock/ffb/lang/source"
)

// A Query picks from the history.
type Query struct {
	// With no Names it picks what a replay needs, or with All everything.
	Names []string
	All   bool
	// With no From it starts with the latest run, and with no To it goes to the end.
	From, To time.Time
}

// ErrNotRecorded is the kind of error for a query that can pick nothing.
var ErrNotRecorded = errors.New("not recorded")

type numbered struct {
	id int64
	Series
}

var withoutQuotes = strings.NewReplacer("'", "", `"`, "")

func plainName(name string) string { return source.Key(withoutQuotes.Replace(name)) }

// pick returns the series in the order asked for. A name may have several, if its units have changed.
func (h *History) pick(q Query) (picked []*numbered, err error) {
	all, err := collect(h.db, func(n *numbered) []any { return []any{&n.id, &n.Name, &n.Units, &n.Role} }, "SELECT * FROM series ORDER BY id")
	if err != nil {
		return nil, err
	}
	byName, sampled := map[string][]*numbered{}, map[string]bool{}
	var names []string
	for _, s := range all {
		if names = append(names, s.Name); s.Role != Written {
			sampled[plainName(s.Name)] = true
		}
	}
	for i, s := range all {
		// The writes to a parameter stand in for it where it has no samples.
		key := plainName(s.Name)
		shown := s.Role != Written || !sampled[key]
		if shown {
			byName[key] = append(byName[key], &all[i])
		}
		if len(q.Names) == 0 && (q.All && shown || !q.All && s.Role != Computed) {
			picked = append(picked, &all[i])
		}
	}
	for _, name := range q.Names {
		series := byName[plainName(name)]
		if series == nil {
			return nil, fmt.Errorf("%s is %w%s", name, ErrNotRecorded, cmp.Or(source.Hint(name, names), "; list it under recorder.points"))
		}
		if !slices.Contains(picked, series[0]) {
			picked = append(picked, series...)
		}
	}
	return picked, nil
}

type storedChunk struct {
	id int64
	Chunk
	crc  uint32
	data []byte
}

// Samples gives each series' value at the start, if it is known, and then every sample in order. A time
// that was not recorded, or is damaged, begins with a Bad sample.
func (h *History) Samples(ctx context.Context, q Query, yield func(Sample) error) error {
	picked, err := h.pick(q)
	if err != nil {
		return err
	}
	r := &reading{wanted: map[int64]*Series{}, latest: map[*Series]Sample{}, from: q.From.UnixMilli(), to: cmp.Or(q.To, time.Now().AddDate(100, 0, 0)).UnixMilli(), yield: yield}
	for _, s := range picked {
		r.wanted[s.id], r.order = &s.Series, append(r.order, &s.Series)
	}
	var next int64
	least, before := Whole, r.from
	if q.From.IsZero() {
		least, before = Restarted, r.to
	}
	if err := h.db.QueryRow("SELECT coalesce(max(id), 0) FROM chunks WHERE opening > 0 AND opening >= ? AND since <= ?", least, before).Scan(&next); err != nil {
		return err
	}
	for ctx.Err() == nil {
		chunks, err := collect(h.db, func(c *storedChunk) []any { return []any{&c.id, &c.Since, &c.Until, &c.Opening, &c.crc, &c.data} },
			"SELECT * FROM chunks WHERE id >= ? ORDER BY id LIMIT 32", next)
		if err != nil {
			return err
		}
		for _, c := range chunks {
			if next = c.id + 1; r.take(c) != nil || c.Since > r.to {
				return r.finish()
			}
		}
		if len(chunks) == 0 {
			return r.finish()
		}
	}
	return ctx.Err()
}

// A reading goes through the chunks once.
type reading struct {
	wanted   map[int64]*Series
	order    []*Series
	from, to int64
	yield    func(Sample) error

	latest  map[*Series]Sample
	until   int64 // of the chunk before
	started bool
	err     error
}

func (r *reading) take(c storedChunk) error {
	var samples []Sample
	sound := crc32.ChecksumIEEE(c.data) == c.crc
	if sound {
		samples = decode(c.data, c.Since, r.wanted)
	}
	if !sound || c.Opening != Continued {
		goesOn := map[*Series]bool{}
		for _, s := range samples {
			goesOn[s.Series] = c.Opening == Whole
		}
		for _, series := range r.order {
			if r.latest[series].Usable() && !goesOn[series] && series.Role != Written {
				r.add(Sample{series, r.until + 1, blocks.Value{Status: blocks.BadOutOfService}})
			}
		}
	}
	for _, s := range samples {
		r.add(s)
	}
	r.until = c.Until
	return r.err
}

func (r *reading) add(s Sample) {
	if s.Time >= r.from {
		r.start()
	}
	before, known := r.latest[s.Series]
	if r.latest[s.Series] = s; r.started && s.Time <= r.to && r.err == nil && (!known || before.Value != s.Value || s.Series.Role == Written) {
		r.err = r.yield(s)
	}
}

func (r *reading) start() {
	if r.started {
		return
	}
	for _, series := range r.order {
		if s, known := r.latest[series]; known && r.err == nil && series.Role != Written {
			s.Time = r.from
			r.err = r.yield(s)
		}
	}
	r.started = true
}

func (r *reading) finish() error {
	if r.until >= r.from {
		r.start()
	}
	return r.err
}

// Export writes a table that ffb sim --inputs plays: a row for each time at which something changed.
func (h *History) Export(ctx context.Context, q Query, out io.Writer) error {
	// Only the series that have samples in this stretch get a column, so a first pass finds them.
	if !q.To.IsZero() && q.To.Before(q.From) {
		return errors.New("from is later than to; swap them")
	} else if q.To.IsZero() {
		var end int64
		if err := h.db.QueryRow("SELECT coalesce((SELECT until FROM chunks ORDER BY id DESC LIMIT 1), 0)").Scan(&end); err != nil {
			return err
		}
		q.To = time.UnixMilli(end)
	}
	present := map[Series]bool{}
	picked, err := h.pick(q)
	if err == nil {
		err = h.Samples(ctx, q, func(s Sample) error { present[*s.Series] = present[*s.Series] || s.Usable(); return nil })
	}
	if err != nil {
		return err
	} else if len(present) == 0 {
		return fmt.Errorf("that time is %w, or holds no measurement and no write; try --from 24h, or --all", ErrNotRecorded)
	}
	named := map[string]bool{}
	for series, usable := range present {
		named[series.Name] = named[series.Name] || usable
	}
	columns, header := map[Series]int{}, []string{"time"}
	for _, s := range picked {
		// A device that has not answered yet has not told its units either, which is no reason for a second column.
		if usable, sampled := present[s.Series]; usable || sampled && !named[s.Name] {
			columns[s.Series], header = len(header), append(header, s.heading())
		}
	}
	table, row, at, wrote := csv.NewWriter(out), header, int64(0), false
	err = h.Samples(ctx, q, func(s Sample) (err error) {
		column, known := columns[*s.Series]
		if !known {
			return nil
		}
		if s.Time > at || wrote && s.Series.Role == Written { // a row each keeps the writes in their order
			wrote = false
			err, at = table.Write(row), max(at, s.Time) // a clock that was set back must not disorder the rows
			row = append([]string{time.UnixMilli(at).UTC().Format("2006-01-02T15:04:05.000Z")}, make([]string, len(columns))...)
		}
		wrote = wrote || s.Series.Role == Written
		if row[column] = "bad"; s.Usable() {
			row[column] = source.FormatNumber(s.Num)
		}
		return err
	})
	return cmp.Or(err, table.WriteAll([][]string{row}))
}

func (s Series) heading() string {
	if s.Units == "" {
		return s.Name
	}
	return s.Name + " [" + strings.NewReplacer("[", "", "]", "", "(", "", ")", "").Replace(source.Printable(s.Units)) + "]"
}
