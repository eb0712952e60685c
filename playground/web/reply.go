package web

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"net/http"
	"time"

	"github.com/flexblock/ffb/lang/source"
)

// A failure is an error with its HTTP status. Any other error is a refusal by the run or the files.
type failure struct {
	status  int
	message string
}

func (f failure) Error() string { return f.message }

// errAnswered stands for a refusal that has been sent.
var errAnswered = errors.New("it has been answered")

func send(w http.ResponseWriter, status int, body any) {
	data, err := json.Marshal(body)
	if err != nil {
		refuse(w, failure{http.StatusInternalServerError, err.Error()})
		return
	}
	w.Header().Set("Content-Type", "application/json")
	_ = http.NewResponseController(w).SetWriteDeadline(time.Now().Add(patience))
	w.WriteHeader(status)
	_, _ = w.Write(append(data, '\n')) // to a client that may be gone
}

// patience is how long a client may take over a request or a response.
const patience = 10 * time.Second

func refuse(w http.ResponseWriter, err error) {
	f := failure{status: http.StatusConflict}
	errors.As(err, &f)
	send(w, f.status, map[string]string{"error": err.Error()})
}

func reply(w http.ResponseWriter, body any, err error) {
	if err == nil {
		send(w, http.StatusOK, body)
	} else if !errors.Is(err, errAnswered) {
		refuse(w, err)
	}
}

// post makes a handler of a function of a JSON body.
func post[Body any](limit int64, serve func(context.Context, Body) (any, error)) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		var body Body
		control := http.NewResponseController(w)
		_ = control.SetReadDeadline(time.Now().Add(patience))
		data, err := io.ReadAll(http.MaxBytesReader(w, r.Body, limit))
		if err == nil && len(data) > 0 {
			decoder := json.NewDecoder(bytes.NewReader(data))
			decoder.DisallowUnknownFields()
			if err = decoder.Decode(&body); err == nil && decoder.More() {
				err = errors.New("more follows the object")
			}
		}
		if wrong, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
			err = fmt.Errorf("%s cannot be this %s", cmp.Or(wrong.Field, "it"), wrong.Value)
		}
		switch {
		case errors.As(err, new(*http.MaxBytesError)):
			refuse(w, failure{http.StatusRequestEntityTooLarge, fmt.Sprintf("a body may have up to %d bytes", limit)})
		case err != nil:
			refuse(w, failure{http.StatusBadRequest, "the body is not the JSON that this route takes: " + err.Error()})
		default:
			_ = control.SetReadDeadline(time.Time{})
			result, err := serve(r.Context(), body)
			reply(w, result, err)
		}
	}
}

// number reads one from a query, and keeps it within bounds.
func number(r *http.Request, name string, low, high float64) float64 {
	n, _ := source.ParseNumber(r.URL.Query().Get(name))
	return min(max(n, low), high)
}

func seconds(n float64) time.Duration { return time.Duration(math.Round(min(max(n, 0), 3e9) * 1e9)) }
