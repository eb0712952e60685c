package store

import (
	"hash/crc32"
	"testing"

	"github.com/flexblock/ffb/blocks"
)

// FuzzChunk gives a chunk a checksum that fits, so that its decoding is tried. Its neighbour must come through.
func FuzzChunk(f *testing.F) {
	s, err := InMemory()
	if err != nil {
		f.Fatal(err)
	}
	f.Cleanup(func() { _ = s.Close() })
	series := &Series{Name: "A.B", Role: Measured}
	var seed []byte
	_ = s.History.Append([]Chunk{{Since: 1000, Until: 1900, Opening: Restarted, Samples: []Sample{{series, 1000, blocks.Good(1.5)}, {series, 1500, blocks.Good(-2)}}},
		{Since: 2000, Until: 2900, Opening: Whole, Samples: []Sample{{series, 2000, blocks.Good(77)}}}})
	_ = s.History.db.QueryRow("SELECT samples FROM chunks WHERE since = 1000").Scan(&seed)
	f.Add(seed)
	f.Fuzz(func(t *testing.T, data []byte) {
		_, _ = s.History.db.Exec("UPDATE chunks SET samples = coalesce(?, x''), crc = ? WHERE since = 1000", data, crc32.ChecksumIEEE(data))
		var last Sample
		if err := s.History.Samples(t.Context(), Query{}, func(s Sample) error { last = s; return nil }); err != nil || last.Value != blocks.Good(77) {
			t.Errorf("it ends with %v, %v", last, err)
		}
	})
}
