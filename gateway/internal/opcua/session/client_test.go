package session

import (
	"context"
	"crypto/ed25519"
	"crypto/rand"
	"crypto/x509"
	"errors"
	"net"
	"strings"
	"testing"
	"time"

	"github.com/gopcua/opcua/ua"
	"github.com/gopcua/opcua/uacp"
	"github.com/gopcua/opcua/uasc"

	"github.com/flexblock/ffb/gateway/internal/network"
)

// offerLogin answers as far as the session's creation, and wants the password encrypted for cert.
func offerLogin(tcp net.Conn, cert []byte) {
	conn, _ := uacp.NewConn(tcp.(*net.TCPConn), uacp.DefaultServerACK)
	if _, err := conn.Receive(); err != nil || conn.Send("ACKF", uacp.DefaultServerACK) != nil {
		return
	}
	channel, _ := uasc.NewServerSecureChannel("", conn, &uasc.Config{SecurityPolicyURI: ua.SecurityPolicyURINone, SecurityMode: ua.MessageSecurityModeNone}, make(chan error, 1), 1, 0, 1)
	ctx := context.Background()
	for message := channel.Receive(ctx); message.Err == nil; message = channel.Receive(ctx) {
		var response ua.Response
		switch message.Request().(type) {
		case *ua.GetEndpointsRequest:
			response = &ua.GetEndpointsResponse{Endpoints: []*ua.EndpointDescription{{
				EndpointURL: scheme + "plc", SecurityMode: ua.MessageSecurityModeNone, SecurityPolicyURI: ua.SecurityPolicyURINone,
				Server:             &ua.ApplicationDescription{ApplicationName: ua.NewLocalizedText("plc")},
				UserIdentityTokens: []*ua.UserTokenPolicy{{TokenType: ua.UserTokenTypeUserName, SecurityPolicyURI: ua.SecurityPolicyURIBasic256Sha256}},
			}}}
		case *ua.CreateSessionRequest:
			response = &ua.CreateSessionResponse{SessionID: ua.NewNumericNodeID(1, 1), AuthenticationToken: ua.NewNumericNodeID(1, 2),
				ServerCertificate: cert, ServerSignature: &ua.SignatureData{}}
		default:
			continue
		}
		response.SetHeader(&ua.ResponseHeader{ServiceDiagnostics: &ua.DiagnosticInfo{}, AdditionalHeader: ua.NewExtensionObject(nil)})
		_ = channel.SendResponseWithContext(ctx, message.RequestID, response)
	}
}

func TestACertificateThatIsNotRSAIsARefusal(t *testing.T) {
	public, private, _ := ed25519.GenerateKey(nil)
	cert, err := x509.CreateCertificate(rand.Reader, new(x509.Certificate), new(x509.Certificate), public, private)
	if err != nil {
		t.Fatal(err)
	}
	place, stop, err := network.Serve("127.0.0.1:0", func(conn net.Conn) { offerLogin(conn, cert) })
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(stop)
	_, err = Open(t.Context(), Settings{Endpoint: Endpoint{Place: place}, Security: None, Timeout: time.Minute,
		User: "me", Password: func() (string, error) { return "secret", nil }})
	if !errors.As(err, new(Refusal)) || !strings.Contains(err.Error(), "RSA") {
		t.Errorf("it ends with %v", err)
	}
}
