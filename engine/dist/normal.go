package dist

import (
	"cmp"

	"dmgsh/engine/internal/guard"
	"dmgsh/engine/internal/mathx/special"
	"dmgsh/engine/rng"
)

// Normal has mean Mu and standard deviation Sigma.
type Normal struct{ Mu, Sigma float64 }

// Validate implements Dist.
func (d Normal) Validate() error {
	return cmp.Or(guard.Finite("mean", d.Mu), guard.Positive("sd", d.Sigma))
}

// Sample implements Dist.
func (d Normal) Sample(r *rng.Stream) float64 { return d.Mu + d.Sigma*r.Normal() }

// Mean implements Dist.
func (d Normal) Mean() float64 { return d.Mu }

// SD implements Dist.
func (d Normal) SD() float64 { return d.Sigma }

// Mode implements Unimodal.
func (d Normal) Mode() float64 { return d.Mu }

// PDF implements Dist.
func (d Normal) PDF(x float64) float64 { return special.NormalPDF((x-d.Mu)/d.Sigma) / d.Sigma }

// CDF implements Dist.
func (d Normal) CDF(x float64) float64 { return special.NormalCDF((x - d.Mu) / d.Sigma) }

// Survival implements Dist.
func (d Normal) Survival(x float64) float64 { return special.NormalCDF((d.Mu - x) / d.Sigma) }

// Quantile implements Dist.
func (d Normal) Quantile(p float64) float64 { return d.Mu + d.Sigma*special.NormalQuantile(p) }
