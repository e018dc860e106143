package dist

import (
	"cmp"
	"fmt"
	"math"

	"dmgsh/engine/internal/guard"
	"dmgsh/engine/rng"
)

// Uniform has the same density everywhere from Min to Max.
type Uniform struct{ Min, Max float64 }

// Validate implements Dist.
func (d Uniform) Validate() error {
	return cmp.Or(guard.Finite("min", d.Min), guard.Finite("max", d.Max),
		validateRange(d.Min, d.Max), guard.Finite("max - min", d.Max-d.Min))
}

func validateRange(lo, hi float64) error {
	if lo < hi {
		return nil
	}
	return fmt.Errorf("min must be below max, got min = %g and max = %g", lo, hi)
}

// Sample implements Dist.
func (d Uniform) Sample(r *rng.Stream) float64 { return d.Min + (d.Max-d.Min)*r.Uniform() }

// Mean implements Dist.
func (d Uniform) Mean() float64 { return d.Min/2 + d.Max/2 }

// SD implements Dist.
func (d Uniform) SD() float64 { return (d.Max - d.Min) / math.Sqrt(12) }

// Mode implements Unimodal.
func (d Uniform) Mode() float64 { return d.Mean() }

// PDF implements Dist.
func (d Uniform) PDF(x float64) float64 {
	if x < d.Min || x > d.Max {
		return 0
	}
	return 1 / (d.Max - d.Min)
}

// CDF implements Dist.
func (d Uniform) CDF(x float64) float64 { return clamp((x-d.Min)/(d.Max-d.Min), 0, 1) }

// Survival implements Dist.
func (d Uniform) Survival(x float64) float64 { return clamp((d.Max-x)/(d.Max-d.Min), 0, 1) }

// Quantile implements Dist.
func (d Uniform) Quantile(p float64) float64 {
	if p > 0.5 {
		return d.Max - (d.Max-d.Min)*(1-p)
	}
	return d.Min + (d.Max-d.Min)*p
}
