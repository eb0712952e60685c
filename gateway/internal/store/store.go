// Package store keeps a gateway's state, journal and history, in two SQLite files of one folder. docs/operating.md gives the formats.
//
// The history has its own file, so that its bulk can neither delay nor damage the state.
package store

import (
	"database/sql"
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/gofrs/flock"
)

// A Store is an open folder.
type Store struct {
	// Saved is the latest checkpoint, if there is one.
	Saved *Checkpoint
	// Damage says what became of the state, if it was damaged, and HistoryDamage the same of the history.
	Damage, HistoryDamage string
	History               *History

	dir       string // empty in memory
	lock      *flock.Flock
	state     *sql.DB
	serial    int64
	committed *Checkpoint // by this process
}

// damageNote stands from before a damaged state is moved until a new one is saved, so that a crash in between cannot pass for a first start.
const damageNote = "state-was-damaged"

// InMemory returns a store that ends with the process.
func InMemory() (s *Store, err error) {
	s = &Store{History: new(History)}
	if s.state, err = stateFormat.inMemory(); err == nil {
		s.History.db, err = historyFormat.inMemory()
	}
	return s, err
}

// Open locks a folder, which it makes if need be. With fresh, the state that it holds is not used.
func Open(dir string, fresh bool) (*Store, error) {
	dir, err := filepath.Abs(dir)
	if err == nil {
		err = os.MkdirAll(dir, 0o700)
	}
	s := &Store{dir: dir, lock: flock.New(filepath.Join(dir, "lock")), History: new(History)}
	locked := false
	if err == nil {
		locked, err = s.lock.TryLock()
	}
	if err != nil {
		return nil, fmt.Errorf("cannot keep the state in %s (%w); name a folder that this user can write", dir, err)
	} else if !locked {
		return nil, fmt.Errorf("another ffb is running with the state in %s; stop it, or name another folder", dir)
	}
	if err = s.openState(); err == nil {
		s.History.db, s.HistoryDamage, err = s.openOrReplace(historyFormat, checkHistory, func(string) error { return nil })
	}
	if err != nil {
		return nil, errors.Join(err, s.Close())
	}
	if fresh {
		s.Saved, s.Damage = nil, ""
	}
	return s, nil
}

func (s *Store) openState() (err error) {
	note := filepath.Join(s.dir, damageNote)
	s.state, s.Damage, err = s.openOrReplace(stateFormat, s.load, func(cause string) error {
		defer syncFolder(s.dir)
		if err := os.WriteFile(note, []byte(cause+"\n"), 0o600); err != nil {
			return err
		}
		return os.RemoveAll(filepath.Join(s.dir, serialNote))
	})
	if _, missing := os.Stat(note); missing == nil && s.Damage == "" && s.Saved == nil {
		s.Damage = "the saved state was damaged, and is kept in a folder of " + s.dir
	}
	return err
}

func (s *Store) openOrReplace(f format, check func(*sql.DB) error, beforeMoving func(cause string) error) (db *sql.DB, damage string, err error) {
	if db, err = f.open(s.dir, check); isDamage(err) {
		cause, aside := err.Error(), ""
		if err = beforeMoving(cause); err == nil {
			aside, err = f.setAside(s.dir, "damaged")
		}
		if damage = fmt.Sprintf("%s could not be read (%s), and is kept in %s", f.file, cause, aside); err == nil {
			db, err = f.open(s.dir, check)
		}
	}
	if err != nil {
		err = fmt.Errorf("cannot open %s: %w", filepath.Join(s.dir, f.file), err)
	}
	return db, damage, err
}

// Durable reports whether the store outlasts the process.
func (s *Store) Durable() bool { return s.dir != "" }

// Close lets another process have the folder.
func (s *Store) Close() (err error) {
	for _, db := range []*sql.DB{s.state, s.History.db} {
		if db != nil {
			err = errors.Join(err, db.Close())
		}
	}
	if s.lock != nil {
		err = errors.Join(err, s.lock.Unlock())
	}
	return err
}
