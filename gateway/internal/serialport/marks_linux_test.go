package serialport

import (
	"bytes"
	"io"
	"slices"
	"testing"
)

// A pseudo-terminal cannot damage a character, but it doubles FF as a port does.
func TestAMarkedPortReadsAsItWasSent(t *testing.T) {
	line, g := guarded(t)
	if err := g.Open(nothing); err != nil || !g.MarkDamage() {
		t.Fatal("the port is not marked:", err)
	}
	sent, received := []byte{0xFF, 0, 7, 0xFF, 0xFF}, make([]byte, 8)
	_, _ = line.Write(append(sent, 1, 2, 3)) // enough for the read, even if nothing is doubled
	_, err := io.ReadFull(line.near, received)
	if data, damaged := new(Unmarker).Unmark(received); err != nil || !bytes.Equal(data, sent) || slices.Contains(damaged, true) {
		t.Errorf("% X reads as % X, damaged at %v, with %v", received, data, damaged, err)
	}
}
