//go:build unix

package serialport

import (
	"errors"
	"fmt"
	"os"
	"strings"
	"testing"
)

func guarded(t *testing.T) (*Pseudo, *Guard) {
	line, err := OpenPseudo()
	if err != nil {
		t.Fatal(err)
	}
	g := NewGuard(line.Path)
	t.Cleanup(func() { g.Release(); _ = line.Close() })
	return line, g
}

func nothing() error { return nil }

func TestASecondMasterIsRefused(t *testing.T) {
	line, first := guarded(t)
	second := NewGuard(line.Path)
	defer second.Release()
	if err := errors.Join(first.Open(nothing), second.Open(nothing)); !strings.Contains(fmt.Sprint(err), "a line has one master") {
		t.Errorf("the second gets %v", err)
	}
	if first.Closed(); second.Open(nothing) != nil {
		t.Error("the port stays locked")
	}
}

func TestAnUnpluggedPortIsNoticed(t *testing.T) {
	line, g := guarded(t)
	if err := errors.Join(g.Open(nothing), line.Close()); err != nil {
		t.Fatal(err)
	}
	if err := g.Drain(); !errors.Is(err, ErrHungUp) {
		t.Errorf("the port gives %v", err)
	}
}

func TestThePortGetsALowDescriptorAmongManyFiles(t *testing.T) {
	line, g := guarded(t)
	for range selectLimit + 50 {
		file, err := os.Open(os.DevNull)
		if err != nil {
			t.Skip("this system allows too few open files:", err)
		}
		t.Cleanup(func() { _ = file.Close() })
	}
	for range 2 {
		err := g.Open(func() error {
			port, err := os.Open(line.Path)
			if err == nil && port.Fd() >= selectLimit {
				err = fmt.Errorf("the descriptor is %d", port.Fd())
			}
			return errors.Join(err, port.Close())
		})
		if g.Closed(); err != nil {
			t.Error(err)
		}
	}
}
