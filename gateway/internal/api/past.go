package api

import (
	"cmp"
	"errors"
	"math"
	"net/http"
	"strconv"
	"time"

	"github.com/flexblock/ffb/gateway/internal/store"
)

const maxEntries, maxSamples = 10_000, 200_000

func journal(c *call) ([]store.Entry, error) {
	query := c.URL.Query()
	from, err1 := ParseTime(query.Get("from"))
	limit, err2 := c.number("limit", 100, 1, maxEntries)
	after, err3 := c.number("after", -1, 0, math.MaxInt)
	if err := cmp.Or(err1, err2, err3); err != nil {
		return nil, err
	}
	release, err := hold(c.queries, "queries")
	if err != nil {
		return nil, err
	}
	defer release()
	q := store.JournalQuery{From: from, Tag: query.Get("tag"), Kind: query.Get("kind"), Limit: limit}
	if after >= 0 {
		q.After = new(int64(after))
	}
	return c.Store.Journal(q)
}

// query calls read with what the request asks for.
func (c *call) query(read func(store.Query) error) error {
	query := c.URL.Query()
	from, err1 := ParseTime(query.Get("from"))
	to, err2 := ParseTime(query.Get("to"))
	all, err3 := strconv.ParseBool(cmp.Or(query.Get("all"), "false"))
	if err3 != nil {
		err3 = fail(http.StatusBadRequest, "all is true or false")
	}
	if err := cmp.Or(err1, err2, err3); err != nil {
		return err
	}
	release, err := hold(c.queries, "queries")
	if err != nil {
		return err
	}
	defer release()
	return read(store.Query{Names: query["name"], All: all, From: from, To: to})
}

// A History is recorded samples.
type History struct {
	Series []Series  `json:"series"`
	Next   time.Time `json:"next,omitzero" doc:"Present if the limit was reached: the time of the first sample that is left out."`
}

// A Series is the samples of a parameter in one unit. Each holds until the next.
type Series struct {
	Name    string   `json:"name"`
	Units   string   `json:"units,omitempty"`
	Samples []Sample `json:"samples"`
}

// A Sample is a recorded value.
type Sample struct {
	Time    time.Time `json:"time"`
	Value   *float64  `json:"value" doc:"Null if it is Bad, as it is while the gateway is stopped."`
	Quality string    `json:"quality"`
	Status  int       `json:"status"`
}

var errEnough = errors.New("the limit is reached")

func history(c *call) (History, error) {
	h, places := History{Series: []Series{}}, map[*store.Series]int{}
	left, err := c.number("limit", maxEntries, 1, maxSamples)
	if err != nil {
		return h, err
	} else if !c.URL.Query().Has("name") {
		return h, fail(http.StatusBadRequest, "name a parameter, like ?name=PotLT.OUT")
	}
	err = c.query(func(q store.Query) error {
		return c.Store.History.Samples(c.Context(), q, func(s store.Sample) error {
			sample := Sample{time.UnixMilli(s.Time).UTC(), nil, qualityOf(s.Status), int(s.Status)}
			if left--; left < 0 {
				h.Next = sample.Time
				return errEnough
			}
			if s.Usable() && !math.IsInf(s.Num, 0) {
				sample.Value = &s.Num
			}
			if _, known := places[s.Series]; !known {
				places[s.Series], h.Series = len(h.Series), append(h.Series, Series{Name: s.Series.Name, Units: s.Series.Units})
			}
			series := &h.Series[places[s.Series]]
			series.Samples = append(series.Samples, sample)
			return nil
		})
	})
	if errors.Is(err, errEnough) {
		err = nil
	}
	return h, err
}

func export(c *call) error {
	c.out.Header().Set("Content-Type", "text/csv; charset=utf-8")
	return c.query(func(q store.Query) error { return c.Store.History.Export(c.Context(), q, c.out) })
}
