package store

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/flexblock/ffb/blocks"
)

func TestSamplesComeBackAndADamagedChunkReadsAsBad(t *testing.T) {
	s, err := InMemory()
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = s.Close() }()
	random, series := rand.New(rand.NewPCG(1, 1)), &Series{Name: "A.B", Units: "m", Role: Measured}
	var want []Sample
	for i := range int64(100) {
		chunk := Chunk{Since: 1000 * i, Until: 1000*i + 900, Opening: map[int64]Opening{0: Restarted}[i]}
		for at := chunk.Since; at <= chunk.Until; at += 100 {
			chunk.Samples = append(chunk.Samples, Sample{series, at, blocks.Value{Num: random.NormFloat64(), Status: blocks.Status(64 + random.IntN(192))}})
		}
		if want = append(want, chunk.Samples...); s.History.Append([]Chunk{chunk}) != nil {
			t.Fatal("it is not written")
		}
	}
	if _, err := s.History.db.Exec("UPDATE chunks SET samples = substr(samples, 2) WHERE since = 50000"); err != nil {
		t.Fatal(err)
	}
	want = slices.Replace(want, 500, 510, Sample{series, 49_901, blocks.Value{Status: blocks.BadOutOfService}})
	var got []Sample
	err = s.History.Samples(t.Context(), Query{}, func(s Sample) error { s.Series = series; got = append(got, s); return nil })
	if err != nil || !slices.Equal(got, want) {
		t.Errorf("%d samples of %d came back, %v", len(got), len(want), err)
	}
}
