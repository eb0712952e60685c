package opcua_test

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"io"
	"net"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/flexblock/ffb/gateway/device"
	"github.com/flexblock/ffb/gateway/internal/devicetest"
	"github.com/flexblock/ffb/gateway/internal/network"
)

// spoiling leads to a server, and shows spoil each of its messages.
func spoiling(t *testing.T, url string, spoil func([]byte)) string {
	place, stop, err := network.Serve("127.0.0.1:0", func(near net.Conn) {
		far, err := net.Dial("tcp", strings.TrimPrefix(url, "opc.tcp://"))
		if err != nil {
			return
		}
		go func() { _, _ = io.Copy(far, near); _ = far.Close() }()
		for header := make([]byte, 8); err == nil; {
			if _, err = io.ReadFull(far, header); err == nil {
				message := slices.Concat(header, make([]byte, binary.LittleEndian.Uint32(header[4:])-8))
				_, _ = io.ReadFull(far, message[8:])
				spoil(message)
				_, err = near.Write(message)
			}
		}
	})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(stop)
	return "opc.tcp://" + place
}

func TestAMessageThatCrashesTheLibraryCostsOnlyItsSession(t *testing.T) {
	const two = "devices: {A: &a {protocol: opcua, security: none, url: %q, timeout: 1m, points: {P: {node: /P}}}, B: {<<: *a, url: %q}}"
	p, err := devicetest.Load(fmt.Sprintf(two, "opc.tcp://plant.invalid", "opc.tcp://plant.invalid"))
	if err != nil {
		t.Fatal(err)
	}
	urls, stop, err := p.Drivers[0].(device.Emulator).Emulate(map[string]device.Plant{"A": counting{}, "B": counting{}})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(stop)
	for name, spoil := range map[string]func([]byte){
		"an array of length -2": func(message []byte) {
			if at := bytes.Index(message, []byte("\x1c\x00\x00\x00http://opcfoundation.org/UA/")); at > 0 {
				copy(message[at-4:], "\xfe\xff\xff\xff")
			}
		},
		"a buffer of 4 bytes": func(message []byte) {
			if bytes.HasPrefix(message, []byte("ACKF")) {
				copy(message[12:], "\x04\x00\x00\x00")
			}
		},
	} {
		t.Run(name, func(t *testing.T) {
			var mended atomic.Bool
			r := devicetest.New(t, t.TempDir(), fmt.Sprintf(two, spoiling(t, urls["A"], func(message []byte) {
				if !mended.Load() {
					spoil(message)
				}
			}), urls["B"])).Start()
			r.AwaitAlarm("has made the OPC UA library fail")
			if r.Await("B.P", 0); r.Value("A.P").Usable() || r.Value("B.COMM.OUTAGES").Num > 0 {
				t.Errorf("A.P is %v, and the events are %v", r.Value("A.P"), r.Cycle.Events)
			}
			mended.Store(true)
			r.Await("A.P", 0)
		})
	}
}
