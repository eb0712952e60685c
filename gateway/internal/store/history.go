package store

import (
	"database/sql"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"math"
	"math/bits"
	"os"
	"path/filepath"
	"time"

	"github.com/flexblock/ffb/blocks"
)

// A row holds a second's samples of all series, so that a write costs the same however many there are.
var historyFormat = format{file: "history.db", application: 0x66666248, version: 1, synchronous: "NORMAL", schema: `
	CREATE TABLE series (id INTEGER PRIMARY KEY, name TEXT NOT NULL, units TEXT NOT NULL, role TEXT NOT NULL, UNIQUE (name, units, role));
	CREATE TABLE chunks (id INTEGER PRIMARY KEY AUTOINCREMENT, since INTEGER NOT NULL, until INTEGER NOT NULL, opening INTEGER NOT NULL,
		crc INTEGER NOT NULL, samples BLOB NOT NULL);
	CREATE INDEX openings ON chunks (opening, since) WHERE opening > 0;`}

func checkHistory(db *sql.DB) error {
	_, err := db.Exec("SELECT (SELECT count(role) FROM series), (SELECT length(samples) FROM chunks ORDER BY id DESC LIMIT 1)")
	return err
}

// History is the recorded values. One goroutine may write it, and any may read.
type History struct {
	db        *sql.DB
	rollbacks int32 // after one, the ids that series remember may be gone
}

// ReadHistory opens that of a folder, whether or not its gateway is running.
func ReadHistory(dir string) (*History, error) {
	path, _ := filepath.Abs(filepath.Join(dir, historyFormat.file))
	if _, err := os.Stat(path); err != nil {
		return nil, fmt.Errorf("there is no history in %s (%w); name the folder that ffb run had as --state", dir, err)
	}
	h := &History{db: connect(path, "mode=ro")}
	if err := historyFormat.inspect(h.db); err != nil {
		return nil, fmt.Errorf("cannot read %s: %w", path, errors.Join(err, h.Close()))
	}
	return h, nil
}

// Close is for the result of ReadHistory.
func (h *History) Close() error { return h.db.Close() }

// A Role tells what a series is to a replay.
type Role string

// The roles.
const (
	Measured Role = "measured" // a device's point that is only read
	Written  Role = "written"  // by operators; it has a sample for each write, and none in between
	Computed Role = "computed"
)

// A Series is one parameter in one unit.
type Series struct {
	Name, Units string
	Role        Role

	// These belong to the goroutine that writes.
	id, rollbacks int32
}

// A Sample is a value at a time, in Unix milliseconds.
type Sample struct {
	Series *Series
	Time   int64
	blocks.Value
}

// An Opening is how much a chunk depends on those before it.
type Opening int

// The openings.
const (
	Continued Opening = iota
	Whole             // it starts with a sample of every series that is still recorded
	Restarted         // likewise, and nothing is known of the time since the chunk before
)

// A Chunk is the samples of a stretch of time, in order.
type Chunk struct {
	Since, Until int64
	Opening      Opening
	Samples      []Sample
}

// Append adds chunks.
func (h *History) Append(chunks []Chunk) error {
	err := transact(h.db, func(tx *sql.Tx) error {
		enrol, err := tx.Prepare("INSERT INTO series VALUES (NULL, ?, ?, ?) ON CONFLICT DO UPDATE SET role = role RETURNING id")
		if err != nil {
			return err
		}
		for _, c := range chunks {
			data, err := h.encode(enrol, c)
			if err == nil {
				_, err = tx.Exec("INSERT INTO chunks VALUES (NULL, ?, ?, ?, ?, ?)", c.Since, c.Until, c.Opening, crc32.ChecksumIEEE(data), data)
			}
			if err != nil {
				return err
			}
		}
		return nil
	})
	if err != nil {
		h.rollbacks++
	}
	return err
}

// encode gives each sample as its series, its time after the one before, its status, and its number with the bytes reversed, which keeps round ones short.
func (h *History) encode(enrol *sql.Stmt, c Chunk) ([]byte, error) {
	data, at := make([]byte, 0, 12*len(c.Samples)), c.Since
	for _, s := range c.Samples {
		if s.Series.rollbacks != h.rollbacks || s.Series.id == 0 {
			if err := enrol.QueryRow(s.Series.Name, s.Series.Units, s.Series.Role).Scan(&s.Series.id); err != nil {
				return nil, err
			}
			s.Series.rollbacks = h.rollbacks
		}
		id := s.Series.id
		data = append(binary.AppendUvarint(binary.AppendUvarint(data, uint64(id)), uint64(max(s.Time-at, 0))), byte(s.Status))
		data, at = binary.AppendUvarint(data, bits.ReverseBytes64(math.Float64bits(s.Num))), max(at, s.Time)
	}
	return data, nil
}

// decode skips the series that wanted lacks.
func decode(data []byte, at int64, wanted map[int64]*Series) (samples []Sample) {
	next := func() uint64 {
		n, size := binary.Uvarint(data)
		if size <= 0 {
			size = len(data)
		}
		data = data[size:]
		return n
	}
	for len(data) > 0 {
		series := wanted[int64(next())]
		if at += int64(next()); len(data) < 2 {
			break
		}
		status := blocks.Status(data[0])
		data = data[1:]
		if n := math.Float64frombits(bits.ReverseBytes64(next())); series != nil {
			samples = append(samples, Sample{series, at, blocks.Value{Num: n, Status: status}})
		}
	}
	return samples
}

// Prune drops what is older than keep, and then the oldest until the rest fits maxSize.
func (h *History) Prune(now time.Time, keep time.Duration, maxSize int64) error {
	// It cuts at an opening, so that what stays can be read from its start.
	// It stops at the first that is young, for one that only seems old, from a clock that was set back, may follow it.
	_, err := h.db.Exec(`DELETE FROM chunks WHERE id < (SELECT max(id) FROM chunks WHERE opening > 0 AND since <= ?1
		AND id < coalesce((SELECT min(id) FROM chunks WHERE opening > 0 AND since > ?1), 1 << 62))`, now.Add(-keep).UnixMilli())
	for size, rows := maxSize+1, int64(2); err == nil && size > maxSize && rows > 1; {
		err = h.db.QueryRow(`SELECT (page_count - freelist_count) * page_size, coalesce((SELECT max(id) FROM chunks) - (SELECT min(id) FROM chunks) + 1, 0)
			FROM pragma_page_count, pragma_freelist_count, pragma_page_size`).Scan(&size, &rows)
		if err == nil && size > maxSize && rows > 1 {
			_, err = h.db.Exec("DELETE FROM chunks WHERE id < (SELECT min(id) FROM chunks) + ?", min(max(rows/50, 1), 10_000))
		}
	}
	if err == nil {
		_, err = collect(h.db, func(*struct{}) []any { return nil }, "PRAGMA incremental_vacuum") // it frees a page for each row that is read
	}
	return err
}
