package dist

import (
	"math"

	"dmgsh/internal/numeric"
)

// searchQuantile finds d's quantile p, which lies in [lo, hi], from its CDF or survival.
func searchQuantile(d Dist, p, lo, hi float64) float64 {
	switch p {
	case 0:
		return lo
	case 1:
		return hi
	}
	if p > 0.99 {
		return numeric.Least(lo, hi, func(x float64) bool { return d.Survival(x) <= 1-p })
	}
	return numeric.Least(lo, hi, func(x float64) bool { return d.CDF(x) >= p })
}

// leastAbove is least from lo ≥ 0 up to +Inf. It asks about nothing far beyond the answer.
func leastAbove(lo float64, reached func(x float64) bool) float64 {
	hi := 2 * lo
	if lo == 0 {
		hi = 1
	}
	for !math.IsInf(hi, 1) && !reached(hi) {
		lo, hi = hi, 2*hi
	}
	return numeric.Least(lo, hi, reached)
}

// before is the float64 just below x.
func before(x float64) float64 { return math.Nextafter(x, math.Inf(-1)) }

func clamp(x, lo, hi float64) float64 { return min(max(x, lo), hi) }
