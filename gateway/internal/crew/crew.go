// Package crew carries a panic from the goroutines of a driver to the one that runs it, where the host can recover.
package crew

import (
	"context"
	"fmt"
	"runtime/debug"
	"sync"
	"sync/atomic"
)

// A Panic is raised in the place of one in another goroutine, whose stack would be lost otherwise.
type Panic struct {
	Value any
	Stack []byte
}

// Error gives the value, and after a blank line the stack.
func (p *Panic) Error() string { return fmt.Sprintf("%v\n\n%s", p.Value, p.Stack) }

// Catch calls f, and returns its panic or nil.
func Catch(f func()) (caught *Panic) {
	defer func() {
		switch value := recover().(type) {
		case nil:
		case *Panic:
			caught = value
		default:
			caught = &Panic{value, debug.Stack()}
		}
	}()
	f()
	return nil
}

// A Crew is goroutines that fail together. Each must return soon after the crew's context ends.
type Crew struct {
	cancel  context.CancelFunc
	running sync.WaitGroup
	first   atomic.Pointer[Panic]
}

// New returns a crew and its context, which ends with ctx or at the first panic.
func New(ctx context.Context) (*Crew, context.Context) {
	ctx, cancel := context.WithCancel(ctx)
	return &Crew{cancel: cancel}, ctx
}

// Go runs f in a goroutine. A member of the crew may call it too.
func (c *Crew) Go(f func()) {
	c.running.Go(func() {
		if caught := Catch(f); caught != nil {
			c.first.CompareAndSwap(nil, caught)
			c.cancel()
		}
	})
}

// Wait returns when all have ended, or then raises the first panic as a [*Panic].
func (c *Crew) Wait() {
	c.running.Wait()
	c.cancel()
	if caught := c.first.Load(); caught != nil {
		panic(caught)
	}
}
