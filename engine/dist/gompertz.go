package dist

import (
	"cmp"
	"math"

	"dmgsh/engine/internal/guard"
	"dmgsh/engine/internal/mathx/special"
	"dmgsh/engine/rng"
)

// Gompertz has survival exp(−Shape·(e^(Rate·x) − 1)): its hazard starts at
// Shape·Rate and grows exponentially.
type Gompertz struct{ Shape, Rate float64 }

// Validate implements Dist.
func (d Gompertz) Validate() error {
	return cmp.Or(guard.Positive("shape", d.Shape), guard.Positive("rate", d.Rate))
}

// Sample implements Dist.
func (d Gompertz) Sample(r *rng.Stream) float64 { return d.atHazard(r.Exponential()) }

// Mean implements Dist.
func (d Gompertz) Mean() float64 { return d.expect(func(x float64) float64 { return x }) }

// SD implements Dist.
func (d Gompertz) SD() float64 {
	mean := d.Mean()
	if math.IsInf(mean, 1) || mean == 0 {
		return mean
	}
	return mean * math.Sqrt(d.expect(func(x float64) float64 { return (x/mean - 1) * (x/mean - 1) }))
}

// expect is E[f(X)]. The log of the cumulative hazard at X has a smooth density
// with thin tails, on which the trapezoid rule is exact to rounding.
func (d Gompertz) expect(f func(x float64) float64) float64 {
	const step = 0.25
	sum := 0.0
	for u := -45.0; u < 4; u += step {
		h := math.Exp(u)
		sum += f(d.atHazard(h)) * h * math.Exp(-h)
	}
	return sum * step
}

// Mode implements Unimodal.
func (d Gompertz) Mode() float64 { return max(-special.Log(d.Shape), 0) / d.Rate }

// PDF implements Dist.
func (d Gompertz) PDF(x float64) float64 {
	h := d.hazard(x)
	if x < 0 || math.IsInf(h, 1) {
		return 0
	}
	return (d.Shape + h) * math.Exp(-h) * d.Rate
}

// CDF implements Dist.
func (d Gompertz) CDF(x float64) float64 { return -math.Expm1(-d.hazard(x)) }

// Survival implements Dist.
func (d Gompertz) Survival(x float64) float64 { return math.Exp(-d.hazard(x)) }

// Quantile implements Dist.
func (d Gompertz) Quantile(p float64) float64 { return d.atHazard(-math.Log1p(-p)) }

// hazard is the cumulative hazard, and atHazard its inverse.
func (d Gompertz) hazard(x float64) float64 { return d.Shape * math.Expm1(d.Rate*max(x, 0)) }

func (d Gompertz) atHazard(h float64) float64 { return math.Log1p(h/d.Shape) / d.Rate }
