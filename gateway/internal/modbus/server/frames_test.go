package server

import (
	"bytes"
	"encoding/binary"
	"io"
	"net"
	"slices"
	"testing"
	"time"

	"github.com/simonvetter/modbus"

	"github.com/flexblock/ffb/gateway/internal/modbus/register"
)

// A recorder is unit 1. It panics at the address 13, and is busy at 14.
type recorder struct{ written []uint16 }

func (r *recorder) Read(unit int, _ register.Table, address int, _ []uint16) error {
	switch {
	case unit != 1:
		return ErrAbsent
	case address == 13:
		panic("handler")
	case address == 14:
		return modbus.ErrServerDeviceBusy
	}
	return nil
}

func (r *recorder) Write(unit int, table register.Table, address int, words []uint16) error {
	err := r.Read(unit, table, address, nil)
	if err == nil {
		r.written = words
	}
	return err
}

// A script is a stream that gives its pieces one by one, and never falls silent.
type script struct {
	pieces  [][]byte
	replies [][]byte
}

func (s *script) SetReadDeadline(time.Time) error { return nil }

func (s *script) Write(b []byte) (int, error) {
	s.replies = append(s.replies, bytes.Clone(b))
	return len(b), nil
}

func (s *script) Read(b []byte) (int, error) {
	if len(s.pieces) == 0 {
		return 0, io.EOF
	}
	n := copy(b, s.pieces[0])
	s.pieces = s.pieces[1:]
	return n, nil
}

func overRTU(h Handler, pieces ...[]byte) [][]byte {
	s := &script{pieces: pieces}
	AnswerRTU(s, h)
	return s.replies
}

func withChecksum(b ...byte) []byte {
	return binary.LittleEndian.AppendUint16(slices.Clone(b), Checksum(b))
}

func withHeader(b ...byte) []byte { return append([]byte{7, 7, 0, 0, 0, byte(len(b))}, b...) }

func TestAPanicOfAHandlerIsAnException(t *testing.T) {
	exchanges := [][2][]byte{
		{{1, 3, 0, 13, 0, 1}, {1, 0x83, 4}}, {{1, 1, 0, 13, 0, 1}, {1, 0x81, 4}}, {{1, 6, 0, 13, 0, 1}, {1, 0x86, 4}},
		{{1, 3, 0, 0, 0, 1}, {1, 3, 2, 0, 0}},
	}
	for _, c := range []struct {
		network string
		listen  func(string, Handler) (string, func(), error)
		frame   func(...byte) []byte
	}{{"tcp", ListenTCP, withHeader}, {"udp", ListenUDP, withHeader}, {"tcp", ListenRTU, withChecksum}} {
		address, stop, err := c.listen("127.0.0.1:0", new(recorder))
		if err != nil {
			t.Fatal(err)
		}
		t.Cleanup(stop)
		conn, err := net.Dial(c.network, address)
		if err != nil {
			t.Fatal(err)
		}
		t.Cleanup(func() { _ = conn.Close() })
		for _, exchange := range exchanges {
			want := c.frame(exchange[1]...)
			got := make([]byte, len(want))
			_, _ = conn.Write(c.frame(exchange[0]...))
			if _, err := io.ReadFull(conn, got); err != nil || !bytes.Equal(got, want) {
				t.Errorf("% X gives % X and %v, want % X", exchange[0], got, err, want)
			}
		}
	}
}

// checkReply holds a reply, from its function on, against the rules for its request.
func checkReply(t *testing.T, request, reply []byte, written []uint16) {
	t.Helper()
	if reply[0]&0x80 != 0 {
		if reply[0] != request[0]|0x80 || len(reply) != 2 || reply[1] < 1 || reply[1] > 4 || written != nil {
			t.Fatalf("% X is refused with % X, and writes %v", request, reply, written)
		}
		return
	}
	count, sound := int(wire.Uint16(request[3:])), bytes.Equal(reply, request[:5])
	switch request[0] {
	case 1, 2:
		sound = len(reply) == 2+(count+7)/8 && int(reply[1]) == len(reply)-2 && written == nil
	case 3, 4:
		sound = len(reply) == 2+2*count && int(reply[1]) == len(reply)-2 && written == nil
	case 5:
		sound = sound && slices.Equal(written, map[int][]uint16{0: {0}, 0xFF00: {1}}[count])
	case 6:
		sound = sound && slices.Equal(written, []uint16{uint16(count)})
	default:
		sound = sound && len(written) == count && count <= map[byte]int{15: 1968, 16: 123}[request[0]]
	}
	if !sound || reply[0] != request[0] || len(reply) > 253 {
		t.Fatalf("% X is answered with % X, and writes %v", request, reply, written)
	}
}

var requests = [][]byte{
	{1, 1, 0, 0, 0, 9}, {1, 3, 0, 0, 0, 125}, {1, 4, 255, 255, 0, 2}, {1, 5, 0, 0, 255, 0}, {1, 6, 0, 1, 2, 3}, {1, 15, 0, 0, 0, 9, 2, 255, 1},
	{1, 16, 0, 0, 0, 1, 2, 3, 4}, {1, 43}, {2, 3, 0, 0, 0, 1}, {1, 3, 0, 13, 0, 1},
	{1, 5, 0, 0, 0, 1},  // neither on nor off
	{1, 3, 0, 14, 0, 1}, // an error with no code of its own here
	append([]byte{1, 16, 0, 0, 0, 124, 248}, make([]byte, 248)...),
	append([]byte{1, 15, 0, 0, 0x07, 0xB1, 247}, make([]byte, 247)...),
}

func FuzzRTU(f *testing.F) {
	for i, request := range requests {
		f.Add(request, uint16(7*i))
	}
	f.Fuzz(func(t *testing.T, request []byte, at uint16) {
		if len(request) < 2 || len(request) > 300 {
			return
		}
		h, frame := new(recorder), withChecksum(request...)
		replies := overRTU(h, frame)
		if request[0] == 1 && whole(request[1:]) != (len(replies) == 1) {
			t.Fatalf("% X gets the replies % X", request, replies)
		}
		for _, reply := range replies {
			if Checksum(reply) != 0 || reply[0] != 1 {
				t.Fatalf("% X gets the frame % X", request, reply)
			}
			checkReply(t, request[1:], reply[1:len(reply)-2], h.written)
		}
		// A function that is not known has no length, so its start could pass for a frame.
		if _, known := tables[request[1]]; known && len(replies) == 1 {
			if cut := int(at) % len(frame); !slices.EqualFunc(overRTU(h, frame[:cut], frame[cut:]), replies, bytes.Equal) {
				t.Fatalf("% X is answered otherwise if it is cut at %d", frame, cut)
			}
		}
		frame[int(at/8)%len(frame)] ^= 1 << (at % 8)
		if h = new(recorder); overRTU(h, frame) != nil || h.written != nil {
			t.Fatalf("the damaged frame % X is obeyed", frame)
		}
	})
}

func FuzzDatagram(f *testing.F) {
	for _, request := range requests {
		f.Add(withHeader(request...))
	}
	f.Add([]byte{7, 7, 0, 1, 0, 6, 1, 6, 0, 1, 2, 3}) // another protocol
	f.Add([]byte{7, 7, 0, 0, 0, 9, 1, 6, 0, 1, 2, 3}) // cut short
	f.Fuzz(func(t *testing.T, datagram []byte) {
		h := new(recorder)
		reply := answerDatagram(h, datagram)
		if reply == nil {
			if h.written != nil {
				t.Fatalf("% X is obeyed in silence", datagram)
			}
			return
		}
		for _, b := range [][]byte{datagram, reply} {
			if !bytes.Equal(b[:4], []byte{datagram[0], datagram[1], 0, 0}) || int(wire.Uint16(b[4:])) != len(b)-6 || b[6] != 1 {
				t.Fatalf("% X is answered with % X", datagram, reply)
			}
		}
		checkReply(t, datagram[7:], reply[7:], h.written)
	})
}
