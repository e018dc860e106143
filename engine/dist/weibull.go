package dist

import (
	"math"

	"dmgsh/engine/internal/mathx/special"
	"dmgsh/engine/rng"
)

// Weibull has survival exp(−(x/Scale)^Shape).
type Weibull struct{ Shape, Scale float64 }

// Validate implements Dist.
func (d Weibull) Validate() error { return validateShapeScale(d.Shape, d.Scale) }

// Sample implements Dist.
func (d Weibull) Sample(r *rng.Stream) float64 { return d.atHazard(r.Exponential()) }

// Mean implements Dist.
func (d Weibull) Mean() float64 { return d.Scale * math.Gamma(1+1/d.Shape) }

// SD implements Dist.
func (d Weibull) SD() float64 {
	k := 1 / d.Shape
	if k < 1e-5 { // the difference below would cancel
		const zeta2, zeta3 = math.Pi * math.Pi / 6, 1.2020569031595943
		return d.Mean() * k * math.Sqrt(zeta2-2*zeta3*k)
	}
	return d.Mean() * math.Sqrt(math.Expm1(special.LogFactorial(2*k)-2*special.LogFactorial(k)))
}

// Mode implements Unimodal.
func (d Weibull) Mode() float64 { return d.atHazard(max(1-1/d.Shape, 0)) }

// PDF implements Dist.
func (d Weibull) PDF(x float64) float64 {
	if x <= 0 || math.IsInf(x, 1) {
		return edgeDensity(x, d.Shape, d.Scale)
	}
	z := special.LogRatio(x, d.Scale)
	hazard := math.Exp(d.Shape * z)
	if math.IsInf(hazard, 1) {
		return 0
	}
	return d.Shape * math.Exp((d.Shape-1)*z-hazard) / d.Scale
}

// CDF implements Dist.
func (d Weibull) CDF(x float64) float64 { return -math.Expm1(-d.hazard(x)) }

// Survival implements Dist.
func (d Weibull) Survival(x float64) float64 { return math.Exp(-d.hazard(x)) }

// Quantile implements Dist.
func (d Weibull) Quantile(p float64) float64 { return d.atHazard(-math.Log1p(-p)) }

// hazard is the cumulative hazard, and atHazard its inverse.
func (d Weibull) hazard(x float64) float64 {
	return math.Exp(d.Shape * special.LogRatio(max(x, 0), d.Scale))
}

func (d Weibull) atHazard(h float64) float64 { return d.Scale * math.Exp(special.Log(h)/d.Shape) }
