package sim

import (
	"math"

	"dmgsh/internal/numeric"
)

// SurvivalInterval returns Wilson's 95% interval for Survival(t).
func (l *Lives) SurvivalInterval(t float64) (lo, hi float64) {
	const zz = numeric.Z95 * numeric.Z95
	share, n := l.Survival(t), float64(l.Cycles)
	middle, half := share*n+zz/2, numeric.Z95*math.Sqrt(share*(1-share)*n+zz/4)
	return max((middle-half)/(n+zz), 0), min((middle+half)/(n+zz), 1)
}
