// Package wire encodes and decodes HART: frames, HART-IP messages, and the data of the universal commands. It does no I/O.
package wire

import (
	"bytes"
	"encoding/binary"
	"encoding/hex"
	"errors"
	"fmt"
	"strings"
)

// A Kind is the frame type in a delimiter.
type Kind byte

// The kinds of frame.
const (
	Burst   Kind = 1
	Request Kind = 2
	Reply   Kind = 6
)

const (
	longBit, primaryBit, burstBit = 0x80, 0x80, 0x40
	addressMask                   = 0x3F
	extendedCommand               = 31 // its data starts with a number of 16 bits

	// MaxPollingAddress is that of HART 6 and 7; HART 5 ends at 15.
	MaxPollingAddress = 63
	// MaxData leaves room for the two status bytes, an extended number, and a multiplexer's wrapping.
	MaxData = 236
)

// An Address is a polling address, or a device's unique long one. The zero Address is the polling address 0.
type Address struct {
	Long  bool
	bytes [5]byte
}

// Polling returns a short address.
func Polling(n int) Address { return Address{bytes: [5]byte{byte(n) & addressMask}} }

// LongAddress takes the first five bytes of b.
func LongAddress(b []byte) Address {
	a := Address{true, [5]byte(b)}
	a.bytes[0] &= addressMask
	return a
}

// ParseLong reads ten hexadecimal digits.
func ParseLong(text string) (Address, bool) {
	b, ok := ParseBytes(text)
	if !ok || len(b) != 5 {
		return Address{}, false
	}
	return LongAddress(b), true
}

// ParseBytes reads pairs of hexadecimal digits, which spaces, dashes or colons may part.
func ParseBytes(text string) (b []byte, ok bool) {
	for _, group := range strings.FieldsFunc(strings.ToLower(text), func(r rune) bool { return strings.ContainsRune(" -:", r) }) {
		part, err := hex.DecodeString(strings.TrimPrefix(group, "0x"))
		if err != nil {
			return nil, false
		}
		b = append(b, part...)
	}
	return b, true
}

func (a Address) String() string {
	if a.Long {
		return strings.ReplaceAll(fmt.Sprintf("% X", a.bytes), " ", "-")
	}
	return fmt.Sprint("address ", a.bytes[0])
}

// A Frame is one message on a loop. Code and Status are in replies and bursts only.
type Frame struct {
	Kind    Kind
	Address Address
	// Primary tells which master the frame is from or for, and Bursting that its device is in burst mode.
	Primary, Bursting bool
	Command           int
	Code              Code
	Status            byte
	Data              []byte
}

// Answers reports whether f is a reply to request. A burst never is.
func (f Frame) Answers(request Frame) bool {
	bareRefusal := f.Command == extendedCommand && request.Command > 0xFF && !f.Code.HasData()
	return f.Kind == Reply && f.Address == request.Address && (f.Command == request.Command || bareRefusal)
}

// Bytes returns the frame from its delimiter to its checksum.
func (f Frame) Bytes() []byte {
	b := f.unchecked()
	return append(b, checksum(b))
}

func (f Frame) unchecked() []byte {
	b := append([]byte{byte(f.Kind)}, f.Address.bytes[0])
	if f.Address.Long {
		b[0] |= longBit
		b = append(b, f.Address.bytes[1:]...)
	}
	if f.Primary {
		b[1] |= primaryBit
	}
	if f.Bursting {
		b[1] |= burstBit
	}
	var body []byte
	if f.Kind != Request {
		body = []byte{byte(f.Code), f.Status}
	}
	command := f.Command
	if command > 0xFF {
		command, body = extendedCommand, binary.BigEndian.AppendUint16(body, uint16(f.Command))
	}
	body = append(body, f.Data...)
	return append(append(b, byte(command), byte(len(body))), body...)
}

func checksum(b []byte) (sum byte) {
	for _, c := range b {
		sum ^= c
	}
	return sum
}

var (
	errShort     = errors.New("a frame that is cut short")
	errDelimiter = errors.New("no frame")
	errChecksum  = errors.New("a frame with a wrong checksum")
	errLength    = errors.New("a frame of the wrong length")
)

// measure returns where the command stands and where the data ends.
func measure(b []byte) (command, end int, err error) {
	if len(b) == 0 {
		return 0, 0, errShort
	}
	if kind := Kind(b[0] & 7); kind != Burst && kind != Request && kind != Reply {
		return 0, 0, errDelimiter
	}
	if command = 2 + int(b[0]>>5&3); b[0]&longBit != 0 {
		command += 4
	}
	if len(b) < command+2 || len(b) < command+2+int(b[command+1]) {
		return 0, 0, errShort
	}
	return command, command + 2 + int(b[command+1]), nil
}

// Decode reads the frame at the start of b, and returns its length. The frame does not share b.
func Decode(b []byte) (f Frame, n int, err error) {
	command, end, err := measure(b)
	switch {
	case err != nil:
		return f, 0, err
	case len(b) == end:
		return f, 0, errShort
	case checksum(b[:end+1]) != 0:
		return f, 0, errChecksum
	}
	f, err = decode(b[:end], command)
	return f, end + 1, err
}

func decode(b []byte, command int) (Frame, error) {
	f := Frame{Kind: Kind(b[0] & 7), Address: Polling(int(b[1])), Primary: b[1]&primaryBit != 0, Bursting: b[1]&burstBit != 0, Command: int(b[command])}
	if b[0]&longBit != 0 {
		f.Address = LongAddress(b[1:])
	}
	body := b[command+2:]
	if f.Kind != Request {
		if len(body) < 2 {
			return f, errLength
		}
		f.Code, f.Status, body = Code(body[0]), body[1], body[2:]
	}
	if f.Command == extendedCommand && len(body) >= 2 && body[0] != 0 {
		f.Command, body = int(binary.BigEndian.Uint16(body)), body[2:]
	}
	f.Data = bytes.Clone(body)
	return f, nil
}

// A Route is the way to a loop behind a multiplexer.
type Route struct{ Card, Channel byte }

// Wrap returns the data of the command 77 that carries f.
func (r Route) Wrap(f Frame, preambles int) []byte {
	head := []byte{r.Card, r.Channel}
	if f.Kind == Request {
		head = append(head, byte(preambles))
	}
	return append(head, f.unchecked()...)
}

// Unwrap returns the frame inside a command 77. A checksum after it is not called for, and must be right if it is there.
func Unwrap(outer Frame) (r Route, inner Frame, err error) {
	head := 2
	if outer.Kind == Request {
		head++
	}
	if len(outer.Data) < head {
		return r, inner, errShort
	}
	b := outer.Data[head:]
	command, end, err := measure(b)
	switch {
	case err != nil:
		return r, inner, err
	case len(b) > end+1:
		return r, inner, errLength
	case len(b) > end && checksum(b) != 0:
		return r, inner, errChecksum
	}
	inner, err = decode(b[:end], command)
	return Route{outer.Data[0], outer.Data[1]}, inner, err
}
