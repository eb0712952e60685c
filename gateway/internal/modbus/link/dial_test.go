package link

import (
	"context"
	"testing"
	"testing/synctest"

	"github.com/flexblock/ffb/gateway/internal/crew"
)

type fakeClient struct {
	open   func()
	closed bool
}

func (c *fakeClient) Open() error  { c.open(); return nil }
func (c *fakeClient) Close() error { c.closed = true; return nil }

func TestAPanicInADialReachesTheLinksOwner(t *testing.T) {
	caught := crew.Catch(func() { _ = New(Settings{}).dial(t.Context(), &fakeClient{open: func() { panic("dial") }}) })
	if caught == nil || caught.Value != "dial" {
		t.Errorf("it raises %v", caught)
	}
}

func TestADialThatWasGivenUp(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		ended, cancel := context.WithCancel(t.Context())
		cancel()
		l, late := New(Settings{}), make(chan struct{})
		opening, panicking := &fakeClient{open: func() { <-late }}, &fakeClient{open: func() { <-late; panic("late") }}
		if l.dial(ended, opening) == nil || l.dial(ended, panicking) == nil {
			t.Error("a dial that has not ended counts as open")
		}
		close(late)
		synctest.Wait()
		if caught := crew.Catch(func() { _ = l.Do(ended, new(Request)) }); caught == nil || caught.Value != "late" || !opening.closed {
			t.Errorf("the next request raises %v, and the late connection is closed: %v", caught, opening.closed)
		}
	})
}
