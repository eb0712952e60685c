package hart_test

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"net"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/flexblock/ffb/gateway/internal/devicetest"
	"github.com/flexblock/ffb/gateway/internal/network"
	"github.com/flexblock/ffb/gateway/internal/serialport"
)

// The fakes lay their bytes out by themselves, so that they share no mistake with the package wire.

func pack(values ...any) (b []byte) {
	for _, v := range values {
		switch v := v.(type) {
		case int:
			b = append(b, byte(v))
		case float64:
			b = binary.BigEndian.AppendUint32(b, math.Float32bits(float32(v)))
		case string:
			b = append(b, v...)
		case []byte:
			b = append(b, v...)
		default:
			b = append(b, v.(byte))
		}
	}
	return b
}

func checked(b []byte) []byte {
	var sum byte
	for _, c := range b {
		sum ^= c
	}
	return append(b, sum)
}

// A transmitter has a level in m and a temperature.
type transmitter struct {
	revision, address, serial  int
	status, extended, standard byte
	unit, quality              byte
	pv, current, upper         float64
	changes                    int
	bursting                   bool
	tag                        []byte
	// own may answer in the place of the usual commands: with the code and the data.
	own func(command int, data []byte) []byte
}

func newTransmitter(revision, address int) *transmitter {
	return &transmitter{revision: revision, address: address, serial: 10 + address, unit: 45, quality: 0xC0, pv: 1.5 + float64(address), current: 16, upper: 2,
		tag: pack(0x04, 0x20, 0xC4, 0x82, 0x08, 0x20, 0x04, 0x20, 0xC4, bytes.Repeat([]byte{0x82, 0x08, 0x20}, 3), 1, 2, 120),
		own: func(int, []byte) []byte { return nil }}
}

func (d *transmitter) long() []byte { return pack(0x26, 0x06, 0, 0, d.serial) }

func (d *transmitter) obey(command int, data []byte) []byte {
	if reply := d.own(command, data); reply != nil {
		return reply
	}
	switch {
	case command == 0:
		return pack(0, pack(254, 0xA6, 0x06, 7, d.revision, 1, 1, 8, 0, 0, 0, d.serial, 5, 2, 0, d.changes, d.extended, 0, 0xA6, 0, 0xA6, 1)[:map[int]int{5: 12, 6: 17, 7: 22}[d.revision]])
	case command == 1:
		return pack(0, d.unit, d.pv)
	case command == 2:
		return pack(0, d.current, 75.0)
	case command == 3:
		return pack(0, d.current, d.unit, d.pv, 32, 21.0)
	case command == 9 && d.revision == 6 && data[0] > 240:
		return pack(2)
	case command == 9 && d.revision >= 6:
		reply := pack(0, d.extended)
		for _, code := range data {
			slot := map[byte][]byte{246: pack(d.unit, d.pv, d.quality), 247: pack(32, 21.0, 0xC0), 4: pack(12, 99.0, 0xC0)}
			slot[1], slot[0] = slot[246], slot[247]
			if slot[code] == nil {
				slot[code] = pack(250, 0x7F, 0xA0, 0, 0, 0x30)
			}
			reply = pack(reply, code, 0, slot[code])
		}
		return pack(reply, make([]byte, 4*(d.revision-6)))
	case command == 12:
		return pack(0, bytes.Repeat([]byte{0x04, 0x20, 0xC4}, 8))
	case command == 13:
		return pack(0, d.tag)
	case command == 15:
		return pack(0, 0, 0, d.unit, d.upper, 0.25, 0.5, 0, 250)
	case command == 18:
		d.tag = data
		return pack(0, data)
	case command == 20 && d.revision >= 6:
		return pack(0, "K\xF6ln 7", make([]byte, 26))
	case command == 48:
		return pack(0, 0, 0, 0, 0, 0, 0, d.extended, 0, d.standard)
	case command == 50 && d.revision >= 6:
		return pack(0, 1, 0, 250, 250)
	}
	return pack(64)
}

func (d *transmitter) frame(delimiter byte, address []byte, command int, reply []byte) []byte {
	if address = slices.Clone(address); d.bursting {
		address[0] |= 0x40
	}
	return pack(delimiter, address, command, len(reply)+1, reply[0], d.status, reply[1:])
}

func (d *transmitter) burst(command int, reply []byte) []byte {
	return checked(d.frame(0x81, d.long(), command, reply))
}

// A loop holds transmitters, and logs what they are sent.
type loop struct {
	sync.Mutex
	devices []*transmitter
	log     []string
	port    string
	// tamper may put other frames in the place of a reply.
	tamper func(command int, reply []byte) [][]byte
	// push sends a frame unasked.
	push func(frame []byte)
	// forget ends all sessions.
	forget func()
	// inactivity is what a HART-IP server grants, in ms; refusal is its status.
	inactivity uint32
	refusal    byte
}

func newLoop(devices ...*transmitter) *loop {
	return &loop{devices: devices, inactivity: 60000, tamper: func(_ int, reply []byte) [][]byte { return [][]byte{reply} }}
}

func (l *loop) change(f func()) {
	l.Lock()
	defer l.Unlock()
	f()
}

func (l *loop) count(text string) (n int) {
	l.change(func() { n = strings.Count(strings.Join(l.log, "\n")+"\n", text) })
	return n
}

// reply takes and gives a frame without its checksum.
func (l *loop) reply(request []byte) (command int, reply []byte) {
	address := request[1 : 2+request[0]>>7*4]
	command, data := int(request[1+len(address)]), request[3+len(address):]
	bare := pack(address[0]&0x3F, address[1:])
	for _, d := range l.devices {
		if bytes.Equal(bare, d.long()) || len(bare) == 1 && int(bare[0]) == d.address {
			l.log = append(l.log, strings.TrimSpace(fmt.Sprintf("%s command %d: % X", []string{"secondary", "primary"}[address[0]>>7], command, data)))
			return command, d.frame(request[0]|4, address, command, d.obey(command, slices.Clone(data)))
		}
	}
	return command, nil
}

func (l *loop) answer(request []byte) [][]byte {
	if !bytes.Equal(checked(slices.Clone(request[:len(request)-1])), request) {
		panic(fmt.Sprintf("the request % X has a wrong checksum", request))
	}
	if command, reply := l.reply(request[:len(request)-1]); reply != nil {
		return l.tamper(command, checked(reply))
	}
	return nil
}

// serveSerial echoes each request, as some modems do, and puts noise around each frame.
func (l *loop) serveSerial(t *testing.T) string {
	line, err := serialport.OpenPseudo()
	if err != nil {
		t.Skip(err)
	}
	t.Cleanup(func() { _ = line.Close() })
	random := rand.New(rand.NewPCG(7, 8))
	// The false starts claim more bytes than follow, so that none can pass its checksum by chance.
	noises := []string{"", "\x00\x13", "\xFF", "\xFF\xFF\x86\x26\x06\x00\x00\x0A\x09\xF0", "\xFF\xFF\x06\x80\x00\xF0", "\x86\x82\xFE\xFF\xFF\xFF", "\xFF\xFF\x00"}
	l.push = func(frame []byte) {
		_, _ = line.Write(pack(noises[random.IntN(len(noises))], bytes.Repeat([]byte{0xFF}, 2+random.IntN(4)), frame, noises[random.IntN(3)]))
	}
	l.port, l.forget = line.Path, func() { _ = line.File.Close() } // the near end stays open, so that no other test gets its number
	go func() {
		for in, preambles := bufio.NewReader(line), 0; ; preambles++ {
			delimiter, err := in.ReadByte()
			if err != nil {
				return
			} else if delimiter == 0xFF {
				continue
			}
			head := make([]byte, 3+delimiter>>7*4)
			_, _ = io.ReadFull(in, head)
			rest := make([]byte, head[len(head)-1]+1)
			if _, err := io.ReadFull(in, rest); err == nil && preambles >= 7 { // as command 0 asks
				l.change(func() {
					for _, frame := range append([][]byte{pack(delimiter, head, rest)}, l.answer(pack(delimiter, head, rest))...) {
						l.push(frame)
					}
				})
			}
			preambles = -1
		}
	}()
	return "serial://" + line.Path
}

func envelope(kind byte, head, body []byte) []byte {
	return pack(1, kind, head[2:6], (8+len(body))>>8, 8+len(body), body)
}

func (l *loop) respond(message []byte, send func([]byte)) {
	l.Lock()
	defer l.Unlock()
	l.push = func(frame []byte) { send(envelope(2, pack(0, 0, 3, 0, message[4:6]), frame)) }
	switch message[2] {
	case 0:
		l.log, message[3] = append(l.log, fmt.Sprint("initiate ", message[8])), l.refusal
		send(envelope(1, message, binary.BigEndian.AppendUint32(pack(message[8]), l.inactivity)))
	case 3:
		for _, frame := range l.answer(message[8:]) {
			send(envelope(1, message, frame))
		}
	default:
		l.log = append(l.log, []string{1: "close", 2: "keep-alive"}[message[2]])
		send(envelope(1, message, nil))
	}
}

func (l *loop) serveTCP(t *testing.T) string {
	address, stop, err := network.Serve("127.0.0.1:0", func(conn net.Conn) {
		l.change(func() { l.forget = func() { _ = conn.Close() } })
		for head := make([]byte, 8); ; {
			_, err := io.ReadFull(conn, head)
			body := make([]byte, max(int(binary.BigEndian.Uint16(head[6:]))-8, 0))
			if _, cut := io.ReadFull(conn, body); err != nil || cut != nil {
				return
			}
			l.respond(pack(head, body), func(b []byte) {
				for piece := range slices.Chunk(b, 5) {
					_, _ = conn.Write(piece)
				}
			})
		}
	})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(stop)
	return "hart-ip://" + address
}

// serveUDP opens sessions at one port, and holds them at another.
func (l *loop) serveUDP(t *testing.T) string {
	var ports [2]net.PacketConn
	var sessions sync.Map
	l.forget = sessions.Clear
	for i := range ports {
		var err error
		if ports[i], err = net.ListenPacket("udp", "127.0.0.1:0"); err != nil {
			t.Fatal(err)
		}
		t.Cleanup(func() { _ = ports[i].Close() })
	}
	for i, port := range ports {
		go func() {
			for b := make([]byte, 512); ; {
				n, from, err := port.ReadFrom(b)
				if err != nil {
					return
				}
				if i == 0 && b[2] == 0 {
					sessions.Store(from.String(), true)
				} else if _, open := sessions.Load(from.String()); !open || i == 0 {
					continue
				}
				l.respond(slices.Clone(b[:n]), func(b []byte) { _, _ = ports[1].WriteTo(b, from) })
			}
		}()
	}
	return "hart-ip+udp://" + ports[0].LocalAddr().String()
}

var transports = map[string]func(*loop, *testing.T) string{"serial": (*loop).serveSerial, "tcp": (*loop).serveTCP, "udp": (*loop).serveUDP}

// start runs devices like "D: {AT, poll: 1s}" against the loop.
func (l *loop) start(t *testing.T, transport, devices string) *devicetest.Rig {
	at := fmt.Sprintf("protocol: hart, url: %q", transports[transport](l, t))
	return devicetest.New(t, t.TempDir(), "devices: {"+strings.ReplaceAll(devices, "AT,", at+",")+"}").Start()
}

// brisk suits a test in which every request is answered.
const brisk = "AT, poll: 5ms, timeout: 1m"

// on runs a test on each of some transports, with a HART 7 transmitter.
func on(t *testing.T, names string, test func(t *testing.T, transport string, l *loop, d *transmitter)) {
	t.Parallel()
	for transport := range strings.FieldsSeq(names) {
		t.Run(transport, func(t *testing.T) {
			t.Parallel()
			d := newTransmitter(7, 0)
			test(t, transport, newLoop(d), d)
		})
	}
}
