package optimize_test

import (
	"math"
	"testing"

	"dmgsh/engine/arrivals"
	"dmgsh/engine/damage"
	"dmgsh/engine/dist"
	"dmgsh/engine/model"
	"dmgsh/engine/optimize"
	"dmgsh/engine/strength"
)

// With Poisson shocks the best of all is the margin at which the risk costs as much as the rate.
func TestAnyWithPoissonShocks(t *testing.T) {
	m := model.Model{
		Arrivals: arrivals.Renewal{Gaps: dist.Exponential{Rate: 0.5}}, Damage: damage.IID{Dist: dist.Exponential{Rate: 0.5}},
		Strength: strength.Linear{Initial: 50, Rate: 1}, Costs: model.Costs{T: 1, N: 1, Z: 1, Failure: 6},
	}
	best, err := optimize.Best(t.Context(), m, optimize.Options{Over: []optimize.Trigger{optimize.Any}})
	if err != nil {
		t.Fatal(err)
	}
	risk := 5 * 0.5 * math.Exp(-0.5*best.Policy.Margin)
	if math.Abs(risk/best.Rate-1) > 0.01 || math.Abs(best.Rate/0.04862-1) > 1e-3 || best.Warnings != nil {
		t.Errorf("got %+v, with a risk of %g", best.Result, risk)
	}
	if got, want := best.Simple[0].Excess, 0.05229/0.04862-1; math.Abs(got-want) > 2e-3 || best.Simple[1].Excess != 0 {
		t.Errorf("the simple policies are %+v; want the first to cost %g more", best.Simple, want)
	}
}
