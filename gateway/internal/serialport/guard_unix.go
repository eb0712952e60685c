//go:build unix

package serialport

import (
	"errors"
	"fmt"
	"os"

	"golang.org/x/sys/unix"
)

// The library uses select, which times out or crashes on a descriptor of 1024 or more.
const (
	selectLimit = 1024
	spares      = 4 // more than one, as another goroutine may take one in the instant that they are free
)

// A Guard watches one port across its openings. It belongs to one goroutine.
type Guard struct {
	path  string
	fd    int   // a second descriptor of the port, or -1
	spare []int // low descriptors that are kept for the next opening
}

// NewGuard returns the guard of the port at path, which it does not open yet.
func NewGuard(path string) *Guard {
	g := &Guard{path: path, fd: -1}
	g.reserve()
	return g
}

func (g *Guard) reserve() {
	for len(g.spare) < spares {
		fd, err := unix.Open("/dev/null", unix.O_RDONLY|unix.O_CLOEXEC, 0)
		if err != nil {
			return
		}
		if fd >= selectLimit {
			_ = unix.Close(fd)
			return
		}
		g.spare = append(g.spare, fd)
	}
}

func (g *Guard) free() {
	for _, fd := range g.spare {
		_ = unix.Close(fd)
	}
	g.spare = g.spare[:0]
}

// Open locks the port, and calls open, in which the library is to open it.
func (g *Guard) Open(open func() error) (err error) {
	if g.fd, err = unix.Open(g.path, unix.O_RDONLY|unix.O_NOCTTY|unix.O_NONBLOCK|unix.O_CLOEXEC, 0); err != nil {
		return explain(g.path, err)
	}
	defer func() {
		if err != nil {
			g.Closed()
		}
	}()
	if errors.Is(unix.Flock(g.fd, unix.LOCK_EX|unix.LOCK_NB), unix.EWOULDBLOCK) {
		return fmt.Errorf("another program is using %s, and a line has one master; stop that program first", g.path)
	}
	if g.reserve(); len(g.spare) == 0 {
		return fmt.Errorf("cannot open %s while more than %d files and connections are open", g.path, selectLimit)
	}
	g.free()
	if err := open(); err != nil {
		return explain(g.path, err)
	}
	return nil
}

// Drain throws away what has come in unasked.
func (g *Guard) Drain() error {
	var scrap [512]byte
	for range 16 {
		watch := []unix.PollFd{{Fd: int32(g.fd), Events: unix.POLLIN}}
		n, err := unix.Poll(watch, 0)
		switch {
		case errors.Is(err, unix.EINTR):
			continue
		case err != nil || watch[0].Revents&(unix.POLLHUP|unix.POLLERR) != 0:
			return ErrHungUp
		case n == 0:
			return nil
		}
		_, _ = unix.Read(g.fd, scrap[:]) // a failure shows in the next poll
	}
	return nil
}

// Closed is called when the library has closed the port.
func (g *Guard) Closed() {
	if g.fd >= 0 {
		_ = unix.Close(g.fd)
	}
	g.fd = -1
	g.reserve()
}

// Release ends the guard's life.
func (g *Guard) Release() {
	g.Closed()
	g.free()
}

// pollable replaces a file with one that honours deadlines.
func pollable(f *os.File) (*os.File, error) {
	fd, err := unix.FcntlInt(f.Fd(), unix.F_DUPFD_CLOEXEC, 0)
	if err != nil {
		return nil, err
	}
	err = errors.Join(unix.SetNonblock(fd, true), f.Close())
	return os.NewFile(uintptr(fd), f.Name()), err
}
