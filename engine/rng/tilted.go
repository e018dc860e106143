package rng

import (
	"math"

	"dmgsh/engine/internal/mathx/special"
	"dmgsh/engine/internal/mathx/splitmix"
	"dmgsh/engine/internal/tilt"
)

// SetTilt is not for users, but for the engine's importance sampling. It has each draw
// of s made by inversion from a point that source gives, and outlasts Seed.
func (s *Stream) SetTilt(source *tilt.Source) { s.source = source }

// Tilt returns what SetTilt set, or nil. It is not for users either.
func (s *Stream) Tilt() *tilt.Source { return s.source }

func (s *Stream) point() tilt.Point { return s.source.Draw(splitmix.Draw(s.counter)) }

func (s *Stream) tiltedBits() uint64 {
	p := s.point()
	bits := uint64(p.Tail*0x1p64) ^ splitmix.Mix(s.counter)>>53
	if p.Upper {
		return ^bits
	}
	return bits
}

func (s *Stream) tiltedUniform() float64 {
	p := s.point()
	if p.Upper {
		return 1 - max(p.Tail, 0x1p-53)
	}
	return p.Tail
}

func (s *Stream) tiltedExponential() float64 {
	p := s.point()
	if p.Upper {
		return -math.Log(p.Tail)
	}
	return -math.Log1p(-p.Tail)
}

func (s *Stream) tiltedNormal() float64 {
	p := s.point()
	if p.Upper {
		return -special.NormalQuantile(p.Tail)
	}
	return special.NormalQuantile(p.Tail)
}
