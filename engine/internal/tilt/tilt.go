// Package tilt draws uniform numbers from a density other than the even one, so
// that a random stream can favour the draws that lead to a rare event.
package tilt

import (
	"math"

	"dmgsh/engine/internal/mathx/splitmix"
)

// A Source stands in for the uniform numbers behind a stream's draws.
type Source struct {
	Draw func(bits uint64) Point
	// Span is the time from one look at a unit to the next, or to its replacement; +Inf if none is planned.
	Span float64
	// GammaQuantile is that of the gamma distribution with scale 1, perhaps from a table.
	GammaQuantile func(shape, p float64) float64
}

// A Point lies in (0, 1). It is held as its distance from the nearer end, which
// keeps the digits of the far tails.
type Point struct {
	Tail  float64
	Upper bool
}

// Bins is the number of ranges on which a density is level. The first half rise
// from 0 to 1/2, and the second half mirror them.
const Bins = 64

// edges are the tails at which the bins of one half begin. They close in on the
// end geometrically, as far as 6e-14.
var edges = func() (e [Bins/2 + 1]float64) {
	copy(e[Bins/2-4:], []float64{0.125, 0.1875, 0.25, 0.375, 0.5})
	for k := Bins/2 - 5; k > 0; k-- {
		e[k] = e[k+1] / 2
		if e[k+1] <= 0x1p-16 {
			e[k] /= 2
		}
	}
	return e
}()

// Masses holds a number for each bin.
type Masses [Bins]float64

// Even holds the chances of the bins for a draw that is not tilted.
var Even = func() (m Masses) {
	for bin := range m {
		k := min(bin, Bins-1-bin)
		m[bin] = edges[k+1] - edges[k]
	}
	return m
}()

// Depths returns −ln u and −ln(1 − u) in the middle of a bin.
func Depths(bin int) (low, high float64) {
	k := min(bin, Bins-1-bin)
	tail := (edges[k] + edges[k+1]) / 2
	if k == bin {
		return -math.Log(tail), -math.Log1p(-tail)
	}
	return -math.Log1p(-tail), -math.Log(tail)
}

// A Density draws a bin by Walker's alias method, and a point evenly within it.
type Density struct {
	keep, likelihood Masses
	alias            [Bins]uint8
}

// NewDensity takes the chances of the bins, which are above 0 and sum to 1.
func NewDensity(chances *Masses) *Density {
	d := new(Density)
	small, large := make([]uint8, 0, Bins), make([]uint8, 0, Bins)
	file := func(bin uint8) {
		if d.keep[bin] < 1 {
			small = append(small, bin)
		} else {
			large = append(large, bin)
		}
	}
	for bin, chance := range chances {
		d.keep[bin], d.likelihood[bin], d.alias[bin] = chance*Bins, chance/Even[bin], uint8(bin)
		file(uint8(bin))
	}
	for len(small) > 0 && len(large) > 0 {
		short, tall := small[len(small)-1], large[len(large)-1]
		small, large = small[:len(small)-1], large[:len(large)-1]
		d.alias[short] = tall
		d.keep[tall] -= 1 - d.keep[short]
		file(tall)
	}
	return d
}

// Draw returns the point for 64 random bits, and its bin. The share wild of the draws go to any bin with equal chances.
func (d *Density) Draw(bits uint64, wild float64) (p Point, bin int) {
	bin = int(bits % Bins)
	if splitmix.Uniform(bits) >= wild+(1-wild)*d.keep[bin] {
		bin = int(d.alias[bin])
	}
	k := min(bin, Bins-1-bin)
	return Point{edges[k] + Even[bin]*splitmix.Uniform(splitmix.Mix(bits)), k != bin}, bin
}

var wildLikelihood = func() (m Masses) {
	for bin, chance := range Even {
		m[bin] = 1 / (Bins * chance)
	}
	return m
}()

// Likelihood returns the density of those draws over the even one, in a bin.
func (d *Density) Likelihood(bin int, wild float64) float64 {
	return (1-wild)*d.likelihood[bin] + wild*wildLikelihood[bin]
}
