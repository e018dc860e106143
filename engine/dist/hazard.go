package dist

import (
	"math"

	"dmgsh/engine/internal/mathx/special"
)

// Hazard is the rate of failure at x among the units that reach it: PDF over
// Survival. For the families that can be fitted, it stays right where both
// underflow. It is NaN where no unit reaches x.
func Hazard(d Dist, x float64) float64 {
	const tiny = 1e-290
	survival := d.Survival(x)
	if survival > tiny || math.IsInf(x, 0) {
		return d.PDF(x) / survival
	}
	switch d := d.(type) {
	case Exponential:
		return d.Rate
	case Weibull:
		return d.Shape / d.Scale * math.Pow(x/d.Scale, d.Shape-1)
	case Gompertz:
		return (d.Shape + d.hazard(x)) * d.Rate
	case Normal:
		return 1 / (d.Sigma * special.Mills((x-d.Mu)/d.Sigma))
	case Lognormal:
		return 1 / (x * d.Sigma * special.Mills((math.Log(x)-d.Mu)/d.Sigma))
	case LogLogistic:
		return d.Shape / x
	case Gamma:
		return special.GammaHazard(d.Shape, x/d.Scale) / d.Scale
	case Scaled:
		return Hazard(d.Dist, d.undo(x)) / d.By
	case Shifted:
		return Hazard(d.Dist, d.undo(x))
	}
	return d.PDF(x) / survival
}
