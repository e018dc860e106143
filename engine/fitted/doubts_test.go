package fitted_test

import (
	"strings"
	"testing"

	"dmgsh/engine/arrivals"
	"dmgsh/engine/damage"
	"dmgsh/engine/dist"
	"dmgsh/engine/fit"
	"dmgsh/engine/fitted"
	"dmgsh/engine/model"
	"dmgsh/engine/optimize"
	"dmgsh/engine/rng"
	"dmgsh/engine/sim"
)

var costs = model.Costs{T: 1, N: 1, Z: 1, Failure: 5}

func doubts(t *testing.T, m model.Model, place fitted.Place, source fit.Source) string {
	t.Helper()
	place.Put(&m, source.Parts()[0])
	o := optimize.Options{Over: []optimize.Trigger{optimize.T}, Sim: sim.Options{Cycles: 4000}}
	best, err := fitted.Slots{{Place: place, Source: source}}.Best(t.Context(), m, o)
	if err != nil {
		t.Fatal(err)
	}
	return strings.Join(best.Warnings, "\n")
}

func TestOrdinaryLivesRaiseNoDoubt(t *testing.T) {
	r, truth := rng.New(1), dist.Weibull{Shape: 2.5, Scale: 1000}
	for trial := range 20 {
		data := make([]fit.Observation, 60)
		for i := range data {
			life := truth.Sample(r)
			data[i] = fit.Observation{Value: min(life, 1200), Censored: life > 1200}
		}
		f, err := fit.Dist(t.Context(), data, fit.AnyFamily)
		if err != nil {
			t.Fatal(err)
		}
		if got := doubts(t, model.Model{Costs: costs}, fitted.Lifetime, &f); got != "" {
			t.Errorf("trial %d: %s", trial, got)
		}
	}
}

// Over the ages measured the two curves coincide. At age 100 the line is at 0, and the exponential at 37.
func TestCurvesThatPartBeyondTheMeasurements(t *testing.T) {
	var data []fit.Measurement
	for age, strength := range []float64{100.3, 98.8, 98.2, 96.7, 96.1, 95.1} {
		data = append(data, fit.Measurement{Age: float64(age), Strength: strength})
	}
	f, err := fit.Strength(data, fit.AnyWear)
	if err != nil {
		t.Fatal(err)
	}
	m := model.Model{
		Arrivals: arrivals.Renewal{Gaps: dist.Exponential{Rate: 0.2}},
		Damage:   damage.IID{Dist: dist.Exponential{Rate: 2}},
		Costs:    costs,
	}
	got := doubts(t, m, fitted.Strength, &f)
	for _, want := range []string{"whose oldest age is 5", "the data cannot tell"} {
		if !strings.Contains(got, want) {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}
