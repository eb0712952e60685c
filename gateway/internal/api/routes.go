package api

import (
	"context"
	"net/http"
	"reflect"
	"slices"

	"github.com/flexblock/ffb/gateway/internal/access"
	"github.com/flexblock/ffb/gateway/internal/host"
	"github.com/flexblock/ffb/lang/source"
)

// Prefix starts the routes of version 1.
const Prefix = "/api/v1"

type route struct {
	method, path, summary string
	role                  access.Role
	query                 []string
	body, result          reflect.Type
	content               string // of a result that is not JSON
	serve                 func(*call) error
}

// parameters describes the names that a path or a query can hold.
var parameters = map[string]struct{ kind, doc string }{
	"tag":       {"string", "A block's tag."},
	"container": {"string", "A container's name."},
	"name":      {"array", "Tag.PARAM; it may be given many times."},
	"view":      {"integer", "1: operating values; 2: operating settings; 3: all that changes by itself; 4: the other settings. With none, all."},
	"kind":      {"string", "A kind of entry."},
	"from":      {"string", "A time in RFC 3339, or how long ago, like 2h."},
	"to":        {"string", "Likewise."},
	"after":     {"integer", "Gives the oldest entries beyond this id, and not the newest."},
	"limit":     {"integer", "The most entries or samples."},
	"all":       {"boolean", "Gives every series, and not only those that a replay needs."},
	"every":     {"integer", "The milliseconds between two looks at the named values; 500 by default."},
}

func (r route) checkQuery(request *http.Request) error {
	for name := range request.URL.Query() {
		if !slices.Contains(r.query, name) {
			return fail(http.StatusBadRequest, "this route has no parameter %q%s", name, source.Hint(name, r.query))
		}
	}
	return nil
}

func get[Result any](path string, role access.Role, summary string, serve func(*call) (Result, error), query ...string) route {
	return route{method: http.MethodGet, path: path, summary: summary, role: role, query: query, result: reflect.TypeFor[Result](), serve: func(c *call) error {
		result, err := serve(c)
		if err != nil {
			return err
		}
		return c.out.send(http.StatusOK, result)
	}}
}

// view is get for what is read between two cycles. It is encoded after that.
func view[Result any](path, summary string, read func(*call, *host.Live) (Result, error), query ...string) route {
	return get(Prefix+path, access.Viewer, summary, func(c *call) (result Result, err error) {
		err = c.Do(c.Context(), func(l *host.Live) (err error) { result, err = read(c, l); return err })
		return result, err
	}, query...)
}

// own is view for what a standby can tell too.
func own[Result any](path, summary string, read func(*call, *host.Live) (Result, error)) route {
	return get(Prefix+path, access.Viewer, summary, func(c *call) (result Result, err error) {
		err = c.Ask(c.Context(), func(l *host.Live) (err error) { result, err = read(c, l); return err })
		return result, err
	})
}

func post[Body, Result any](path string, role access.Role, summary string, serve func(*call, Body) (Result, error)) route {
	r := get(Prefix+path, role, summary, func(c *call) (result Result, err error) {
		var body Body
		if err := c.decode(&body); err != nil {
			return result, err
		}
		return serve(c, body)
	})
	r.method, r.body = http.MethodPost, reflect.TypeFor[Body]()
	return r
}

// act is post for what is changed between two cycles, and answered when it is on the disk.
func act[Body, Result any](path, summary string, do func(*host.Host, context.Context, func(*host.Live) error) error, change func(*call, *host.Live, Body) (Result, error)) route {
	return post(path, access.Operator, summary, func(c *call, body Body) (result Result, err error) {
		err = do(c.server.Host, c.Context(), func(l *host.Live) (err error) { result, err = change(c, l, body); return err })
		return result, err
	})
}

func raw(path, content, summary string, serve func(*call) error, query ...string) route {
	return route{method: http.MethodGet, path: path, summary: summary, role: access.Viewer, query: query, content: content, serve: serve}
}

func routes() []route {
	return []route{
		get("/healthz", access.Anyone, "Succeeds while the cycle runs, or the process stands by.", alive),
		get("/readyz", access.Anyone, "Succeeds while the cycle runs, and the state and the history are being saved.", ready),
		raw("/metrics", "text/plain", "Metrics for Prometheus.", func(c *call) error { c.metrics.ServeHTTP(c.out, c.Request); return nil }),
		get(Prefix+"/openapi.json", access.Anyone, "This description.", func(*call) (map[string]any, error) { return describe(), nil }),

		own("/status", "The cycle and the devices.", status),
		view("/blocks", "The blocks and devices, with their modes.", listBlocks),
		view("/blocks/{tag}", "A block's parameters, or one of its four views.", readBlock, "view"),
		view("/values", "Parameters, all from one cycle.", readValues, "name"),
		post("/values", access.Operator, "Writes a parameter, and answers when the device has confirmed it and it is saved. A setting or a simulation takes an engineer.", write),
		view("/containers", "The names of the containers.", listContainers),
		view("/containers/{container}", "A container's parameters, all from one cycle.", readContainer),

		view("/steps", "The steps that are on, and what each waits for.", listSteps),
		view("/prompts", "The open prompts.", func(_ *call, l *host.Live) ([]Prompt, error) { return prompts(l), nil }),
		act("/prompts/answer", "Answers the one open prompt that fits.", (*host.Host).Change, answer),
		own("/alarms", "The alarms that are active or unacknowledged, the most pressing first.", func(_ *call, l *host.Live) ([]host.Alarm, error) { return l.Alarms("", ""), nil }),
		act("/alarms/ack", "Acknowledges alarms, and returns those that were waiting for it.", (*host.Host).ChangeOwn, acknowledge),
		act("/alarms/shelve", "Shelves an alarm for a time.", (*host.Host).ChangeOwn, shelve),

		get(Prefix+"/journal", access.Viewer, "Entries of the journal, the oldest first; by default the newest 100.", journal, "tag", "kind", "from", "after", "limit"),
		get(Prefix+"/history", access.Viewer, "Recorded samples; by default those of this run.", history, "name", "from", "to", "limit"),
		raw(Prefix+"/export", "text/csv", "The history as a table that ffb sim --inputs plays.", export, "name", "from", "to", "all"),
		raw(Prefix+"/events", "text/event-stream", "Server-sent events: entry, as in the journal; values, as GET values gives them, with those that have changed; "+
			"and dropped, which ends the stream of a client that has fallen behind.", stream, "name", "every"),

		view("/drift", "The values that were changed online, against the files as they were loaded.", drift),
		post("/reload", access.Engineer, "Reads the project's files again, and swaps them in.", reload),
		post("/switchover", access.Engineer, "Has the two processes of a pair change places, and answers when they have. Either takes it.", switchover),
	}
}
