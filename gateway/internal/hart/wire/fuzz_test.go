package wire_test

import (
	"bytes"
	"errors"
	"io"
	"reflect"
	"slices"
	"testing"
	"testing/iotest"

	"github.com/flexblock/ffb/gateway/internal/datum"
	"github.com/flexblock/ffb/gateway/internal/hart/wire"
)

var seedFrames = []wire.Frame{
	{Kind: wire.Request, Primary: true},
	{Kind: wire.Reply, Address: wire.LongAddress([]byte{0x26, 0x4E, 0, 0, 0xD2}), Command: 2, Status: 0xD0, Data: []byte{0x7F, 0xA0, 0, 0, 0xFF, 0xFF, 6, 0}},
	{Kind: wire.Burst, Bursting: true, Command: 533, Data: []byte{1}},
	{Kind: wire.Reply, Command: 77, Data: wire.Route{Card: 1}.Wrap(wire.Frame{Kind: wire.Reply, Command: 1, Data: []byte{45, 0x3F, 0xC0, 0, 0}}, 0)},
}

func sameFrame(a, b wire.Frame) bool {
	same := bytes.Equal(a.Data, b.Data)
	a.Data, b.Data = nil, nil
	return same && reflect.DeepEqual(a, b)
}

func FuzzFrame(f *testing.F) {
	for i, frame := range seedFrames {
		f.Add(frame.Bytes(), uint16(41*i))
	}
	f.Fuzz(func(t *testing.T, b []byte, bit uint16) {
		frame, n, err := wire.Decode(b)
		if err != nil {
			return
		}
		if again, _, err := wire.Decode(frame.Bytes()); err != nil || !sameFrame(frame, again) {
			t.Fatalf("% X is %+v, and after encoding %+v, %v", b, frame, again, err)
		}
		if _, _, err := wire.Decode(b[:n-1]); err == nil {
			t.Fatalf("% X is taken without its last byte", b[:n])
		}
		if route, inner, err := wire.Unwrap(frame); err == nil && (inner.Kind == wire.Request) == (frame.Kind == wire.Request) {
			frame.Data = route.Wrap(inner, wire.MinPreambles)
			if other, again, err := wire.Unwrap(frame); err != nil || other != route || !sameFrame(inner, again) {
				t.Fatalf("% X holds %+v, and after wrapping %+v, %v", b, inner, again, err)
			}
		}
		damaged := bytes.Clone(b[:n])
		damaged[int(bit/8)%n] ^= 1 << (bit % 8)
		if wrong, err := (wire.Message{Body: damaged}).Frame(); err == nil {
			t.Fatalf("% X has a wrong bit, and is taken for %+v", damaged, wrong)
		}
	})
}

func FuzzScanner(f *testing.F) {
	for i, frame := range seedFrames {
		f.Add(slices.Concat([]byte{0xFF, 0xFF, 0x86, 1}[:i], frame.Serial(2+i), frame.Serial(5)), uint8(i))
	}
	f.Fuzz(func(t *testing.T, line []byte, size uint8) {
		var atOnce, inPieces, spoilt wire.Scanner
		want := append(atOnce.Feed(line), atOnce.Silence()...)
		var got []wire.Frame
		for piece := range slices.Chunk(line, 1+int(size)) {
			got = append(got, inPieces.Feed(piece)...)
		}
		if got = append(got, inPieces.Silence()...); !slices.EqualFunc(got, want, sameFrame) {
			t.Fatalf("% X gives %v, and in pieces %v", line, want, got)
		}
		length := 0
		for _, frame := range got {
			length += len(frame.Serial(2))
		}
		if next := inPieces.Feed(seedFrames[1].Serial(2)); length > len(line) || len(next) != 1 || !sameFrame(next[0], seedFrames[1]) || inPieces.Receiving() {
			t.Fatalf("% X gives %d bytes of frames, and the next frame reads as %v", line, length, next)
		}
		const shortest = 5 // of a frame, so that each holds a damaged character
		damaged := make([]bool, len(line))
		for i := range damaged {
			damaged[i] = i%shortest == int(size)%shortest
		}
		if frames := append(spoilt.FeedMarked(line, damaged), spoilt.Silence()...); len(frames) > 0 {
			t.Fatalf("% X is damaged all along, and gives %v", line, frames)
		}
	})
}

func FuzzMessages(f *testing.F) {
	f.Add([]byte("GET / HTTP/1.1\r\n"))
	for _, frame := range seedFrames {
		f.Add(append(wire.Message{Type: wire.TypeResponse, ID: wire.PassFrame, Sequence: 5, Body: frame.Bytes()}.Bytes(), wire.Message{ID: wire.KeepAlive}.Bytes()...))
	}
	f.Fuzz(func(t *testing.T, rest []byte) {
		for stream := iotest.HalfReader(bytes.NewReader(rest)); ; {
			m, err := wire.NextMessage(stream)
			if err != nil {
				if !errors.Is(err, wire.ErrNotHARTIP) && !errors.Is(err, io.EOF) && !errors.Is(err, io.ErrUnexpectedEOF) {
					t.Fatalf("% X gives %v", rest, err)
				}
				return
			}
			b := m.Bytes()
			if !bytes.HasPrefix(rest[2:], b[2:]) || b[1] != rest[1]&0x0F {
				t.Fatalf("% X is read as % X", rest, b)
			}
			if _, err := wire.NextMessage(bytes.NewReader(b[:len(b)-1])); err == nil {
				t.Fatalf("% X is taken without its last byte", b)
			}
			rest = rest[len(b):]
		}
	})
}

func FuzzIdentityAndText(f *testing.F) {
	f.Add(wire.Identity{Address: seedFrames[1].Address, Preambles: 7, Changes: 300, Bridge: true}.Bytes())
	f.Add([]byte{254, 0xA6, 6, 30, 5, 1, 1, 8, 0, 0, 0, 10})
	f.Add([]byte("K\xF6ln 7 \x00\x00x"))
	f.Fuzz(func(t *testing.T, data []byte) {
		if id, err := wire.DecodeIdentity(data); err == nil {
			again, err := wire.DecodeIdentity(id.Bytes())
			again.Revision, again.Manufacturer, again.DeviceType = id.Revision, id.Manufacturer, id.DeviceType // not encoded
			if parsed, _ := wire.ParseLong(id.Address.String()); err != nil || again != id || parsed != id.Address || id.Preambles < wire.MinPreambles || id.Preambles > wire.MaxPreambles {
				t.Fatalf("% X is %+v, and after encoding %+v, %v", data, id, again, err)
			}
		}
		for _, field := range []wire.Field{{Type: datum.String, Length: len(data)}, {Type: datum.Packed, Length: len(data) / 3 * 3}} {
			text, again := field.Text(data), make([]byte, len(data))
			if err := field.PutText(again, text); err != nil || field.Text(again) != text {
				t.Fatalf("% X as %s is %q, and after encoding %q, %v", data, field.Type, text, field.Text(again), err)
			}
		}
	})
}
