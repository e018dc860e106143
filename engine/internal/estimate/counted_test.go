package estimate_test

import (
	"math"
	"testing"

	"dmgsh/engine/arrivals"
	"dmgsh/engine/damage"
	"dmgsh/engine/dist"
	"dmgsh/engine/internal/simrun"
	"dmgsh/engine/model"
	"dmgsh/engine/rng"
	"dmgsh/engine/strength"
)

// The direct method takes none of these, so failures are common enough for a long plain count to judge.
func TestImportanceSamplingMatchesALongCount(t *testing.T) {
	one := dist.Exponential{Rate: 1}
	for name, change := range map[string]func(m *model.Model, p *model.Policy){
		"repairs after noisy readings": func(m *model.Model, p *model.Policy) {
			m.Repairs.Preventive, m.Inspection.Error = new(0.7), dist.Normal{Sigma: 2}
			*p = model.Policy{T: 9, Inspect: 1, Repair: 3}
		},
		"imperfect repairs of a lifetime": func(m *model.Model, p *model.Policy) {
			p.Z = 0
			*m = model.Model{Lifetime: dist.Weibull{Shape: 3, Scale: 40}, Repairs: model.Repairs{Failure: new(0.5)}, Costs: m.Costs}
		},
		"random linear": func(m *model.Model, _ *model.Policy) {
			m.Strength = strength.RandomLinear{Initial: dist.Uniform{Min: 13, Max: 20}, Rate: dist.Exponential{Rate: 3}}
		},
		"random exponential": func(m *model.Model, _ *model.Policy) {
			m.Strength = strength.RandomExponential{Initial: dist.Constant{Value: 18}, Rate: dist.Exponential{Rate: 20}}
		},
		"gamma path":  func(m *model.Model, _ *model.Policy) { m.Strength = strength.Gamma{Initial: 16, Shape: 0.5, Scale: 1} },
		"Wiener path": func(m *model.Model, _ *model.Policy) { m.Strength = strength.Wiener{Initial: 17, Rate: 0.5, Sigma: 1} },
		"clustered, dependent shocks": func(m *model.Model, _ *model.Policy) {
			m.Arrivals, m.Damage = arrivals.Hawkes{Base: 0.7, Jump: 0.5, Decay: 1}, damage.Common{Shared: gamma(3), Own: one}
		},
		"wear, healing and a failure rule": func(m *model.Model, _ *model.Policy) {
			m.Wear, m.Healing = model.Fixed(0.5), 0.1
			m.Fails = model.Func[bool](func(r *rng.Stream, u *model.State) bool { return r.Uniform() < 1e-4*u.Total })
		},
		"a random price": func(m *model.Model, _ *model.Policy) {
			m.Prices.Failure = model.Func[float64](func(r *rng.Stream, u *model.State) float64 { return 1e3 * u.Total * r.Exponential() })
		},
	} {
		m, p := unit(one, one, strength.Constant(13), 1e4), model.Policy{T: 4, Z: 7}
		m.Prices = model.Prices{Inspection: model.Fixed(0.02), Repair: model.Fixed(0.2)}
		change(&m, &p)
		got := evaluate(t, m, p, simrun.Options{Cycles: 1000, Seed: 1})
		want := evaluate(t, m, p, simrun.Options{Cycles: 5000 * *trials, Seed: 2, Estimator: model.Plain})
		z := (got.Rate - want.Rate) / math.Hypot(got.SE, want.SE)
		t.Logf("%s: %g ± %.2g, and %g ± %.2g by counting", name, got.Rate, got.SE, want.Rate, want.SE)
		if got.Estimator != model.Importance || got.Warnings != nil || math.Abs(z) > 3.5 {
			t.Errorf("%s: %s is off by %.1f standard errors, with %q", name, got.Estimator, z, got.Warnings)
		}
	}
}
