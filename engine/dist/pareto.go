package dist

import (
	"math"

	"dmgsh/engine/internal/mathx/special"
	"dmgsh/engine/rng"
)

// Pareto has survival (Scale/x)^Shape from x = Scale up. Its mean is finite
// for Shape > 1, and its standard deviation for Shape > 2.
type Pareto struct{ Shape, Scale float64 }

// Validate implements Dist.
func (d Pareto) Validate() error { return validateShapeScale(d.Shape, d.Scale) }

// Sample implements Dist.
func (d Pareto) Sample(r *rng.Stream) float64 { return d.atHazard(r.Exponential()) }

// Mean implements Dist.
func (d Pareto) Mean() float64 {
	if d.Shape <= 1 {
		return math.Inf(1)
	}
	return d.Scale * (d.Shape / (d.Shape - 1))
}

// SD implements Dist.
func (d Pareto) SD() float64 {
	if d.Shape <= 2 {
		return math.Inf(1)
	}
	return d.Scale / (d.Shape - 1) * math.Sqrt(d.Shape/(d.Shape-2))
}

// Mode implements Unimodal.
func (d Pareto) Mode() float64 { return d.Scale }

// PDF implements Dist.
func (d Pareto) PDF(x float64) float64 {
	if x < d.Scale {
		return 0
	}
	return d.Shape * d.Survival(x) / x
}

// CDF implements Dist.
func (d Pareto) CDF(x float64) float64 { return -math.Expm1(-d.hazard(x)) }

// Survival implements Dist.
func (d Pareto) Survival(x float64) float64 { return math.Exp(-d.hazard(x)) }

// Quantile implements Dist.
func (d Pareto) Quantile(p float64) float64 { return d.atHazard(-math.Log1p(-p)) }

// hazard is the cumulative hazard, and atHazard its inverse.
func (d Pareto) hazard(x float64) float64 {
	return d.Shape * special.LogRatio(max(x, d.Scale), d.Scale)
}

func (d Pareto) atHazard(h float64) float64 { return d.Scale * math.Exp(h/d.Shape) }
