package fit

import (
	"math"
	"testing"

	"dmgsh/engine/dist"
	"dmgsh/engine/internal/mathx/special"
)

func TestLatticeAgreesWithGammaSums(t *testing.T) {
	for _, d := range []dist.Gamma{{Shape: 0.1, Scale: 8}, {Shape: 1, Scale: 1}, {Shape: 6, Scale: 0.3}} {
		limitedMean := func(x float64) float64 { return d.Mean()*special.GammaP(d.Shape+1, x/d.Scale) + x*d.Survival(x) }
		got, want := newLattice(1024).sums(limitedMean, 20), gammaSums(d)
		for _, n := range []float64{1, 2, 5, 12, 30} {
			for _, level := range []float64{2, 7.3, 20} {
				var g, w [3]float64
				g[0], g[1], g[2] = got(n, level)
				w[0], w[1], w[2] = want(n, level)
				for k := range g {
					if !(math.Abs(g[k]-w[k]) < 1e-3*w[k]+1e-5) {
						t.Errorf("%+v, %g damages at %g: got %v, want %v", d, n, level, g, w)
					}
				}
			}
		}
	}
}
