package link

import (
	"bytes"
	"slices"
	"testing"

	"github.com/flexblock/ffb/gateway/internal/hart/wire"
)

// Two equal bytes that both arrive as zeros leave the checksum as it was: 0.9 would read as 0.8984.
func TestAFrameWithDamagedCharactersIsDroppedWhateverItsChecksum(t *testing.T) {
	reply := wire.Frame{Kind: wire.Reply, Command: wire.ReadPV, Data: wire.AppendFloat([]byte{45}, 0.9)}
	sound := bytes.ReplaceAll(reply.Serial(5), []byte{0xFF}, []byte{0xFF, 0xFF})
	damaged := bytes.Replace(sound, []byte{0x66, 0x66, 0x66}, []byte{0x66, 0xFF, 0, 0, 0xFF, 0, 0}, 1)
	m := &modem{marked: true}
	var frames []wire.Frame
	for _, b := range slices.Concat(damaged, []byte{0xFF, 0, 0x7F}, sound) {
		frames = append(frames, m.take(reception{bytes: []byte{b}})...)
	}
	if len(frames) != 1 || !bytes.Equal(frames[0].Data, reply.Data) || m.scanner.Spoilt != 1 {
		t.Errorf("the frames are %v, and %d are spoilt", frames, m.scanner.Spoilt)
	}
}
