package link

import (
	"context"
	"time"

	"github.com/flexblock/ffb/gateway/internal/crew"
)

// A dialler is the library's client, before it is open.
type dialler interface {
	Open() error
	Close() error
}

// dial does not wait for the library, which takes no context and may take 15 s.
func (l *Link) dial(ctx context.Context, client dialler) error {
	ctx, cancel := context.WithTimeout(ctx, max(l.Timeout, 3*time.Second))
	defer cancel()
	done := make(chan error)
	go func() {
		caught := crew.Catch(func() {
			err := client.Open()
			select {
			case done <- err:
			case <-ctx.Done():
				_ = client.Close() // nobody waits for it any more
			}
		})
		if caught != nil {
			l.dialPanic.Store(caught)
			cancel()
		}
	}()
	select {
	case err := <-done:
		return l.explainDial(err)
	case <-ctx.Done():
		l.raiseDialPanic()
		return l.explainDial(ctx.Err())
	}
}

func (l *Link) raiseDialPanic() {
	if caught := l.dialPanic.Load(); caught != nil {
		panic(caught)
	}
}
