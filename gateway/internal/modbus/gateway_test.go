package modbus_test

import (
	"io"
	"net"
	"testing"
	"time"

	"github.com/flexblock/ffb/gateway/internal/modbus/link"
	"github.com/flexblock/ffb/gateway/internal/modbus/register"
	"github.com/flexblock/ffb/gateway/internal/network"
)

// serveHastyGateway gives up on its first request, and then passes that one's reply on for the next request of its length.
// Its device's registers hold their own address.
func serveHastyGateway(conn net.Conn) {
	var late []byte
	for n, request := 0, make([]byte, 12); ; n++ {
		if _, err := io.ReadFull(conn, request); err != nil {
			return
		}
		reply := []byte{request[7], 2 * request[11]}
		for i := range request[11] {
			reply = append(reply, 0, request[9]+i)
		}
		switch {
		case n == 0:
			late, reply = reply, []byte{request[7] | 0x80, 0x0B}
		case n == 1 && late[0] == reply[0] && len(late) == len(reply):
			reply = late
		}
		_, _ = conn.Write(append([]byte{request[0], request[1], 0, 0, 0, byte(1 + len(reply)), request[6]}, reply...))
	}
}

func TestAReplyThatAGatewayGaveUpOnDoesNotPassForTheNext(t *testing.T) {
	address, stop, err := network.Serve("127.0.0.1:0", serveHastyGateway)
	if err != nil {
		t.Fatal(err)
	}
	defer stop()
	l := link.New(link.Settings{Endpoint: link.Endpoint{Scheme: "tcp", Place: address}, Timeout: time.Minute})
	defer l.Close()
	r := link.Request{Unit: 1, Table: register.Holding, Address: 10, Words: make([]uint16, 2)}
	if l.Do(t.Context(), &r) == nil {
		t.Fatal("the gateway's exception was taken for a reply")
	}
	r.Address = 20
	if err := l.Do(t.Context(), &r); err != nil || r.Words[0] != 20 {
		t.Errorf("the registers from 20 read as %v, with %v", r.Words, err)
	}
}
