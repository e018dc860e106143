package damage

import (
	"cmp"

	"dmgsh/engine/dist"
	"dmgsh/engine/internal/guard"
	"dmgsh/engine/rng"
)

// Common makes a unit's damages dependent: each is one draw from Shared, made
// once for the unit, plus its own draw from Own. With two gammas of one scale
// this is Cheriyan and Ramabhadran's multivariate gamma.
type Common struct{ Shared, Own dist.Dist }

// Validate implements Process.
func (p Common) Validate() error {
	return cmp.Or(
		guard.In("shared", dist.ValidateNonNegative(p.Shared)),
		guard.In("own", dist.ValidateNonNegative(p.Own)),
	)
}

// NewSampler implements Process.
func (p Common) NewSampler() Sampler { return &commonSampler{process: p} }

type commonSampler struct {
	process Common
	shared  float64
}

func (s *commonSampler) Reset(r *rng.Stream) { s.shared = max(s.process.Shared.Sample(r), 0) }

func (s *commonSampler) Damage(r *rng.Stream, _ int, _, _ float64) float64 {
	return s.shared + max(s.process.Own.Sample(r), 0)
}
