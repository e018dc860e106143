package arrivals

import (
	"cmp"
	"math"

	"dmgsh/engine/internal/guard"
	"dmgsh/engine/rng"
)

// PowerLaw is the Poisson process that expects (t/Scale)^Shape shocks by age t.
// Shocks speed up if Shape is above 1, and slow down if it is below.
type PowerLaw struct{ Shape, Scale float64 }

// Validate implements Process.
func (p PowerLaw) Validate() error {
	return cmp.Or(guard.Positive("shape", p.Shape), guard.Positive("scale", p.Scale))
}

// NewSampler implements Process.
func (p PowerLaw) NewSampler() Sampler {
	return &timeChange{ageAt: func(count float64) float64 {
		return p.Scale * math.Exp(math.Log(count)/p.Shape)
	}}
}

// timeChange draws any Poisson process: counted in expected shocks, rather than
// in age, its gaps are standard exponential.
type timeChange struct {
	ageAt func(count float64) float64 // the age by which count shocks are expected
	count float64
}

func (s *timeChange) Reset(*rng.Stream) { s.count = 0 }

func (s *timeChange) Gap(r *rng.Stream, _ int, t float64) float64 {
	s.count += r.Exponential()
	return max(s.ageAt(s.count)-t, 0)
}
