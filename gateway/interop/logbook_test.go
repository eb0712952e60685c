//go:build linux

package interop_test

import (
	"fmt"
	"io"
	"log"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/simonvetter/modbus"
)

// A logbook is a Modbus device that notes who writes what. Each master has a port of its own.
type logbook struct {
	testing.TB
	sync.Mutex
	holding  [16]uint16
	coils    [16]bool
	inputs   [16]uint16
	switches [16]bool
	askedAt  time.Time
	writes   []write
}

type write struct {
	at             time.Time
	master, socket string
	address, value int // of a register, or 100 more for a coil
}

type port struct {
	*logbook
	master string
}

func (l *logbook) listen(master string) (url string) {
	url = fmt.Sprintf("tcp://%s:5020", ownAddress())
	server, err := modbus.NewServer(&modbus.ServerConfiguration{URL: url, MaxClients: 100, Logger: log.New(io.Discard, "", 0)}, port{l, master})
	if err == nil {
		err = server.Start()
	}
	if err != nil {
		l.Fatal(err)
	}
	l.Cleanup(func() { _ = server.Stop() })
	return url
}

func access[T any](p port, table []T, address, count uint16, written []T, note func(address int, value T)) ([]T, error) {
	p.Lock()
	defer p.Unlock()
	if p.askedAt = time.Now(); int(address)+int(count) > len(table) {
		return nil, modbus.ErrIllegalDataAddress
	}
	for i, value := range written {
		table[int(address)+i] = value
		note(int(address)+i, value)
	}
	return slices.Clone(table[address : address+count]), nil
}

func (p port) HandleCoils(r *modbus.CoilsRequest) ([]bool, error) {
	return access(p, p.coils[:], r.Addr, r.Quantity, r.Args, func(address int, on bool) {
		p.writes = append(p.writes, write{time.Now(), p.master, r.ClientAddr, 100 + address, map[bool]int{true: 1}[on]})
	})
}

func (p port) HandleHoldingRegisters(r *modbus.HoldingRegistersRequest) ([]uint16, error) {
	return access(p, p.holding[:], r.Addr, r.Quantity, r.Args, func(address int, value uint16) {
		p.writes = append(p.writes, write{time.Now(), p.master, r.ClientAddr, address, int(value)})
	})
}

func (p port) HandleDiscreteInputs(r *modbus.DiscreteInputsRequest) ([]bool, error) {
	return access(p, p.switches[:], r.Addr, r.Quantity, nil, nil)
}

func (p port) HandleInputRegisters(r *modbus.InputRegistersRequest) ([]uint16, error) {
	return access(p, p.inputs[:], r.Addr, r.Quantity, nil, nil)
}

// log returns the writes to one address, or with a negative one all.
func (l *logbook) log(address int) []write {
	l.Lock()
	defer l.Unlock()
	return slices.DeleteFunc(slices.Clone(l.writes), func(w write) bool { return address >= 0 && w.address != address })
}

// awaitWrites waits for some more to an address.
func (l *logbook) awaitWrites(address, count int) {
	l.Helper()
	before := len(l.log(address))
	eventually(l.TB, "the device is written", func() bool { return len(l.log(address)) >= before+count })
}

// turns fails if a connection writes again after another has. It returns the masters in the order in which they wrote.
func turns(t testing.TB, writes []write) (masters []string) {
	t.Helper()
	over := map[string]bool{}
	for i, w := range writes {
		if i > 0 && writes[i-1].socket != w.socket {
			over[writes[i-1].master+writes[i-1].socket] = true
		}
		if masters = append(masters, w.master); over[w.master+w.socket] {
			t.Fatalf("two write in turn: %v", writes[max(i-3, 0):i+1])
		}
	}
	return slices.Compact(masters)
}
