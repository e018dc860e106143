package dist

import (
	"fmt"
	"math"
	"slices"

	"dmgsh/engine/internal/guard"
	"dmgsh/engine/rng"
)

// Disagreement tries d's other functions against its CDF, as simulation and the
// direct method would otherwise answer for different models. It describes a
// difference that chance cannot explain, or is "".
func (d Custom) Disagreement() (found string, err error) {
	defer guard.Recover(&err)
	const count, checks = 4000, 20
	// Honest draws stray this far from their cdf less than once in a million times.
	limit := 2.7 / math.Sqrt(count)
	r, draws := rng.New(0), make([]float64, count)
	for k := range draws {
		draws[k] = d.Sample(r)
	}
	slices.Sort(draws)

	derived, offDensities := Custom{Cumulative: d.Cumulative}, 0
	for k := count / checks / 2; k < count; k += count / checks {
		x, p := draws[k], float64(k)/count
		if misplaced(d, x, p, limit) {
			return fmt.Sprintf("about %.3g%% of the draws are below %.4g, but cdf gives %.3g there", 100*p, x, d.CDF(x)), nil
		}
		if d.Inverse != nil && misplaced(d, d.Quantile(p), p, 0.01) {
			return fmt.Sprintf("quantile(%g) is %.4g, but cdf gives %.3g there", p, d.Quantile(p), d.CDF(d.Quantile(p))), nil
		}
		if d.Density == nil {
			continue
		}
		// At a jump or a corner of the cdf the two may differ with good reason.
		if density, slope := d.PDF(x), derived.PDF(x); math.Abs(density-slope) > 0.01*slope {
			offDensities++
			if offDensities > checks/2 {
				return fmt.Sprintf("pdf(%.4g) is %.3g, but the slope of cdf there is %.3g", x, density, slope), nil
			}
		}
	}
	return "", nil
}

// misplaced reports whether x is not d's quantile at p, nor at any within slack of it.
func misplaced(d Dist, x, p, slack float64) bool {
	rounding := 1e-9*math.Abs(x) + math.SmallestNonzeroFloat64
	return d.CDF(x+rounding) < p-slack || d.CDF(x-rounding) > p+slack
}
