package sim_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"

	"dmgsh/engine/dist"
	"dmgsh/engine/model"
	"dmgsh/engine/rng"
	"dmgsh/engine/sim"
	"dmgsh/engine/strength"
)

func maintained(change func(*model.Model)) model.Model {
	m := withFailureCost("B", 6)
	m.Prices = model.Prices{Rule: model.Fixed(1), Inspection: model.Fixed(0.05), Repair: model.Fixed(0.2)}
	change(&m)
	return m
}

func hide(m *model.Model) { m.Inspection.Hidden, m.Downtime.Cost = true, 1 }

// restated is T = 22 and Z = 20 as a rule.
var restated = model.Func[model.Decision](func(_ *rng.Stream, u *model.State) model.Decision {
	if u.Total >= 20 {
		return model.Decision{Action: model.Replace, Age: u.Age}
	}
	return model.Decision{Action: model.Replace, Age: 22}
})

// The rates are by quadrature, or from an independent simulator on 2 million cycles.
func TestMaintainedModels(t *testing.T) {
	same := func(*model.Model) {}
	gammaWear := func(m *model.Model) {
		*m = model.Model{
			Strength: strength.Gamma{Initial: 15, Shape: 1. / 3, Scale: 3}, Costs: model.Costs{Z: 50, Failure: 100},
			Prices: model.Prices{Inspection: model.Fixed(5)}, Inspection: model.Inspection{Hidden: true}, Downtime: model.Downtime{Cost: 25},
		}
	}
	repairedWeibull := func(scale, share, preventive, failure float64) func(*model.Model) {
		return func(m *model.Model) {
			*m = model.Model{
				Lifetime: dist.Weibull{Shape: 2.5, Scale: scale}, Repairs: model.Repairs{Failure: &share},
				Costs: model.Costs{T: preventive, Failure: failure},
			}
		}
	}
	for _, c := range []struct {
		name     string
		change   func(*model.Model)
		policy   model.Policy
		rate, se float64
	}{
		{"inspect and Z", same, model.Policy{Inspect: 5, Z: 15}, 0.09458081, 0},
		{"hidden failures", hide, model.Policy{Inspect: 5, Margin: 20}, 0.06956473, 0},
		{"gamma wear, hidden", gammaWear, model.Policy{Inspect: 5, Margin: 6}, 6.44003377, 0},
		{"readings with an error", func(m *model.Model) { m.Inspection.Error = dist.Normal{Sigma: 3} },
			model.Policy{Inspect: 4, Margin: 17, T: 20}, 0.070537, 0.000023},
		{"repairs", func(m *model.Model) { m.Repairs.Preventive = new(0.6) }, model.Policy{Repair: 14, Margin: 7}, 0.047192, 0.000016},
		{"minimal repair", repairedWeibull(1000, 0, 1, 5), model.Policy{T: 446.65839}, 0.003731412439, 0},
		{"half renewed", repairedWeibull(10, 0.5, 5, 2), model.Policy{T: 25}, 0.497183, 0.000061},
		{"healing", func(m *model.Model) { m.Healing, m.Strength = 0.05, strength.Constant(18) }, model.Policy{Z: 11, T: 60}, 0.067921, 0.000047},
		{"shocks speed up wear", func(m *model.Model) {
			m.Strength = strength.Constant(40)
			m.Wear = model.Func[float64](func(_ *rng.Stream, u *model.State) float64 { return 0.2 + 0.1*float64(u.Shocks) })
		}, model.Policy{Z: 31}, 0.052984, 0.000017},
		{"costs that follow the damage", func(m *model.Model) {
			m.Prices.Z = model.Func[float64](func(_ *rng.Stream, u *model.State) float64 { return 0.5 + u.Total/25 })
			m.Prices.Running = model.Func[float64](func(_ *rng.Stream, u *model.State) float64 { return 0.002*u.Total + 0.001*u.Age })
		}, model.Policy{Margin: 10}, 0.093403, 0.000020},
	} {
		r := evaluate(t, maintained(c.change), c.policy, sim.Options{Cycles: 40_000})
		if !(math.Abs(r.Rate-c.rate) < 4*math.Hypot(r.SE, c.se)) || r.Warnings != nil {
			t.Errorf("%s: rate %g ± %g, want %g; warnings %q", c.name, r.Rate, r.SE, c.rate, r.Warnings)
		}
		if b := r.Breakdown; math.Abs((b.Preventive+b.Failure+b.Inspection+b.Repair+b.Running+b.Downtime)/r.Rate-1) > 1e-12 {
			t.Errorf("%s: the parts %+v do not sum to %g", c.name, b, r.Rate)
		}
	}
}

func TestARuleThatRestatesTriggers(t *testing.T) {
	m := maintained(func(m *model.Model) { m.Discount, m.Downtime.Failure = 0.02, dist.Exponential{Rate: 1} })
	builtIn := evaluate(t, m, model.Policy{T: 22, Z: 20}, sim.Options{Cycles: 5000})
	byRule := evaluate(t, m, model.Policy{Rule: restated}, sim.Options{Cycles: 5000, Workers: 3})
	if byRule.Rate != builtIn.Rate || byRule.P.Failure != builtIn.P.Failure || byRule.P.Rule+byRule.P.Failure != 1 {
		t.Errorf("by rule %+v, built in %+v", byRule, builtIn)
	}
}

// A unit walks on from one policy to a later one only where that changes nothing.
func TestComparedPoliciesDoNotMix(t *testing.T) {
	policies := []model.Policy{{T: 10, Inspect: 3}, {T: 20, Inspect: 4}, {T: 25}}
	for _, m := range []model.Model{maintained(func(*model.Model) {}), maintained(hide)} {
		for k, r := range compare(t, m, policies, sim.Options{Cycles: 500}).Results {
			if alone := evaluate(t, m, policies[k], sim.Options{Cycles: 500}); r.Rate != alone.Rate {
				t.Errorf("%v: %g beside others, %g alone", policies[k], r.Rate, alone.Rate)
			}
		}
	}
}

func TestHiddenFailureInAResult(t *testing.T) {
	m := clockwork(1, 2, strength.Constant(10))
	m.Prices, m.Inspection.Hidden = model.Prices{Inspection: model.Fixed(1), Running: model.Fixed(2)}, true
	m.Downtime = model.Downtime{Failure: dist.Constant{Value: 2}, Cost: 3}
	// It fails at 5, is found at 8, and is replaced by 10.
	r := evaluate(t, m, model.Policy{Inspect: 4}, sim.Options{Cycles: 10})
	want := model.Breakdown{Failure: 1, Inspection: 0.2, Running: 1, Downtime: 1.5}
	if r.Breakdown != want || r.Availability != 0.5 || r.MeanTime != 10 || r.Inspections != 2 {
		t.Errorf("got %+v", r)
	}
	p, err := sim.Project(t.Context(), m, model.Policy{Inspect: 4}, sim.Horizon{Length: 16, Periods: 4}, sim.Options{Cycles: 2})
	if err != nil {
		t.Fatal(err)
	}
	for k, cost := range []float64{8 + 1, 2 + 9 + 1 + 10 + 6, 4, 1 + 6 + 3} {
		if got := p.Periods[k]; math.Abs(got.Cost.Mean-cost) > 1e-6 || got.Inspections.Mean != []float64{1, 1, 0, 1}[k] {
			t.Errorf("period %d: %+v, want the cost %g", k+1, got, cost)
		}
	}
}

func BenchmarkRule(b *testing.B) {
	m := maintained(func(*model.Model) {})
	for name, p := range map[string]model.Policy{"built in": {T: 22, Z: 20}, "rule": {Rule: restated}, "inspect": {Inspect: 5, Margin: 18}} {
		b.Run(name, func(b *testing.B) {
			if _, err := sim.Evaluate(b.Context(), m, p, sim.Options{Cycles: b.N + 1, Workers: 1}); err != nil {
				b.Fatal(err)
			}
		})
	}
}

func TestRunningCostsWithBriefParts(t *testing.T) {
	during := func(period, from, to float64) model.Function[float64] {
		return model.Func[float64](func(_ *rng.Stream, u *model.State) float64 {
			if phase := math.Mod(u.Age, period); phase > from && phase < to {
				return period / (to - from)
			}
			return 0
		})
	}
	for _, c := range []struct {
		name       string
		running    model.Function[float64]
		resolution float64
		warns      bool
	}{
		{"once", during(100, 30, 31), 0, false},
		{"each season", during(1, 0, 0.25), 0, false},
		{"too brief to find unaided", during(100, 30.01, 30.02), 0.005, false},
		{"too often", during(0.001, 0, 0.0003), 0, true},
	} {
		m := model.Model{Strength: strength.Constant(1), Prices: model.Prices{Running: c.running}, Resolution: c.resolution}
		r, err := sim.Evaluate(t.Context(), m, model.Policy{T: 100}, sim.Options{Cycles: 2})
		if err != nil || (r.Warnings != nil) != c.warns || !c.warns && math.Abs(r.Rate-1) > 1e-4 {
			t.Errorf("%s: got %g, %v and %q, want a rate of 1", c.name, r.Rate, err, r.Warnings)
		}
	}
}

// Each model can fail, at a price that matters, but too seldom for 1,000 cycles.
func TestUnseenFailuresOfMaintainedModels(t *testing.T) {
	worn := func(wear model.Function[float64]) model.Model {
		return model.Model{Strength: strength.Constant(12), Wear: wear, Costs: model.Costs{T: 1, Failure: 1e6}, Prices: model.Prices{Rule: model.Fixed(1)}}
	}
	atRandom := model.Func[model.Decision](func(r *rng.Stream, _ *model.State) model.Decision {
		return model.Decision{Action: model.Replace, Age: r.Exponential()}
	})
	repaired := model.Model{Lifetime: dist.Exponential{Rate: 1e-5}, Repairs: model.Repairs{Failure: new(0.5)}, Costs: model.Costs{T: 5, N: 5, Z: 5, Failure: 5}}
	for _, c := range []struct {
		name   string
		m      model.Model
		policy model.Policy
		rate   float64
	}{
		{"random wear", worn(model.Func[float64](func(r *rng.Stream, _ *model.State) float64 { return r.Exponential() })), model.Policy{T: 1}, 1 + 1e6*math.Exp(-12)},
		{"a random rule", worn(model.Fixed(1)), model.Policy{Rule: atRandom}, 1 + 1e6*math.Exp(-12)},
		{"a repair at the price of a replacement", repaired, model.Policy{T: 1}, 5 + 5e-5},
	} {
		r, err := sim.Evaluate(t.Context(), c.m, c.policy, sim.Options{Cycles: 1000, Estimator: model.Plain})
		if err != nil || r.Warnings == nil || r.CI[1] < c.rate {
			t.Errorf("%s: got %v, %v and %q, want a warning and an interval up to %g", c.name, r.CI, err, r.Warnings, c.rate)
		}
		r, err = sim.Evaluate(t.Context(), c.m, c.policy, sim.Options{Cycles: 1000})
		if err != nil || math.Abs(r.Rate-c.rate) > 3.5*r.SE {
			t.Errorf("%s: got %g ± %g by %s and %v, want %g", c.name, r.Rate, r.SE, r.Estimator, err, c.rate)
		}
	}
}

// A running cost that is a number is paid in one sum, and one that is a function from event to event.
func TestASteadyRunningCostIsPaidAsAFunctionIs(t *testing.T) {
	for name, change := range map[string]func(*model.Model){
		"seen":   func(*model.Model) {},
		"hidden": hide,
		"repaired": func(m *model.Model) {
			*m = model.Model{Lifetime: dist.Weibull{Shape: 2, Scale: 9}, Costs: m.Costs, Repairs: model.Repairs{Failure: new(0.5)}}
		},
	} {
		figures := func(running model.Function[float64]) []float64 {
			m, policy, o := maintained(change), model.Policy{T: 30}, sim.Options{Cycles: 500, Estimator: model.Plain}
			m.Prices.Running, m.Discount, m.Downtime.Failure = running, 0.03, dist.Exponential{Rate: 0.5}
			budget := project(t, m, policy, sim.Horizon{Length: 70, Periods: 4}, 200).Periods[1]
			return []float64{evaluate(t, m, policy, o).Breakdown.Running, budget.Cost.Mean, budget.PresentCost.Mean}
		}
		got, want := figures(model.Fixed(0.2)), figures(model.Func[float64](func(*rng.Stream, *model.State) float64 { return 0.2 }))
		if !floats.EqualApprox(got, want, 1e-7) {
			t.Errorf("%s: a number gives %v, and a function %v", name, got, want)
		}
	}
}
