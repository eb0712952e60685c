// Package trace writes what a run does, live or dry: a CSV trace of watched
// values, events as JSON lines, and a timeline for people.
package trace

import (
	"bufio"
	"bytes"
	"encoding/csv"
	"encoding/json"
	"errors"
	"io"
	"slices"
	"time"

	"github.com/flexblock/ffb/blocks"
	"github.com/flexblock/ffb/blocks/strategy"
	"github.com/flexblock/ffb/lang/source"
)

// Output says what to write, and where. Any writer may be nil.
type Output struct {
	// Watch names the trace's columns, as Tag.PARAM; an item may list several, with commas.
	// With none, the trace has the devices' points and the blocks' inputs and outputs.
	Watch                   []string
	Trace, Events, Timeline io.Writer
}

// A Writer writes one run.
type Writer struct {
	dir      strategy.Directory // while the columns have not been needed
	names    []string
	watched  []blocks.Slot
	cells    []string
	table    *csv.Writer
	events   *bufio.Writer
	timeline *timeline
}

// New resolves the watched names and writes the trace's header.
func New(dir strategy.Directory, out Output) (*Writer, error) {
	w, err := &Writer{dir: dir}, error(nil)
	if out.Trace != nil || len(out.Watch) > 0 { // the usual columns of a large project are many
		if w.names, w.watched, err = resolve(dir, out.Watch); err != nil {
			return nil, err
		}
		w.dir, w.cells = nil, make([]string, 1+len(w.watched))
	}
	if out.Trace != nil {
		w.table = csv.NewWriter(out.Trace)
		err = w.table.Write(append([]string{"time"}, w.names...))
	}
	if out.Events != nil {
		w.events = bufio.NewWriter(out.Events)
	}
	if out.Timeline != nil {
		w.timeline = &timeline{out: bufio.NewWriter(out.Timeline)}
		w.timeline.survey(dir)
	}
	return w, err
}

// Watched returns the parameters of the trace's columns.
func (w *Writer) Watched() []blocks.Slot {
	if w.dir != nil {
		_, usual, _ := resolve(w.dir, nil)
		return usual
	}
	return slices.Clone(w.watched)
}

// Rebind has the trace go on in a changed project. A column that is gone stays empty.
func (w *Writer) Rebind(dir strategy.Directory) {
	if w.dir != nil {
		w.dir = dir
	}
	for i, name := range w.names {
		w.watched[i], _ = dir.Slot(name)
	}
	if w.timeline != nil {
		w.timeline.survey(dir)
	}
}

// Row adds the watched values to the trace. A failure shows at Flush.
func (w *Writer) Row(now time.Duration) {
	if w.table == nil {
		return
	}
	w.cells[0] = source.FormatNumber(seconds(now))
	for i, slot := range w.watched {
		w.cells[1+i] = cell(slot)
	}
	_ = w.table.Write(w.cells)
}

func seconds(d time.Duration) float64 { return float64(d) / 1e9 }

func cell(slot blocks.Slot) string {
	if slot == (blocks.Slot{}) {
		return ""
	}
	switch v := slot.Value(); {
	case !v.Usable():
		return "bad"
	case slot.Param().Kind == blocks.Text:
		// The apostrophe keeps text from being taken for a formula, a number, or the word bad.
		return "'" + slot.Text()
	default:
		return source.FormatNumber(v.Num)
	}
}

// Events adds events to the JSON lines and the timeline.
func (w *Writer) Events(events []blocks.Event) {
	for _, e := range events {
		if w.events != nil {
			_, _ = w.events.Write(eventLine(e))
		}
		if w.timeline != nil {
			w.timeline.add(e)
		}
	}
}

func eventLine(e blocks.Event) []byte {
	var line bytes.Buffer
	encoder := json.NewEncoder(&line)
	encoder.SetEscapeHTML(false)
	_ = encoder.Encode(struct { // which cannot fail for these fields
		Time     float64          `json:"time"`
		Tag      string           `json:"tag"`
		Kind     blocks.EventKind `json:"kind"`
		Step     string           `json:"step"`
		Message  string           `json:"message"`
		Priority int              `json:"priority,omitempty"`
	}{seconds(e.Time), e.Tag, e.Kind, e.Step, e.Message, e.Priority})
	return line.Bytes()
}

// Flush writes out what is buffered, and returns any failure so far.
func (w *Writer) Flush() error {
	var table, events, timeline error
	if w.table != nil {
		w.table.Flush()
		table = w.table.Error()
	}
	if w.events != nil {
		events = w.events.Flush()
	}
	if w.timeline != nil {
		timeline = w.timeline.out.Flush()
	}
	return errors.Join(table, events, timeline)
}
