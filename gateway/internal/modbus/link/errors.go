package link

import (
	"cmp"
	"crypto/tls"
	"errors"
	"fmt"
	"io"
	"syscall"

	"github.com/simonvetter/modbus"

	"github.com/flexblock/ffb/gateway/internal/modbus/register"
	"github.com/flexblock/ffb/gateway/internal/network"
)

// Unreachable is the failure to open a line, which concerns all of its devices.
type Unreachable struct{ error }

// An Exception is a device's refusal.
type Exception struct {
	Code           int
	table          register.Table
	address, count int
	function       int
}

// The exception codes that are told apart.
const (
	illegalFunction = 1
	illegalAddress  = 2
	illegalValue    = 3
	deviceFailure   = 4
	acknowledge     = 5
	busy            = 6
	memoryParity    = 8
	noPath          = 10
	noTarget        = 11
)

var exceptionCodes = map[modbus.Error]int{
	modbus.ErrIllegalFunction: illegalFunction, modbus.ErrIllegalDataAddress: illegalAddress, modbus.ErrIllegalDataValue: illegalValue,
	modbus.ErrServerDeviceFailure: deviceFailure, modbus.ErrAcknowledge: acknowledge, modbus.ErrServerDeviceBusy: busy,
	modbus.ErrMemoryParityError: memoryParity, modbus.ErrGWPathUnavailable: noPath, modbus.ErrGWTargetFailedToRespond: noTarget,
}

func exceptionCode(err error) (code int, ok bool) {
	if known := modbus.Error(""); errors.As(err, &known) {
		code, ok = exceptionCodes[known]
		return code, ok
	}
	_, err = fmt.Sscanf(err.Error(), "unknown exception code (%d)", &code) // the library gives a maker's own codes no type
	return code, err == nil
}

// Lasting reports whether the same request would be refused again.
func (e *Exception) Lasting() bool { return e.Code >= illegalFunction && e.Code <= illegalValue }

// Absent reports whether it comes from a gateway that could not reach the device.
func (e *Exception) Absent() bool { return e.Code == noPath || e.Code == noTarget }

// Busy reports whether the device asks to be tried again.
func (e *Exception) Busy() bool { return e.Code == acknowledge || e.Code == busy }

// Partial reports whether a part of the request might be accepted.
func (e *Exception) Partial() bool { return e.Code != illegalFunction && !e.Absent() && !e.Busy() }

func (e *Exception) Error() string {
	write := e.function > 4
	meaning := map[int]string{
		illegalFunction: fmt.Sprintf("illegal function: the device has no function %d; check the table", e.function),
		illegalAddress:  "illegal data address: the device has no such address; check the table, the type's length, and whether the manual counts from 1",
		illegalValue:    "illegal data value: the device does not take this count; check the type's length and max_read",
		deviceFailure:   "device failure: it could not carry the request out; check the address, and the device's own diagnostics",
		acknowledge:     "acknowledge: the device needs more time; poll it less often",
		busy:            "busy: the device is occupied; poll it less often",
		memoryParity:    "memory parity error: the device needs service",
		noPath:          "gateway path unavailable; check the unit number and the gateway's routing",
		noTarget:        "the gateway got no answer from the unit; check the unit number, its power, and the wiring behind the gateway",
	}[e.Code]
	switch {
	case e.Code == illegalFunction && write:
		meaning += " and write_function"
	case e.Code == illegalValue && write:
		meaning = "illegal data value: the device does not take this value; check its range and the scale"
	case e.Code == illegalAddress && e.address > 30000 && e.address < 50000:
		meaning += fmt.Sprintf("; if the manual says %d, write register: %[1]d in place of address", e.address)
	}
	return fmt.Sprintf("exception %02X at %s, %s", e.Code, place(e.table, e.address, e.count),
		cmp.Or(meaning, "a code of the maker's own; look it up in the manual"))
}

func (l *Link) explain(r *Request, err error) error {
	wiring := "the unit number, and that the device is powered"
	if l.Serial() {
		wiring = fmt.Sprintf("the unit number, the power, the wiring (A and B may be swapped), and that the device is set to %s", l.Framing)
	}
	switch {
	case errors.Is(err, modbus.ErrRequestTimedOut):
		return fmt.Errorf("no answer from unit %d at %s within %s; check %s", r.Unit, l.Endpoint, l.Timeout, wiring)
	case errors.Is(err, io.EOF), errors.Is(err, io.ErrUnexpectedEOF), errors.Is(err, syscall.ECONNRESET), errors.Is(err, syscall.EPIPE):
		return fmt.Errorf("%s closed the connection; check the unit number, and how many masters the device allows", l.Endpoint)
	case errors.As(err, new(modbus.Error)) && l.RTU():
		return fmt.Errorf("a garbled or late reply (%w) to a request to unit %d at %s; check the baud rate, parity, termination and timeout, and that no two units share a number",
			err, r.Unit, l.Endpoint)
	case errors.As(err, new(modbus.Error)):
		return fmt.Errorf("a garbled reply (%w) from unit %d at %s; if that is a serial server, try rtuovertcp://", err, r.Unit, l.Endpoint)
	}
	return fmt.Errorf("the line %s failed: %w", l.Endpoint, err)
}

func (l *Link) explainDial(err error) error {
	switch {
	case err == nil:
		return nil
	case errors.As(err, new(*tls.CertificateVerificationError)):
		return fmt.Errorf("%s is not trusted (%w); check tls.ca, and that the certificate names this host", l.Endpoint, err)
	}
	return network.ExplainDial(l.Endpoint.String(), "Modbus", err)
}
