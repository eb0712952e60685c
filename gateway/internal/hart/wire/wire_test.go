package wire_test

import (
	"bytes"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"github.com/flexblock/ffb/gateway/internal/datum"
	"github.com/flexblock/ffb/gateway/internal/hart/wire"
)

func randomBytes(random *rand.Rand, n int) []byte {
	b := make([]byte, n)
	for i := range b {
		b[i] = []byte{0xFF, 0x86, byte(random.Uint32())}[random.IntN(3)]
	}
	return b
}

func randomFrame(random *rand.Rand) wire.Frame {
	f := wire.Frame{Kind: []wire.Kind{wire.Reply, wire.Burst}[random.IntN(2)], Address: wire.Polling(random.IntN(64)), Primary: random.IntN(2) == 0,
		Command: []int{random.IntN(31), 256 + random.IntN(60000)}[random.IntN(2)], Code: wire.Code(random.IntN(256)), Data: randomBytes(random, random.IntN(40))}
	if random.IntN(2) == 0 {
		f.Address = wire.LongAddress(randomBytes(random, 5))
	}
	return f
}

func TestFramesAreFoundAmongNoiseInAnyPieces(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	const rounds = 5000
	lost := 0
	for range rounds {
		want := randomFrame(random)
		line := slices.Concat(randomBytes(random, random.IntN(12)), want.Serial(2+random.IntN(19)), randomBytes(random, random.IntN(4)))
		var scanner wire.Scanner
		var got []wire.Frame
		for piece := range slices.Chunk(line, 1+random.IntN(9)) {
			got = append(got, scanner.Feed(piece)...)
		}
		if !slices.ContainsFunc(append(got, scanner.Silence()...), func(f wire.Frame) bool { return reflect.DeepEqual(f, want) }) {
			lost++
		}
	}
	// This noise is made of preambles and delimiters, and one false start in 256 passes the checksum.
	if lost > rounds/500 {
		t.Errorf("%d frames of %d were lost", lost, rounds)
	}
}

func TestNoChangedBitGoesUnnoticed(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for range 300 {
		b := randomFrame(random).Bytes()
		for bit := range 8 * len(b) {
			damaged := slices.Clone(b)
			damaged[bit/8] ^= 1 << (bit % 8)
			if f, err := (wire.Message{Body: damaged}).Frame(); err == nil {
				t.Fatalf("% X passes as %+v", damaged, f)
			}
		}
	}
}

func TestText(t *testing.T) {
	packed, data := wire.Field{Type: datum.Packed, Length: 3}, make([]byte, 3)
	if err := packed.PutText(data, "abcd"); err != nil || !bytes.Equal(data, []byte{0x04, 0x20, 0xC4}) || packed.Text(data) != "ABCD" {
		t.Errorf("abcd packs to % X, %v", data, err)
	}
	latin := wire.Field{Type: datum.String, Length: 3}
	if err := latin.PutText(data, "Öl"); err != nil || !bytes.Equal(data, []byte{0xD6, 'l', 0}) || latin.Text(data) != "Öl" {
		t.Errorf("Öl gives % X, %v", data, err)
	}
	for text, field := range map[string]wire.Field{"ABCDE": packed, "{": packed, "é": packed, "abcd": latin, "€": latin} {
		if field.PutText(data, text) == nil {
			t.Errorf("%q fits %v", text, field)
		}
	}
}

func TestUnitsAsPeopleWriteThem(t *testing.T) {
	for text, want := range map[string]wire.Unit{"°C": 32, "C": 32, "deg F": 33, "m³/h": 19, "m3/hr": 19, "KPA": 12, "unit 200": 200, "%": 57, "l/min": 17} {
		if got, ok := wire.ParseUnit(text); !ok || got != want {
			t.Errorf("%s is %d, %v", text, got, ok)
		}
	}
	for code := range 256 {
		if got, ok := wire.ParseUnit(wire.Unit(code).String()); !ok || int(got) != code {
			t.Errorf("%s is read as %d", wire.Unit(code), got)
		}
	}
}

func FuzzDecode(f *testing.F) {
	random := rand.New(rand.NewPCG(5, 6))
	for range 200 {
		frame := randomFrame(random)
		f.Add(frame.Serial(2))
		f.Add(wire.Message{Body: frame.Bytes()}.Bytes())
		f.Add(wire.Route{}.Wrap(frame, 5))
	}
	f.Fuzz(func(t *testing.T, b []byte) {
		var scanner wire.Scanner
		frames := append(scanner.Feed(b), scanner.Silence()...)
		if m, err := wire.NextMessage(bytes.NewReader(b)); err == nil {
			if frame, err := m.Frame(); err == nil {
				frames = append(frames, frame)
			}
		}
		if _, inner, err := wire.Unwrap(wire.Frame{Kind: wire.Reply, Data: b}); err == nil {
			frames = append(frames, inner)
		}
		for _, frame := range frames {
			if again, _, err := wire.Decode(frame.Bytes()); err != nil || !reflect.DeepEqual(again, frame) {
				t.Errorf("%+v comes back as %+v, %v", frame, again, err)
			}
		}
	})
}
