package server

import (
	"cmp"
	"encoding/binary"
	"errors"
	"io"
	"net"
	"os"
	"slices"
	"sync"
	"time"

	"github.com/simonvetter/modbus"

	"github.com/flexblock/ffb/gateway/internal/modbus/register"
	"github.com/flexblock/ffb/gateway/internal/network"
)

var wire = binary.BigEndian

// A Stream is a serial line, or a connection that carries one.
type Stream interface {
	io.ReadWriter
	SetReadDeadline(time.Time) error
}

// AnswerRTU answers the requests on a stream until it ends.
func AnswerRTU(stream Stream, h Handler) {
	const silence = 50 * time.Millisecond // ends a frame that is not whole
	frame, buffer := []byte(nil), make([]byte, 512)
	for {
		var deadline time.Time
		if len(frame) > 0 {
			deadline = time.Now().Add(silence)
		}
		_ = stream.SetReadDeadline(deadline) // a closed stream fails the read too
		n, err := stream.Read(buffer)
		if errors.Is(err, os.ErrDeadlineExceeded) || len(frame) > len(buffer) {
			frame = frame[:0]
		} else if err != nil {
			return
		}
		if frame = append(frame, buffer[:n]...); len(frame) < 4 || Checksum(frame) != 0 || !whole(frame[1:len(frame)-2]) {
			continue
		}
		if reply := answer(h, frame[0], frame[1:len(frame)-2]); reply != nil {
			reply = append(frame[:1], reply...)
			if _, err := stream.Write(binary.LittleEndian.AppendUint16(reply, Checksum(reply))); err != nil {
				return
			}
		}
		frame = frame[:0]
	}
}

// Checksum is the CRC of an RTU frame. Over a frame with its checksum, it is 0.
func Checksum(data []byte) uint16 {
	crc := uint16(0xFFFF)
	for _, b := range data {
		crc ^= uint16(b)
		for range 8 {
			crc = crc>>1 ^ 0xA001*(crc&1)
		}
	}
	return crc
}

// ListenRTU serves RTU frames over TCP, as a serial server does.
func ListenRTU(address string, h Handler) (taken string, stop func(), err error) {
	return network.Serve(address, func(conn net.Conn) { AnswerRTU(conn, h) })
}

// ListenUDP serves Modbus TCP's frames over UDP.
func ListenUDP(address string, h Handler) (taken string, stop func(), err error) {
	conn, err := net.ListenPacket("udp", address)
	if err != nil {
		return "", nil, err
	}
	var running sync.WaitGroup
	running.Go(func() {
		frame := make([]byte, 512)
		for n, from, err := conn.ReadFrom(frame); err == nil; n, from, err = conn.ReadFrom(frame) {
			if reply := answerDatagram(h, frame[:n]); reply != nil {
				_, _ = conn.WriteTo(reply, from) // the master asks again
			}
		}
	})
	return conn.LocalAddr().String(), func() { _ = conn.Close(); running.Wait() }, nil
}

// answerDatagram returns nil for silence.
func answerDatagram(h Handler, frame []byte) []byte {
	const header = 7
	if len(frame) <= header || wire.Uint16(frame[2:]) != 0 || int(wire.Uint16(frame[4:])) != len(frame)-6 || !whole(frame[header:]) {
		return nil
	}
	unit := frame[6]
	reply := answer(h, unit, frame[header:])
	if reply == nil {
		return nil
	}
	return slices.Concat(frame[:4], wire.AppendUint16(nil, uint16(1+len(reply))), []byte{unit}, reply)
}

// whole reports whether a request has the length that its function calls for.
func whole(pdu []byte) bool {
	switch pdu[0] {
	case 1, 2, 3, 4, 5, 6:
		return len(pdu) == 5
	case 15, 16:
		return len(pdu) > 6 && len(pdu) == 6+int(pdu[5])
	}
	return true
}

var tables = map[byte]register.Table{
	1: register.Coil, 2: register.Discrete, 3: register.Holding, 4: register.Input,
	5: register.Coil, 6: register.Holding, 15: register.Coil, 16: register.Holding,
}

// longest is the greatest count that the standard allows each function.
var longest = map[byte]uint16{1: 2000, 2: 2000, 3: 125, 4: 125, 15: 1968, 16: 123}

const coilOn = 0xFF00

// answer returns the reply to a whole request, or nil for silence.
func answer(h Handler, unit byte, pdu []byte) []byte {
	function := pdu[0]
	words, err := carryOut(adapter{h}, unit, pdu)
	switch {
	case errors.Is(err, ErrAbsent):
		return nil
	case err != nil:
		return []byte{function | 0x80, cmp.Or(map[error]byte{modbus.ErrIllegalFunction: 1, ErrAddress: 2, ErrValue: 3}[err], 4)}
	case function > 4:
		return append([]byte(nil), pdu[:5]...)
	}
	reply := []byte{function, 0}
	for i, word := range words {
		if function > 2 {
			reply = wire.AppendUint16(reply, word)
			continue
		}
		if i%8 == 0 {
			reply = append(reply, 0)
		}
		reply[len(reply)-1] |= byte(word&1) << (i % 8)
	}
	reply[1] = byte(len(reply) - 2)
	return reply
}

// refuse returns why, unless there is no such unit to say so.
func refuse(a adapter, unit byte, why error) error {
	if _, err := a.serve(unit, register.Holding, 0, 0, nil); errors.Is(err, ErrAbsent) {
		return err
	}
	return why
}

func carryOut(a adapter, unit byte, pdu []byte) ([]uint16, error) {
	function := pdu[0]
	table, known := tables[function]
	if !known {
		return nil, refuse(a, unit, modbus.ErrIllegalFunction)
	}
	address, count := wire.Uint16(pdu[1:]), wire.Uint16(pdu[3:])
	var written []uint16
	switch {
	case function == 5 && count != 0 && count != coilOn:
		return nil, refuse(a, unit, ErrValue)
	case function == 5:
		written, count = []uint16{min(count, 1)}, 1
	case function == 6:
		written, count = []uint16{count}, 1
	case count == 0, count > longest[function],
		function == 15 && int(pdu[5]) != (int(count)+7)/8, function == 16 && int(pdu[5]) != 2*int(count):
		return nil, refuse(a, unit, ErrValue)
	case int(address)+int(count) > register.MaxAddress+1:
		return nil, refuse(a, unit, ErrAddress)
	case function == 15:
		for i := range count {
			written = append(written, uint16(pdu[6+i/8]>>(i%8)&1))
		}
	case function == 16:
		for i := range count {
			written = append(written, wire.Uint16(pdu[6+2*i:]))
		}
	}
	return a.serve(unit, table, address, count, written)
}
