package dist

import (
	"cmp"
	"math"

	"dmgsh/engine/internal/guard"
	"dmgsh/engine/internal/mathx/special"
	"dmgsh/engine/rng"
)

// Lognormal is e^Y, where Y is normal with mean Mu and standard deviation Sigma.
type Lognormal struct{ Mu, Sigma float64 }

// Validate implements Dist.
func (d Lognormal) Validate() error {
	return cmp.Or(guard.Finite("mu", d.Mu), guard.Positive("sigma", d.Sigma))
}

// Sample implements Dist.
func (d Lognormal) Sample(r *rng.Stream) float64 { return math.Exp(d.Mu + d.Sigma*r.Normal()) }

// Mean implements Dist.
func (d Lognormal) Mean() float64 { return math.Exp(d.Mu + d.Sigma*d.Sigma/2) }

// SD implements Dist.
func (d Lognormal) SD() float64 {
	variance := d.Sigma * d.Sigma
	return math.Exp(d.Mu + variance + math.Log(-math.Expm1(-variance))/2)
}

// Mode implements Unimodal.
func (d Lognormal) Mode() float64 { return math.Exp(d.Mu - d.Sigma*d.Sigma) }

// PDF implements Dist.
func (d Lognormal) PDF(x float64) float64 {
	if x <= 0 {
		return 0
	}
	return special.NormalPDF(d.score(x)) / d.Sigma / x
}

// CDF implements Dist.
func (d Lognormal) CDF(x float64) float64 { return special.NormalCDF(d.score(x)) }

// Survival implements Dist.
func (d Lognormal) Survival(x float64) float64 { return special.NormalCDF(-d.score(x)) }

// Quantile implements Dist.
func (d Lognormal) Quantile(p float64) float64 {
	return math.Exp(d.Mu + d.Sigma*special.NormalQuantile(p))
}

func (d Lognormal) score(x float64) float64 { return (special.Log(max(x, 0)) - d.Mu) / d.Sigma }
