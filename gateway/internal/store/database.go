package store

import (
	"database/sql"
	"errors"
	"fmt"
	"io/fs"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"time"

	"modernc.org/sqlite"
	sqlite3 "modernc.org/sqlite/lib"
)

// A format is one of the two databases.
type format struct {
	file        string
	application int // SQLite's mark of whose file it is
	version     int
	schema      string
	synchronous string
}

var errDamaged = errors.New("it is damaged")

// isDamage tells a file that is wrong from a disk that fails, which may mend.
func isDamage(err error) bool {
	var failure *sqlite.Error
	if errors.As(err, &failure) {
		code := failure.Code() & 0xFF
		return code == sqlite3.SQLITE_CORRUPT || code == sqlite3.SQLITE_NOTADB || code == sqlite3.SQLITE_ERROR
	}
	return errors.Is(err, errDamaged)
}

func connect(path, options string) *sql.DB {
	path = filepath.ToSlash(path)
	if !strings.HasPrefix(path, "/") {
		path = "/" + path
	}
	db, _ := sql.Open("sqlite", (&url.URL{Scheme: "file", Path: path, RawQuery: "_pragma=busy_timeout(5000)&" + options}).String()) // the driver is linked in
	return db
}

func (f format) setUp(db *sql.DB) error {
	_, err := db.Exec(fmt.Sprintf("PRAGMA auto_vacuum = INCREMENTAL; PRAGMA application_id = %d; PRAGMA user_version = %d; %s", f.application, f.version, f.schema))
	return err
}

func (f format) inMemory() (*sql.DB, error) {
	db, _ := sql.Open("sqlite", ":memory:")
	db.SetMaxOpenConns(1) // each connection would have a database of its own
	return db, f.setUp(db)
}

// create makes the file whole or not at all, so that an empty one can only be damage.
func (f format) create(path string) error {
	draft := path + ".new"
	for _, stale := range []string{draft, draft + "-journal"} {
		_ = os.Remove(stale)
	}
	if err := os.WriteFile(draft, nil, 0o600); err != nil {
		return err
	}
	db := connect(draft, "")
	if err := errors.Join(f.setUp(db), db.Close()); err != nil {
		return err
	}
	if err := os.Rename(draft, path); err != nil {
		return err
	}
	syncFolder(filepath.Dir(path))
	return nil
}

func syncFolder(dir string) {
	if folder, err := os.Open(dir); err == nil {
		_, _ = folder.Sync(), folder.Close() // not every system can
	}
}

// inspect changes nothing in the file.
func (f format) inspect(db *sql.DB) error {
	var application, version int
	if err := db.QueryRow("SELECT * FROM pragma_application_id, pragma_user_version").Scan(&application, &version); err != nil {
		return err
	}
	if application != f.application || version < 1 {
		return fmt.Errorf("%w: it is empty, or not ffb's", errDamaged)
	}
	if version > f.version {
		return fmt.Errorf("it has the format %d, and this ffb reads up to %d; use a newer ffb, or another folder", version, f.version)
	}
	return nil
}

// open has check look at the file before anything can be written to it.
func (f format) open(dir string, check func(*sql.DB) error) (*sql.DB, error) {
	path := filepath.Join(dir, f.file)
	if info, err := os.Stat(path); errors.Is(err, fs.ErrNotExist) {
		if _, err := os.Stat(path + "-wal"); err == nil {
			return nil, fmt.Errorf("%w: only its log is left", errDamaged)
		}
		if err := f.create(path); err != nil {
			return nil, err
		}
	} else if err == nil && info.Size() == 0 { // SQLite would delete its log
		return nil, fmt.Errorf("%w: it is empty", errDamaged)
	}
	db := connect(path, "mode=ro")
	err := f.inspect(db)
	if err == nil {
		err = check(db)
	}
	if _ = db.Close(); err != nil {
		return nil, err
	}
	db = connect(path, "_pragma=journal_mode(WAL)&_pragma=journal_size_limit(4194304)&_txlock=immediate&_pragma=synchronous("+f.synchronous+")")
	return db, db.Ping()
}

// setAside moves the database into a new folder, and returns that.
func (f format) setAside(dir, why string) (string, error) {
	aside, err := os.MkdirTemp(dir, why+"-"+time.Now().Format("20060102-150405")+"-")
	for _, suffix := range []string{"-shm", "-wal", ""} {
		if _, missing := os.Lstat(filepath.Join(dir, f.file+suffix)); err == nil && missing == nil {
			err = os.Rename(filepath.Join(dir, f.file+suffix), filepath.Join(aside, f.file+suffix))
		}
	}
	return aside, err
}

func transact(db *sql.DB, do func(*sql.Tx) error) error {
	tx, err := db.Begin()
	if err != nil {
		return err
	}
	if err := do(tx); err != nil {
		_ = tx.Rollback() // SQLite may have done so itself
		return err
	}
	return tx.Commit()
}

// collect returns the rows of a query, so that no connection is held while a slow client takes them.
func collect[Row any](db *sql.DB, fields func(*Row) []any, query string, args ...any) (all []Row, err error) {
	rows, err := db.Query(query, args...)
	if err != nil {
		return nil, err
	}
	defer func() { _ = rows.Close() }()
	for rows.Next() {
		var row Row
		if err := rows.Scan(fields(&row)...); err != nil {
			return nil, err
		}
		all = append(all, row)
	}
	return all, rows.Err()
}
