package commission

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/flexblock/ffb/gateway/internal/modbus/link"
	"github.com/flexblock/ffb/gateway/internal/modbus/register"
	"github.com/flexblock/ffb/lang/source"
)

const (
	lastUnit     = 247
	maxProbed    = 2000
	probedAtOnce = 120 // a multiple of every type's length
)

type modbusProbe struct{ Probe }

type prober struct {
	*link.Link
	first link.Request
	count int
}

func (p Probe) settings() (s link.Settings, first link.Request, err error) {
	if s.Endpoint, err = link.ParseURL(p.URL); err != nil {
		return s, first, err
	}
	parity := cmp.Or(link.ParityOf(p.Parity), strings.ToLower(p.Parity))
	s.Timeout, s.Longest = cmp.Or(p.Timeout, time.Second), min(cmp.Or(p.Count, 10), probedAtOnce)
	if p.Scan {
		s.Timeout, s.Longest = cmp.Or(p.Timeout, 200*time.Millisecond), 1
	}
	s.Credentials = link.Credentials(os.ReadFile, p.Cert, p.Key, p.CA)
	first = link.Request{Unit: p.Unit, Table: register.Table(cmp.Or(strings.ToLower(p.Table), "holding")), Address: p.Address}
	prefixed := true
	if p.Register != "" {
		first.Table, first.Address, prefixed = register.Prefixed(p.Register)
	}
	switch {
	case parity != "" && !slices.Contains(link.Parities, parity):
		err = fmt.Errorf("there is no parity %s%s", p.Parity, source.Hint(p.Parity, link.Parities))
	case p.StopBits < 0 || p.StopBits > 2:
		err = errors.New("the stop bits are 1 or 2")
	case !prefixed:
		err = errors.New("--register takes a number like 40001, whose first digit is the table; for any other, give --table and the zero-based --address")
	case !slices.Contains(register.Tables, string(first.Table)):
		err = fmt.Errorf("there is no table %s%s", p.Table, source.Hint(p.Table, register.Tables))
	case p.Unit < 0 || p.Unit > 255 || p.Unit == 0 && s.RTU(), p.Scan && p.ScanTo != 0 && (p.ScanTo < p.Unit || p.ScanTo > 255):
		err = errors.New("units go from 1 to 255, and over TCP from 0; --scan-to cannot be below --unit")
	case p.Count < 0 || p.Count > maxProbed:
		err = fmt.Errorf("the count goes from 1 to %d", maxProbed)
	case first.Address < 0 || first.Address > register.MaxAddress:
		err = fmt.Errorf("an address goes from 0 to %d; for a number like 400001, use --register", register.MaxAddress)
	case s.Scheme == "tcp+tls" && (p.Cert == "" || p.Key == "" || p.CA == ""):
		err = errors.New("TLS needs --cert, --key and --ca")
	default:
		s.Framing, err = link.NewFraming(p.Baud, parity, p.StopBits)
	}
	return s, first, err
}

func (p modbusProbe) Run(ctx context.Context, out, log io.Writer) error {
	settings, first, err := p.settings()
	if err != nil {
		return err
	}
	r := prober{link.New(settings), first, min(cmp.Or(p.Count, 10), register.MaxAddress+1-first.Address)}
	defer r.Close()
	if p.Scan {
		return r.scan(ctx, max(cmp.Or(p.ScanTo, lastUnit), p.Unit), out, log)
	}
	words, refusal, err := r.read(ctx)
	if err != nil {
		return err
	}
	if refusal != nil && !slices.ContainsFunc(words, func(word *uint16) bool { return word != nil }) {
		return refusal
	}
	if refusal != nil {
		fmt.Fprintln(log, "some addresses were refused, the first with", refusal)
	}
	return showWords(out, first, words)
}

// read returns nil for each address that the device refuses, and the first such refusal.
func (r prober) read(ctx context.Context) (words []*uint16, refusal *link.Exception, err error) {
	for length := probedAtOnce; len(words) < r.count; {
		request := r.first
		request.Address, request.Words = r.first.Address+len(words), make([]uint16, min(length, r.count-len(words)))
		var refused *link.Exception
		switch err := r.Do(ctx, &request); {
		case err == nil:
			for i := range request.Words {
				words = append(words, &request.Words[i])
			}
			length = min(2*length, probedAtOnce)
		case !errors.As(err, &refused) || !refused.Partial():
			return nil, nil, err
		case len(request.Words) > 2: // the halves stay even, for some devices give a 32-bit value only whole
			length = max(2, len(request.Words)/4*2)
		case len(request.Words) == 2:
			length = 1
		default:
			words, refusal, length = append(words, nil), cmp.Or(refusal, refused), 2
		}
	}
	return words, refusal, nil
}

// scan takes any answer, even a refusal, as the sign of a unit.
func (r prober) scan(ctx context.Context, last int, out, log io.Writer) error {
	fmt.Fprintf(log, "asking the units %d to %d, for up to %s each\n", r.first.Unit, last, r.Patience().Round(time.Millisecond))
	found, silence := 0, error(nil)
	for request := r.first; request.Unit <= last && ctx.Err() == nil; request.Unit++ {
		request.Words = make([]uint16, 1)
		var refused *link.Exception
		switch err := r.Do(ctx, &request); {
		case err == nil:
			fmt.Fprintf(out, "unit %d answers: %s holds %d\n", request.Unit, request.Place(), request.Words[0])
			found++
		case errors.As(err, &refused) && !refused.Absent():
			fmt.Fprintf(out, "unit %d answers, with exception %02X for %s\n", request.Unit, refused.Code, request.Place())
			found++
		case errors.As(err, new(link.Unreachable)):
			return err
		default:
			silence = cmp.Or(silence, err)
		}
	}
	if found == 0 && ctx.Err() == nil {
		return fmt.Errorf("no unit answered. The first gave: %w", silence)
	}
	if found > 3 && silence == nil {
		fmt.Fprintln(log, "every unit answers, so this may be one device that ignores the unit number")
	}
	return context.Cause(ctx)
}
