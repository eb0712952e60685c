package api

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"strconv"
	"time"

	"github.com/flexblock/ffb/gateway/internal/access"
	"github.com/flexblock/ffb/gateway/internal/host"
	"github.com/flexblock/ffb/gateway/internal/store"
	"github.com/flexblock/ffb/lang/source"
)

// A call is a request that has been let in.
type call struct {
	*server
	*http.Request
	caller access.Caller
	out    *output
}

// A Failure is the body of every error.
type Failure struct {
	Message string `json:"error" doc:"What is wrong, and what to do."`
	status  int
}

func (f Failure) Error() string { return f.Message }

func fail(status int, format string, args ...any) error {
	return Failure{fmt.Sprintf(format, args...), status}
}

func missing(err error) error {
	if err == nil {
		return nil
	}
	return fail(http.StatusNotFound, "%v", err)
}

// An output drops a client that does not take what it is sent.
type output struct {
	http.ResponseWriter
	began bool
}

func (o *output) Write(b []byte) (int, error) {
	o.began = true
	_ = http.NewResponseController(o.ResponseWriter).SetWriteDeadline(time.Now().Add(patience))
	return o.ResponseWriter.Write(b)
}

func (o *output) send(status int, body any) error {
	data, err := json.Marshal(body)
	if err != nil {
		return fail(http.StatusInternalServerError, "%v", err)
	}
	o.Header().Set("Content-Type", "application/json")
	o.WriteHeader(status)
	_, err = o.Write(append(data, '\n'))
	return err
}

// refuse takes any error that has no status of its own for a rule of the blocks.
func (o *output) refuse(err error) {
	f := Failure{err.Error(), http.StatusConflict}
	switch errors.As(err, &f); {
	case errors.Is(err, host.ErrUnavailable):
		f.status = http.StatusServiceUnavailable
	case errors.Is(err, host.ErrNotSaved):
		f.status = http.StatusInsufficientStorage
	case errors.Is(err, store.ErrNotRecorded):
		f.status = http.StatusNotFound
	case f.status == http.StatusUnauthorized:
		o.Header().Set("WWW-Authenticate", "Bearer")
	}
	_ = o.send(f.status, f) // to a client that may be gone
}

func (c *call) decode(body any) error {
	decoder := json.NewDecoder(http.MaxBytesReader(c.out.ResponseWriter, c.Body, maxBody))
	decoder.DisallowUnknownFields()
	err := decoder.Decode(body)
	if err == nil {
		if _, err = decoder.Token(); err == nil {
			err = errors.New("more follows the object")
		}
	}
	switch {
	case errors.Is(err, io.EOF): // no body is an empty object
		_ = http.NewResponseController(c.out.ResponseWriter).SetReadDeadline(time.Time{})
		return nil
	case errors.As(err, new(*http.MaxBytesError)):
		return fail(http.StatusRequestEntityTooLarge, "a body may have up to %d bytes", maxBody)
	}
	return fail(http.StatusBadRequest, "the body is not as %s/openapi.json describes it: %v", Prefix, err)
}

// hold takes one of a few places, until release is called.
func hold(places chan struct{}, what string) (release func(), err error) {
	select {
	case places <- struct{}{}:
		return func() { <-places }, nil
	default:
		return nil, fail(http.StatusTooManyRequests, "%d %s are open already; try again later", cap(places), what)
	}
}

func (c *call) number(name string, fallback, low, high int) (int, error) {
	text := c.URL.Query().Get(name)
	if text == "" {
		return fallback, nil
	}
	n, err := strconv.Atoi(text)
	if err != nil || n < low || n > high {
		return 0, fail(http.StatusBadRequest, "%s takes a whole number from %d to %d", name, low, high)
	}
	return n, nil
}

// ParseTime reads a moment, or how long ago it was. One with no zone is in the local one.
func ParseTime(text string) (time.Time, error) {
	if text == "" {
		return time.Time{}, nil
	}
	for _, layout := range []string{time.RFC3339, "2006-01-02T15:04:05", time.DateTime, "2006-01-02 15:04", "2006-01-02T15:04", time.DateOnly} {
		if t, err := time.ParseInLocation(layout, text, time.Local); err == nil {
			return t, nil
		}
	}
	if ago, err := source.ParseDuration(text); err == nil {
		return time.Now().Add(-ago), nil
	}
	return time.Time{}, fail(http.StatusBadRequest, "%q is no time; write one like 2026-03-01T08:00:00Z, or how long ago like 2h", text)
}
