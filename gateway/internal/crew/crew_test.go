package crew_test

import (
	"strings"
	"testing"

	"github.com/flexblock/ffb/gateway/internal/crew"
)

func stumble() { panic("first") }

func TestTheFirstPanicEndsAllAndKeepsItsStack(t *testing.T) {
	outer, ctx := crew.New(t.Context())
	ended := false
	outer.Go(func() { <-ctx.Done(); ended = true; panic("second") })
	outer.Go(func() {
		inner, _ := crew.New(ctx)
		inner.Go(stumble)
		inner.Wait()
	})
	if caught := crew.Catch(outer.Wait); caught == nil || caught.Value != "first" || !strings.Contains(caught.Error(), "stumble") || !ended {
		t.Errorf("it raises %v, and the other has ended: %v", caught, ended)
	}
}
