// Package server answers Modbus requests. TCP goes through simonvetter/modbus.
// That has no server for RTU or UDP, so their framing is here.
package server

import (
	"errors"
	"fmt"
	"io"
	"log"
	"net"
	"time"

	"github.com/simonvetter/modbus"

	"github.com/flexblock/ffb/gateway/internal/modbus/register"
)

// The refusals that a Handler can return. Any other error counts as ErrFailure.
const (
	ErrAddress = modbus.ErrIllegalDataAddress
	ErrValue   = modbus.ErrIllegalDataValue
	ErrFailure = modbus.ErrServerDeviceFailure
	// ErrAbsent is silence on a serial line, and a gateway's exception over TCP.
	ErrAbsent = modbus.ErrGWTargetFailedToRespond
)

// A Handler holds the units' data. Bits travel as words that are 0 or 1. It must be safe for concurrent use.
type Handler interface {
	Read(unit int, table register.Table, address int, words []uint16) error
	Write(unit int, table register.Table, address int, words []uint16) error
}

// ListenTCP serves Modbus TCP, and returns the address that it took.
func ListenTCP(address string, h Handler) (taken string, stop func(), err error) {
	// The library does not tell which port it got, so a free one is found first.
	listener, err := net.Listen("tcp", address)
	if err != nil {
		return "", nil, err
	}
	taken = listener.Addr().String()
	s, err := modbus.NewServer(&modbus.ServerConfiguration{
		URL: "tcp://" + taken, MaxClients: 64, Timeout: 10 * time.Minute, Logger: log.New(io.Discard, "", 0),
	}, adapter{h})
	if err = errors.Join(err, listener.Close()); err == nil {
		err = s.Start()
	}
	return taken, func() { _ = s.Stop() }, err
}

type adapter struct{ Handler }

// serve keeps a panic from ending the process, and unwraps the error, which the library compares as it is.
func (a adapter) serve(unit uint8, table register.Table, address, count uint16, written []uint16) (words []uint16, err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("%v", cause)
		}
		if code := ErrFailure; err != nil {
			errors.As(err, &code)
			err = code
		}
	}()
	if written != nil {
		return nil, a.Write(int(unit), table, int(address), written)
	}
	words = make([]uint16, count)
	return words, a.Read(int(unit), table, int(address), words)
}

func (a adapter) HandleCoils(r *modbus.CoilsRequest) ([]bool, error) {
	var written []uint16
	for _, bit := range r.Args {
		written = append(written, map[bool]uint16{true: 1}[bit])
	}
	return asBits(a.serve(r.UnitId, register.Coil, r.Addr, r.Quantity, written))
}

func (a adapter) HandleDiscreteInputs(r *modbus.DiscreteInputsRequest) ([]bool, error) {
	return asBits(a.serve(r.UnitId, register.Discrete, r.Addr, r.Quantity, nil))
}

func (a adapter) HandleHoldingRegisters(r *modbus.HoldingRegistersRequest) ([]uint16, error) {
	return a.serve(r.UnitId, register.Holding, r.Addr, r.Quantity, r.Args)
}

func (a adapter) HandleInputRegisters(r *modbus.InputRegistersRequest) ([]uint16, error) {
	return a.serve(r.UnitId, register.Input, r.Addr, r.Quantity, nil)
}

func asBits(words []uint16, err error) ([]bool, error) {
	bits := make([]bool, len(words))
	for i, word := range words {
		bits[i] = word != 0
	}
	return bits, err
}
