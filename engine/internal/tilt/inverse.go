package tilt

import (
	"math"
	"sync/atomic"
)

// An Inverse stands in for a slow, smooth quantile function, to within a millionth of its value.
// It has a polynomial for each half octave of each tail, made on first use. It is safe for concurrent use.
type Inverse struct {
	quantile func(p float64) float64
	pieces   [2][2 * octaves]atomic.Pointer[piece]
}

const (
	// Beyond so many octaves, 1 − tail has too few digits to place the nodes.
	octaves = 46
	nodes   = 7
)

// A piece is Newton's form of the polynomial through Chebyshev's nodes.
type piece struct {
	tails, differences [nodes]float64
	// rough is set if the polynomial does not serve.
	rough bool
}

// NewInverse returns the stand-in for quantile.
func NewInverse(quantile func(p float64) float64) *Inverse { return &Inverse{quantile: quantile} }

// At returns the quantile at p.
func (v *Inverse) At(p float64) float64 {
	tail, side := p, 0
	if p > 0.5 {
		tail, side = 1-p, 1
	}
	// The exponent and the first bit of the fraction.
	const shift = 51
	lead := math.Float64bits(tail) >> shift
	number := math.Float64bits(0.5)>>shift - 1 - lead
	if number >= 2*octaves {
		return v.quantile(p)
	}
	c := v.pieces[side][number].Load()
	if c == nil {
		c = v.newPiece(side, math.Float64frombits(lead<<shift), math.Float64frombits((lead+1)<<shift))
		v.pieces[side][number].Store(c)
	}
	if c.rough {
		return v.quantile(p)
	}
	return c.at(tail)
}

func (v *Inverse) newPiece(side int, from, to float64) *piece {
	// exact returns the nearest tail whose quantile can be asked for, and that quantile.
	exact := func(tail float64) (nearest, x float64) {
		if side == 0 {
			return tail, v.quantile(tail)
		}
		return 1 - (1 - tail), v.quantile(1 - tail)
	}
	c := new(piece)
	for k := range nodes {
		c.tails[k], c.differences[k] = exact(from + (to-from)*(1-math.Cos(math.Pi*(float64(k)+0.5)/nodes))/2)
	}
	for order := 1; order < nodes; order++ {
		for k := nodes - 1; k >= order; k-- {
			c.differences[k] = (c.differences[k] - c.differences[k-1]) / (c.tails[k] - c.tails[k-order])
		}
	}
	// The error is greatest at the end that is nearer the pole.
	tail, x := exact(from)
	c.rough = !(math.Abs(c.at(tail)-x) <= 1e-6*math.Abs(x))
	return c
}

func (c *piece) at(tail float64) float64 {
	x := c.differences[nodes-1]
	for k := nodes - 2; k >= 0; k-- {
		x = x*(tail-c.tails[k]) + c.differences[k]
	}
	return x
}
