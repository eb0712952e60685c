package hart_test

import (
	"fmt"
	"net"
	"testing"
	"time"

	"github.com/flexblock/ffb/gateway/device"
	"github.com/flexblock/ffb/gateway/internal/crew"
	"github.com/flexblock/ffb/gateway/internal/devicetest"
	"github.com/flexblock/ffb/gateway/internal/hart/link"
	"github.com/flexblock/ffb/gateway/internal/network"
)

func TestAPanicOfOneUnitEndsTheLineAndIsRaisedInRun(t *testing.T) {
	on(t, "serial tcp udp", func(t *testing.T, transport string, l *loop, _ *transmitter) {
		l.devices = append(l.devices, newTransmitter(7, 1))
		r := devicetest.New(t, t.TempDir(), fmt.Sprintf("devices: {A: &a {protocol: hart, url: %q, timeout: 1m}, B: {<<: *a, address: 1}}", transports[transport](l, t)))
		r.Images["A"] = device.NewImage(r.Devices[0], func() time.Duration { panic("unit") })
		if caught := crew.Catch(func() { r.Drivers[0].Run(t.Context(), r.Images) }); caught == nil || caught.Value != "unit" {
			t.Errorf("Run raises %v", caught)
		}
	})
}

func panickingMaster(t *testing.T, url string) *link.Master {
	endpoint, err := link.ParseURL(url)
	if err != nil {
		t.Fatal(err)
	}
	return link.Start(t.Context(), link.Settings{Endpoint: endpoint, Timeout: time.Minute}, func(link.Answer) { panic("master") })
}

func checkPanicOf(t *testing.T, m *link.Master) {
	_, err := m.Ask(link.Query{})
	if caught := crew.Catch(m.Wait); err == nil || caught == nil || caught.Value != "master" {
		t.Errorf("the request ends with %v, and Wait raises %v", err, caught)
	}
}

func TestAPanicOfTheMasterFreesItsCallersAndItsReader(t *testing.T) {
	on(t, "serial tcp udp", func(t *testing.T, transport string, l *loop, d *transmitter) {
		l.tamper = func(int, []byte) [][]byte { return [][]byte{d.burst(1, pack(0, 45, 1.5))} }
		checkPanicOf(t, panickingMaster(t, transports[transport](l, t)))
	})
}

func TestAPanicWhileASessionOpensEndsItsReader(t *testing.T) {
	address, stop, err := network.Serve("127.0.0.1:0", func(conn net.Conn) {
		for b := make([]byte, 64); ; {
			if _, err := conn.Read(b); err != nil {
				return
			}
			_, _ = conn.Write(envelope(2, pack(0, 0, 3, 0, 0, 0), newTransmitter(7, 0).burst(1, pack(0, 45, 1.5))))
		}
	})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(stop)
	checkPanicOf(t, panickingMaster(t, "hart-ip://"+address))
}
