// Package remote holds the commands that operate a running gateway through its API. They write what people read.
package remote

import (
	"bytes"
	"cmp"
	"context"
	"crypto/tls"
	"crypto/x509"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/url"
	"os"
	"strings"
	"syscall"
	"time"

	"github.com/flexblock/ffb/gateway/internal/access"
	"github.com/flexblock/ffb/gateway/internal/api"
	"github.com/flexblock/ffb/gateway/internal/network"
	"github.com/flexblock/ffb/lang/source"
)

// A Gateway says how to reach one. What is zero takes the default that ffb get --help gives.
type Gateway struct {
	Server string
	// TokenFile holds the token. With none it is in the environment variable FFB_TOKEN, or for a server on loopback the user's own.
	TokenFile string
	// CA names a PEM file with the certificates to trust.
	CA string
	// JSON has the API's answers written as they are.
	JSON bool
	Out  io.Writer
}

func (g Gateway) base() (u *url.URL, local bool, err error) {
	text := cmp.Or(g.Server, api.UsualAddress)
	if !strings.Contains(text, "://") {
		if address, ok := network.Listening(text); ok {
			text = address
		}
		text = "http://" + text
	}
	if u, err = url.Parse(text); err != nil || u.Host == "" || u.Scheme != "http" && u.Scheme != "https" {
		return nil, false, fmt.Errorf("%q is not a gateway's URL; write it like http://%s", g.Server, api.UsualAddress)
	}
	if _, local = network.Loopback(net.JoinHostPort(u.Hostname(), "0")); !local && u.Scheme == "http" {
		return nil, false, fmt.Errorf("the token would cross the network unencrypted; write https://%s", u.Host)
	}
	return u, local, nil
}

// token never sends the user's own to another computer.
func (g Gateway) token(local bool) (string, error) {
	if token := os.Getenv("FFB_TOKEN"); g.TokenFile == "" && token != "" {
		return strings.TrimSpace(token), nil
	} else if g.TokenFile != "" {
		return access.ReadToken(g.TokenFile)
	} else if !local {
		return "", errors.New("a gateway on another computer needs a token; make one there with ffb token add, and put it in FFB_TOKEN or --token-file")
	}
	folder, _ := access.UsersFolder()
	token, _ := access.ReadToken(folder.OwnFile()) // with none, the server's absence or its refusal says more
	return token, nil
}

func (g Gateway) client() (*http.Client, error) {
	transport := &http.Transport{DialContext: (&net.Dialer{Timeout: 10 * time.Second}).DialContext, TLSHandshakeTimeout: 10 * time.Second,
		ResponseHeaderTimeout: 2 * time.Minute, DisableKeepAlives: true}
	if g.CA != "" {
		pem, err := os.ReadFile(g.CA)
		transport.TLSClientConfig = &tls.Config{RootCAs: x509.NewCertPool()}
		if err != nil || !transport.TLSClientConfig.RootCAs.AppendCertsFromPEM(pem) {
			return nil, cmp.Or(err, fmt.Errorf("%s holds no certificate in PEM form", g.CA))
		}
	}
	return &http.Client{Transport: transport, CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }}, nil
}

// open makes a request, which is a POST if it has a body.
func (g Gateway) open(ctx context.Context, path string, query url.Values, body any) (io.ReadCloser, error) {
	base, local, err := g.base()
	if err != nil {
		return nil, err
	}
	token, err1 := g.token(local)
	client, err2 := g.client()
	method, data := http.MethodGet, []byte(nil)
	if body != nil {
		method = http.MethodPost
		data, err = json.Marshal(body)
	}
	target := strings.TrimSuffix(base.String(), "/") + api.Prefix + path + "?" + query.Encode()
	request, err3 := http.NewRequestWithContext(ctx, method, target, bytes.NewReader(data))
	if err := cmp.Or(err, err1, err2, err3); err != nil {
		return nil, err
	}
	request.Header.Set("Authorization", "Bearer "+token)
	request.Header.Set("Content-Type", "application/json")
	response, err := client.Do(request)
	switch {
	case errors.Is(err, syscall.ECONNREFUSED):
		return nil, fmt.Errorf("no gateway is running at %s; start one with ffb run, or give its address as --server", base)
	case errors.As(err, new(*tls.CertificateVerificationError)):
		return nil, fmt.Errorf("%s is not trusted (%w); give its certificate, or its issuer's, as --ca", base, errors.Unwrap(err))
	case err != nil:
		return nil, fmt.Errorf("no answer from %s: %w", base, errors.Unwrap(err))
	case response.StatusCode == http.StatusOK:
		return response.Body, nil
	}
	defer func() { _ = response.Body.Close() }()
	var failure api.Failure
	if json.NewDecoder(io.LimitReader(response.Body, 1<<20)).Decode(&failure) != nil || failure.Message == "" {
		return nil, fmt.Errorf("%s answers %s, which is not ffb's way; check the port, and http or https", base, response.Status)
	} else if response.StatusCode == http.StatusUnauthorized {
		return nil, fmt.Errorf("%s does not know this token; run as the gateway's user, or put one from its ffb token add in FFB_TOKEN or --token-file", base)
	}
	return nil, failure
}

func fetch[Result any](ctx context.Context, g Gateway, path string, query url.Values, body any) (result Result, err error) {
	answer, err := g.open(ctx, path, query, body)
	if err != nil {
		return result, err
	}
	defer func() { _ = answer.Close() }()
	err = json.NewDecoder(answer).Decode(&result)
	return result, err
}

// show fetches a result, and writes it as JSON or by way of tell.
func show[Result any](ctx context.Context, g Gateway, path string, query url.Values, body any, tell func(Result)) error {
	result, err := fetch[Result](ctx, g, path, query, body)
	if err != nil {
		return err
	}
	if g.JSON {
		return json.NewEncoder(g.Out).Encode(result)
	}
	tell(result)
	return nil
}

// line keeps a device's or a user's text from working the terminal.
func (g Gateway) line(format string, args ...any) {
	fmt.Fprintln(g.Out, strings.TrimRight(source.Printable(fmt.Sprintf(format, args...)), " "))
}
