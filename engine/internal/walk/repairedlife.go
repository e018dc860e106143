package walk

import (
	"math"

	"dmgsh/engine/arrivals"
	"dmgsh/engine/dist"
	"dmgsh/engine/rng"
	"dmgsh/internal/numeric"
)

// repairedLife gives the gaps between the failures of a unit that is repaired at
// each. A repair takes a share off the effective age, as in Kijima's model II.
type repairedLife struct {
	life      dist.Dist
	share     float64
	effective float64 // the age at the next failure
}

func (repairedLife) Validate() error { return nil }

func (p repairedLife) NewSampler() arrivals.Sampler { return &p }

func (p *repairedLife) Reset(*rng.Stream) { p.effective = 0 }

func (p *repairedLife) Gap(r *rng.Stream, i int, _ float64) float64 {
	age := (1 - p.share) * p.effective
	if i == 1 || p.share == 1 {
		age = math.Inf(-1) // a new unit can fail at age 0
	}
	p.effective = max(LifeBeyond(p.life, age, r.Exponential()), age, 0)
	return p.effective - max(age, 0)
}

// LifeBeyond returns the age at which the cumulative hazard of life is higher by
// the given amount than at age. With an exponential draw, that is the life of a survivor.
func LifeBeyond(life dist.Dist, age, hazard float64) float64 {
	// These stay right where the survival itself underflows.
	switch d := life.(type) {
	case dist.Exponential:
		return max(age, 0) + hazard/d.Rate
	case dist.Weibull:
		return d.Scale * math.Pow(math.Pow(max(age, 0)/d.Scale, d.Shape)+hazard, 1/d.Shape)
	case dist.Gompertz:
		return math.Log1p(math.Expm1(d.Rate*max(age, 0))+hazard/d.Shape) / d.Rate
	}
	survival := life.Survival(age) * math.Exp(-hazard)
	if survival > 1e-6 {
		return life.Quantile(1 - survival)
	}
	// 1 − survival has lost its digits, so search on the survival itself.
	lo := max(age, 0)
	hi := max(2*lo, life.Quantile(1-1e-6), math.SmallestNonzeroFloat64)
	if survival == 0 {
		return lo
	}
	for life.Survival(hi) > survival && hi < math.MaxFloat64/2 {
		lo, hi = hi, 2*hi
	}
	return numeric.Least(lo, hi, func(t float64) bool { return !(life.Survival(t) > survival) })
}
