// Package samplecheck holds samples against the laws that they should follow, in tests.
package samplecheck

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"
)

// Mean fails the test if the sample's mean is over four standard errors from want.
func Mean(t testing.TB, name string, sample []float64, want float64) {
	t.Helper()
	mean, sd := stat.MeanStdDev(sample, nil)
	if se := sd / math.Sqrt(float64(len(sample))); !(math.Abs(mean-want) <= 4*se) {
		t.Errorf("%s: the mean is %.6g ± %.2g, want %.6g", name, mean, se, want)
	}
}

// Law fails the test if Kolmogorov's test rejects the continuous cdf at the 1e-4 level.
func Law(t testing.TB, name string, sample []float64, cdf func(float64) float64) {
	t.Helper()
	n, distance := float64(len(sample)), 0.0
	for k, x := range slices.Sorted(slices.Values(sample)) {
		p := cdf(x)
		distance = max(distance, p-float64(k)/n, float64(k+1)/n-p)
	}
	if limit := 2.23 / math.Sqrt(n); !(distance <= limit) {
		t.Errorf("%s: the sample is %.4f from its law, want at most %.4f", name, distance, limit)
	}
}
