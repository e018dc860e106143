package dist

import (
	"math"

	"dmgsh/engine/internal/guard"
	"dmgsh/engine/rng"
)

// Constant is always Value.
type Constant struct{ Value float64 }

// Validate implements Dist.
func (d Constant) Validate() error { return guard.Finite("value", d.Value) }

// Sample implements Dist.
func (d Constant) Sample(*rng.Stream) float64 { return d.Value }

// Mean implements Dist.
func (d Constant) Mean() float64 { return d.Value }

// SD implements Dist.
func (Constant) SD() float64 { return 0 }

// PDF implements Dist.
func (d Constant) PDF(x float64) float64 {
	if x == d.Value {
		return math.Inf(1)
	}
	return 0
}

// CDF implements Dist.
func (d Constant) CDF(x float64) float64 {
	if x < d.Value {
		return 0
	}
	return 1
}

// Survival implements Dist.
func (d Constant) Survival(x float64) float64 { return 1 - d.CDF(x) }

// Quantile implements Dist.
func (d Constant) Quantile(float64) float64 { return d.Value }
