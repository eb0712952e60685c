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
	"strconv"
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
	// Serial counts the saves. The store sets it.
	Serial int64 `json:"serial"`
	// Now is the blocks' clock, which stands still while the gateway does.
	Now  time.Duration `json:"now"`
	Wall time.Time     `json:"wall"`
	// Starts tie the blocks' clock to the wall's, for each run in which a standing alarm may have begun.
	Starts []Start `json:"starts"`
	// Shelved gives, by tag and alarm, until when.
	Shelved map[string]time.Time `json:"shelved,omitempty"`
	// Notices are the gateway's own alarms about a start that nobody has acknowledged, by name.
	Notices map[string]string `json:"notices,omitempty"`
	// Distrust, if not empty, says why sequences must not go on by themselves, however short the outage.
	Distrust string `json:"distrust,omitempty"`
	// Run names the run of a cluster's gateway that this state is from.
	Run string `json:"run,omitempty"`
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
	if err != nil {
		return err
	} else if len(parts) == 0 {
		return s.checkSerial(0)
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
	if err := s.checkSerial(saved.Serial); err != nil {
		return err
	}
	s.Saved = saved
	return nil
}

// serialNote holds the number of a save that was complete. SQLite takes a damaged log for one that
// a crash has cut short, and silently goes back to an older state; only this shows it.
const serialNote = "saves"

func (s *Store) checkSerial(found int64) error {
	text, _ := os.ReadFile(filepath.Join(s.dir, serialNote))
	if noted, err := strconv.ParseInt(string(text), 10, 64); err == nil && noted > found {
		return fmt.Errorf("%w: its latest saves are missing", errDamaged)
	}
	s.serial = found
	return nil
}

// noteSerial may fail or lag, for a smaller number does no harm.
func (s *Store) noteSerial() {
	if file, err := os.OpenFile(filepath.Join(s.dir, serialNote), os.O_WRONLY|os.O_CREATE, 0o600); err == nil {
		_, _ = fmt.Fprintf(file, "%019d", s.serial)
		_ = file.Close()
	}
}

// Commit saves a checkpoint with the events that led to it, and returns when both are on the disk. One goroutine may call it.
// A standby that has no state yet gives no checkpoint.
func (s *Store) Commit(c *Checkpoint, entries []Entry) error {
	if c == nil {
		return transact(s.state, func(tx *sql.Tx) error { return s.append(tx, entries) })
	}
	s.serial++
	c = new(*c) // which others may be reading
	c.Serial = s.serial
	err := transact(s.state, func(tx *sql.Tx) error {
		for name, data := range s.changedParts(c) {
			if _, err := tx.Exec("INSERT OR REPLACE INTO checkpoint VALUES (?, ?, ?)", name, data, crc32.ChecksumIEEE(data)); err != nil {
				return err
			}
		}
		return s.append(tx, entries)
	})
	if err != nil || !s.Durable() {
		return err
	}
	if s.noteSerial(); s.committed == nil {
		_ = os.Remove(filepath.Join(s.dir, damageNote)) // beside a checkpoint it has no effect
	}
	s.committed = c
	return nil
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
