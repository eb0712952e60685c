package web

import (
	"crypto/rand"
	"net/http"
	"sync"
	"time"
	"weak"

	"github.com/flexblock/ffb/gateway/project"
	"github.com/flexblock/ffb/playground/internal/desk"
	"github.com/flexblock/ffb/playground/internal/draw"
	"github.com/flexblock/ffb/playground/internal/trend"
	"github.com/flexblock/ffb/playground/internal/view"
)

// A run is what the page looks at, dry or live. Its methods check who asks.
type run interface {
	loaded(w http.ResponseWriter, r *http.Request) (*project.Project, error)
	frame(w http.ResponseWriter, r *http.Request, ask view.Ask) (*project.Project, *frame, error)
	trend(w http.ResponseWriter, r *http.Request, names []string, span time.Duration) (*trend.Trend, error)
	// journal returns the newest entries, the oldest first. A filter that is empty lets all pass.
	journal(r *http.Request, tag, kind string) ([]entry, error)
}

type frame struct {
	*view.Frame
	// Edition changes when the layout may have.
	Edition string `json:"edition"`
	// Project names it.
	Project string      `json:"project"`
	Who     string      `json:"who,omitempty"`
	Role    string      `json:"role,omitempty"`
	Desk    *desk.State `json:"desk,omitempty"`
}

type entry struct {
	Time     float64 `json:"time"`
	Tag      string  `json:"tag"`
	Kind     string  `json:"kind"`
	Step     string  `json:"step"`
	Message  string  `json:"message"`
	Priority int     `json:"priority"`
}

const maxEntries, maxPens = 500, 16

// editions gives each load of a project a name that no other has had, in an earlier process either.
type editions struct {
	mu     sync.Mutex
	latest weak.Pointer[project.Project]
	name   string
}

func (e *editions) of(p *project.Project) string {
	e.mu.Lock()
	defer e.mu.Unlock()
	if e.latest.Value() != p {
		e.latest, e.name = weak.Make(p), rand.Text()
	}
	return e.name
}

// addLooks adds the routes that only read.
func addLooks(mux *http.ServeMux, run run) {
	var loads editions
	mux.HandleFunc("GET /page/frame", func(w http.ResponseWriter, r *http.Request) {
		ask := view.Ask{Names: r.URL.Query()["name"], Chart: r.URL.Query().Get("chart")}
		p, f, err := run.frame(w, r, ask)
		if err == nil {
			f.Edition = loads.of(p)
			f.Finish()
		}
		reply(w, f, err)
	})
	get := func(name string, serve func(*http.Request, *project.Project) (any, error)) {
		mux.HandleFunc("GET /page/"+name, func(w http.ResponseWriter, r *http.Request) {
			p, err := run.loaded(w, r)
			var result any
			if err == nil {
				result, err = serve(r, p)
			}
			reply(w, result, err)
		})
	}
	get("layout", func(_ *http.Request, p *project.Project) (any, error) {
		return struct {
			view.Layout
			Edition string `json:"edition"`
		}{view.LayoutOf(p), loads.of(p)}, nil
	})
	get("chart", func(r *http.Request, p *project.Project) (any, error) {
		return view.ChartOf(p, r.URL.Query().Get("tag"))
	})
	get("diagram", func(r *http.Request, p *project.Project) (any, error) {
		return view.DiagramOf(p, r.URL.Query().Get("find")), nil
	})
	get("journal", func(r *http.Request, _ *project.Project) (any, error) {
		entries, err := run.journal(r, r.URL.Query().Get("tag"), r.URL.Query().Get("kind"))
		return append([]entry{}, entries...), err
	})
	mux.HandleFunc("GET /page/trend", func(w http.ResponseWriter, r *http.Request) {
		names := r.URL.Query()["name"]
		t, err := run.trend(w, r, names[:min(len(names), maxPens)], seconds(number(r, "span", 0, 31*24*3600)))
		if err != nil {
			reply(w, nil, err)
			return
		}
		reply(w, drawn(t, r), nil)
	})
}

type drawnTrend struct {
	*trend.Trend
	Drawings []string `json:"drawings,omitempty"`
}

// drawn adds the plots as SVG for a page that gives their size, because it cannot draw them.
func drawn(t *trend.Trend, r *http.Request) drawnTrend {
	result, query := drawnTrend{Trend: t}, r.URL.Query()
	if !query.Has("width") {
		return result
	}
	canvas := draw.Canvas{Width: int(number(r, "width", 200, 8000)), Height: int(number(r, "height", 80, 4000))}
	if query.Has("offset") {
		canvas.Offset = new(number(r, "offset", -24*3600, 24*3600))
	}
	for i := range t.Plots {
		result.Drawings = append(result.Drawings, draw.Plot(t, i, canvas).Inline())
	}
	return result
}
