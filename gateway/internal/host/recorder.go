package host

import (
	"cmp"
	"fmt"
	"math"
	"strings"
	"time"

	"github.com/flexblock/ffb/blocks"
	"github.com/flexblock/ffb/gateway/internal/blueprint"
	"github.com/flexblock/ffb/gateway/internal/store"
)

const (
	// wholeEvery bounds how far back a query must look for a value that has not changed.
	wholeEvery = 10 * time.Minute
	// aliveEvery is how often a chunk with no samples shows that the gateway still ran.
	aliveEvery, pruneEvery = 10 * time.Second, 10 * time.Second
	// maxUnwritten bounds the samples that wait for a slow disk.
	maxUnwritten    = 2_000_000
	historyInMemory = 32 << 20
)

// A recorder picks samples in the cycle, and has them written by a goroutine of its own.
type recorder struct {
	settings     blueprint.Recorder
	history      *store.History
	inMemory     bool
	done         chan error
	writingSince time.Time // zero while nothing is being written
	prunedAt     time.Time
	pruneClock   func() time.Time

	tracks  []track
	writes  []store.Sample // for the next cycle, which is the first to see them
	opening store.Opening  // of the next chunk
	wholeAt int64
	chunks  []store.Chunk // the last one grows
	waiting int
	// lent is the room of samples that are being written, which is then spare.
	lent, spare []store.Sample
}

type track struct {
	blueprint.Series
	reader blocks.Reader
	analog bool
	last   store.Sample
}

func (r *recorder) start(kept *store.Store, settings blueprint.Recorder, wall func() time.Time) {
	began, beganAt := time.Now(), wall().Round(0)
	r.pruneClock = func() time.Time { // a clock that is set far ahead must not cost the history
		return time.UnixMilli(min(wall().UnixMilli(), beganAt.Add(time.Since(began)).UnixMilli()))
	}
	r.history, r.inMemory, r.done, r.opening = kept.History, !kept.Durable(), make(chan error, 1), store.Restarted
	r.follow(settings)
}

// follow takes up the series of a project.
func (r *recorder) follow(settings blueprint.Recorder) {
	if r.settings.Off {
		r.opening = store.Restarted
	}
	if r.settings, r.tracks, r.opening = settings, make([]track, 0, len(settings.Series)), max(r.opening, store.Whole); r.inMemory {
		r.settings.MaxSize = min(settings.MaxSize, historyInMemory)
	}
	for _, series := range settings.Series {
		r.tracks = append(r.tracks, track{Series: series, reader: series.Slot.Reader(), analog: series.Slot.Param().Kind == blocks.Analog})
	}
}

func seriesOf(slot blocks.Slot) *store.Series {
	s := &store.Series{Name: slot.Path(), Units: slot.Units(), Role: store.Computed}
	if p := slot.Param(); p.Class == blocks.Point && p.Write == 0 {
		s.Role = store.Measured
	}
	return s
}

func (r *recorder) written(slot blocks.Slot, v blocks.Value) {
	switch p := slot.Param(); {
	case r.settings.Off:
	case strings.HasSuffix(p.Name, ".UNITS"):
		r.opening = max(r.opening, store.Whole)
	case p.Kind != blocks.Text:
		if p.Name == "MODE_BLK" { // which reads as the actual mode
			slot, _ = slot.Block().Common().Lookup("MODE_BLK.TARGET")
		}
		series := seriesOf(slot)
		series.Role = store.Written
		r.writes = append(r.writes, store.Sample{Series: series, Value: v})
	}
}

func (r *recorder) sample(now int64) {
	if r.settings.Off {
		return
	}
	if r.waiting > maxUnwritten+2*len(r.tracks) {
		r.discard()
	}
	if age := now - r.wholeAt; age < 0 || age >= min(wholeEvery, r.settings.Keep/4).Milliseconds() {
		r.opening = max(r.opening, store.Whole)
	}
	whole := r.opening != store.Continued
	if whole || len(r.chunks) == 0 {
		r.chunks, r.opening = append(r.chunks, store.Chunk{Since: now, Opening: r.opening, Samples: r.spare}), store.Continued
		r.spare = nil
	}
	if whole {
		r.wholeAt = now
	}
	chunk := &r.chunks[len(r.chunks)-1]
	before := len(chunk.Samples)
	for _, w := range r.writes {
		w.Time = now
		chunk.Samples = append(chunk.Samples, w)
	}
	for i := range r.tracks {
		t := &r.tracks[i]
		if v := t.reader.Value(); whole || t.changed(v, now, r.settings.Every) {
			if whole || !t.last.Usable() { // a device tells its units only once it answers
				if known := t.last.Series; known == nil || known.Units != t.Slot.Units() {
					t.last.Series = seriesOf(t.Slot)
				}
			}
			t.last.Time, t.last.Value = now, v
			chunk.Samples = append(chunk.Samples, t.last)
		}
	}
	chunk.Until, r.writes, r.waiting = now, r.writes[:0], r.waiting+len(chunk.Samples)-before
}

func (t *track) changed(v blocks.Value, now int64, every time.Duration) bool {
	switch {
	case v.Status != t.last.Status:
		return true
	case !v.Usable():
		return false
	case !t.analog:
		return v.Num != t.last.Num
	}
	return math.Abs(v.Num-t.last.Num) > t.Deadband && now-t.last.Time >= every.Milliseconds()
}

// discard drops what has not been written, and leaves a gap that a reader can see.
func (r *recorder) discard() { r.chunks, r.waiting, r.opening = nil, 0, store.Restarted }

func (r *recorder) flush() {
	if len(r.chunks) > 0 && r.writingSince.IsZero() && (r.waiting > 0 || r.chunks[0].Until-r.chunks[0].Since >= aliveEvery.Milliseconds()) {
		r.write()
	}
}

func (r *recorder) write() {
	chunks, settings, prune := r.chunks, r.settings, time.Since(r.prunedAt) >= pruneEvery && !r.settings.Off
	if r.chunks, r.waiting, r.writingSince = nil, 0, time.Now(); prune {
		r.prunedAt = time.Now()
	}
	r.lent = chunks[0].Samples[:0]
	go func() {
		var err error
		if prune { // first, for it may make room on a full disk
			err = r.history.Prune(r.pruneClock(), settings.Keep, settings.MaxSize)
		}
		r.done <- cmp.Or(r.history.Append(chunks), err)
	}()
}

func (l *Live) recorded(err error) {
	message := ""
	l.recorder.writingSince, l.recorder.spare, l.recorder.lent = time.Time{}, l.recorder.lent, nil
	if err != nil {
		l.recorder.discard() // it rests on samples that are lost
		message = fmt.Sprintf("the history cannot be written (%v); free or replace the disk", err)
	}
	l.own.report(&l.cycle, &l.own.history, message)
}

func (r *recorder) stop() (err error) {
	if !r.writingSince.IsZero() {
		err = await(r.done)
	}
	if err == nil && len(r.chunks) > 0 {
		r.write()
		err = await(r.done)
	}
	if err != nil {
		return fmt.Errorf("the last history is not saved: %w", err)
	}
	return nil
}
