package bus

import (
	"cmp"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"net/url"
	"regexp"
	"slices"
	"strings"

	"github.com/nats-io/nats.go"

	"github.com/flexblock/ffb/gateway/internal/config"
	"github.com/flexblock/ffb/gateway/internal/network"
	"github.com/flexblock/ffb/lang/source"
)

// Keys are those of the cluster section that say how NATS is reached.
var Keys = []string{"name", "servers", "credentials", "user", "password", "token", "tls"}

// Settings say how NATS is reached. Variables and files are read only when it is, so a dry run needs none.
type Settings struct {
	// Name keeps this system apart from others on the same servers.
	Name string
	// Text changes with anything that is written about the connection.
	Text string

	servers         []string
	folder          config.Folder
	credentials     string
	user            string
	password, token func() (string, error)
	ca, cert, key   string
	secure          bool
}

var subjectWord = regexp.MustCompile(`^[A-Za-z][A-Za-z\d_]{0,63}$`)

// IsName reports whether a text can name a system or a gateway, and so stand in a subject.
func IsName(text string) bool { return subjectWord.MatchString(text) }

// ReadSettings reads the keys of a cluster section.
func ReadSettings(f config.Fields) Settings {
	s := Settings{Name: f.Get("name").String("plant"), folder: f.Folder(), credentials: f.Get("credentials").String(""), user: f.Get("user").String("")}
	if !IsName(s.Name) {
		f.Get("name").Errorf("a cluster's name has up to 64 of A to Z, digits and _, and starts with a letter")
	}
	for _, key := range Keys {
		s.Text += f.Get(key).Text() + "\n"
	}
	s.password, s.token = f.Get("password").Secret(), f.Get("token").Secret()
	logins := slices.DeleteFunc([]string{"credentials", "user", "token"}, func(key string) bool { return !f.Get(key).Exists() })
	if len(logins) > 1 {
		f.Get(logins[1]).Errorf("%s and %s are two ways to log in; keep one", logins[0], logins[1])
	} else if f.Get("user").Exists() != f.Get("password").Exists() {
		f.Errorf(`a user and a password go together, like user: north and password: "${NATS_PASSWORD}"`)
	}
	security := f.Get("tls").Fields("ca", "cert", "key")
	s.secure, s.ca, s.cert, s.key = security.Exists(), security.Get("ca").String(""), security.Get("cert").String(""), security.Get("key").String("")
	if (s.cert == "") != (s.key == "") {
		security.Errorf("a cert and its key go together; give both, or neither")
	}
	for _, item := range f.Get("servers").Items() {
		if s.servers = append(s.servers, item.String("")); strings.Contains(item.String(""), "${") {
			continue
		}
		switch urls, err := parseServers(item.String("")); {
		case errors.Is(err, errLoginInURL): // at the start of the file, for its own line would show the secret
			item.Findings().Errorf(item.Pos().File.At(1, 1), "on line %d, %v", item.Pos().Line(), err)
		case err != nil:
			item.Errorf("%v", err)
		case !s.secure && slices.ContainsFunc(urls, isExposed):
			item.Warnf("whoever reaches this network can read and forge the plant's values; use tls://, and a login")
		}
	}
	return s
}

var errLoginInURL = errors.New("a server's URL holds a login; give it as user and password, or as token")

// parseServers takes one URL, or several with commas between them as NATS's own tools do.
func parseServers(text string) (urls []string, err error) {
	for one := range strings.SplitSeq(text, ",") {
		if one = strings.TrimSpace(one); strings.Contains(one, "@") {
			return nil, errLoginInURL
		} else if !strings.Contains(one, "://") {
			one = "nats://" + one
		}
		u, err := url.Parse(one)
		if err != nil || u.Scheme != "nats" && u.Scheme != "tls" || strings.Trim(u.Path, "/") != "" {
			return nil, fmt.Errorf("%q is not a NATS server's URL; write it like nats://10.0.0.1:4222 or tls://10.0.0.1:4222", one)
		}
		place, ok := network.Place(u.Host, nats.DefaultPort)
		if !ok {
			return nil, fmt.Errorf("%q needs a host, and perhaps a port from 1 to 65535", one)
		}
		urls = append(urls, u.Scheme+"://"+place)
	}
	return urls, nil
}

func isExposed(url string) bool {
	place, plain := strings.CutPrefix(url, "nats://")
	_, loopback := network.Loopback(place)
	return plain && !loopback
}

func (s Settings) urls() (string, error) {
	text, err := config.Expand(strings.Join(s.servers, ","))
	if err != nil {
		return "", fmt.Errorf("cluster.servers: %w", err)
	}
	urls, err := parseServers(cmp.Or(text, nats.DefaultURL))
	return strings.Join(urls, ","), err
}

func (s Settings) read(name string) ([]byte, error) {
	name, err := config.Expand(name)
	if err != nil {
		return nil, err
	}
	fsys, inside, shown := s.folder.Locate(name)
	return source.ReadBytes(fsys, inside, shown, 1<<20)
}

func (s Settings) login() (nats.Option, error) {
	if s.credentials != "" {
		data, err := s.read(s.credentials)
		if err == nil && !strings.Contains(string(data), "NATS USER JWT") {
			err = fmt.Errorf("%s is not a NATS credentials file; make one with nsc generate creds", s.credentials)
		}
		return nats.UserCredentialBytes(data), err
	}
	if s.user == "" {
		token, err := s.token()
		return nats.Token(token), err
	}
	user, err1 := config.Expand(s.user)
	password, err2 := s.password()
	return nats.UserInfo(user, password), cmp.Or(err1, err2)
}

func (s Settings) security() (*tls.Config, error) {
	c := &tls.Config{MinVersion: tls.VersionTLS12}
	if s.ca != "" {
		pem, err := s.read(s.ca)
		if c.RootCAs = x509.NewCertPool(); err != nil || !c.RootCAs.AppendCertsFromPEM(pem) {
			return nil, cmp.Or(err, fmt.Errorf("%s holds no certificate in PEM form", s.ca))
		}
	}
	if s.cert == "" {
		return c, nil
	}
	cert, err1 := s.read(s.cert)
	key, err2 := s.read(s.key)
	if err := cmp.Or(err1, err2); err != nil {
		return nil, err
	}
	pair, err := tls.X509KeyPair(cert, key)
	if err != nil {
		return nil, fmt.Errorf("%s and %s are not a certificate and its key in PEM form: %w", s.cert, s.key, err)
	}
	c.Certificates = []tls.Certificate{pair}
	return c, nil
}
