package web

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"net/http"
	"slices"

	"github.com/flexblock/ffb/blocks"
	"github.com/flexblock/ffb/playground/internal/desk"
)

// These types are the API of docs/playground.md, which is promised.

type stepRequest struct {
	// Set gives a number, true or false, a string as a person types it, or null for Bad.
	Set    map[string]any `json:"set"`
	Cycles *int           `json:"cycles"`
	Read   []string       `json:"read"`

	restart bool
}

type stepResult struct {
	Time   float64 `json:"time"`
	Period float64 `json:"period"`
	// Values has null for one that is Bad.
	Values map[string]any `json:"values"`
}

const maxCycles = 1_000_000

func (r stepRequest) settings() (settings []desk.Setting, err error) {
	for _, name := range slices.Sorted(maps.Keys(r.Set)) { // a fixed order keeps runs alike
		setting := desk.Setting{Name: name}
		switch value := r.Set[name].(type) {
		case nil:
			setting.Bad = true
		case float64, bool, string:
			setting.Value = fmt.Sprint(value)
		default:
			return nil, failure{http.StatusBadRequest, fmt.Sprintf("give %s a number, true, false, a string, or null for Bad", name)}
		}
		settings = append(settings, setting)
	}
	return settings, nil
}

func (p *playground) lockstep(_ context.Context, request stepRequest) (any, error) {
	b, cycles := p.now(), *cmp.Or(request.Cycles, new(1))
	settings, err := request.settings()
	switch {
	case err != nil:
		return nil, err
	case cycles < 0 || cycles > maxCycles:
		return nil, failure{http.StatusBadRequest, fmt.Sprintf("cycles is from 0 to %d", maxCycles)}
	case b.applied == "":
		return nil, errors.New("the project has errors; mend and apply it in the page, or see them with ffb check")
	}
	at, readings, err := b.desk.Lockstep(desk.Stride{Restart: request.restart, Set: settings, Cycles: cycles, Read: request.Read})
	if err != nil {
		return nil, err
	}
	result := stepResult{at.Now.Seconds(), at.Period.Seconds(), map[string]any{}}
	for i, r := range readings {
		switch name := request.Read[i]; {
		case !r.Value.Usable():
			result.Values[name] = nil
		case r.Param().Kind == blocks.Text:
			result.Values[name] = r.Text
		default:
			result.Values[name] = r.Value.Num
		}
	}
	return result, nil
}

// restart takes the same body as a step. Its settings come before the execution at time 0, which is the first of its cycles.
func (p *playground) restart(ctx context.Context, request stepRequest) (any, error) {
	request.restart = true
	return p.lockstep(ctx, request)
}
