package link

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/flexblock/ffb/gateway/internal/modbus/register"
)

// An RTU reply does not say which request it answers, so one that comes late
// passes for the next reply of the same function and length. No pause is long
// enough to rule that out. But a unit answers in order: once it has answered a
// marker, a read whose reply is unlike any that it still owes, it owes none.
//
// TCP needs this too: the library counts transactions from 1 on each connection,
// and a gateway may send a late reply down the new one.

// A shape is all that tells two replies of one unit apart.
type shape struct{ function, bytes int }

func (r *Request) shape() shape {
	if r.Table.HoldsBits() {
		return shape{r.function(), (len(r.Words) + 7) / 8}
	}
	return shape{r.function(), 2 * len(r.Words)}
}

// A debt is a request whose reply may still come.
type debt struct {
	shape
	familiar bool
	since    time.Time
}

type debts []debt

func (d debts) like(s shape) bool {
	return slices.ContainsFunc(d, func(owed debt) bool { return owed.shape == s })
}

// mayRefuse reports whether a refusal of the function could be an old one.
func (d debts) mayRefuse(function int) bool {
	return slices.ContainsFunc(d, func(owed debt) bool { return owed.function == function && !owed.familiar })
}

func (l *Link) owe(r *Request) {
	l.owed[r.Unit] = append(l.owed[r.Unit], debt{r.shape(), r.Familiar, time.Now()})
}

// forgetAfter is how late a reply can be and still be recognised.
func (l *Link) forgetAfter() time.Duration { return max(10*time.Second, 10*l.Patience()) }

// settle makes sure that r's unit owes no reply.
func (l *Link) settle(ctx context.Context, r *Request) error {
	for l.owed[r.Unit] != nil {
		owed := slices.DeleteFunc(l.owed[r.Unit], func(d debt) bool { return time.Since(d.since) > l.forgetAfter() })
		if l.owed[r.Unit] = owed; len(owed) == 0 {
			delete(l.owed, r.Unit)
			break
		}
		marker := owed.marker(r)
		if marker == nil {
			return fmt.Errorf("unit %d has left so many requests unanswered that a reply could be an old one; lengthen the timeout", r.Unit)
		}
		var refusal *Exception
		switch err := l.exchange(ctx, marker); {
		case err == nil, errors.As(err, &refusal) && refusal.Lasting() && !owed.mayRefuse(marker.function()):
			delete(l.owed, r.Unit)
		case refusal != nil:
			l.owed[r.Unit] = append(owed, debt{marker.shape(), false, time.Now()})
			if !refusal.Lasting() {
				return err
			}
		default:
			return err
		}
	}
	return nil
}

// marker prefers a part of r, which the device is sure to have, and then whatever it can answer or refuse beyond doubt.
func (d debts) marker(r *Request) *Request {
	read := func(table register.Table, length int) *Request {
		if table.HoldsBits() {
			length = 8*length - 7
		}
		address := min(r.Address, register.MaxAddress+1-length)
		return &Request{Unit: r.Unit, Table: table, Address: address, Words: make([]uint16, length)}
	}
	for length := 1; length <= 125; length++ {
		m := read(r.Table, length)
		if len(m.Words) > len(r.Words) {
			break
		}
		if m.Familiar = r.Familiar && len(m.Words) == len(r.Words); !d.like(m.shape()) {
			return m
		}
	}
	tables := []register.Table{r.Table, register.Holding, register.Input, register.Coil, register.Discrete}
	for _, certain := range []bool{true, false} {
		for _, table := range tables {
			for length := 1; length <= 12; length++ {
				if m := read(table, length); !d.like(m.shape()) && (!certain || !d.mayRefuse(m.function())) {
					return m
				}
			}
		}
	}
	return nil
}
