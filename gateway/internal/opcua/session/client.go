package session

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"runtime"
	"slices"
	"strings"
	"time"

	"github.com/gopcua/opcua"
	"github.com/gopcua/opcua/ua"
	"github.com/gopcua/opcua/uasc"

	"github.com/flexblock/ffb/gateway/internal/network"
)

const (
	// openingTime allows for a small PLC, which takes seconds over RSA.
	openingTime = 15 * time.Second
	// closingTime is short, for the server may be gone.
	closingTime = 500 * time.Millisecond
	// sessionLapse is short, as a server has few sessions and keeps one whose cable was cut.
	sessionLapse = 30 * time.Second
)

// A client is the library's, with its session. Only a helper process has one.
type client struct {
	Settings
	library *opcua.Client
}

// connect checks the server's certificate, and logs in.
func connect(ctx context.Context, settings Settings) (*client, error) {
	s := &client{Settings: settings}
	ctx, cancel := context.WithTimeout(ctx, max(s.Timeout, openingTime))
	defer cancel()
	asking, cancel := context.WithTimeout(ctx, s.Timeout)
	defer cancel()
	endpoints, err := opcua.GetEndpoints(asking, s.String(), opcua.RequestTimeout(s.Timeout))
	if err != nil {
		return nil, s.explainOpening(err)
	}
	plan, err := s.plan(endpoints)
	if err != nil {
		return nil, Refusal{error: err}
	}
	// The URL is the user's own: a server often announces a name that only it can resolve.
	if s.library, err = opcua.NewClient(s.String(), plan.options...); err != nil {
		return nil, err
	}
	if err = s.logIn(ctx, plan); err != nil {
		s.close()
		return nil, err
	}
	return s, nil
}

func (s *client) close() {
	ctx, cancel := context.WithTimeout(context.Background(), closingTime)
	defer cancel()
	_ = s.library.Close(ctx)
}

type plan struct {
	options []opcua.Option
	session *uasc.SessionConfig
	own     keyPair
}

func policyName(uri string) string { return uri[strings.LastIndex(uri, "#")+1:] }

func policyRank(uri string) int {
	if rank := slices.Index(Policies, policyName(uri)); rank >= 0 {
		return rank
	}
	return len(Policies)
}

var modes = map[string]ua.MessageSecurityMode{
	Encrypted: ua.MessageSecurityModeSignAndEncrypt, Signed: ua.MessageSecurityModeSign, None: ua.MessageSecurityModeNone,
}

// choose never settles for less than was asked for.
func (s *client) choose(endpoints []*ua.EndpointDescription) (ua.EndpointDescription, error) {
	slices.SortStableFunc(endpoints, func(a, b *ua.EndpointDescription) int {
		return policyRank(a.SecurityPolicyURI) - policyRank(b.SecurityPolicyURI)
	})
	var offers []string
	for _, e := range endpoints {
		if !strings.HasPrefix(e.EndpointURL, scheme) {
			continue
		}
		policy := policyName(e.SecurityPolicyURI)
		if e.SecurityMode == modes[s.Security] && (s.Security == None || policy == s.Policy || s.Policy == "" && policyRank(policy) < firstOutdated) {
			return *e, nil
		}
		for name, mode := range modes {
			if e.SecurityMode == mode {
				offers = append(offers, strings.TrimSuffix("security: "+name+" with policy: "+policy, " with policy: None"))
			}
		}
	}
	emulator := ""
	if _, loopback := network.Loopback(s.Place); loopback {
		emulator = "if it is ffb emulate, give the --url that it prints; else "
	}
	return ua.EndpointDescription{}, fmt.Errorf("%s does not offer %s; %sturn that on in the server, or write out one that it has: %s",
		s.Endpoint, strings.TrimSpace("the security "+s.Security+" "+s.Policy), emulator, cmp.Or(strings.Join(slices.Compact(offers), "; "), "it lists none"))
}

func (s *client) plan(endpoints []*ua.EndpointDescription) (p plan, err error) {
	e, err := s.choose(endpoints)
	if err != nil {
		return p, err
	}
	p.session = opcua.DefaultSessionConfig()
	p.session.SessionName, p.session.SessionTimeout = "ffb", sessionLapse+s.Silence
	p.session.ClientDescription = &ua.ApplicationDescription{ApplicationURI: "urn:ffb", ProductURI: "urn:ffb",
		ApplicationName: ua.NewLocalizedText("ffb"), ApplicationType: ua.ApplicationTypeClient}
	// The library has one timeout for all requests, so it gets the longest, and contexts give the others.
	p.options = []opcua.Option{opcua.AutoReconnect(false), opcua.RequestTimeout(max(s.Timeout, s.Silence, openingTime))}
	if s.Security != None {
		server, err := s.verify(e.ServerCertificate)
		if err != nil {
			return p, err
		}
		if e.ServerCertificate = server.Raw; s.Own.Cert == "" {
			p.own, err = generatedKeyPair()
		} else {
			p.own, err = readKeyPair(s.ReadFile, s.Own)
		}
		if err != nil {
			return p, err
		}
		if len(p.own.cert.URIs) > 0 {
			p.session.ClientDescription.ApplicationURI = p.own.cert.URIs[0].String()
		}
		p.options = append(p.options, opcua.Certificate(p.own.cert.Raw), opcua.PrivateKey(p.own.key))
	}
	p.options = append(p.options, opcua.SecurityFromEndpoint(&e, ua.UserTokenTypeAnonymous))
	err = s.planLogin(&p, e)
	return p, err
}

func (s *client) planLogin(p *plan, e ua.EndpointDescription) (err error) {
	kind, advice := ua.UserTokenTypeAnonymous, "wants a login; give user and password, or user_certificate, or in ffb probe --user"
	if s.User != "" {
		kind, advice = ua.UserTokenTypeUserName, "takes no login by user name; turn that on in the server, or leave user out"
	} else if s.UserFiles.Cert != "" {
		kind, advice = ua.UserTokenTypeCertificate, "takes no login by certificate; turn that on in the server, or give user and password"
	}
	tokens := slices.DeleteFunc(slices.Clone(e.UserIdentityTokens), func(t *ua.UserTokenPolicy) bool { return t.TokenType != kind })
	if len(tokens) == 0 {
		return fmt.Errorf("%s %s", s.Endpoint, advice)
	}
	policyOf := func(t *ua.UserTokenPolicy) string { return cmp.Or(t.SecurityPolicyURI, e.SecurityPolicyURI) }
	token := slices.MinFunc(tokens, func(a, b *ua.UserTokenPolicy) int { return policyRank(policyOf(a)) - policyRank(policyOf(b)) })
	p.session.AuthPolicyURI = policyOf(token)
	switch kind {
	case ua.UserTokenTypeUserName:
		if s.Security == Signed && policyOf(token) == ua.SecurityPolicyURINone {
			return fmt.Errorf("%s wants the password unencrypted; use security: %s", s.Endpoint, Encrypted)
		}
		p.session.UserIdentityToken = &ua.UserNameIdentityToken{PolicyID: token.PolicyID, UserName: s.User}
		p.session.AuthPassword, err = s.Password()
	case ua.UserTokenTypeCertificate:
		var user keyPair
		if user, err = readKeyPair(s.ReadFile, s.UserFiles); err == nil {
			p.session.UserIdentityToken = &ua.X509IdentityToken{PolicyID: token.PolicyID, CertificateData: user.cert.Raw}
			p.options = append(p.options, opcua.AuthPrivateKey(user.key))
		}
	default:
		p.session.UserIdentityToken = &ua.AnonymousIdentityToken{PolicyID: token.PolicyID}
	}
	return err
}

// refuseOtherKeys is deferred where the library takes the key of the session's certificate for RSA, unchecked.
func (s *client) refuseOtherKeys(err *error) {
	switch cause := recover().(type) {
	case nil:
	case *runtime.TypeAssertionError:
		*err = Refusal{error: fmt.Errorf("%s shows a certificate whose key ffb cannot use (%w); give the server one with an RSA key", s.Endpoint, cause)}
	default:
		panic(cause)
	}
}

func (s *client) logIn(ctx context.Context, p plan) (err error) {
	defer s.refuseOtherKeys(&err)
	var created *opcua.Session
	if err = s.library.Dial(ctx); err == nil {
		created, err = s.library.CreateSession(ctx, p.session)
	}
	// The library drops the reason when a server turns a channel down, and gives only the connection's end.
	var code ua.StatusCode
	if errors.As(err, &code); p.own.cert != nil && (errors.Is(err, io.EOF) || strings.Contains(Name(code), "Certificate") || code == ua.StatusBadSecurityChecksFailed) {
		return Refusal{error: fmt.Errorf("%s turns ffb's certificate down; on the server, trust %s, whose thumbprint is %X, and check the server's clock",
			s.Endpoint, p.own.file, digest1(p.own.cert.Raw))}
	}
	if err != nil {
		return s.explainOpening(err)
	}
	if created != nil { // the library returns neither a session nor an error for a wrong signature
		err = s.library.ActivateSession(ctx, created)
	}
	if err == nil && s.library.Session() == nil {
		return Refusal{error: fmt.Errorf("%s does not prove that its certificate is its own; check who answers at that address", s.Endpoint)}
	}
	if errors.As(err, &code) && code != ua.StatusBadTimeout {
		return Refusal{fmt.Errorf("%s refuses the login (%s); check the user, and the password or the certificate", s.Endpoint, Name(code)), true}
	}
	return s.explain(err)
}

func (s *client) explainOpening(err error) error {
	var failed *net.OpError
	if errors.As(err, &failed) && failed.Op == "dial" || errors.As(err, new(*net.DNSError)) {
		return network.ExplainDial(s.String(), "OPC UA", err)
	}
	return s.explain(err)
}
