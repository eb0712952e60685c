package host

import (
	"sync"

	"github.com/flexblock/ffb/gateway/internal/store"
)

// streamBacklog is how many cycles' events a follower may fall behind.
const streamBacklog = 1024

type streams struct {
	mu        sync.Mutex
	followers map[chan []store.Entry]bool
}

// Follow gives the events from now on. The channel is closed if its reader falls behind, so that none is missed unnoticed.
func (s *streams) Follow() (events <-chan []store.Entry, stop func()) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.followers == nil {
		s.followers = map[chan []store.Entry]bool{}
	}
	follower := make(chan []store.Entry, streamBacklog)
	s.followers[follower] = true
	return follower, func() {
		s.mu.Lock()
		defer s.mu.Unlock()
		delete(s.followers, follower)
	}
}

func (s *streams) publish(entries []store.Entry) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for follower := range s.followers {
		select {
		case follower <- entries:
		default:
			close(follower)
			delete(s.followers, follower)
		}
	}
}
