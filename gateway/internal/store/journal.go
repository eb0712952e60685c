package store

import (
	"database/sql"
	"slices"
	"time"
)

// The journal keeps its newest entries, and fewer of them in memory.
const journalLength, journalInMemory = 1_000_000, 100_000

// An Entry is one line of the journal.
type Entry struct {
	ID       int64     `json:"id,omitempty" doc:"Rises with each entry. It is absent in the live stream."`
	Time     time.Time `json:"time"`
	Tag      string    `json:"tag"`
	Kind     string    `json:"kind" doc:"step_on, step_off, alarm, alarm_clear, alarm_ack, alarm_shelve, prompt, answer, log, mode or write; more may come."`
	Step     string    `json:"step,omitempty"`
	Message  string    `json:"message"`
	Priority int       `json:"priority,omitempty"`
	Who      string    `json:"who,omitempty" doc:"The token's name, the sequence's tag, SCADA or SIGHUP."`
}

func (s *Store) append(tx *sql.Tx, entries []Entry) error {
	if len(entries) == 0 {
		return nil
	}
	insert, err := tx.Prepare("INSERT INTO journal VALUES (NULL, ?, ?, ?, ?, ?, ?, ?)")
	if err != nil {
		return err
	}
	for _, e := range entries {
		if _, err := insert.Exec(e.Time.UnixMilli(), e.Tag, e.Kind, e.Step, e.Message, e.Priority, e.Who); err != nil {
			return err
		}
	}
	length := journalLength
	if !s.Durable() {
		length = journalInMemory
	}
	_, err = tx.Exec("DELETE FROM journal WHERE id <= (SELECT max(id) FROM journal) - ?", length)
	return err
}

// A JournalQuery picks entries. A filter that is zero lets all pass.
type JournalQuery struct {
	// After has the oldest entries beyond that ID picked. Without it, the newest are.
	After     *int64
	From      time.Time
	Tag, Kind string
	Limit     int
}

// Journal returns entries in the order in which they were made.
func (s *Store) Journal(q JournalQuery) ([]Entry, error) {
	after, order := int64(0), "DESC"
	if q.After != nil {
		after, order = *q.After, "ASC"
	}
	type row struct {
		Entry
		milliseconds int64
	}
	rows, err := collect(s.state, func(r *row) []any {
		return []any{&r.ID, &r.milliseconds, &r.Tag, &r.Kind, &r.Step, &r.Message, &r.Priority, &r.Who}
	},
		"SELECT * FROM journal WHERE id > ?1 AND time >= ?2 AND (?3 = '' OR tag = ?3 COLLATE NOCASE) AND (?4 = '' OR kind = ?4) ORDER BY id "+order+" LIMIT ?5",
		after, q.From.UnixMilli(), q.Tag, q.Kind, q.Limit)
	entries := make([]Entry, len(rows))
	for i, r := range rows {
		r.Time = time.UnixMilli(r.milliseconds).UTC()
		entries[i] = r.Entry
	}
	if q.After == nil {
		slices.Reverse(entries)
	}
	return entries, err
}
