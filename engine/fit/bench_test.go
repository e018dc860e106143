package fit_test

import (
	"testing"

	"dmgsh/engine/dist"
	"dmgsh/engine/fit"
	"dmgsh/engine/rng"
)

func BenchmarkRanking(b *testing.B) {
	for name, data := range map[string][]fit.Observation{
		"100 lives":     fieldData(dist.Weibull{Shape: 2, Scale: 10}, 100, rng.New(1)),
		"10000 lives":   fieldData(dist.Weibull{Shape: 2, Scale: 10}, 10000, rng.New(1)),
		"counts of 1":   inspections,
		"counts of 1e6": timesCounts(inspections, 1e6),
	} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				if _, err := fit.Dist(b.Context(), data, fit.AnyFamily); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
