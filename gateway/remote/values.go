package remote

import (
	"bufio"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/url"
	"strings"
	"time"

	"github.com/flexblock/ffb/blocks"
	"github.com/flexblock/ffb/gateway/internal/api"
	"github.com/flexblock/ffb/gateway/internal/store"
	"github.com/flexblock/ffb/lang/source"
)

// words gives a value alone if it is Good, and never a number that is Bad.
func words(v api.Value) string {
	text := v.Label
	if n, isNumber := v.Value.(float64); isNumber && text == "" {
		text = source.FormatNumber(n)
	} else if s, isText := v.Value.(string); isText {
		text = s
	} else if v.Value == nil {
		text = "bad"
	}
	if status := blocks.Status(v.Status); !status.IsGood() {
		text += " (" + status.String() + ")"
	}
	return text
}

func withUnits(v api.Value) string {
	if v.Value != nil && v.Units != "" {
		v.Label = strings.TrimSpace(words(api.Value{Value: v.Value, Label: v.Label, Status: int(blocks.GoodNonCascade)}) + " " + v.Units)
	}
	return v.Name + " = " + words(v)
}

// Get shows parameters from one cycle: a lone one by its value, for scripts, and several with names and units. A lone tag stands for a container or a block.
func (g Gateway) Get(ctx context.Context, names []string) error {
	list := func(values api.Values) {
		for _, v := range values.Values {
			g.line("%s", withUnits(v))
		}
	}
	switch {
	case len(names) != 1:
		return show(ctx, g, "/values", url.Values{"name": names}, nil, list)
	case strings.Contains(names[0], "."):
		return show(ctx, g, "/values", url.Values{"name": names}, nil, func(values api.Values) {
			for _, v := range values.Values {
				g.line("%s", words(v))
			}
		})
	}
	if show(ctx, g, "/containers/"+url.PathEscape(names[0]), nil, nil, list) == nil {
		return nil
	}
	return show(ctx, g, "/blocks/"+url.PathEscape(names[0]), nil, nil, func(view api.BlockView) {
		for _, p := range view.Parameters {
			g.line("%s", withUnits(p.Value))
		}
	})
}

// Set writes a parameter, and shows what was stored.
func (g Gateway) Set(ctx context.Context, name, value string) error {
	return show(ctx, g, "/values", nil, api.Write{Name: name, Value: value}, func(v api.Value) { g.line("%s", withUnits(v)) })
}

const clock = "2006-01-02 15:04:05.000"

func (g Gateway) entry(e store.Entry) {
	g.line("%s  %-12s  %-12s  %s", e.Time.Local().Format(clock), e.Tag, e.Kind, strings.Trim(e.Step+": "+e.Message, ": "))
}

// Watch shows the named parameters as they change, or with none the events, until ctx ends.
func (g Gateway) Watch(ctx context.Context, names []string) error {
	// A value on the screen must not pass for a present one when the gateway has fallen silent.
	const silence = 5 * api.Heartbeat
	watching, cancel := context.WithCancel(ctx)
	defer cancel()
	events, err := g.open(watching, "/events", url.Values{"name": names}, nil)
	if err != nil {
		return err
	}
	defer func() { _ = events.Close() }()
	lines, kind, silent := bufio.NewScanner(events), "", time.AfterFunc(silence, cancel)
	for lines.Buffer(nil, 64<<20); lines.Scan() && silent.Stop(); silent.Reset(silence) {
		switch field, data, _ := strings.Cut(lines.Text(), ": "); field {
		case "event":
			kind = data
		case "data":
			if err := g.event(kind, data, len(names) > 0); err != nil {
				return err
			}
		}
	}
	if ctx.Err() != nil {
		return nil
	}
	return errors.New("the gateway has stopped or no longer answers, so what is shown is old")
}

func (g Gateway) event(kind, data string, watchesValues bool) error {
	var body struct {
		store.Entry
		api.Failure
		Values []api.Value
	}
	switch err := json.Unmarshal([]byte(data), &body); {
	case err != nil:
		return err
	case kind == "dropped":
		return body.Failure
	case (kind == "values") != watchesValues:
	case g.JSON:
		fmt.Fprintln(g.Out, data)
	case kind == "entry":
		g.entry(body.Entry)
	default:
		for _, v := range body.Values {
			g.line("%s  %s", body.Time.Local().Format(clock), withUnits(v))
		}
	}
	return nil
}
