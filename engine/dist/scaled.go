package dist

import (
	"cmp"

	"dmgsh/engine/internal/guard"
	"dmgsh/engine/rng"
)

// Scaled is X·By, where X is drawn from Dist and By is above 0.
type Scaled struct {
	Dist Dist
	By   float64
}

// Validate implements Dist.
func (d Scaled) Validate() error { return cmp.Or(validate(d.Dist), guard.Positive("by", d.By)) }

// Sample implements Dist.
func (d Scaled) Sample(r *rng.Stream) float64 { return d.apply(d.Dist.Sample(r)) }

// Mean implements Dist.
func (d Scaled) Mean() float64 { return d.apply(d.Dist.Mean()) }

// SD implements Dist.
func (d Scaled) SD() float64 { return d.apply(d.Dist.SD()) }

// PDF implements Dist.
func (d Scaled) PDF(x float64) float64 { return d.Dist.PDF(d.undo(x)) / d.By }

// CDF implements Dist.
func (d Scaled) CDF(x float64) float64 { return d.Dist.CDF(d.undo(x)) }

// Survival implements Dist.
func (d Scaled) Survival(x float64) float64 { return d.Dist.Survival(d.undo(x)) }

// Quantile implements Dist.
func (d Scaled) Quantile(p float64) float64 { return d.apply(d.Dist.Quantile(p)) }

func (d Scaled) apply(x float64) float64 { return x * d.By }

func (d Scaled) undo(x float64) float64 { return preimage(d.Dist, d.apply, x, x/d.By) }
