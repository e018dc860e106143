package dist

import (
	"math"

	"dmgsh/engine/internal/guard"
	"dmgsh/engine/rng"
)

// Exponential has survival e^(−Rate·x), and mean 1/Rate.
type Exponential struct{ Rate float64 }

// Validate implements Dist.
func (d Exponential) Validate() error { return guard.Positive("rate", d.Rate) }

// Sample implements Dist.
func (d Exponential) Sample(r *rng.Stream) float64 { return r.Exponential() / d.Rate }

// Mean implements Dist.
func (d Exponential) Mean() float64 { return 1 / d.Rate }

// SD implements Dist.
func (d Exponential) SD() float64 { return 1 / d.Rate }

// Mode implements Unimodal.
func (Exponential) Mode() float64 { return 0 }

// PDF implements Dist.
func (d Exponential) PDF(x float64) float64 {
	if x < 0 {
		return 0
	}
	return d.Rate * d.Survival(x)
}

// CDF implements Dist.
func (d Exponential) CDF(x float64) float64 { return -math.Expm1(-d.Rate * max(x, 0)) }

// Survival implements Dist.
func (d Exponential) Survival(x float64) float64 { return math.Exp(-d.Rate * max(x, 0)) }

// Quantile implements Dist.
func (d Exponential) Quantile(p float64) float64 { return -math.Log1p(-p) / d.Rate }
