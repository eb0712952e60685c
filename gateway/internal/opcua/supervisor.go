package opcua

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/flexblock/ffb/gateway/device"
	"github.com/flexblock/ffb/gateway/internal/crew"
	"github.com/flexblock/ffb/gateway/internal/opcua/session"
)

const (
	// The pause before a new attempt doubles. After a refused login it grows longer, lest the account be locked.
	firstPause, longestPause, longestAfterLogin = 250 * time.Millisecond, 2 * time.Second, time.Minute
	// checkEvery is how often the server's state and its namespaces are read.
	checkEvery = time.Second
)

// A supervisor keeps a group's session open.
type supervisor struct {
	*group
	crew  *crew.Crew
	units []*unit
	wake  chan struct{}
	namespaces
	// lostBecause is what the alarm of this outage says.
	lostBecause string
}

// A unit is a device with its image.
type unit struct {
	*described
	image    *device.Image
	items    []*item          // by point
	readings []device.Reading // not yet published
}

func newSupervisor(all *crew.Crew, g *group, images map[string]*device.Image) *supervisor {
	s := &supervisor{group: g, crew: all, wake: make(chan struct{}, 1)}
	for _, dev := range g.devices {
		s.units = append(s.units, &unit{described: dev, image: images[dev.tag]})
		images[dev.tag].Notify(s.wake)
	}
	return s
}

func (s *supervisor) run(ctx context.Context) {
	for pause := time.Duration(0); ctx.Err() == nil; {
		began, err := s.attempt(ctx)
		if time.Since(began) > longestPause {
			pause = 0
		}
		var refusal session.Refusal
		if errors.As(err, &refusal) && refusal.Login {
			pause = min(max(2*pause, longestPause), longestAfterLogin)
		} else {
			pause = min(max(2*pause, firstPause), longestPause)
		}
		select {
		case <-ctx.Done():
		case <-time.After(pause):
		}
	}
}

// attempt serves one session, and returns when it was opened and why it ended.
func (s *supervisor) attempt(ctx context.Context) (began time.Time, err error) {
	opened, err := session.Open(ctx, s.Settings)
	if began = time.Now(); err == nil {
		defer opened.Close() // last, for it may take its time
		err = s.serve(ctx, opened)
	}
	if ctx.Err() == nil {
		s.lose(err)
	}
	return began, err
}

func (s *supervisor) lose(cause error) {
	if s.lostBecause == "" {
		s.lostBecause = cause.Error()
	}
	for _, u := range s.units {
		u.image.Failed()
		u.image.Lost(cause)
		// A server that comes back with another certificate needs a person, whom the standing alarm does not tell so.
		if errors.As(cause, new(session.Refusal)) && cause.Error() != s.lostBecause {
			u.image.Alert(cause.Error())
		}
	}
}

func (s *supervisor) answered(began time.Time) {
	for _, u := range s.units {
		if u.image.Answered(time.Since(began)); s.lostBecause != "" {
			u.image.Alert("")
		}
	}
	s.lostBecause = ""
}

func (s *supervisor) serve(ctx context.Context, opened *session.Session) (err error) {
	w := newWatch(s, opened)
	if s.subscribe && slices.ContainsFunc(w.items, func(it *item) bool { return it.Readable }) {
		if w.subscription, err = opened.Subscribe(ctx, s.poll); err != nil {
			return err
		}
	}
	if err = w.check(ctx); err == nil {
		err = w.readPolled(ctx)
	}
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	news := s.listen(ctx, w.subscription)
	polling, checking := time.NewTicker(s.poll), time.NewTicker(checkEvery)
	for err == nil {
		w.publish()
		select {
		case <-ctx.Done():
			err = ctx.Err()
		case <-s.wake:
			err = w.write(ctx)
		case n := <-news:
			err = w.hear(n)
		case <-polling.C:
			err = w.readPolled(ctx)
		case <-checking.C:
			err = w.check(ctx)
		}
	}
	return err
}

// listen passes a subscription's news on, until ctx ends. With no subscription there is none.
func (s *supervisor) listen(ctx context.Context, subscription *session.Subscription) <-chan session.News {
	news := make(chan session.News)
	s.crew.Go(func() {
		for subscription != nil {
			select {
			case news <- subscription.Publish(ctx):
			case <-ctx.Done():
				return
			}
		}
	})
	return news
}
