package dist

import (
	"cmp"

	"dmgsh/engine/internal/guard"
	"dmgsh/engine/rng"
)

// Shifted is X + By, where X is drawn from Dist.
type Shifted struct {
	Dist Dist
	By   float64
}

// Validate implements Dist.
func (d Shifted) Validate() error { return cmp.Or(validate(d.Dist), guard.Finite("by", d.By)) }

// Sample implements Dist.
func (d Shifted) Sample(r *rng.Stream) float64 { return d.apply(d.Dist.Sample(r)) }

// Mean implements Dist.
func (d Shifted) Mean() float64 { return d.apply(d.Dist.Mean()) }

// SD implements Dist.
func (d Shifted) SD() float64 { return d.Dist.SD() }

// PDF implements Dist.
func (d Shifted) PDF(x float64) float64 { return d.Dist.PDF(d.undo(x)) }

// CDF implements Dist.
func (d Shifted) CDF(x float64) float64 { return d.Dist.CDF(d.undo(x)) }

// Survival implements Dist.
func (d Shifted) Survival(x float64) float64 { return d.Dist.Survival(d.undo(x)) }

// Quantile implements Dist.
func (d Shifted) Quantile(p float64) float64 { return d.apply(d.Dist.Quantile(p)) }

func (d Shifted) apply(x float64) float64 { return x + d.By }

func (d Shifted) undo(x float64) float64 { return preimage(d.Dist, d.apply, x, x-d.By) }
