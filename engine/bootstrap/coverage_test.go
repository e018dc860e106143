//go:build long

package bootstrap_test

import (
	"context"
	"math"
	"testing"

	"dmgsh/engine/bootstrap"
	"dmgsh/engine/fit"
	"dmgsh/engine/model"
	"dmgsh/engine/rng"
)

func TestCoverage(t *testing.T) {
	const trials = 200
	r := rng.New(1)
	var ages, rates float64
	for range trials {
		data := make([]fit.Observation, 100)
		for i := range data {
			life := published.Sample(r)
			data[i] = fit.Observation{Value: min(life, 1200), Censored: life > 1200}
		}
		f, err := fit.Dist(t.Context(), data, fit.Weibull)
		if err != nil {
			t.Fatal(err)
		}
		result, err := bootstrap.Run(t.Context(), model.Model{Lifetime: f.Dist, Costs: costs}, func(ctx context.Context, r *rng.Stream) (model.Model, error) {
			again, err := f.Resample(ctx, r)
			return model.Model{Lifetime: again.Dist, Costs: costs}, err
		}, bootstrap.Options{Replicates: 79})
		if err != nil {
			t.Fatal(err)
		}
		if ci := result.Interval(ageOf); ci[0] <= bestT && bestT <= ci[1] {
			ages++
		}
		if ci := result.Interval(bestRateOf); ci[0] <= bestRate && bestRate <= ci[1] {
			rates++
		}
	}
	n := float64(trials)
	t.Logf("of %d intervals, %g cover the best age and %g its rate", trials, ages, rates)
	if room := 3 * math.Sqrt(0.95*0.05*n); math.Abs(ages-0.95*n) > room || math.Abs(rates-0.95*n) > room {
		t.Fail()
	}
}
