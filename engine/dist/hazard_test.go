package dist_test

import (
	"math"
	"testing"

	"dmgsh/engine/dist"
)

func TestHazardBeyondUnderflow(t *testing.T) {
	for _, c := range []struct {
		d       dist.Dist
		x, want float64
	}{
		{dist.Weibull{Shape: 2, Scale: 10}, 5, 0.1},
		{dist.Weibull{Shape: 2, Scale: 10}, 5000, 100},
		{dist.Exponential{Rate: 3}, 1e4, 3},
		{dist.Gompertz{Shape: 2, Rate: 0.5}, 20, math.Exp(10)},
		{dist.Gamma{Shape: 2, Scale: 2}, 4000, 0.5 * 2000 / 2001},
		{dist.Normal{Mu: 1, Sigma: 2}, 2001, (1000 + 1e-3) / 2},
		{dist.Lognormal{Sigma: 0.001}, math.E, (1000 + 1e-3) / 0.001 / math.E},
		{dist.LogLogistic{Shape: 400, Scale: 1}, 10, 40},
		{dist.Shifted{Dist: dist.Scaled{Dist: dist.Exponential{Rate: 3}, By: 2}, By: 1}, 1e4, 1.5},
		{dist.Uniform{Min: 0, Max: 4}, 3, 1},
	} {
		if got := dist.Hazard(c.d, c.x); !(math.Abs(got/c.want-1) < 1e-9) {
			t.Errorf("%#v at %g: got %.12g, want %.12g", c.d, c.x, got, c.want)
		}
	}
}
