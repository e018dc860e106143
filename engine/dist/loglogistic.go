package dist

import (
	"math"

	"dmgsh/engine/internal/mathx/special"
	"dmgsh/engine/rng"
)

// LogLogistic has survival 1/(1 + (x/Scale)^Shape), and median Scale. Its mean
// is finite for Shape > 1, and its standard deviation for Shape > 2.
type LogLogistic struct{ Shape, Scale float64 }

// Validate implements Dist.
func (d LogLogistic) Validate() error { return validateShapeScale(d.Shape, d.Scale) }

// Sample implements Dist.
func (d LogLogistic) Sample(r *rng.Stream) float64 { return d.Quantile(r.Uniform()) }

// Mean implements Dist.
func (d LogLogistic) Mean() float64 {
	if d.Shape <= 1 {
		return math.Inf(1)
	}
	angle := math.Pi / d.Shape
	return d.Scale * (angle / math.Sin(angle))
}

// SD implements Dist.
func (d LogLogistic) SD() float64 {
	if d.Shape <= 2 {
		return math.Inf(1)
	}
	angle := math.Pi / d.Shape
	if angle < 1e-3 { // the difference below would cancel
		return d.Mean() * angle * math.Sqrt(1./3+2./15*angle*angle)
	}
	return d.Mean() * math.Sqrt(math.Tan(angle)/angle-1)
}

// Mode implements Unimodal.
func (d LogLogistic) Mode() float64 { return d.Quantile(max(1-1/d.Shape, 0) / 2) }

// PDF implements Dist.
func (d LogLogistic) PDF(x float64) float64 {
	if x <= 0 {
		return edgeDensity(x, d.Shape, d.Scale)
	}
	odds := math.Exp(-math.Abs(d.logOdds(x)))
	return d.Shape * odds / ((1 + odds) * (1 + odds)) / x
}

// CDF implements Dist.
func (d LogLogistic) CDF(x float64) float64 { return 1 / (1 + math.Exp(-d.logOdds(x))) }

// Survival implements Dist.
func (d LogLogistic) Survival(x float64) float64 { return 1 / (1 + math.Exp(d.logOdds(x))) }

// Quantile implements Dist.
func (d LogLogistic) Quantile(p float64) float64 {
	return d.Scale * math.Exp(special.Log(p/(1-p))/d.Shape)
}

func (d LogLogistic) logOdds(x float64) float64 {
	return d.Shape * special.LogRatio(max(x, 0), d.Scale)
}
