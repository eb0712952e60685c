package remote

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"net/url"
	"strconv"
	"time"

	"github.com/flexblock/ffb/gateway/internal/api"
	"github.com/flexblock/ffb/gateway/internal/store"
)

// stamp leaves the gateway no zone to guess.
func stamp(t time.Time) string {
	if t.IsZero() {
		return ""
	}
	return t.Format(time.RFC3339Nano)
}

// Journal shows its newest entries. The tag and from, a time or how long ago, may be empty.
func (g Gateway) Journal(ctx context.Context, tag, from string, limit int) error {
	since, err := api.ParseTime(from)
	if err != nil {
		return err
	}
	return show(ctx, g, "/journal", url.Values{"tag": {tag}, "from": {stamp(since)}, "limit": {strconv.Itoa(limit)}}, nil, func(entries []store.Entry) {
		for _, e := range entries {
			g.entry(e)
		}
	})
}

// An Extract says what to export. What is zero takes the default that ffb export --help gives.
type Extract struct {
	Names    []string
	All      bool
	From, To string
	// State, if not empty, is the folder to read in place of a running gateway.
	State string
}

// Export writes history as CSV.
func (g Gateway) Export(ctx context.Context, e Extract) error {
	from, err1 := api.ParseTime(e.From)
	to, err2 := api.ParseTime(e.To)
	if err := cmp.Or(err1, err2); err != nil {
		return err
	}
	if e.State != "" {
		history, err := store.ReadHistory(e.State)
		if err != nil {
			return err
		}
		return errors.Join(history.Export(ctx, store.Query{Names: e.Names, All: e.All, From: from, To: to}, g.Out), history.Close())
	}
	table, err := g.open(ctx, "/export", url.Values{"name": e.Names, "all": {strconv.FormatBool(e.All)}, "from": {stamp(from)}, "to": {stamp(to)}}, nil)
	if err != nil {
		return err
	}
	defer func() { _ = table.Close() }()
	if _, err := io.Copy(g.Out, table); err != nil {
		return fmt.Errorf("the table is cut short: %w", err)
	}
	return nil
}
