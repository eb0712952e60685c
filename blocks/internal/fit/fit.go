// Package fit finds the unknowns that best meet a set of weighted demands, each that a linear sum lie within bounds.
//
// A demand costs its weight times the square of its miss. A target has equal bounds, and a limit
// is a demand with a great weight. The cost is convex and piecewise quadratic, so Newton's method with an
// exact line search ends in a few steps, and can never be infeasible. After the first use nothing is allocated.
package fit

import (
	"slices"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack/lapack64"
)

// A Problem can be used again and again.
type Problem struct {
	size             int
	demands          []demand
	coefficients     []float64 // a row for each demand
	x, step, hessian []float64
}

type demand struct {
	low, high, weight float64
	sum, slope        float64 // at x, and along the step
}

func (d *demand) miss(sum float64) float64 { return sum - min(max(sum, d.low), d.high) }

func zeros(room []float64, n int) []float64 {
	room = slices.Grow(room[:0], n)[:n]
	clear(room)
	return room
}

// Reset starts a problem with a number of unknowns.
func (p *Problem) Reset(size int) {
	p.size, p.demands, p.coefficients = size, p.demands[:0], p.coefficients[:0]
}

// Demand adds one, and returns its coefficients, which are 0. They must be filled in before the next call.
func (p *Problem) Demand(low, high, weight float64) []float64 {
	p.demands, p.coefficients = append(p.demands, demand{low: low, high: high, weight: weight}), slices.Grow(p.coefficients, p.size)[:len(p.coefficients)+p.size]
	row := p.row(len(p.demands) - 1)
	clear(row)
	return row
}

func (p *Problem) row(i int) []float64 { return p.coefficients[i*p.size : (i+1)*p.size] }

// Solve returns the unknowns, or nil if the numbers are beyond it. Each unknown needs a target of its own, however light.
func (p *Problem) Solve() []float64 {
	const mostSteps = 200
	p.x = zeros(p.x, p.size)
	for range mostSteps {
		if !p.findStep() {
			return nil
		}
		length := p.lengthOfStep()
		floats.AddScaled(p.x, length, p.step)
		if size := floats.Norm(p.x, 1); size-size != 0 {
			return nil
		} else if length*floats.Norm(p.step, 1) <= 1e-10*size {
			break
		}
	}
	return p.x // after the last step too, since each has lowered the cost
}

func (p *Problem) findStep() bool {
	n := p.size
	p.step, p.hessian = zeros(p.step, n), zeros(p.hessian, n*n)
	hessian := blas64.Symmetric{N: n, Stride: n, Uplo: blas.Upper, Data: p.hessian}
	for i := range p.demands {
		d, row := &p.demands[i], p.row(i)
		d.sum = floats.Dot(row, p.x)
		if miss := d.miss(d.sum); miss != 0 || d.low == d.high {
			floats.AddScaled(p.step, -d.weight*miss, row)
			blas64.Syr(d.weight, blas64.Vector{N: n, Inc: 1, Data: row}, hessian)
		}
	}
	for i := range n {
		p.hessian[i*n+i] *= 1 + 1e-13 // so that rounding cannot make it singular
	}
	factor, ok := lapack64.Potrf(hessian)
	if ok {
		lapack64.Potrs(factor, blas64.General{Rows: n, Cols: 1, Stride: 1, Data: p.step})
	}
	return ok
}

// lengthOfStep finds where the cost stops falling along the step, by bisection of its slope.
func (p *Problem) lengthOfStep() float64 {
	for i := range p.demands {
		p.demands[i].slope = floats.Dot(p.row(i), p.step)
	}
	isFalling := func(length float64) bool {
		slope := 0.0
		for i := range p.demands {
			d := &p.demands[i]
			slope += d.weight * d.slope * d.miss(d.sum+length*d.slope)
		}
		return slope < 0
	}
	low, high := 0.0, 1.0
	if isFalling(1 - 1e-9) {
		return 1
	}
	for range 50 {
		if middle := (low + high) / 2; isFalling(middle) {
			low = middle
		} else {
			high = middle
		}
	}
	return high // just past a bound, so that the next step knows of it
}
