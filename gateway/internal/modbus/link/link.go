// Package link makes Modbus requests through simonvetter/modbus, and guards
// against its traps: a reply that it returns is the reply to that request.
package link

import (
	"context"
	"errors"
	"fmt"
	"sync/atomic"
	"time"

	"github.com/simonvetter/modbus"

	"github.com/flexblock/ffb/gateway/internal/crew"
	"github.com/flexblock/ffb/gateway/internal/modbus/register"
	"github.com/flexblock/ffb/gateway/internal/serialport"
)

// A Request reads or writes a run of addresses. Bits travel as words that are 0 or 1.
type Request struct {
	Unit    int
	Table   register.Table
	Address int
	// Words takes what is read, or holds what is written.
	Words []uint16
	Write bool
	// Multiple writes even a single word with function 15 or 16.
	Multiple bool
	// Familiar says that the device has answered this request before, so that it will not refuse its address.
	Familiar bool
}

// A Link is one connection or serial line. It opens when it is needed, and belongs to one goroutine.
type Link struct {
	Settings
	client  *modbus.ModbusClient // nil while closed
	guard   *serialport.Guard
	owed    map[int]debts // by unit
	quietAt time.Time     // when a late reply should have passed
	// dialPanic is that of a dial, even of one that was given up.
	dialPanic atomic.Pointer[crew.Panic]
}

// New returns a link that is not open yet.
func New(s Settings) *Link {
	l := &Link{Settings: s, owed: map[int]debts{}}
	if s.Serial() {
		l.guard = serialport.NewGuard(s.Place)
	}
	return l
}

// Close ends the link's life.
func (l *Link) Close() {
	if l.drop(); l.guard != nil {
		l.guard.Release()
	}
}

func (l *Link) drop() {
	if l.client == nil {
		return
	}
	_ = l.client.Close() // it is given up either way
	if l.client = nil; l.guard != nil {
		l.guard.Closed()
	}
}

func (l *Link) open(ctx context.Context) error {
	client, err := l.newClient()
	switch {
	case err != nil:
	case l.guard != nil:
		err = l.guard.Open(client.Open)
	default:
		err = l.dial(ctx, client)
	}
	if err == nil {
		l.client = client
	}
	return err
}

// Do makes one request, once. Its error is an [*Exception] if the device refused, and [Unreachable] if the line cannot be opened.
func (l *Link) Do(ctx context.Context, r *Request) error {
	l.raiseDialPanic()
	if err := l.settle(ctx, r); err != nil {
		return err
	}
	return l.exchange(ctx, r)
}

func (l *Link) ready(ctx context.Context) error {
	if wait := time.Until(l.quietAt); wait > 0 {
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(wait):
		}
	}
	if l.client != nil && l.guard != nil && l.guard.Drain() != nil {
		l.drop()
	}
	if l.client == nil {
		if err := l.open(ctx); err != nil {
			return Unreachable{err}
		}
	}
	return ctx.Err() // the last look, for a lease may have run out during the waits
}

func (l *Link) exchange(ctx context.Context, r *Request) error {
	if err := l.ready(ctx); err != nil {
		return err
	}
	err := l.call(r)
	if err == nil {
		return nil
	}
	if code, ok := exceptionCode(err); ok {
		if code == noTarget { // the gateway has given up, but the unit behind it may yet answer
			l.owe(r)
		}
		return &Exception{code, r.Table, r.Address, len(r.Words), r.function()}
	}
	if l.RTU() && l.owed[r.Unit] == nil { // a unit that stays silent is not waited for again
		l.quietAt = time.Now().Add(l.Timeout / 2)
	}
	l.owe(r)
	// What is left of a frame would spoil the next. A serial port is drained instead, for it may not open again.
	if l.guard == nil || !errors.As(err, new(modbus.Error)) {
		l.drop()
	}
	return l.explain(r, err)
}

func (l *Link) call(r *Request) error {
	if err := l.client.SetUnitId(uint8(r.Unit)); err != nil {
		return err
	}
	address, count := uint16(r.Address), uint16(len(r.Words))
	switch r.function() {
	case 1:
		return r.takeBits(l.client.ReadCoils(address, count))
	case 2:
		return r.takeBits(l.client.ReadDiscreteInputs(address, count))
	case 3:
		return r.takeBytes(l.client.ReadRawBytes(address, 2*count, modbus.HOLDING_REGISTER))
	case 4:
		return r.takeBytes(l.client.ReadRawBytes(address, 2*count, modbus.INPUT_REGISTER))
	case 5:
		return l.client.WriteCoil(address, r.Words[0] != 0)
	case 6:
		return l.client.WriteRegister(address, r.Words[0])
	case 15:
		bits := make([]bool, count)
		for i, word := range r.Words {
			bits[i] = word != 0
		}
		return l.client.WriteCoils(address, bits)
	}
	return l.client.WriteRegisters(address, r.Words)
}

func (r *Request) function() int {
	single := !r.Multiple && len(r.Words) == 1
	switch {
	case r.Write && r.Table == register.Coil && single:
		return 5
	case r.Write && r.Table == register.Coil:
		return 15
	case r.Write && single:
		return 6
	case r.Write:
		return 16
	case r.Table == register.Coil:
		return 1
	case r.Table == register.Discrete:
		return 2
	case r.Table == register.Holding:
		return 3
	}
	return 4
}

func (r *Request) takeBits(bits []bool, err error) error {
	for i, bit := range bits {
		if r.Words[i] = 0; bit {
			r.Words[i] = 1
		}
	}
	return err
}

func (r *Request) takeBytes(data []byte, err error) error {
	for i := range len(data) / 2 {
		r.Words[i] = uint16(data[2*i])<<8 | uint16(data[2*i+1])
	}
	return err
}

func place(table register.Table, address, count int) string {
	if count == 1 {
		return fmt.Sprintf("%s %d (wire address)", table.Noun(), address)
	}
	return fmt.Sprintf("%ss %d to %d (wire addresses)", table.Noun(), address, address+count-1)
}

// Place says what the request is about.
func (r *Request) Place() string { return place(r.Table, r.Address, len(r.Words)) }
