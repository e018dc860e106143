package strength

import (
	"cmp"
	"math"
	"math/bits"

	"dmgsh/engine/dist"
	"dmgsh/engine/internal/guard"
	"dmgsh/engine/rng"
)

// Gamma is Initial less a gamma process, down to 0: the wear over any time t is
// gamma with shape Shape·t and scale Scale, independent of the wear before. The
// mean wear per unit time is Shape·Scale. The strength falls only by jumps.
type Gamma struct{ Initial, Shape, Scale float64 }

// Validate implements Process.
func (p Gamma) Validate() error {
	return cmp.Or(guard.Positive("initial", p.Initial), guard.Positive("shape", p.Shape), guard.Positive("scale", p.Scale),
		inRange("shape", p.Shape), inRange("scale/initial", p.Scale/p.Initial))
}

// NewSampler implements Process.
func (p Gamma) NewSampler() Sampler {
	scale := p.Scale / p.Initial
	return &gammaPath{initial: p.Initial, shape: p.Shape, epochs: epochs{
		life: 1 / (p.Shape * min(scale, 1)),
		change: func(r *rng.Stream, duration float64) float64 {
			return -dist.Gamma{Shape: p.Shape * duration, Scale: scale}.Sample(r)
		},
	}}
}

// gammaPath is the path of the current unit. A leaf loses all its wear in one
// jump, in its middle: a slope would let a safety margin catch every failure.
type gammaPath struct {
	epochs
	initial, shape float64
	// recent is the last stretch that was halved at each depth. Questions come in
	// order of age, so most of a descent repeats the one before.
	recent [leafDepth]halved
}

type halved struct {
	epoch  int
	number uint64
	value  float64 // in the middle
}

func (p *gammaPath) Next(r *rng.Stream) Curve {
	p.reset(r)
	clear(p.recent[:])
	return p
}

func (p *gammaPath) At(t float64) float64 {
	k := p.find(t)
	s := p.known[k]
	for !s.isLeaf() && s.first != s.last {
		if value := p.midValue(k, s); t < s.middle() {
			s = s.early(value)
		} else {
			s = s.late(value)
		}
	}
	if t < s.middle() {
		return p.strength(s.first)
	}
	return p.strength(s.last)
}

func (p *gammaPath) strength(value float64) float64 { return p.initial * max(value, 0) }

func (p *gammaPath) Crossing(level, from, to float64) float64 {
	return p.firstCrossing(from, to, func(k int) float64 {
		s := p.known[k]
		if p.strength(s.last) > level {
			return math.Inf(1)
		}
		if p.strength(s.first) <= level {
			return max(s.start, from)
		}
		// The path only falls, so it passes the level once, and s holds that age.
		for !s.isLeaf() && s.end > from && s.start <= to {
			if value := p.midValue(k, s); p.strength(value) <= level {
				s = s.early(value)
			} else {
				s = s.late(value)
			}
		}
		if s.middle() > to {
			return math.Inf(1)
		}
		return max(s.middle(), from)
	})
}

// midValue draws the middle of s.
func (p *gammaPath) midValue(k int, s stretch) float64 {
	h := &p.recent[bits.Len64(s.number)-1]
	if h.epoch != k || h.number != s.number {
		share := symmetricBeta(p.streamOf(k, s.number), p.shape*(s.end-s.start)/2)
		*h = halved{k, s.number, max(s.first+share*(s.last-s.first), s.last)}
	}
	return h.value
}

// symmetricBeta draws the share of the first of two gamma values of one shape
// in their sum.
func symmetricBeta(r *rng.Stream, shape float64) float64 {
	if shape >= 1 {
		gamma := dist.Gamma{Shape: shape, Scale: 1}
		first := gamma.Sample(r)
		return first / (first + gamma.Sample(r))
	}
	// Jöhnk's method, in logarithms: at a small shape the values themselves underflow.
	const lost = 40 // e^(−lost) is nothing beside 1
	for {
		x, y := r.Exponential(), r.Exponential()
		if min(x, y) < math.Ln2*shape && math.Exp(-x/shape)+math.Exp(-y/shape) > 1 {
			continue
		}
		switch {
		case x-y >= lost*shape:
			return 0
		case y-x >= lost*shape:
			return 1
		}
		return 1 / (1 + math.Exp((x-y)/shape))
	}
}
