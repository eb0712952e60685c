package wire

import (
	"encoding/binary"
	"errors"
	"io"
)

// Port is HART-IP's, for TCP and UDP.
const Port = 5094

// The types of message.
const (
	TypeRequest  = 0
	TypeResponse = 1
	TypePublish  = 2
	TypeRefusal  = 15
)

// What a message is about.
const (
	Initiate  = 0
	Close     = 1
	KeepAlive = 2
	PassFrame = 3
)

const headerSize = 8

// ErrNotHARTIP is the error for bytes that cannot be a message.
var ErrNotHARTIP = errors.New("it does not speak HART-IP")

// A Message is HART-IP's envelope, in version 1.
type Message struct {
	Type, ID, Status byte
	Sequence         uint16
	Body             []byte
}

// Bytes encodes the message.
func (m Message) Bytes() []byte {
	b := binary.BigEndian.AppendUint16([]byte{1, m.Type, m.ID, m.Status}, m.Sequence)
	return append(binary.BigEndian.AppendUint16(b, uint16(headerSize+len(m.Body))), m.Body...)
}

// NextMessage reads one message, from a stream or a datagram.
func NextMessage(r io.Reader) (Message, error) {
	var h [headerSize]byte
	if _, err := io.ReadFull(r, h[:]); err != nil {
		return Message{}, err
	}
	length := int(binary.BigEndian.Uint16(h[6:]))
	if h[0] != 1 && h[0] != 2 || length < headerSize {
		return Message{}, ErrNotHARTIP
	}
	m := Message{h[1] & 0x0F, h[2], h[3], binary.BigEndian.Uint16(h[4:]), make([]byte, length-headerSize)}
	_, err := io.ReadFull(r, m.Body)
	return m, err
}

// Frame returns the frame that is the message's whole body.
func (m Message) Frame() (Frame, error) {
	f, n, err := Decode(m.Body)
	if err == nil && n != len(m.Body) {
		err = errLength
	}
	return f, err
}
