// Package rng provides the random streams that every part of a model draws from.
//
// The generator is wyrand, seeded by SplitMix64. Its streams are keyed, not advanced in turn, so
// a unit's history depends only on the seed and the unit's number.
package rng

import (
	"math"

	"dmgsh/engine/internal/mathx/splitmix"
	"dmgsh/engine/internal/mathx/strips"
	"dmgsh/engine/internal/tilt"
)

// A Stream is a repeatable sequence of random draws. It is a math/rand/v2
// Source. It is not safe for concurrent use.
type Stream struct {
	counter uint64
	source  *tilt.Source
}

// New returns the stream for seed. Nearby seeds give unrelated streams.
func New(seed uint64) *Stream {
	s := new(Stream)
	s.Seed(seed)
	return s
}

// Seed restarts s as New(seed) would start.
func (s *Stream) Seed(seed uint64) { s.counter = splitmix.Derive(seed, 0) }

// Uint64 returns 64 random bits.
func (s *Stream) Uint64() uint64 {
	s.counter += splitmix.Step
	if s.source != nil {
		return s.tiltedBits()
	}
	return splitmix.Draw(s.counter)
}

// Uniform draws from the open interval (0, 1).
func (s *Stream) Uniform() float64 {
	s.counter += splitmix.Step
	if s.source != nil {
		return s.tiltedUniform()
	}
	return splitmix.Uniform(splitmix.Draw(s.counter))
}

// Exponential draws from the exponential distribution with mean 1.
func (s *Stream) Exponential() float64 {
	s.counter += splitmix.Step
	if s.source != nil {
		return s.tiltedExponential()
	}
	return exponential.Draw(s.counter)
}

// Normal draws from the normal distribution with mean 0 and standard deviation 1.
func (s *Stream) Normal() float64 {
	s.counter += splitmix.Step
	if s.source != nil {
		return s.tiltedNormal()
	}
	return normal.Draw(s.counter)
}

var exponential = strips.New(strips.Density{
	PDF:      func(x float64) float64 { return math.Exp(-x) },
	Quantile: func(p float64) float64 { return -math.Log1p(-p) },
}, 0)

var normal = strips.New(strips.Density{
	PDF: func(x float64) float64 { return math.Exp(-x*x/2) / (math.Sqrt2 * math.SqrtPi) },
	Quantile: func(p float64) float64 {
		if p > 0 {
			p = max(p, 0x1p-53) // below this, 2p − 1 rounds to −1
		}
		return math.Sqrt2 * math.Erfinv(2*p-1)
	},
}, 0)
