package api

import (
	"net/http"
	"time"

	"github.com/flexblock/ffb/gateway/internal/access"
	"github.com/flexblock/ffb/gateway/internal/host"
	"github.com/flexblock/ffb/gateway/project"
)

// A Window is gateway.Window.
type Window struct {
	API  http.Handler
	Look func(http.ResponseWriter, *http.Request, func(*project.Project, time.Time)) (name, role string, ok bool)
}

func (s *server) look(w http.ResponseWriter, r *http.Request, f func(*project.Project, time.Time)) (name, role string, ok bool) {
	caller, err := s.identify(r, access.Viewer)
	if err == nil {
		err = s.Do(r.Context(), func(l *host.Live) error { f(l.Project, l.Time()); return nil })
	}
	if err != nil {
		(&output{ResponseWriter: w}).refuse(err)
	}
	return caller.Name, caller.Role.String(), err == nil
}
