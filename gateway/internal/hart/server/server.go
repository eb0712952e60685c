// Package server answers HART requests, on a serial line and over HART-IP, for the emulator.
package server

import (
	"bufio"
	"bytes"
	"errors"
	"net"
	"os"
	"sync"
	"time"

	"github.com/flexblock/ffb/gateway/internal/hart/wire"
	"github.com/flexblock/ffb/gateway/internal/network"
	"github.com/flexblock/ffb/gateway/internal/serialport"
)

// A Handler returns the reply to a request, unless no device has its address. It must be safe for concurrent use.
type Handler func(request wire.Frame) (reply wire.Frame, answered bool)

// AnswerSerial serves a line until it is closed.
func AnswerSerial(line *serialport.Pseudo, h Handler) {
	var scanner wire.Scanner
	for buffer := make([]byte, 512); ; {
		_ = line.SetReadDeadline(time.Now().Add(100 * time.Millisecond))
		n, err := line.Read(buffer)
		frames := scanner.Feed(buffer[:n])
		if errors.Is(err, os.ErrDeadlineExceeded) {
			frames = scanner.Silence()
		} else if err != nil {
			return
		}
		for _, f := range frames {
			if f.Kind != wire.Request {
				continue
			}
			if reply, answered := h(f); answered {
				_, _ = line.Write(reply.Serial(wire.MinPreambles)) // a failure shows in the next read
			}
		}
	}
}

// respond returns nil for silence. It keeps no sessions, so it serves any number of clients.
func respond(m wire.Message, h Handler) []byte {
	if m.Type != wire.TypeRequest {
		return nil
	}
	switch m.Type, m.Status = wire.TypeResponse, 0; m.ID {
	case wire.Initiate, wire.Close, wire.KeepAlive:
	case wire.PassFrame:
		f, err := m.Frame()
		if err != nil || f.Kind != wire.Request {
			return nil
		}
		reply, answered := h(f)
		if !answered {
			return nil
		}
		m.Body = reply.Bytes()
	default:
		m.Type, m.Body = wire.TypeRefusal, nil
	}
	return m.Bytes()
}

// ListenTCP serves HART-IP, and returns the address that it took.
func ListenTCP(address string, h Handler) (taken string, stop func(), err error) {
	return network.Serve(address, func(conn net.Conn) {
		stream := bufio.NewReader(conn)
		for m, err := wire.NextMessage(stream); err == nil; m, err = wire.NextMessage(stream) {
			if _, err := conn.Write(respond(m, h)); err != nil || m.ID == wire.Close {
				return
			}
		}
	})
}

// ListenUDP does the same over UDP, on one port.
func ListenUDP(address string, h Handler) (taken string, stop func(), err error) {
	conn, err := net.ListenPacket("udp", address)
	if err != nil {
		return "", nil, err
	}
	var serving sync.WaitGroup
	serving.Go(func() {
		for buffer := make([]byte, 2048); ; {
			n, from, err := conn.ReadFrom(buffer)
			if errors.Is(err, net.ErrClosed) {
				return
			}
			if m, err := wire.NextMessage(bytes.NewReader(buffer[:n])); err == nil {
				if response := respond(m, h); response != nil {
					_, _ = conn.WriteTo(response, from) // the client will ask again
				}
			}
		}
	})
	return conn.LocalAddr().String(), func() { _ = conn.Close(); serving.Wait() }, nil
}
