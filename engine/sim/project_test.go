package sim_test

import (
	"math"
	"testing"

	"dmgsh/engine/dist"
	"dmgsh/engine/model"
	"dmgsh/engine/sim"
	"dmgsh/engine/strength"
)

func project(t *testing.T, m model.Model, policy model.Policy, h sim.Horizon, runs int) sim.Projection {
	t.Helper()
	p, err := sim.Project(t.Context(), m, policy, h, sim.Options{Cycles: runs})
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func TestProjectFollowsTheRenewalFunction(t *testing.T) {
	renewals := func(t float64) float64 { return t/2 - 0.25 + math.Exp(-2*t)/4 } // of a gamma with shape 2
	m := model.Model{Lifetime: dist.Gamma{Shape: 2, Scale: 1}, Costs: model.Costs{Failure: 3}}
	p := project(t, m, model.Policy{}, sim.Horizon{Length: 4, Periods: 8, Fleet: 10}, 20_000)
	for _, period := range append(p.Periods, p.Total) {
		want := 10 * (renewals(period.To) - renewals(period.From))
		if f := period.Failures; math.Abs(f.Mean-want) > 4*f.SE || f != period.Replacements || math.Abs(period.Cost.Mean-3*f.Mean) > 1e-9 {
			t.Errorf("%+v, want %g failures", period, want)
		}
	}
}

func TestProjectCountsBoundariesInThePeriodBefore(t *testing.T) {
	m := clockwork(100, 0, strength.Constant(1))
	m.Discount = 0.5
	for k, period := range project(t, m, model.Policy{T: 0.1}, sim.Horizon{Length: 3, Periods: 30}, 2).Periods {
		if period.Replacements.Mean != 1 || math.Abs(period.PresentCost.Mean-math.Exp(-0.05*float64(k+1))) > 1e-12 {
			t.Errorf("period %d: %+v", k+1, period)
		}
	}
}

func TestCalendarArrivals(t *testing.T) {
	// A fatal shock every 3 never finds a unit that restarts it at age 2. On the
	// calendar it strikes at 3, 6, 9 and 12, with a planned replacement before each.
	m, policy := clockwork(3, 1, strength.Constant(1)), model.Policy{T: 2}
	restart := project(t, m, policy, sim.Horizon{Length: 12}, 2).Total
	calendar := project(t, m, policy, sim.Horizon{Length: 12, Calendar: true}, 2).Total
	if restart.Failures.Mean != 0 || restart.Replacements.Mean != 6 || calendar.Failures.Mean != 4 || calendar.Replacements.Mean != 8 {
		t.Errorf("restarting: %+v\non the calendar: %+v", restart, calendar)
	}
	// Poisson arrivals have no memory.
	m = withFailureCost("B", 6)
	a := project(t, m, policyB, sim.Horizon{Length: 100}, 20_000).Total.Cost
	b := project(t, m, policyB, sim.Horizon{Length: 100, Calendar: true}, 20_000).Total.Cost
	if math.Abs(a.Mean-b.Mean) > 4*math.Hypot(a.SE, b.SE) {
		t.Errorf("cost %+v restarting, %+v on the calendar", a, b)
	}
}
