//go:build !unix

package serialport

import "os"

// A Guard has nothing to do where a port opens exclusively and the library needs no select.
type Guard struct{ path string }

// NewGuard returns the guard of the port at path.
func NewGuard(path string) *Guard { return &Guard{path} }

// Open calls open, in which the library is to open the port.
func (g *Guard) Open(open func() error) error {
	if err := open(); err != nil {
		return explain(g.path, err)
	}
	return nil
}

// Drain finds nothing.
func (*Guard) Drain() error { return nil }

// Closed does nothing.
func (*Guard) Closed() {}

// Release does nothing.
func (*Guard) Release() {}

func pollable(f *os.File) (*os.File, error) { return f, nil }
