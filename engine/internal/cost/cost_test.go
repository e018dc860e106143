package cost

import (
	"math"
	"testing"

	"dmgsh/engine/dist"
)

// For a gamma duration, E[e^(−rD)] = (1 + rθ)^(−k) and E[D·e^(−rD)] = kθ·(1 + rθ)^(−k−1).
func TestMeanOutageOfGamma(t *testing.T) {
	for _, c := range []struct{ shape, scale, discount float64 }{
		{1, 2, 0.1}, {0.1, 30, 0.04}, {9, 1, 2}, {2, 1e-3, 1e-6}, {1, 1e6, 1},
	} {
		got, err := Mean(dist.Gamma{Shape: c.shape, Scale: c.scale}, c.discount)
		logWeight := -c.shape * math.Log1p(c.discount*c.scale)
		mean := c.shape * c.scale
		want := Outage{mean, math.Exp(logWeight), mean / (1 + c.discount*c.scale), -math.Expm1(logWeight) / c.discount}
		for _, ratio := range []float64{got.Time / want.Time, got.Weight / want.Weight, got.Billed / want.Billed, got.Length / want.Length} {
			if err != nil || !(math.Abs(ratio-1) < 1e-8) {
				t.Errorf("%v: got %+v, %v; want %+v", c, got, err, want)
			}
		}
	}
}

func TestMeanOutageOfAtoms(t *testing.T) {
	d := dist.Mixture{Components: []dist.Component{
		{Weight: 0.999, Dist: dist.Constant{Value: 1}}, {Weight: 0.001, Dist: dist.Constant{Value: 50}},
	}}
	got, err := Mean(d, 0.02)
	want := 0.999*Known(0, 1, 0.02).Cost(3, 7) + 0.001*Known(0, 50, 0.02).Cost(3, 7)
	if err != nil || math.Abs(got.Cost(3, 7)/want-1) > 1e-10 {
		t.Errorf("cost %g, %v; want %g", got.Cost(3, 7), err, want)
	}
}
