package modbus_test

import (
	"fmt"
	"io"
	"math/rand/v2"
	"net"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/flexblock/ffb/gateway/internal/devicetest"
	"github.com/flexblock/ffb/gateway/internal/modbus/register"
	"github.com/flexblock/ffb/gateway/internal/modbus/server"
	"github.com/flexblock/ffb/gateway/internal/serialport"
)

const (
	proxyTimeout     = 15 * time.Millisecond
	linesEach        = 20
	transactionsEach = 500
)

// labelled is a device in which no two registers are alike.
type labelled struct{}

func label(unit int, table register.Table, address int) uint16 {
	return uint16(unit*10000 + len(table)*1000 + address)
}

func (labelled) Read(unit int, table register.Table, address int, words []uint16) error {
	for i := range words {
		words[i] = label(unit, table, address+i)
	}
	return nil
}

func (labelled) Write(int, register.Table, int, []uint16) error { return server.ErrAddress }

// A proxy spoils replies. Like a serial device it answers in order, and to whoever is connected then.
type proxy struct {
	rtu      bool
	requests chan []byte
	master   atomic.Pointer[io.ReadWriteCloser]
	cuttable bool
}

func (p *proxy) listen(master io.ReadWriteCloser) {
	p.master.Store(&master)
	for {
		request := make([]byte, map[bool]int{true: 8, false: 12}[p.rtu])
		if _, err := io.ReadFull(master, request); err != nil {
			return
		}
		select {
		case p.requests <- request:
		default: // a device's buffer overflows too
		}
	}
}

func (p *proxy) open(t *testing.T, transport string) (url string) {
	if transport == "rtu" {
		line, err := serialport.OpenPseudo()
		if err != nil {
			t.Fatal(err)
		}
		t.Cleanup(func() { _ = line.Close() })
		go p.listen(line)
		return "rtu://" + line.Path
	}
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = listener.Close() })
	go func() {
		for conn, err := listener.Accept(); err == nil; conn, err = listener.Accept() {
			p.listen(conn) // to its end, or its last request could be overtaken by those of the next
			_ = conn.Close()
		}
	}()
	p.cuttable = true
	return transport + "://" + listener.Addr().String()
}

func (p *proxy) deliver(random *rand.Rand, reply []byte) (fault string) {
	send := func(data []byte) { _, _ = (*p.master.Load()).Write(data) }
	switch at := 1 + random.IntN(len(reply)-1); random.IntN(40) {
	case 0, 1:
		time.Sleep(proxyTimeout + time.Duration(random.Int64N(int64(3*proxyTimeout))))
		fault = "late"
	case 2, 3:
		send(reply[:at])
		time.Sleep(time.Duration(random.Int64N(int64(2 * proxyTimeout))))
		fault, reply = "split", reply[at:]
	case 4:
		if !p.rtu {
			at = random.IntN(9) // the frame has no check of its data, which it leaves to TCP
		}
		reply[at] ^= 1 << random.IntN(8)
		fault = "corrupt"
	case 5:
		return "dropped"
	case 6:
		if send(reply[:at]); p.cuttable {
			_ = (*p.master.Load()).Close()
		}
		return "cut"
	}
	send(reply)
	return fault
}

// Reads of the same length follow each other, so that on a serial line each late reply would pass for the next.
const alikeReads = `devices:
  U1: &unit {AT, unit: 1, baud: 230400, parity: none, timeout: 15ms, poll: 1ms, points: {
    holding0: {address: 0}, holding1: {address: 1}, holding10: {address: 10}, holding11: {address: 11}, holding20: {address: 20}, holding30: {address: 30},
    input0: {table: input, address: 0}, input10: {table: input, address: 10}}}
  U2: {<<: *unit, unit: 2}`

func TestNoFaultGivesAWrongGoodValue(t *testing.T) {
	for _, transport := range []string{"tcp", "rtuovertcp", "rtu"} {
		t.Run(transport, func(t *testing.T) {
			t.Parallel()
			var lines sync.WaitGroup
			var mu sync.Mutex
			counts := map[string]int{}
			count := func(what string) { mu.Lock(); counts[what]++; mu.Unlock() }
			for seed := range uint64(linesEach) {
				lines.Go(func() { t.Run(fmt.Sprint(seed), func(t *testing.T) { spoilLine(t, transport, seed, count) }) })
			}
			lines.Wait()
			for _, what := range []string{"late", "split", "corrupt", "dropped", "cut", "good"} {
				if counts[what] < 100 {
					t.Errorf("too few are %s: %v", what, counts)
				}
			}
			t.Log(counts)
		})
	}
}

func spoilLine(t *testing.T, transport string, seed uint64, count func(string)) {
	p := &proxy{rtu: transport != "tcp", requests: make(chan []byte, 8)}
	address, stop, err := server.ListenRTU("127.0.0.1:0", labelled{})
	if err != nil {
		t.Fatal(err)
	}
	defer stop()
	upstream, err := net.Dial("tcp", address)
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = upstream.Close() }()
	r, random := newRig(t, p.open(t, transport), alikeReads).Start(), rand.New(rand.NewPCG(seed, 7))
	for range transactionsEach {
		var request []byte
		select {
		case request = <-p.requests:
		case <-time.After(devicetest.Patience):
			t.Fatal("the driver has given up")
		}
		checkLabels(r, count) // the driver has published the reply before this request
		count(p.deliver(random, p.fetch(t, upstream, request)))
	}
}

// fetch gets the true reply from an RTU server, in the master's framing.
func (p *proxy) fetch(t *testing.T, upstream net.Conn, request []byte) []byte {
	frame := request
	if !p.rtu {
		crc := server.Checksum(request[6:])
		frame = slices.Concat(request[6:], []byte{byte(crc), byte(crc >> 8)})
	}
	reply := make([]byte, 256)
	_, _ = upstream.Write(frame)
	n, err := upstream.Read(reply)
	if err != nil {
		t.Fatal(err)
	}
	if p.rtu {
		return reply[:n]
	}
	return append([]byte{request[0], request[1], 0, 0, 0, byte(n - 2)}, reply[:n-2]...)
}

func checkLabels(r *devicetest.Rig, count func(string)) {
	r.Step()
	r.Cycle.Events = nil
	for i, block := range r.Devices {
		for _, point := range block.Spec().Points {
			table, address := strings.TrimRight(point.Name, "0123456789"), 0
			_, _ = fmt.Sscan(point.Name[len(table):], &address)
			switch v := r.Value(block.Tag() + "." + point.Name); {
			case !v.Usable():
				count("bad")
			case v.Num == float64(label(i+1, register.Table(table), address)):
				count("good")
			default:
				r.Fatalf("%s.%s is %v", block.Tag(), point.Name, v)
			}
		}
	}
}
