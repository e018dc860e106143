package tilt_test

import (
	"math"
	"testing"

	"dmgsh/engine/internal/tilt"
)

func TestInverseFollowsItsQuantile(t *testing.T) {
	for _, power := range []float64{0.1, 1, 5, 200} { // Weibull quantiles; the last is too steep for a polynomial
		quantile := func(p float64) float64 { return math.Pow(-math.Log1p(-p), power) }
		inverse := tilt.NewInverse(quantile)
		for tail := 0.5; tail > 1e-16; tail *= 0.93 {
			for _, p := range []float64{tail, 1 - tail} {
				if got, want := inverse.At(p), quantile(p); math.Abs(got-want) > 2e-6*want {
					t.Errorf("power %g at %g: got %g, want %g", power, p, got, want)
				}
			}
		}
	}
}
