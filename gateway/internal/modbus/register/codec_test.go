package register

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func randomLayout(random *rand.Rand) *Layout {
	l := &Layout{Table: Holding, Type: Type(Types[1+random.IntN(8)]), Order: Order(Orders[random.IntN(4)]),
		Scale: []float64{1, 1, 0.1, 0.001, 10, -0.5, 0.3}[random.IntN(7)], Bias: []float64{0, 0, -40}[random.IntN(3)]}
	if !l.Type.Float() && random.IntN(2) == 0 {
		l.Bit = random.IntN(16*l.Size() - 1)
		l.Width = 2 + random.IntN(16*l.Size()-l.Bit-1)
	}
	return l
}

func TestAValueSurvivesARoundTripAndKeepsItsNeighbours(t *testing.T) {
	random, plains := rand.New(rand.NewPCG(1, 2)), 0
	for range 50_000 {
		l := randomLayout(random)
		words, others := make([]uint16, l.Size()), make([]uint16, l.Size())
		for i := range words {
			words[i], others[i] = uint16(random.Uint32()), uint16(random.Uint32())
		}
		v := l.Value(l.Raw(words))
		if plain, ok := l.Plain(); ok {
			if plains++; plain.Value(words[0]) != v {
				t.Fatalf("%+v reads %x as %v, and by the short way as %v", l, words, v, plain.Value(words[0]))
			}
		}
		if l.Type.Float() || l.width() > 40 {
			continue
		}
		raw, err := l.Encode(v.Num)
		changed := slices.Clone(others)
		if l.Put(changed, raw); err != nil || l.Value(l.Raw(changed)) != v {
			t.Fatalf("%+v: %v comes back as %v (%v)", l, v, l.Value(l.Raw(changed)), err)
		}
		if l.Put(changed, l.Raw(others)); !slices.Equal(changed, others) {
			t.Fatalf("%+v: the neighbours %x became %x", l, others, changed)
		}
	}
	if plains < 100 {
		t.Errorf("only %d layouts were plain", plains)
	}
}

func TestWhatDoesNotFitIsRefused(t *testing.T) {
	for kind, numbers := range map[Type][]float64{
		Int16: {32767.5, -32768.5}, Uint16: {65536, -1}, Int32: {1 << 31}, Uint32: {1 << 32, -1}, Int64: {1 << 63}, Uint64: {1 << 64, -1},
		Float32: {1e39}, Float64: {math.Inf(1)}, Bool: {2, 0.5},
	} {
		for _, n := range append(numbers, math.NaN()) {
			if raw, err := (&Layout{Type: kind, Order: "ABCD", Scale: 1}).Encode(n); err == nil {
				t.Errorf("%v becomes the %s %#x", n, kind, raw)
			}
		}
	}
}

func TestAnIntegerThatWouldBeRoundedIsNotGood(t *testing.T) {
	l := &Layout{Type: Uint64, Order: "ABCD", Scale: 1}
	if exact, rounded := l.Value(1<<53), l.Value(1<<53+1); !exact.Status.IsGood() || rounded.Status.IsGood() {
		t.Errorf("they read as %v and %v", exact, rounded)
	}
}
