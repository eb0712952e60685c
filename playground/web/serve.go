package web

import (
	"cmp"
	"context"
	"crypto/rand"
	"crypto/subtle"
	"errors"
	"fmt"
	"io/fs"
	"net"
	"net/http"
	"net/url"
	"path"
	"regexp"
	"strconv"
	"strings"
	"time"
)

// Options say how to serve the playground.
type Options struct {
	// Path names a project or a lone file. With none, the playground offers the Examples, and opens on Example.
	Path     string
	Examples map[string]fs.FS
	Example  string
	// Listen is a port, or an address on loopback. With none it is 127.0.0.1:8701, or any free port.
	Listen string
	// Key must come with every request for more than the page's files. With none, one is made.
	Key string
	// Serving, if not nil, is called once with the link to the page, which holds the key.
	Serving func(link string)
}

const usualAddress = "127.0.0.1:8701"

func isLoopback(host string) bool {
	return strings.EqualFold(host, "localhost") || net.ParseIP(host).IsLoopback()
}

func (o Options) address() string {
	if address := cmp.Or(o.Listen, usualAddress); strings.TrimLeft(address, ":0123456789") != "" || strings.Count(address, ":") > 1 {
		return address
	}
	return "127.0.0.1:" + strings.TrimPrefix(o.Listen, ":")
}

var keyPattern = regexp.MustCompile(`^[\w-]{16,200}$`)

// Validate finds a setting that cannot be used.
func (o Options) Validate() error {
	host, port, err := net.SplitHostPort(o.address())
	if _, badPort := strconv.ParseUint(port, 10, 16); err != nil || badPort != nil {
		return fmt.Errorf("cannot listen at %q; give a port, or an address like %s", o.Listen, usualAddress)
	}
	switch {
	case !isLoopback(host):
		return fmt.Errorf("%s is not on loopback, and the playground can write files; to reach it from afar, use an SSH tunnel", o.Listen)
	case o.Key != "" && !keyPattern.MatchString(o.Key):
		return errors.New("the playground's key needs from 16 to 200 letters, digits, _ or -")
	}
	return nil
}

// Serve serves the playground until ctx ends. It opens no device.
func Serve(ctx context.Context, options Options) error {
	if err := options.Validate(); err != nil {
		return err
	}
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	p, err := newPlayground(ctx, options)
	if err != nil {
		return err
	}
	listener, err := net.Listen("tcp", options.address())
	if err != nil && options.Listen == "" {
		listener, err = net.Listen("tcp", "127.0.0.1:0")
	}
	if err != nil {
		return fmt.Errorf("cannot serve the playground (%w); give another port with --listen", err)
	}
	key := cmp.Or(options.Key, rand.Text())
	server := &http.Server{Handler: guard(key, p.routes()), ReadHeaderTimeout: patience, IdleTimeout: time.Minute, MaxHeaderBytes: 64 << 10,
		BaseContext: func(net.Listener) context.Context { return ctx }}
	context.AfterFunc(ctx, func() { _ = server.Close() })
	if options.Serving != nil {
		options.Serving("http://" + listener.Addr().String() + "/#key=" + key)
	}
	if err := server.Serve(listener); !errors.Is(err, http.ErrServerClosed) {
		return err
	}
	return nil
}

// guard keeps out the pages of other sites, also by a name that they have pointed here, and the machine's other users.
func guard(key string, keyed http.Handler) http.Handler {
	open := pageMux(false)
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Cache-Control", "no-store")
		w.Header().Set("X-Content-Type-Options", "nosniff")
		switch origin := r.Header.Get("Origin"); {
		case !isLoopback((&url.URL{Host: r.Host}).Hostname()) || origin != "" && !strings.EqualFold(origin, "http://"+r.Host):
			refuse(w, failure{http.StatusForbidden, "the playground answers only its own page, at a loopback address"})
		case r.URL.Path == "/" || r.URL.Path == "/page/hello" || path.Ext(r.URL.Path) != "":
			open.ServeHTTP(w, r)
		case subtle.ConstantTimeCompare([]byte(r.Header.Get("Authorization")), []byte("Bearer "+key)) != 1:
			refuse(w, failure{http.StatusUnauthorized, "the key is missing or old; it is the end of the link that ffb playground has printed, sent as Authorization: Bearer KEY"})
		default:
			keyed.ServeHTTP(w, r)
		}
	})
}
