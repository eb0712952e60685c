// Package gateway is the real-time host: it drives a project from the wall clock and real devices.
//
//	devices -> process image -> [ blocks in link order | events ] -> process image -> devices
//	                              ^ requests, between two cycles   \-> store, API, SCADA server
//
// One goroutine owns the blocks and runs the cycle. Drivers, the disk and
// clients have their own, and meet it only at locks and channels that are never
// held across I/O, so nothing slow can delay a cycle.
package gateway

import (
	"context"
	"errors"
	"log/slog"
	"net/http"
	"os"
	"runtime/debug"
	"time"

	"github.com/flexblock/ffb/gateway/internal/api"
	"github.com/flexblock/ffb/gateway/internal/host"
	"github.com/flexblock/ffb/gateway/internal/store"
	"github.com/flexblock/ffb/gateway/project"
	"github.com/flexblock/ffb/gateway/trace"
)

// Options say how to run a project.
type Options struct {
	// For, if not nil, is the time of the last execution.
	For    *time.Duration
	Output trace.Output
	Log    *slog.Logger

	// State is the folder of the state, the journal and the history. With none, they end with the run.
	State string
	// Fresh has the run start from the project, whatever state is saved.
	Fresh bool
	// Reload, if not nil, has the project read again at each signal.
	Reload <-chan os.Signal
	// API, if not nil, is served.
	API *API
	// Page, if not nil, returns what the API's server answers at / and below /page/.
	Page func(Window) http.Handler
}

// A Window is all that a page has of a running gateway.
type Window struct {
	// API takes the same requests, with the same tokens, as it does from the network.
	API http.Handler
	// Look calls f between two cycles, and returns whose token the request has. If that is
	// not a viewer's at least, or the cycle is not running, it answers the request itself.
	Look func(w http.ResponseWriter, r *http.Request, f func(p *project.Project, now time.Time)) (name, role string, ok bool)
}

// API says how the HTTP interface is served.
type API struct {
	// Listen is a port or host:port. With none it is 127.0.0.1:8700, and the run goes on without the API if that cannot be had.
	Listen string
	// Cert and Key name the PEM files for TLS, which is required off loopback.
	Cert, Key string
	// Host is a name by which a proxy in front of it is reached.
	Host string
}

// Validate finds a setting that cannot be used.
func (a API) Validate() error { return api.Settings(a).Validate() }

// Run runs a project until ctx ends or its time is up, and then writes the points' safe values.
func Run(ctx context.Context, p *project.Project, options Options) (err error) {
	log := options.Log
	if log == nil {
		log = slog.New(slog.DiscardHandler)
	}
	if options.API != nil {
		release, err := runAlone(p, *options.API != API{})
		if err != nil {
			return err
		}
		defer release()
	}
	var kept *store.Store
	if options.State == "" {
		log.Info("nothing is kept beyond this run; give --state to resume after a restart")
		kept, err = store.InMemory()
	} else {
		kept, err = store.Open(options.State, options.Fresh)
	}
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, kept.Close()) }()
	h := host.New(p, kept, log)
	if h.Fresh = options.Fresh; len(p.Control.Blocks()) > 1000 {
		// Loading leaves more behind than the blocks take, and a steady run may never collect it.
		defer time.AfterFunc(time.Second, debug.FreeOSMemory).Stop()
	}
	if options.API != nil {
		var page func(api.Window) http.Handler
		if options.Page != nil {
			page = func(w api.Window) http.Handler { return options.Page(Window(w)) }
		}
		stop, err := api.Serve(h, api.Settings(*options.API), page, log)
		switch {
		case err == nil:
			defer stop()
		case *options.API == API{}:
			log.Warn("there is no API, so nobody can operate this run", "cause", err)
		default:
			return err
		}
	}
	go h.ReloadOn(options.Reload)
	return h.Run(ctx, options.For, options.Output)
}
