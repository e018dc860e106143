package optimize_test

import (
	"testing"

	"dmgsh/engine/arrivals"
	"dmgsh/engine/damage"
	"dmgsh/engine/direct"
	"dmgsh/engine/dist"
	"dmgsh/engine/model"
	"dmgsh/engine/optimize"
	"dmgsh/engine/rng"
	"dmgsh/engine/sim"
	"dmgsh/engine/strength"
)

func TestDearFailuresOfAScriptedModel(t *testing.T) {
	exact := model.Model{
		Arrivals: arrivals.Renewal{Gaps: dist.Exponential{Rate: 0.5}}, Damage: damage.IID{Dist: dist.Exponential{Rate: 0.5}},
		Strength: strength.Linear{Initial: 60, Rate: 0.8}, Costs: model.Costs{T: 1, N: 1, Z: 1, Failure: 1e6},
	}
	scripted := exact
	scripted.Damage = damage.Func(func(r *rng.Stream, _ int, _, _ float64) float64 { return 2 * r.Exponential() })
	over := []optimize.Trigger{optimize.T}
	want, err := optimize.Best(t.Context(), exact, optimize.Options{Over: over, Method: model.Direct})
	if err != nil {
		t.Fatal(err)
	}
	got, err := optimize.Best(t.Context(), scripted, optimize.Options{Over: over, Sim: sim.Options{Seed: 3}})
	if err != nil {
		t.Fatal(err)
	}
	truth, err := direct.Evaluate(t.Context(), exact, got.Policy)
	if err != nil || truth.Rate > 1.01*want.Rate || len(got.Warnings) > 0 {
		t.Errorf("%v costs %g (%v, %q), but %v costs %g", got.Policy, truth.Rate, err, got.Warnings, want.Policy, want.Rate)
	}
}
