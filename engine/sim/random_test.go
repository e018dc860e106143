package sim_test

import (
	"math"
	"math/rand/v2"

	"dmgsh/engine/arrivals"
	"dmgsh/engine/damage"
	"dmgsh/engine/dist"
	"dmgsh/engine/model"
	"dmgsh/engine/rng"
	"dmgsh/engine/strength"
)

func pick[T any](r *rand.Rand, choices ...T) T { return choices[r.IntN(len(choices))] }

// randomDist has a mean near 1. Whole numbers, 0 among them, make ties common.
func randomDist(r *rand.Rand) dist.Dist {
	dice := dist.Mixture{Components: []dist.Component{
		{Weight: 0.25, Dist: dist.Constant{Value: 0}},
		{Weight: 0.5, Dist: dist.Constant{Value: 1}},
		{Weight: 0.25, Dist: dist.Constant{Value: 3}},
	}}
	return pick[dist.Dist](r, dice, dice, dist.Constant{Value: 1}, dist.Constant{Value: 0.7}, dist.Exponential{Rate: 1},
		dist.Weibull{Shape: 3, Scale: 1}, dist.Lognormal{Mu: -0.5, Sigma: 1}, dist.Uniform{Min: 0, Max: 2})
}

// perUnit is a strength whose curve is drawn for each unit.
type perUnit func(r *rng.Stream) strength.Curve

func (perUnit) Validate() error                     { return nil }
func (p perUnit) NewSampler() strength.Sampler      { return p }
func (p perUnit) Next(r *rng.Stream) strength.Curve { return p(r) }

func randomModel(r *rand.Rand) model.Model {
	m := model.Model{
		Arrivals: arrivals.Renewal{Gaps: randomDist(r)},
		Damage:   damage.IID{Dist: randomDist(r)},
		Strength: pick[strength.Process](r, strength.Constant(8), strength.Linear{Initial: 12, Rate: 1},
			strength.Exponential{Initial: 14, Rate: 0.1},
			strength.Func(func(t float64) float64 { return 12 - t/2 + 2*math.Sin(2*t) }),
			perUnit(func(r *rng.Stream) strength.Curve {
				return strength.Linear{Initial: 8 + float64(r.Uint64()%8), Rate: 1}
			})),
		Costs: model.Costs{T: 1 + r.Float64(), N: 1 + r.Float64(), Z: 1 + r.Float64(), Failure: 6},
	}
	if r.IntN(3) == 0 {
		m.Discount = 0.1
	}
	if r.IntN(3) == 0 {
		m.Downtime = model.Downtime{Preventive: dist.Constant{Value: 0.5}, Failure: dist.Constant{Value: 2}, Cost: 0.8}
	}
	return m
}
