// Package api is a running gateway's HTTP interface. One table of routes gives the handlers, their roles and the OpenAPI description.
package api

import (
	"cmp"
	"context"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"net/url"
	"strings"
	"time"

	"golang.org/x/net/netutil"

	"github.com/flexblock/ffb/gateway/internal/access"
	"github.com/flexblock/ffb/gateway/internal/host"
	"github.com/flexblock/ffb/gateway/internal/network"
)

// UsualAddress is where the commands look for a gateway.
const UsualAddress = "127.0.0.1:8700"

const (
	maxConnections = 256
	maxBody        = 64 << 10
	// Streams and queries of the history last long, so they may not take all connections, or all of the disk's time.
	maxStreams, maxQueries = 32, 4
	// patience is how long a client may leave a response untaken.
	patience = 10 * time.Second
)

// Settings are those of gateway.API.
type Settings struct{ Listen, Cert, Key, Host string }

// Validate finds a setting that cannot be used.
func (s Settings) Validate() error {
	address, ok := network.Listening(cmp.Or(s.Listen, UsualAddress))
	switch _, loopback := network.Loopback(address); {
	case !ok:
		return fmt.Errorf("cannot listen at %q; give a port, or an address like %s", s.Listen, UsualAddress)
	case (s.Cert == "") != (s.Key == ""):
		return errors.New("TLS needs both --cert and --key")
	case !loopback && s.Cert == "":
		return fmt.Errorf("%s is not on loopback, so tokens would cross the network unencrypted; give --cert and --key", address)
	}
	return nil
}

type server struct {
	*host.Host
	tokens           access.Folder
	proxy            string
	certificate      *x509.Certificate // nil without TLS
	metrics          http.Handler
	streams, queries chan struct{}
}

// Serve must come before the host runs. page may be nil.
func Serve(h *host.Host, settings Settings, page func(Window) http.Handler, log *slog.Logger) (stop func(), err error) {
	s := &server{Host: h, proxy: hostOf(settings.Host), streams: make(chan struct{}, maxStreams), queries: make(chan struct{}, maxQueries)}
	if s.tokens, err = access.UsersFolder(); err == nil {
		err = cmp.Or(settings.Validate(), s.tokens.Prepare())
	}
	if err != nil {
		return nil, err
	}
	scheme, web := "http", &http.Server{Handler: s.handler(page), ReadHeaderTimeout: patience, IdleTimeout: time.Minute, MaxHeaderBytes: maxBody,
		ErrorLog: slog.NewLogLogger(log.Handler(), slog.LevelDebug)}
	if settings.Cert != "" {
		pair, err := tls.LoadX509KeyPair(settings.Cert, settings.Key)
		if err != nil {
			return nil, fmt.Errorf("%s and %s are not a certificate and its key in PEM form: %w", settings.Cert, settings.Key, err)
		}
		scheme, s.certificate, web.TLSConfig = "https", pair.Leaf, &tls.Config{Certificates: []tls.Certificate{pair}}
	}
	address, _ := network.Listening(cmp.Or(settings.Listen, UsualAddress))
	listener, err := net.Listen("tcp", address)
	if err != nil {
		return nil, fmt.Errorf("cannot serve the API (%w); stop what uses that port, or give another with --listen", err)
	}
	log.Info("serving the API", "token_file", s.tokens.OwnFile(), "url", scheme+"://"+listener.Addr().String())
	if listener = netutil.LimitListener(listener, maxConnections); web.TLSConfig != nil {
		listener = tls.NewListener(listener, web.TLSConfig) // with no HTTP/2, a connection carries one request at a time
	}
	s.metrics = s.observe()
	go func() { _ = web.Serve(listener) }()
	return func() {
		ctx, cancel := context.WithTimeout(context.Background(), time.Second)
		defer cancel()
		_, _ = web.Shutdown(ctx), web.Close()
	}, nil
}

func hostOf(place string) string { return strings.ToLower((&url.URL{Host: place}).Hostname()) }

// admit keeps a page of another site from using a browser's way to this one, also by a name that it has pointed here.
func (s *server) admit(r *http.Request) error {
	name := hostOf(r.Host)
	if _, local := network.Loopback(net.JoinHostPort(name, "0")); !local && (name == "" || name != s.proxy) && (s.certificate == nil || s.certificate.VerifyHostname(name) != nil) {
		return fail(http.StatusForbidden, "this gateway is not %q; use a name from its certificate, or give this one to ffb run as --host", name)
	}
	if origin := r.Header.Get("Origin"); origin != "" {
		if u, err := url.Parse(origin); err != nil || !strings.EqualFold(u.Host, r.Host) {
			return fail(http.StatusForbidden, "requests from the pages of other sites are refused")
		}
	}
	return nil
}

func (s *server) identify(r *http.Request, needed access.Role) (access.Caller, error) {
	if needed == access.Anyone {
		return access.Caller{}, nil
	}
	scheme, token, _ := strings.Cut(r.Header.Get("Authorization"), " ")
	caller, known := s.tokens.Identify(strings.TrimSpace(token))
	if !known || !strings.EqualFold(scheme, "Bearer") {
		return caller, fail(http.StatusUnauthorized, "the token is missing or not known; send one from ffb token add, as Authorization: Bearer TOKEN")
	}
	return caller, permit(caller, needed, "this")
}

func permit(caller access.Caller, needed access.Role, what string) error {
	if caller.Role < needed {
		return fail(http.StatusForbidden, "%s takes the role %s, and %s has the role %s", what, needed, caller.Name, caller.Role)
	}
	return nil
}

func (s *server) handler(page func(Window) http.Handler) http.Handler {
	mux, methods := http.NewServeMux(), map[string][]string{}
	for _, route := range routes() {
		methods[route.path] = append(methods[route.path], route.method)
		mux.HandleFunc(route.method+" "+route.path, func(w http.ResponseWriter, r *http.Request) {
			c := &call{server: s, Request: r, out: &output{ResponseWriter: w}}
			var err error
			if c.caller, err = s.identify(r, route.role); err == nil {
				err = route.checkQuery(r)
			}
			if err == nil {
				err = route.serve(c)
			}
			if err != nil && c.out.began {
				panic(http.ErrAbortHandler) // so that the client cannot take a part for the whole
			} else if err != nil {
				c.out.refuse(err)
			}
		})
	}
	for path, allowed := range methods {
		mux.HandleFunc(path, func(w http.ResponseWriter, _ *http.Request) {
			w.Header().Set("Allow", strings.Join(allowed, ", "))
			(&output{ResponseWriter: w}).refuse(fail(http.StatusMethodNotAllowed, "this route takes %s", strings.Join(allowed, " or ")))
		})
	}
	if page != nil {
		served := page(Window{mux, s.look})
		mux.Handle("GET /{$}", served)
		mux.Handle("GET /page/", served)
	}
	mux.HandleFunc("/", func(w http.ResponseWriter, _ *http.Request) {
		(&output{ResponseWriter: w}).refuse(fail(http.StatusNotFound, "there is no such route; %s/openapi.json lists them", Prefix))
	})
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Cache-Control", "no-store")
		w.Header().Set("X-Content-Type-Options", "nosniff")
		if r.ContentLength != 0 {
			_ = http.NewResponseController(w).SetReadDeadline(time.Now().Add(patience))
		}
		if err := s.admit(r); err != nil {
			(&output{ResponseWriter: w}).refuse(err)
			return
		}
		mux.ServeHTTP(w, r)
	})
}
