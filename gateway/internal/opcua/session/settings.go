package session

import (
	"fmt"
	"strings"
	"time"
	"unicode"

	"github.com/flexblock/ffb/gateway/internal/network"
)

const (
	scheme    = "opc.tcp://"
	usualPort = 4840
	// Plain ends the URL of an emulator, which has no security, so that the project need not change.
	Plain = "?security=none"
)

// An Endpoint is a URL taken apart. Place is host:port.
type Endpoint struct {
	Place, Path string
	Plain       bool
}

func (e Endpoint) String() string { return scheme + e.Place + e.Path }

// ParseURL reads a server's URL, and adds the usual port if it has none.
func ParseURL(text string) (e Endpoint, err error) {
	rest := strings.TrimSpace(text)
	if len(rest) < len(scheme) || !strings.EqualFold(rest[:len(scheme)], scheme) {
		return e, fmt.Errorf("%q is not an OPC UA URL; write it like opc.tcp://192.168.1.30:4840", text)
	}
	rest, e.Plain = strings.CutSuffix(rest[len(scheme):], Plain)
	place, path, _ := strings.Cut(strings.TrimRightFunc(rest, unicode.IsSpace), "/")
	if path != "" {
		e.Path = "/" + path
	}
	var ok bool
	e.Place, ok = network.Place(place, usualPort)
	switch _, loopback := network.Loopback(e.Place); {
	case strings.Contains(rest, "?"):
		err = fmt.Errorf("%q cannot hold settings; give security and user beside it", text)
	case !ok:
		err = fmt.Errorf("%q needs a host and a port from 1 to 65535, like opc.tcp://192.168.1.30:4840", text)
	case e.Plain && !loopback:
		err = fmt.Errorf("%q may end in %s on loopback only; write security: none beside it", text, Plain)
	}
	return e, err
}

// The kinds of security.
const (
	Encrypted = "SignAndEncrypt"
	Signed    = "Sign"
	None      = "none"
)

// Securities lists them.
var Securities = []string{Encrypted, Signed, None}

// Policies lists the sets of algorithms, the best first. Those from firstOutdated on rest on SHA-1, and must be asked for.
var Policies = []string{"Aes256_Sha256_RsaPss", "Basic256Sha256", "Aes128_Sha256_RsaOaep", "Basic256", "Basic128Rsa15"}

const firstOutdated = 3

// KeyFiles name a certificate and its private key.
type KeyFiles struct{ Cert, Key string }

// Settings say how to reach a server, and as whom.
type Settings struct {
	Endpoint
	Security, Policy string
	// Trust holds fingerprints, and names of files with the server's certificate or its issuer's.
	Trust []string
	// Own is the client's certificate. Without one, it has the one that ffb makes.
	Own KeyFiles
	// The login is by User, by UserFiles, or anonymous.
	User      string
	UserFiles KeyFiles
	// Password and ReadFile are called at each opening, so that what is renewed is taken up.
	Password func() (string, error)
	ReadFile func(name string) ([]byte, error)
	// Timeout is the time for an answer, and Silence how long a subscription may give none.
	Timeout, Silence time.Duration
}
