package optimize_test

import (
	"math"
	"strings"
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

func shocked(gaps, sizes dist.Dist, k strength.Process, failure float64) model.Model {
	return model.Model{
		Arrivals: arrivals.Renewal{Gaps: gaps}, Damage: damage.IID{Dist: sizes}, Strength: k,
		Costs: model.Costs{T: 1, N: 1, Z: 1, Failure: failure},
	}
}

// Almost no shock comes before wear alone breaks the unit.
var wearsOut = shocked(dist.Exponential{Rate: 1e-3}, dist.Exponential{Rate: 1.0 / 30}, strength.Linear{Initial: 100, Rate: 1}, 5)

func TestOptimaAtCliffs(t *testing.T) {
	for name, c := range map[string]struct {
		model   model.Model
		trigger optimize.Trigger
		lo, hi  float64
		noSlack bool
	}{
		// The third shock kills, so any Z above 7.533 and up to 15.066 is best.
		"a wide plateau": {shocked(dist.Exponential{Rate: 1}, dist.Constant{Value: 7.533}, strength.Constant(19), 10), optimize.Z, 9, 14, false},
		"before a shock": {shocked(dist.Constant{Value: 7}, dist.Constant{Value: 3}, strength.Constant(30), 20), optimize.T, 69.99, 69.999999, true},
		"before a drop": {
			shocked(dist.Exponential{Rate: 1}, dist.Exponential{Rate: 1}, strength.Table{{Strength: 90}, {Age: 20, Strength: 90}, {Age: 20, Strength: 15}}, 4),
			optimize.T, 19.98, 19.999999, true,
		},
		"a tiny margin": {wearsOut, optimize.Margin, 1e-6, 0.1, true},
	} {
		check := func(t *testing.T, o optimize.Options) {
			t.Helper()
			o.Over = over{c.trigger}
			found := best(t, c.model, o)
			x := found.Policy.T + found.Policy.Z + found.Policy.Margin
			if x < c.lo || x > c.hi || hasNoSlack(found) != c.noSlack {
				t.Errorf("%s: got %v, with the warnings %q", name, found.Policy, found.Warnings)
			}
		}
		check(t, simulated(4000))
		each(t, check)
	}
}

func TestDirectPricesTinyMargins(t *testing.T) {
	for _, k := range []strength.Process{wearsOut.Strength, strength.Table{{Strength: 100}, {Age: 100}}} {
		m := wearsOut
		m.Strength = k
		want, err := sim.Evaluate(t.Context(), m, model.Policy{Margin: 1e-4}, sim.Options{})
		if err != nil {
			t.Fatal(err)
		}
		for _, margin := range []float64{1e-6, 1e-9, 1e-12, 1e-30} {
			got, err := direct.Evaluate(t.Context(), m, model.Policy{Margin: margin})
			if err != nil || !within(got.Rate, want.Rate, 4*want.SE/want.Rate) {
				t.Errorf("a margin of %g costs %g, want %g (%v)", margin, got.Rate, want.Rate, err)
			}
		}
	}
}

func TestFewFailuresCastDoubtOnThePolicy(t *testing.T) {
	for failure, want := range map[float64]bool{1e6: true, 6: false} {
		o := simulated(20_000, optimize.T)
		o.Sim.Estimator = model.Plain
		found := best(t, paperModel("B", failure), o)
		if got := strings.Contains(strings.Join(found.Warnings, "\n"), "the policy itself"); got != want {
			t.Errorf("at a failure cost of %g, the warnings are %q", failure, found.Warnings)
		}
	}
}

// With equal damages, units wear out only at the ages when the strength meets a
// multiple of that damage. The best T lies just before one of them.
func TestTheBestOfManyTeeth(t *testing.T) {
	const size, initial, wear = 1.29, 125, 125 / 119.25
	m := shocked(dist.Exponential{Rate: 1 / 6.651}, dist.Constant{Value: size}, strength.Linear{Initial: initial, Rate: wear}, 10)
	least := math.Inf(1)
	for shocks := 15.0; shocks < 35; shocks++ {
		r, err := direct.Evaluate(t.Context(), m, model.Policy{T: (initial-shocks*size)/wear - 1e-6})
		if err != nil {
			t.Fatal(err)
		}
		least = min(least, r.Rate)
	}
	if found := best(t, m, optimize.Options{Over: over{"T"}, Method: model.Direct}); !within(found.Rate, least, 1e-5) {
		t.Errorf("%v costs %g, want %g", found.Policy, found.Rate, least)
	}
}

// The rate dips where the margin equals the drop in strength, far from its other valley at 7.5.
func TestANarrowDipAtADropInStrength(t *testing.T) {
	m := shocked(dist.Uniform{Min: 0.6, Max: 3.4}, dist.Pareto{Shape: 3.09, Scale: 4 * 2.09 / 3.09},
		strength.Table{{Strength: 43.7}, {Age: 10.1, Strength: 43.7}, {Age: 10.1, Strength: 28.4}}, 4.1)
	m.Downtime = model.Downtime{Preventive: dist.Constant{Value: 0.168}, Failure: dist.Constant{Value: 1.68}, Cost: 0.438}
	for seed := range uint64(5) {
		found := best(t, m, optimize.Options{Over: over{"margin"}, Sim: sim.Options{Seed: seed, Cycles: 20_000}})
		if !within(found.Policy.Margin, 15.3, 0.005) || math.Abs(found.Rate-0.10475) > 4*found.SE+1e-4 {
			t.Errorf("seed %d: got %v at %g, want 15.3 at 0.10475", seed, found.Policy, found.Rate)
		}
	}
}

// For three days a year a replacement costs 0.3, which makes the first of those the best age by far.
func TestABriefWindowOfALowPrice(t *testing.T) {
	m := model.Model{Lifetime: dist.Weibull{Shape: 3, Scale: 1000}, Costs: model.Costs{Failure: 3}}
	m.Prices.T = model.Func[float64](func(_ *rng.Stream, u *model.State) float64 {
		if math.Mod(u.Age, 365) > 362 {
			return 0.3
		}
		return 1
	})
	if found := best(t, m, simulated(10_000)); found.Policy.T <= 362 || found.Policy.T >= 365 {
		t.Errorf("got %v at %g, want T from 362 to 365", found.Policy, found.Rate)
	}
}
