package sim_test

import (
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"dmgsh/engine/model"
	"dmgsh/engine/sim"
)

// A rate near the ends of the floats must act as a moderate one that has the same effect.
func TestExtremeRatesGiveTheirLimits(t *testing.T) {
	type rates struct{ healing, wear, discount float64 }
	const least = math.SmallestNonzeroFloat64
	for _, c := range []struct{ extreme, moderate rates }{
		{rates{healing: 1e308, wear: 1}, rates{healing: 1e12, wear: 1}},
		{rates{healing: 1e308, wear: 1e308}, rates{healing: 1e12, wear: 1e12}},
		{rates{healing: 1e308, wear: -1e308}, rates{healing: 1e12}},
		{rates{healing: least, wear: 1}, rates{wear: 1}},
		{rates{healing: least, wear: -1e308}, rates{wear: -1e12}},
		{rates{discount: least}, rates{}},
		{rates{discount: 1e30}, rates{discount: 1e4}},
		{rates{discount: 1e308}, rates{discount: 1e4}},
	} {
		figures := func(r rates) []float64 {
			m, o := withFailureCost("B", 6), sim.Options{Cycles: 2000, Estimator: model.Plain}
			m.Healing, m.Wear, m.Discount, m.Prices.Running = r.healing, model.Fixed(r.wear), r.discount, model.Fixed(0.1)
			policy := model.Policy{T: 48.3, Z: 20}
			return []float64{evaluate(t, m, policy, o).Rate, newSurface(t, m, sim.Grid{Base: policy}, o).Rate(sim.Point{}, m.Costs)}
		}
		if got, want := figures(c.extreme), figures(c.moderate); !floats.EqualApprox(got, want, 1e-8) {
			t.Errorf("%+v gives %v, but %+v gives %v", c.extreme, got, c.moderate, want)
		}
	}
}

func TestWearTooFastToSumIsAnError(t *testing.T) {
	for _, healing := range []float64{0, 1e-320, 1e-300, 1} {
		m := withFailureCost("B", 6)
		m.Healing, m.Wear = healing, model.Fixed(1e308)
		if r, err := sim.Evaluate(t.Context(), m, model.Policy{}, sim.Options{Cycles: 100}); err == nil || !strings.Contains(err.Error(), "rescale") {
			t.Errorf("with healing %g the rate is %g, and the error %v", healing, r.Rate, err)
		}
	}
}
