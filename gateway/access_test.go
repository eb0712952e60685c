package gateway_test

import (
	"crypto/x509"
	"encoding/pem"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/flexblock/ffb/gateway"
	"github.com/flexblock/ffb/gateway/internal/access"
	"github.com/flexblock/ffb/gateway/project"
	"github.com/flexblock/ffb/gateway/remote"
)

func TestHostAndOrigin(t *testing.T) {
	c := serve(t, gateway.API{Host: "Proxy.example:443"}, new(http.Client))
	for headers, want := range map[string]int{
		"Host localhost:8700": 200, "Host [::1]": 200, "Host proxy.example Origin https://proxy.example": 200, "Origin " + c.url: 200,
		"Host rebound.example": 403, "Host localhost.example": 403, "Host 127.0.0.1.example": 403,
		"Origin http://other.example": 403, "Origin null": 403, "Origin http://127.0.0.1:1": 403,
	} {
		for _, line := range []string{"GET /healthz", "POST /api/v1/reload"} {
			if got, text := c.call("engineer", line, map[bool]string{true: "{}"}[line[0] == 'P'], strings.Fields(headers)...); got != want {
				t.Errorf("%s with %s gives %d %s", line, headers, got, text)
			}
		}
	}
}

func TestTLS(t *testing.T) {
	for _, listen := range []string{"0.0.0.0:8700", "[::]:8700", "192.0.2.1:8700", "gateway.example:8700"} {
		if err := (gateway.API{Listen: listen}).Validate(); err == nil || !strings.Contains(err.Error(), "--cert") {
			t.Errorf("%s without TLS gives %v", listen, err)
		}
	}
	lender, dir := httptest.NewTLSServer(nil), t.TempDir() // of a certificate for example.com and loopback
	lender.Close()
	key, _ := x509.MarshalPKCS8PrivateKey(lender.TLS.Certificates[0].PrivateKey)
	save(t, dir+"/key.pem", string(pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: key})))
	save(t, dir+"/cert.pem", string(pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: lender.Certificate().Raw})))
	c := serve(t, gateway.API{Cert: dir + "/cert.pem", Key: dir + "/key.pem"}, lender.Client())
	for host, want := range map[string]int{"example.com": 200, "other.example": 403} {
		if got, _ := c.call("viewer", "GET /api/v1/status", "", "Host", host); got != want {
			t.Errorf("the host %s gives %d", host, got)
		}
	}
	var out strings.Builder
	if err := (remote.Gateway{Server: c.url, CA: dir + "/cert.pem", Out: &out}).Get(t.Context(), []string{"LC.SP"}); err != nil || out.String() != "50\n" {
		t.Errorf("it gets %q, %v", &out, err)
	}
	for server, want := range map[string]string{c.url: "is not trusted", "http://gateway.invalid": "unencrypted", "https://gateway.invalid": "needs a token"} {
		if err := (remote.Gateway{Server: server}).Status(t.Context()); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gives %v", server, err)
		}
	}
}

func TestARemovedTokenEndsItsStream(t *testing.T) {
	c := plain(t)
	token, err := remote.AddToken("leaver", "viewer")
	stream := c.open(token, "GET /api/v1/events", "")
	if err != nil || stream.StatusCode != http.StatusOK || remote.RemoveToken("Leaver") != nil {
		t.Fatal(stream.Status, err)
	}
	if _, err := io.Copy(io.Discard, stream.Body); os.IsTimeout(err) {
		t.Error("the stream goes on")
	}
	_ = stream.Body.Close()
	if got, _ := c.call(token, "GET /api/v1/status", ""); got != http.StatusUnauthorized {
		t.Errorf("it still gives %d", got)
	}
	folder, _ := access.UsersFolder()
	list, _ := os.ReadFile(string(folder) + "/tokens.json")
	if info, err := os.Stat(folder.OwnFile()); err != nil || info.Mode().Perm() != 0o600 || strings.Contains(string(list), tokens["viewer"]) {
		t.Errorf("a token lies open: %v, %v", info, err)
	}
}

func TestTokensOfVersion1StillCount(t *testing.T) {
	if caller, _ := access.Folder("testdata/tokens-version1").Identify("ffb1_FIXTUREFIXTUREFIXTUREFIXTU"); caller != (access.Caller{Name: "night shift", Role: access.Operator}) {
		t.Errorf("it is %v", caller)
	}
}

func TestTheSameProjectIsNotRunTwiceByMistake(t *testing.T) {
	c := serve(t, gateway.API{}, http.DefaultClient)
	again := func(api gateway.API) error {
		p, err := project.Load(c.dir, project.Options{})
		if err != nil {
			t.Fatal(err)
		}
		return gateway.Run(t.Context(), p, gateway.Options{API: &api, For: new(time.Millisecond)})
	}
	for range 2 { // a run that is meant leaves the first one's claim
		if err := again(gateway.API{}); err == nil || !strings.Contains(err.Error(), "is already running") {
			t.Errorf("the second run ends with %v", err)
		}
		if err := again(gateway.API{Listen: "0"}); err != nil {
			t.Error(err)
		}
	}
}
