package link

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/flexblock/ffb/gateway/internal/hart/wire"
	"github.com/flexblock/ffb/gateway/internal/network"
	"github.com/flexblock/ffb/gateway/internal/serialport"
	"github.com/flexblock/ffb/lang/source"
)

// The transports, by their URL's scheme.
const (
	Serial = "serial"
	TCP    = "hart-ip"
	UDP    = "hart-ip+udp"
)

var schemes = map[string]string{Serial: Serial, TCP: TCP, UDP: UDP, "hart-ip+tcp": TCP}

// An Endpoint is a URL taken apart. Place is host:port, or the path of a serial port.
type Endpoint struct{ Scheme, Place string }

func (e Endpoint) String() string { return e.Scheme + "://" + e.Place }

// ParseURL reads a device's URL, and adds the usual port if it has none.
func ParseURL(text string) (Endpoint, error) {
	scheme, place, found := strings.Cut(strings.TrimSpace(text), "://")
	e := Endpoint{schemes[strings.ToLower(scheme)], place}
	switch {
	case !found || place == "":
		return e, fmt.Errorf("%q is not a HART URL; write it like hart-ip://192.168.1.40:5094 or serial:///dev/ttyUSB1", text)
	case e.Scheme == "":
		return e, fmt.Errorf("%q has no transport of HART%s", text, source.Hint(scheme, slices.Sorted(maps.Keys(schemes))))
	case strings.Contains(place, "?"):
		return e, fmt.Errorf("%q cannot hold settings; give address and master beside it", text)
	case e.Scheme == Serial && strings.HasPrefix(place, "dev/"):
		return e, fmt.Errorf("%q lacks a slash; write serial:///%s", text, place)
	case e.Scheme == Serial:
		e.Place = serialport.Named(place)
		return e, nil
	}
	if e.Place, found = network.Place(strings.TrimSuffix(place, "/"), wire.Port); !found {
		return e, fmt.Errorf("%q needs a host and a port from 1 to 65535, like %s://192.168.1.40:5094", text, e.Scheme)
	}
	return e, nil
}

// UsualTimeout allows a wired device its 257 ms and a modem's delay, and a gateway the time to ask one.
func (e Endpoint) UsualTimeout() time.Duration {
	if e.Scheme == Serial {
		return 500 * time.Millisecond
	}
	return 2 * time.Second
}

// Settings say how to be the master of one line.
type Settings struct {
	Endpoint
	Secondary bool
	// Timeout is the time for an answer to begin.
	Timeout time.Duration
}
