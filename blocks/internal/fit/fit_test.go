package fit

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
)

func (p *Problem) cost(x []float64) (sum float64) {
	for i, d := range p.demands {
		miss := d.miss(floats.Dot(p.row(i), x))
		sum += d.weight * miss * miss
	}
	return sum
}

// The cost is convex, so a point that no neighbour beats is the best of all.
func TestNoNeighbourIsBetter(t *testing.T) {
	var p Problem
	for seed := range uint64(200) {
		random := rand.New(rand.NewPCG(seed, 0))
		size := 1 + random.IntN(8)
		p.Reset(size)
		for i := range size {
			target := random.NormFloat64()
			p.Demand(target, target, 1e-3+random.Float64())[i] = 1
		}
		for range random.IntN(30) {
			low := random.NormFloat64()
			row := p.Demand(low, low+[]float64{0, 1, math.Inf(1)}[random.IntN(3)], math.Pow(10, float64(random.IntN(9))))
			for i := range row {
				row[i] = random.NormFloat64()
			}
		}
		x := p.Solve()
		for n := range 200 {
			near := slices.Clone(x)
			for i := range near {
				near[i] += random.NormFloat64() * math.Pow(10, -float64(n%7))
			}
			if p.cost(near) < p.cost(x)*(1-1e-9)-1e-15 {
				t.Fatalf("seed %d: %v costs %v, and %v only %v", seed, x, p.cost(x), near, p.cost(near))
			}
		}
	}
}

func TestNumbersBeyondItGiveNothing(t *testing.T) {
	var p Problem
	for _, n := range []float64{math.NaN(), math.Inf(1), 1e200} {
		p.Reset(1)
		if p.Demand(n, n, 1)[0] = n; p.Solve() != nil {
			t.Errorf("%v gives %v", n, p.x)
		}
	}
}
