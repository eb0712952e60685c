package playground

import (
	"context"
	"fmt"
	"time"

	"github.com/flexblock/ffb/lang/source"
	"github.com/flexblock/ffb/playground/internal/dryrun"
)

// A pace steps a session flat out, and looks up now and then to see whether to stop or to show progress.
type pace struct {
	ctx      context.Context
	session  *dryrun.Session
	progress func() error
	steps    int
	shown    time.Time
}

func newPace(ctx context.Context, s *dryrun.Session, progress func() error) *pace {
	return &pace{ctx: ctx, session: s, progress: progress, shown: time.Now()}
}

func (p *pace) step() error {
	const lookEvery, showEvery = 256, 2 * time.Second
	if p.steps++; p.steps%lookEvery == 0 {
		if p.ctx.Err() != nil {
			return fmt.Errorf("stopped at %s: %w", source.FormatClock(p.session.Cycle.Now, time.Second), context.Cause(p.ctx))
		}
		if time.Since(p.shown) >= showEvery {
			p.shown = time.Now()
			if err := p.progress(); err != nil {
				return err
			}
		}
	}
	return p.session.Step()
}
