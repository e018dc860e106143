package dist

import (
	"cmp"
	"math"

	"dmgsh/engine/internal/guard"
)

func validateShapeScale(shape, scale float64) error {
	return cmp.Or(guard.Positive("shape", shape), guard.Positive("scale", scale))
}

// edgeDensity is the density at x ≤ 0 or +Inf of a family whose CDF starts as
// (x/scale)^shape, where the usual formula would give NaN.
func edgeDensity(x, shape, scale float64) float64 {
	switch {
	case x != 0 || shape > 1:
		return 0
	case shape == 1:
		return 1 / scale
	}
	return math.Inf(1)
}
