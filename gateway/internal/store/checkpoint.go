package store

import (
	"database/sql"
	"encoding/json"
	"errors"
	"fmt"
	"hash/crc32"
	"os"
	"path/filepath"
	"reflect"
	"time"

	"github.com/flexblock/ffb/blocks/strategy"
	"github.com/flexblock/ffb/gateway/internal/change"
)

var stateFormat = format{file: "state.db", application: 0x66666253, version: 1, synchronous: "FULL", schema: `
	CREATE TABLE checkpoint (part TEXT PRIMARY KEY, data BLOB NOT NULL, crc INTEGER NOT NULL);
	CREATE TABLE journal (id INTEGER PRIMARY KEY AUTOINCREMENT, time INTEGER NOT NULL, tag TEXT NOT NULL, kind TEXT NOT NULL,
		step TEXT NOT NULL, message TEXT NOT NULL, priority INTEGER NOT NULL, who TEXT NOT NULL);
	CREATE TRIGGER append_only BEFORE UPDATE ON journal BEGIN SELECT RAISE(ABORT, 'the journal is append-only'); END;`}

// A Checkpoint is all that a gateway needs to go on.
type Checkpoint struct {
	Blocks  *strategy.State
	Outline change.Outline
	Moment
}

// A Moment is the gateway's own part of a checkpoint.
type Moment struct {
	// Now is the blocks' clock, which stands still while the gateway does.
	Now  time.Duration `json:"now"`
	Wall time.Time     `json:"wall"`
	// Starts tie the blocks' clock to the wall's, for each run in which a standing alarm may have begun.
	Starts []Start `json:"starts"`
	// Shelved gives, by tag and alarm, until when.
	Shelved map[string]time.Time `json:"shelved,omitempty"`
	// Distrust, if not empty, says why sequences must not go on by themselves, however short the outage.
	Distrust string `json:"distrust,omitempty"`
}

// A Start is one time on both clocks.
type Start struct {
	Now  time.Duration `json:"now"`
	Wall time.Time     `json:"wall"`
}

type part struct {
	name string
	data []byte
	crc  uint32
}

// load reads the checkpoint. SQLite checks its own structure, and not the content, so each part has a checksum.
func (s *Store) load(db *sql.DB) error {
	var verdict string
	if err := db.QueryRow("PRAGMA quick_check(1)").Scan(&verdict); err != nil {
		return err
	} else if verdict != "ok" {
		return fmt.Errorf("%w: its pages do not fit together", errDamaged)
	}
	if _, err := db.Exec("SELECT id, time, tag, kind, step, message, priority, who FROM journal LIMIT 1"); err != nil {
		return err
	}
	parts, err := collect(db, func(p *part) []any { return []any{&p.name, &p.data, &p.crc} }, "SELECT part, data, crc & 0xFFFFFFFF FROM checkpoint")
	if err != nil || len(parts) == 0 {
		return err
	}
	data := map[string][]byte{}
	for _, p := range parts {
		if data[p.name] = p.data; crc32.ChecksumIEEE(p.data) != p.crc {
			return fmt.Errorf("%w: a checksum is wrong", errDamaged)
		}
	}
	saved := new(Checkpoint)
	saved.Blocks, err = strategy.Decode(data["names"], data["values"])
	if err = errors.Join(err, json.Unmarshal(data["outline"], &saved.Outline), json.Unmarshal(data["moment"], &saved.Moment)); err != nil {
		return fmt.Errorf("%w: its parts do not fit together", errDamaged)
	}
	s.Saved = saved
	return nil
}

// Commit saves a checkpoint with the events that led to it, and returns when both are on the disk. One goroutine may call it.
func (s *Store) Commit(c *Checkpoint, entries []Entry) error {
	err := transact(s.state, func(tx *sql.Tx) error {
		for name, data := range s.changedParts(c) {
			if _, err := tx.Exec("INSERT OR REPLACE INTO checkpoint VALUES (?, ?, ?)", name, data, crc32.ChecksumIEEE(data)); err != nil {
				return err
			}
		}
		return s.append(tx, entries)
	})
	if err == nil && s.Durable() && s.committed == nil {
		_ = os.Remove(filepath.Join(s.dir, damageNote)) // beside a checkpoint it has no effect
	}
	if err == nil {
		s.committed = c
	}
	return err
}

func (s *Store) changedParts(c *Checkpoint) map[string][]byte {
	if !s.Durable() {
		return nil
	}
	parts := map[string][]byte{"values": c.Blocks.EncodeValues()}
	parts["moment"], _ = json.Marshal(c.Moment) // which cannot fail for these fields
	if s.committed == nil || !c.Blocks.SameNames(s.committed.Blocks) {
		parts["names"] = c.Blocks.EncodeNames()
	}
	// An outline never changes, so it is enough to know that it is the same map.
	if s.committed == nil || reflect.ValueOf(c.Outline).Pointer() != reflect.ValueOf(s.committed.Outline).Pointer() {
		parts["outline"], _ = json.Marshal(c.Outline)
	}
	return parts
}
