package host

import (
	"errors"
	"fmt"
	"io"
	"log/slog"
	"sync"
	"time"
)

const maxBacklog = 64 << 20

var errBacklog = errors.New("its reader fell more than 64 MiB behind")

// A backlog is a writer that never waits, in front of a file or pipe that may.
// After a failure it drops all the rest, so that the output has no hole in its middle.
type backlog struct {
	log  *slog.Logger
	wake chan struct{}
	done chan struct{}

	mu      sync.Mutex
	pending []byte
	err     error
}

func newBacklog(out io.Writer, log *slog.Logger) *backlog {
	b := &backlog{log: log, wake: make(chan struct{}, 1), done: make(chan struct{})}
	go b.drain(out)
	return b
}

func (b *backlog) Write(p []byte) (int, error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if len(b.pending)+len(p) > maxBacklog {
		b.fail(errBacklog)
	}
	if b.err == nil {
		b.pending = append(b.pending, p...)
		select {
		case b.wake <- struct{}{}:
		default:
		}
	}
	return len(p), nil
}

func (b *backlog) fail(err error) {
	if b.err == nil {
		b.err = fmt.Errorf("an output of the run is cut short: %w", err)
		go b.log.Error("an output is no longer written; control goes on", "cause", err)
	}
}

func (b *backlog) drain(out io.Writer) {
	defer close(b.done)
	var batch []byte
	for range b.wake {
		b.mu.Lock()
		batch, b.pending = b.pending, batch[:0]
		b.mu.Unlock()
		if _, err := out.Write(batch); err != nil {
			b.mu.Lock()
			b.fail(err)
			b.mu.Unlock()
			return
		}
	}
}

// close waits, within reason, for the rest to be written.
func (b *backlog) close() error {
	close(b.wake)
	select {
	case <-b.done:
	case <-time.After(10 * time.Second):
		return errors.New("an output of the run is cut short: nothing reads it")
	}
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.err
}
