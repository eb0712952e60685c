package link

import (
	"cmp"
	"crypto/tls"
	"crypto/x509"
	"fmt"
	"io"
	"log"
	"slices"
	"strings"
	"time"

	"github.com/simonvetter/modbus"

	"github.com/flexblock/ffb/gateway/internal/network"
	"github.com/flexblock/ffb/gateway/internal/serialport"
	"github.com/flexblock/ffb/lang/source"
)

var schemes = []string{"tcp", "rtu", "rtuovertcp", "udp", "tcp+tls"}

// An Endpoint is a URL taken apart. Place is host:port, or the path of a serial port.
type Endpoint struct{ Scheme, Place string }

func (e Endpoint) String() string { return e.Scheme + "://" + e.Place }

// Serial reports whether the endpoint is a serial port of this computer.
func (e Endpoint) Serial() bool { return e.Scheme == "rtu" }

// RTU reports whether its frames have a checksum and no transaction number.
func (e Endpoint) RTU() bool { return strings.HasPrefix(e.Scheme, "rtu") }

// ParseURL reads a device's URL, and adds the usual port if it has none.
func ParseURL(text string) (Endpoint, error) {
	scheme, place, found := strings.Cut(strings.TrimSpace(text), "://")
	e := Endpoint{strings.ToLower(scheme), place}
	switch {
	case !found || place == "":
		return e, fmt.Errorf("%q is not a Modbus URL; write it like tcp://192.168.1.20:502 or rtu:///dev/ttyUSB0", text)
	case !slices.Contains(schemes, e.Scheme):
		return e, fmt.Errorf("Modbus has no transport %s%s", scheme, source.Hint(scheme, schemes)) //nolint:staticcheck // a proper name
	case strings.Contains(place, "?"):
		return e, fmt.Errorf("%q cannot hold settings; give baud, parity and unit beside it", text)
	case e.Serial() && strings.HasPrefix(place, "dev/"):
		return e, fmt.Errorf("%q lacks a slash; write rtu:///%s", text, place)
	case e.Serial():
		e.Place = serialport.Named(place)
		return e, nil
	}
	if e.Place, found = network.Place(strings.TrimSuffix(place, "/"), cmp.Or(map[string]int{"tcp+tls": 802}[e.Scheme], 502)); !found {
		return e, fmt.Errorf("%q needs a host and a port from 1 to 65535, like %s://192.168.1.20:502", text, e.Scheme)
	}
	return e, nil
}

// Framing is how characters go on a serial line.
type Framing struct {
	Baud     int
	Parity   string // one of Parities
	StopBits int
}

// Parities lists the kinds of parity.
var Parities = []string{"none", "even", "odd"}

// ParityOf returns the parity that a letter like the E of 8E1 stands for, or "".
func ParityOf(letter string) string {
	return map[string]string{"N": "none", "E": "even", "O": "odd"}[strings.ToUpper(letter)]
}

// NewFraming fills in what is zero with the Modbus standard's 19200 baud and even parity, and 1 stop bit.
func NewFraming(baud int, parity string, stopBits int) (Framing, error) {
	f := Framing{cmp.Or(baud, 19200), cmp.Or(parity, "even"), cmp.Or(stopBits, 1)}
	if !slices.Contains(serialport.Bauds, f.Baud) {
		return f, fmt.Errorf("%d baud cannot be set; choose from %s", baud, strings.Trim(fmt.Sprint(serialport.Bauds), "[]"))
	}
	return f, nil
}

func (f Framing) String() string {
	return fmt.Sprintf("%d 8%s%d", f.Baud, strings.ToUpper(f.Parity[:1]), f.StopBits)
}

// Settings say how to reach the devices on one line.
type Settings struct {
	Endpoint
	Framing
	// Timeout is the time for a device to answer. The time that the frames take on a serial line comes on top.
	Timeout time.Duration
	// Longest is the most registers in one request.
	Longest int
	// Credentials are fetched at each opening of a TLS connection, so that renewed ones are taken up.
	Credentials func() (*tls.Certificate, *x509.CertPool, error)
}

// Patience is the time that one request may take.
func (s Settings) Patience() time.Duration {
	if !s.RTU() {
		return s.Timeout
	}
	const bitsEach, overhead = 11, 24 // of a character; of a request and its reply, in characters
	return s.Timeout + time.Duration(2*s.Longest+overhead)*bitsEach*time.Second/time.Duration(s.Baud)
}

func (s Settings) newClient() (client *modbus.ModbusClient, err error) {
	conf := &modbus.ClientConfiguration{
		URL: s.Endpoint.String(), Timeout: s.Patience(), Logger: log.New(io.Discard, "", 0),
		Speed: uint(s.Baud), DataBits: 8, StopBits: uint(s.StopBits),
		Parity: map[string]uint{"none": modbus.PARITY_NONE, "even": modbus.PARITY_EVEN, "odd": modbus.PARITY_ODD}[s.Parity],
	}
	if s.Scheme == "tcp+tls" {
		if conf.TLSClientCert, conf.TLSRootCAs, err = s.Credentials(); err != nil {
			return nil, err
		}
	}
	return modbus.NewClient(conf)
}

// Credentials makes Settings.Credentials from three PEM files, which read returns.
func Credentials(read func(name string) ([]byte, error), cert, key, ca string) func() (*tls.Certificate, *x509.CertPool, error) {
	return func() (*tls.Certificate, *x509.CertPool, error) {
		var pem [3][]byte
		for i, name := range []string{cert, key, ca} {
			var err error
			if pem[i], err = read(name); err != nil {
				return nil, nil, err
			}
		}
		own, err := tls.X509KeyPair(pem[0], pem[1])
		if err != nil {
			return nil, nil, fmt.Errorf("%s and %s are not a certificate and its key in PEM form: %w", cert, key, err)
		}
		trusted := x509.NewCertPool()
		if !trusted.AppendCertsFromPEM(pem[2]) {
			return nil, nil, fmt.Errorf("%s holds no certificate in PEM form", ca)
		}
		return &own, trusted, nil
	}
}
