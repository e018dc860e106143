package strength

import (
	"cmp"
	"errors"

	"dmgsh/engine/dist"
	"dmgsh/engine/internal/guard"
	"dmgsh/engine/rng"
)

// RandomLinear gives each unit a Linear curve, with independent draws for its
// parameters. A unit that draws an Initial of 0 fails at once.
type RandomLinear struct{ Initial, Rate dist.Dist }

// Validate implements Process.
func (p RandomLinear) Validate() error { return randomWear(p).validate() }

// NewSampler implements Process.
func (p RandomLinear) NewSampler() Sampler {
	curve := new(Linear)
	return &wearSampler{randomWear(p), curve, &curve.Initial, &curve.Rate}
}

// RandomExponential is to Exponential as RandomLinear is to Linear.
type RandomExponential struct{ Initial, Rate dist.Dist }

// Validate implements Process.
func (p RandomExponential) Validate() error { return randomWear(p).validate() }

// NewSampler implements Process.
func (p RandomExponential) NewSampler() Sampler {
	curve := new(Exponential)
	return &wearSampler{randomWear(p), curve, &curve.Initial, &curve.Rate}
}

type randomWear struct{ Initial, Rate dist.Dist }

func (p randomWear) validate() error {
	if err := cmp.Or(
		guard.In("initial", dist.ValidateNonNegative(p.Initial)),
		guard.In("rate", dist.ValidateNonNegative(p.Rate)),
	); err != nil {
		return err
	}
	if c, ok := p.Initial.(dist.Constant); ok && c.Value == 0 {
		return errors.New("initial must be above 0, got 0")
	}
	return nil
}

// wearSampler redraws the parameters of one curve in place, to spare an
// allocation for each unit.
type wearSampler struct {
	randomWear
	curve         Solver
	initial, rate *float64
}

func (s *wearSampler) Next(r *rng.Stream) Curve {
	*s.initial, *s.rate = max(s.Initial.Sample(r), 0), max(s.Rate.Sample(r), 0)
	if *s.initial == 0 {
		return Constant(0)
	}
	return s.curve
}
