package gateway_test

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"io"
	"log/slog"
	"net/http"
	"os"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/getkin/kin-openapi/openapi3"
	"github.com/getkin/kin-openapi/openapi3filter"
	"github.com/getkin/kin-openapi/routers"
	"github.com/getkin/kin-openapi/routers/legacy"

	"github.com/flexblock/ffb/gateway"
	"github.com/flexblock/ffb/gateway/project"
	"github.com/flexblock/ffb/gateway/remote"
)

var tokens = map[string]string{"anyone": "", "stranger": "ffb1_AAAAAAAAAAAAAAAAAAAAAAAAAA"}

func TestMain(m *testing.M) {
	config, err := os.MkdirTemp("", "config")
	_ = os.Setenv("XDG_CONFIG_HOME", config)
	for _, role := range []string{"viewer", "operator", "engineer"} {
		if err == nil {
			tokens[role], err = remote.AddToken("an "+role, role)
		}
	}
	if err != nil {
		panic(err)
	}
	m.Run()
	_ = os.RemoveAll(config)
}

const plant = `version: 1
period: 5ms
recorder: {every: 0}
containers: {Pair: [Count.Up, Count.Down], Pot: [LT.OUT, LC.MODE_BLK, LC.TAG_DESC, LT.LO_LIM, Ask.Level]}
devices:
  Gone: {protocol: modbus, url: "rtu:///dev/nowhere", points: {V: {address: 0, access: readwrite}}}
blocks:
  LT: {type: AI, params: {IN: 90, HI_LIM: 80, OUT_SCALE: [0, 100, "%"]}}
  LC: {type: PID, mode: Auto, description: "<b>level</b>", params: {SP: 50, SP_HI_LIM: 75}, links: {IN: LT.OUT}}
  Ask: {source: blocks.ffb, links: {Level: Gone.V}}
  Count: {source: blocks.ffb}
`

const programs = `Sequential Ask
  Input Level
  Variable Done
Name = One  Rise = opaction("Open the valve", Done)  Clear = Done
Name = Two  Rise = opaction("Close it", Done)  Clear = Done

Execution Count
  Output Up, Down
Name = Both  On = Up = Up + 1; Down = Down - 1
`

// A client checks each answer against the description that the gateway itself serves.
type client struct {
	*testing.T
	dir, url string
	http     *http.Client
	spec     *openapi3.T
	router   routers.Router
	stop     func()
}

// urlTap learns the API's address from the log.
type urlTap chan string

func (t urlTap) Write(b []byte) (int, error) {
	if _, url, found := strings.Cut(string(b), " url="); found {
		t <- strings.TrimSpace(url)
	}
	return len(b), nil
}

func save(t *testing.T, name, text string) {
	if err := os.WriteFile(name, []byte(text), 0o600); err != nil {
		t.Error(err)
	}
}

func serve(t *testing.T, api gateway.API, web *http.Client) *client {
	t.Parallel()
	c := &client{T: t, dir: t.TempDir(), http: web}
	save(t, c.dir+"/ffb.yaml", plant)
	save(t, c.dir+"/blocks.ffb", programs)
	p, err := project.Load(c.dir, project.Options{})
	if err != nil {
		t.Fatal(err)
	}
	ctx, cancel := context.WithCancel(context.Background())
	urls, ended := make(urlTap, 1), make(chan error, 1)
	api.Listen = "127.0.0.1:0"
	go func() {
		ended <- gateway.Run(ctx, p, gateway.Options{State: c.dir + "/state", API: &api, Log: slog.New(slog.NewTextHandler(urls, nil))})
	}()
	select {
	case c.url = <-urls:
	case err := <-ended:
		t.Fatal(err)
	}
	c.stop = sync.OnceFunc(func() {
		if cancel(); <-ended != nil {
			t.Error("the run has failed")
		}
	})
	t.Cleanup(c.stop)
	_, description := c.call("anyone", "GET /api/v1/openapi.json", "")
	if c.spec, err = openapi3.NewLoader().LoadFromData([]byte(description)); err == nil {
		c.router, err = legacy.NewRouter(c.spec) // which validates it
	}
	if err != nil {
		t.Fatal(err)
	}
	for _, schema := range c.spec.Components.Schemas {
		schema.Value.AdditionalProperties.Has = new(false) // so that a field that is not described shows
	}
	return c
}

func plain(t *testing.T) *client {
	return serve(t, gateway.API{}, &http.Client{Timeout: 3 * time.Minute})
}

func (c *client) open(role, line, body string, headers ...string) *http.Response {
	c.Helper()
	method, path, _ := strings.Cut(line, " ")
	request, _ := http.NewRequestWithContext(c.Context(), method, c.url+path, strings.NewReader(body))
	if token := cmp.Or(tokens[role], role); role != "anyone" {
		request.Header.Set("Authorization", "Bearer "+token)
	}
	request.Header.Set("Content-Type", "application/json")
	for pair := range slices.Chunk(headers, 2) {
		if request.Header.Set(pair[0], pair[1]); pair[0] == "Host" {
			request.Host = pair[1]
		}
	}
	response, err := c.http.Do(request)
	if err != nil {
		c.Fatal(err)
	}
	return response
}

func (c *client) call(role, line, body string, headers ...string) (int, string) {
	c.Helper()
	response := c.open(role, line, body, headers...)
	defer func() { _ = response.Body.Close() }()
	isJSON := response.Header.Get("Content-Type") == "application/json"
	var data []byte
	if response.Header.Get("Content-Type") != "text/event-stream" {
		data, _ = io.ReadAll(response.Body)
	}
	if c.router == nil {
		return response.StatusCode, string(data)
	}
	request := response.Request.Clone(c.Context())
	request.Body = io.NopCloser(strings.NewReader(body))
	if route, parameters, err := c.router.FindRoute(request); err == nil {
		input := &openapi3filter.RequestValidationInput{Request: request, PathParams: parameters, Route: route,
			Options: &openapi3filter.Options{AuthenticationFunc: openapi3filter.NoopAuthenticationFunc}}
		if response.StatusCode == http.StatusOK {
			err = openapi3filter.ValidateRequest(c.Context(), input)
		}
		if media, _, _ := strings.Cut(response.Header.Get("Content-Type"), ";"); !isJSON && route.Operation.Responses.Status(response.StatusCode).Value.Content.Get(media) == nil {
			c.Errorf("%s gives %s", line, media)
		}
		if err = cmp.Or(err, openapi3filter.ValidateResponse(c.Context(), &openapi3filter.ResponseValidationInput{RequestValidationInput: input, Status: response.StatusCode,
			Header: response.Header, Body: io.NopCloser(bytes.NewReader(data)), Options: &openapi3filter.Options{ExcludeResponseBody: !isJSON}})); err != nil {
			c.Errorf("%s is not as described: %v", line, err)
		}
	} else if response.StatusCode == http.StatusOK {
		c.Errorf("%s is not described", line)
	}
	return response.StatusCode, string(data)
}

// want makes a call as an engineer.
func (c *client) want(line, body string, status int, parts ...string) string {
	c.Helper()
	got, text := c.call("engineer", line, body)
	if got != status || slices.ContainsFunc(parts, func(part string) bool { return !strings.Contains(text, part) }) {
		c.Errorf("%s %.80s gives %d %.2000s\nwant %d with %q", line, body, got, text, status, parts)
	}
	return text
}

// await repeats a call until its answer holds text.
func (c *client) await(line, text string) string {
	c.Helper()
	for began := time.Now(); ; time.Sleep(5 * time.Millisecond) {
		if _, got := c.call("viewer", line, ""); strings.Contains(got, text) {
			return got
		} else if time.Since(began) > 3*time.Minute {
			c.Fatalf("%s never held %s: %s", line, text, got)
		}
	}
}

func decode[T any](text string) (value T) {
	_ = json.Unmarshal([]byte(text), &value)
	return value
}
