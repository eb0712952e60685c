// Package session opens an OPC UA session safely, and makes requests within the server's limits.
//
// It uses gopcua's channel and encoding, but not its Connect: that starts a watcher which
// ends the client at any refused request, and a publisher which hides keep-alives.
//
// The library decodes in a goroutine of its own, where a malformed message makes it panic or
// exhaust the stack or the memory. Nothing in a process can contain that, so each session's
// client runs in a helper process: this same program, started again.
package session

import (
	"context"
	"slices"
)

// A Refusal is a failure that waiting will not mend.
type Refusal struct {
	error
	// Login is set if a repeated attempt may lock the account.
	Login bool
}

func (r Refusal) Unwrap() error { return r.error }

// A Session belongs to one goroutine, but for Publish.
type Session struct {
	Settings
	helper *helper
	limits limits
}

// Open connects, checks the server's certificate, and logs in.
func Open(ctx context.Context, settings Settings) (*Session, error) {
	if settings.Plain {
		settings.Security, settings.User, settings.UserFiles = None, "", KeyFiles{}
	}
	helper, err := startHelper(settings)
	if err != nil {
		return nil, err
	}
	s := &Session{Settings: settings, helper: helper}
	// The helper keeps to its own time, and gives the better reason.
	if _, err = helper.ask(ctx, errand{Opening: openingOf(settings), Timeout: 2 * max(s.Timeout, openingTime)}); err == nil {
		err = s.learnLimits(ctx)
	}
	if err != nil {
		s.Close()
		return nil, err
	}
	return s, nil
}

// Close does not wait long for a server that is gone.
func (s *Session) Close() { s.helper.stop() }

// openingOf fetches what only this process can: a project's files need not be on a disk.
func openingOf(s Settings) *opening {
	o := &opening{Settings: s, Files: map[string]outcome{}}
	for _, name := range slices.Concat(s.Trust, []string{s.Own.Cert, s.Own.Key, s.UserFiles.Cert, s.UserFiles.Key}) {
		if sum, _ := ParseFingerprint(name); name != "" && sum == nil {
			o.Files[name] = outcomeOf(s.ReadFile(name))
		}
	}
	if s.User != "" {
		password, err := s.Password()
		o.Password = outcomeOf([]byte(password), err)
	}
	return o
}
