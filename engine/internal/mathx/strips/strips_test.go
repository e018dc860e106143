package strips

import (
	"math"
	"testing"

	"dmgsh/engine/internal/mathx/splitmix"
)

// The slivers hold 1% of the mass, too little for a test of all draws to see a
// fault in them. So this draws from single steep strips.
func TestEachStripFollowsTheDensity(t *testing.T) {
	for name, c := range map[string]struct {
		Density
		cdf func(float64) float64
	}{
		"exponential": {
			Density{PDF: func(x float64) float64 { return math.Exp(-x) }, Quantile: func(p float64) float64 { return -math.Log1p(-p) }},
			func(x float64) float64 { return -math.Expm1(-x) },
		},
		"pole at 0": {
			Density{PDF: func(x float64) float64 { return 0.2 * math.Pow(x, -0.8) }, Quantile: func(p float64) float64 { return math.Pow(p, 5) }},
			func(x float64) float64 { return math.Pow(x, 0.2) },
		},
		"rising": {
			Density{PDF: func(x float64) float64 { return 2 * x }, Quantile: math.Sqrt, Mode: 1},
			func(x float64) float64 { return x * x },
		},
	} {
		table := New(c.Density, 0)
		for _, k := range []uint64{0, 1, 2, 20, Count / 2, Count - 3, Count - 2, Count - 1} {
			const draws, bins = 40_000, 20
			var counts [bins]float64
			for i := range uint64(draws) {
				bits := splitmix.Derive(k, i)/Count*Count + k
				x, ok := table.Quick(bits)
				if !ok {
					x = table.Slow(bits)
				}
				counts[int((c.cdf(x)*Count-float64(k))*bins)]++
			}
			chi := 0.0
			for _, n := range counts {
				chi += (n - draws/bins) * (n - draws/bins) / (draws / bins)
			}
			if chi > bins-1+5*math.Sqrt(2*(bins-1)) {
				t.Errorf("%s, strip %d: chi-square %.0f on %d degrees of freedom", name, k, chi, bins-1)
			}
		}
	}
}
