package host

import (
	"context"
	"errors"
	"fmt"

	"github.com/flexblock/ffb/gateway/internal/modbus"
	"github.com/flexblock/ffb/gateway/internal/modbus/register"
	"github.com/flexblock/ffb/gateway/internal/modbus/server"
)

// A scadaServer belongs to whoever starts, reloads or stops the host.
type scadaServer struct {
	address string
	stop    func()
}

// listen leaves a server whose address is the same, with its clients. After a failure the old one serves on.
func (s *scadaServer) listen(h *Host, m *modbus.Map) error {
	switch {
	case m == nil:
		s.closer()()
	case m.Listen != s.address:
		taken, stop, err := server.ListenTCP(m.Listen, scadaHandler{h})
		if err != nil {
			return fmt.Errorf("cannot serve SCADA at %s (%w); free that port, or change scada.listen", m.Listen, err)
		}
		s.closer()()
		s.address, s.stop = m.Listen, stop
		h.live.inform("serving SCADA", "address", taken)
	}
	return nil
}

// closer forgets the server, and returns what stops it.
func (s *scadaServer) closer() (stop func()) {
	if stop = s.stop; stop == nil {
		stop = func() {}
	}
	*s = scadaServer{}
	return stop
}

// A scadaHandler answers to any unit number.
type scadaHandler struct{ *Host }

func (h scadaHandler) Read(_ int, table register.Table, address int, words []uint16) error {
	return h.Do(context.Background(), func(l *Live) error {
		if l.SCADA == nil {
			return server.ErrAddress
		}
		return l.SCADA.Read(table, address, words)
	})
}

func (h scadaHandler) Write(_ int, table register.Table, address int, words []uint16) error {
	err := h.Host.Write(context.Background(), "SCADA", func(l *Live) ([]modbus.Assignment, error) {
		if l.SCADA == nil {
			return nil, server.ErrAddress
		}
		return l.SCADA.Decode(table, address, words)
	})
	if err == nil || errors.Is(err, server.ErrAddress) || errors.Is(err, ErrNotSaved) || errors.Is(err, ErrUnavailable) {
		return err
	}
	h.log.Warn("a write from SCADA is refused", "address", address, "cause", err) // Modbus cannot carry the reason
	return server.ErrValue
}
