package web

import (
	"cmp"
	"encoding/json"
	"errors"
	"net/http"
	"net/http/httptest"
	"net/url"
	"path/filepath"
	"slices"
	"strconv"
	"time"

	"github.com/flexblock/ffb/blocks"
	"github.com/flexblock/ffb/blocks/strategy"
	"github.com/flexblock/ffb/gateway"
	"github.com/flexblock/ffb/gateway/project"
	"github.com/flexblock/ffb/playground/internal/trend"
	"github.com/flexblock/ffb/playground/internal/view"
)

// Operator returns the page of a live gateway, for [gateway.Options].
func Operator(window gateway.Window) http.Handler {
	mux := pageMux(true)
	addLooks(mux, live{window})
	return mux
}

// live takes the alarms and the past from the API, in the name of whoever asks.
type live struct{ gateway.Window }

func (l live) ask(r *http.Request, route string, query url.Values, result any) error {
	request, answer := r.Clone(r.Context()), httptest.NewRecorder()
	request.URL = &url.URL{Path: "/api/v1/" + route, RawQuery: query.Encode()}
	if l.API.ServeHTTP(answer, request); answer.Code == http.StatusOK {
		return json.Unmarshal(answer.Body.Bytes(), result)
	}
	var refusal struct{ Error string }
	_ = json.Unmarshal(answer.Body.Bytes(), &refusal) // the status tells enough without it
	return failure{answer.Code, refusal.Error}
}

func sinceEpoch(t time.Time) time.Duration { return time.Duration(t.UnixNano()) }

func (l live) loaded(w http.ResponseWriter, r *http.Request) (loaded *project.Project, err error) {
	if _, _, ok := l.Look(w, r, func(p *project.Project, _ time.Time) { loaded = p }); !ok {
		return nil, errAnswered
	}
	return loaded, nil
}

func (l live) frame(w http.ResponseWriter, r *http.Request, ask view.Ask) (loaded *project.Project, f *frame, err error) {
	var ok bool
	f = new(frame)
	if f.Who, f.Role, ok = l.Look(w, r, func(p *project.Project, now time.Time) {
		loaded, f.Frame = p, view.FrameOf(p, ask, nil)
		f.Time = sinceEpoch(now).Seconds()
	}); !ok {
		return nil, nil, errAnswered
	}
	dir, _ := filepath.Abs(loaded.Dir)
	f.Project = filepath.Base(dir)
	var alarms []struct {
		view.Alarm
		Since        time.Time
		ShelvedUntil time.Time `json:"shelved_until"`
	}
	err = l.ask(r, "alarms", nil, &alarms)
	for _, a := range alarms {
		a.Time, a.Shelved = sinceEpoch(a.Since).Seconds(), !a.ShelvedUntil.IsZero()
		f.Alarms = append(f.Alarms, a.Alarm)
	}
	return loaded, f, err
}

func (l live) entries(r *http.Request, query url.Values) (entries []entry, err error) {
	var stored []struct {
		entry
		Wall time.Time `json:"time"`
	}
	err = l.ask(r, "journal", query, &stored)
	for _, e := range stored {
		e.Time = sinceEpoch(e.Wall).Seconds()
		entries = append(entries, e.entry)
	}
	return entries, err
}

func (l live) journal(r *http.Request, tag, kind string) ([]entry, error) {
	return l.entries(r, url.Values{"tag": {tag}, "kind": {kind}, "limit": {strconv.Itoa(maxEntries)}})
}

func (l live) trend(w http.ResponseWriter, r *http.Request, names []string, span time.Duration) (*trend.Trend, error) {
	var control *strategy.Strategy
	var now time.Time
	recorded, units := map[string]string{}, map[string]string{}
	if _, _, ok := l.Look(w, r, func(p *project.Project, at time.Time) {
		control, now = p.Control, at
		for _, name := range names {
			if slot, known := view.Find(p.Directory(), name); known {
				slot = trend.Origin(p.Directory(), slot)
				recorded[name], units[name] = slot.Path(), trend.UnitsOf(slot)
			}
		}
	}); !ok {
		return nil, errAnswered
	}
	from := now.Add(-cmp.Or(span, time.Hour))
	marks, err := l.marks(r, control, from)
	if err != nil {
		return nil, err
	}
	t := trend.New(trend.Window{From: sinceEpoch(from), To: sinceEpoch(now)}, marks)
	for _, name := range names {
		pen, err := l.pen(r, cmp.Or(recorded[name], name), from, now)
		if f, _ := errors.AsType[failure](err); f.status == http.StatusNotFound {
			t.Notes = append(t.Notes, f.message)
		} else if pen.Name = name; err == nil {
			t.Add(pen, units[name])
		} else {
			return nil, err
		}
	}
	return t, nil
}

func (l live) marks(r *http.Request, control *strategy.Strategy, from time.Time) (marks []trend.Mark, err error) {
	for _, kind := range []blocks.EventKind{blocks.EventStepOn, blocks.EventAlarm} {
		entries, err := l.entries(r, url.Values{"kind": {string(kind)}, "from": {from.Format(time.RFC3339Nano)}, "limit": {"5000"}})
		if err != nil {
			return nil, err
		}
		for _, e := range entries {
			if mark, ok := trend.MarkOf(blocks.Event{Time: seconds(e.Time), Tag: e.Tag, Kind: kind, Step: e.Step, Message: e.Message, Priority: e.Priority}, control); ok {
				marks = append(marks, mark)
			}
		}
	}
	slices.SortStableFunc(marks, func(a, b trend.Mark) int { return cmp.Compare(a.Time, b.Time) })
	return marks, nil
}

// pen ends where the history does, so that a value that has not been read is not drawn as steady.
func (l live) pen(r *http.Request, name string, from, to time.Time) (trend.Pen, error) {
	type sample struct {
		Time   time.Time
		Value  *float64
		Status blocks.Status
	}
	var history struct {
		Series []struct{ Samples []sample }
		Next   time.Time
	}
	err := l.ask(r, "history", url.Values{"name": {name}, "from": {from.Format(time.RFC3339Nano)}, "limit": {"200000"}}, &history)
	var samples []sample
	for _, series := range history.Series { // there are several if the units have changed
		samples = append(samples, series.Samples...)
	}
	slices.SortStableFunc(samples, func(a, b sample) int { return a.Time.Compare(b.Time) })
	columns := trend.NewColumns(trend.Window{From: sinceEpoch(from), To: sinceEpoch(to)})
	for _, s := range samples {
		var v blocks.Value
		if s.Value != nil {
			v = blocks.Value{Num: *s.Value, Status: s.Status}
		}
		columns.Add(sinceEpoch(s.Time), v)
	}
	return columns.Pen(name, sinceEpoch(cmp.Or(history.Next, to))), err
}
