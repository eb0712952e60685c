// Package server is the emulator's OPC UA server, on gopcua's channel and encoding. It has no security.
//
// gopcua's own server panics on ordinary requests, in goroutines where nothing can
// recover, and using it would link it into the program that is also the live gateway.
package server

import (
	"context"
	"crypto/rand"
	"net"
	"sync"
	"time"

	"github.com/gopcua/opcua/ua"
	"github.com/gopcua/opcua/uacp"
	"github.com/gopcua/opcua/uasc"

	"github.com/flexblock/ffb/gateway/internal/network"
)

// URI names the server.
const URI = "urn:ffb:emulator"

// maxOperations keeps a response within one chunk, for the library's channel cannot split one.
const maxOperations = 200

// Listen serves the space, and returns the address that it took.
func (s *Space) Listen(address string) (taken string, stop func(), err error) {
	return network.Serve(address, func(conn net.Conn) {
		defer func() { _ = recover() }() // the library's decoder panics on some damaged messages, which ends that connection only
		channel, err := accept(conn.(*net.TCPConn))
		if err != nil {
			return
		}
		c := &client{Space: s, channel: channel, url: "opc.tcp://" + conn.LocalAddr().String(), subscriptions: map[uint32]*subscription{}}
		ctx, cancel := context.WithCancel(context.Background())
		var publishing sync.WaitGroup
		defer publishing.Wait()
		defer cancel()
		publishing.Go(func() { c.publishUntil(ctx) })
		for message := channel.Receive(ctx); message.Err == nil; message = channel.Receive(ctx) {
			if _, closing := message.Request().(*ua.CloseSecureChannelRequest); closing {
				return
			} else if message.Request() != nil {
				c.serve(pending{message.RequestID, message.Request()})
			}
		}
	})
}

// accept does the greeting itself, for the library's would dial out if it were asked to.
func accept(tcp *net.TCPConn) (*uasc.SecureChannel, error) {
	conn, err := uacp.NewConn(tcp, uacp.DefaultServerACK)
	if err != nil {
		return nil, err
	}
	if hello, err := conn.Receive(); err != nil || string(hello[:4]) != "HELF" {
		return nil, ua.StatusBadTCPMessageTypeInvalid
	}
	if err := conn.Send("ACKF", uacp.DefaultServerACK); err != nil {
		return nil, err
	}
	settings := &uasc.Config{SecurityPolicyURI: ua.SecurityPolicyURINone, SecurityMode: ua.MessageSecurityModeNone}
	return uasc.NewServerSecureChannel("", conn, settings, make(chan error, 1), 1, 0, 1)
}

// A client is one connection, with the session and the subscriptions that end with it.
type client struct {
	*Space
	channel *uasc.SecureChannel
	url     string

	mu            sync.Mutex
	subscriptions map[uint32]*subscription
	publishes     []pending
	serial        uint32
}

type pending struct {
	id uint32
	ua.Request
}

func (c *client) respond(to pending, response ua.Response, status ua.StatusCode) {
	if status != ua.StatusOK {
		response = new(ua.ServiceFault)
	}
	response.SetHeader(&ua.ResponseHeader{Timestamp: time.Now(), RequestHandle: to.Header().RequestHandle, ServiceResult: status,
		ServiceDiagnostics: &ua.DiagnosticInfo{}, AdditionalHeader: ua.NewExtensionObject(nil)})
	_ = c.channel.SendResponseWithContext(context.Background(), to.id, response) // a broken connection shows in the next Receive
}

// each gives the results of a request's operations, or sets status if there are too many.
func each[Operation, Result any](operations []Operation, status *ua.StatusCode, do func(Operation) Result) (results []Result) {
	if len(operations) > maxOperations {
		*status = ua.StatusBadTooManyOperations
		return nil
	}
	for _, operation := range operations {
		results = append(results, do(operation))
	}
	return results
}

func (c *client) serve(p pending) {
	c.mu.Lock()
	defer c.mu.Unlock()
	var response ua.Response
	var status ua.StatusCode
	switch r := p.Request.(type) {
	case *ua.GetEndpointsRequest:
		response = &ua.GetEndpointsResponse{Endpoints: c.endpoints()}
	case *ua.FindServersRequest:
		response = &ua.FindServersResponse{Servers: []*ua.ApplicationDescription{c.endpoints()[0].Server}}
	case *ua.CreateSessionRequest:
		response = &ua.CreateSessionResponse{SessionID: ua.NewNumericNodeID(1, 1), AuthenticationToken: ua.NewNumericNodeID(1, 2),
			RevisedSessionTimeout: r.RequestedSessionTimeout, ServerNonce: nonce(), ServerEndpoints: c.endpoints(), ServerSignature: &ua.SignatureData{}}
	case *ua.ActivateSessionRequest:
		response = &ua.ActivateSessionResponse{ServerNonce: nonce()}
	case *ua.CloseSessionRequest:
		clear(c.subscriptions)
		response = &ua.CloseSessionResponse{}
	case *ua.ReadRequest:
		response = &ua.ReadResponse{Results: each(r.NodesToRead, &status, c.read)}
	case *ua.WriteRequest:
		response = &ua.WriteResponse{Results: each(r.NodesToWrite, &status, c.write)}
	case *ua.BrowseRequest:
		response = &ua.BrowseResponse{Results: each(r.NodesToBrowse, &status, c.browse)}
	case *ua.BrowseNextRequest:
		response = &ua.BrowseNextResponse{Results: each(r.ContinuationPoints, &status, c.resume)}
	case *ua.PublishRequest:
		c.publishes = append(c.publishes, p)
		return
	default:
		response, status = c.manageSubscriptions(r)
	}
	c.respond(p, response, status)
}

func nonce() []byte {
	b := make([]byte, 32)
	_, _ = rand.Read(b) // it never fails
	return b
}

func (c *client) endpoints() []*ua.EndpointDescription {
	return []*ua.EndpointDescription{{
		EndpointURL: c.url, SecurityMode: ua.MessageSecurityModeNone, SecurityPolicyURI: ua.SecurityPolicyURINone,
		Server:              &ua.ApplicationDescription{ApplicationURI: URI, ApplicationName: ua.NewLocalizedText("ffb emulate"), DiscoveryURLs: []string{c.url}},
		UserIdentityTokens:  []*ua.UserTokenPolicy{{PolicyID: "anonymous", TokenType: ua.UserTokenTypeAnonymous}},
		TransportProfileURI: "http://opcfoundation.org/UA-Profile/Transport/uatcp-uasc-uabinary",
	}}
}
