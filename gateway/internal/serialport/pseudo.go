package serialport

import (
	"errors"
	"fmt"
	"os"

	"github.com/creack/pty"
	"golang.org/x/term"
)

// A Pseudo is the far end of a serial line that exists only in this computer.
type Pseudo struct {
	*os.File
	// Path is the port that a master opens.
	Path string
	near *os.File // held open, so that the line outlives each master
}

// OpenPseudo makes a pseudo-terminal. Closing it ends a read that is waiting.
func OpenPseudo() (*Pseudo, error) {
	far, near, err := pty.Open()
	if err != nil {
		return nil, fmt.Errorf("cannot make a pseudo-terminal: %w", err)
	}
	p := &Pseudo{File: far, Path: near.Name(), near: near}
	if _, err = term.MakeRaw(int(near.Fd())); err == nil {
		p.File, err = pollable(far)
	}
	if err != nil {
		return nil, errors.Join(err, far.Close(), near.Close())
	}
	return p, nil
}

// Close hangs up.
func (p *Pseudo) Close() error { return errors.Join(p.File.Close(), p.near.Close()) }
