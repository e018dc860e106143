package optimize_test

import (
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"dmgsh/engine/direct"
	"dmgsh/engine/dist"
	"dmgsh/engine/model"
	"dmgsh/engine/optimize"
	"dmgsh/engine/rng"
	"dmgsh/engine/search"
	"dmgsh/engine/sim"
	"dmgsh/engine/strength"
)

func inspectedB(price float64) model.Model {
	m := paperModel("B", 6)
	m.Prices.Inspection = model.Fixed(price)
	return m
}

func gammaWear(hidden bool) model.Model {
	return model.Model{
		Strength: strength.Gamma{Initial: 15, Shape: 1.0 / 3, Scale: 3}, Inspection: model.Inspection{Hidden: hidden},
		Costs: model.Costs{T: 50, Z: 50, Failure: 100}, Prices: model.Prices{Inspection: model.Fixed(5)}, Downtime: model.Downtime{Cost: 25},
	}
}

func hiddenLife(downtimeCost float64) model.Model {
	return model.Model{
		Lifetime: dist.Weibull{Shape: 2.5, Scale: 1000}, Inspection: model.Inspection{Hidden: true},
		Costs: model.Costs{T: 1, Failure: 5}, Prices: model.Prices{Inspection: model.Fixed(0.05)}, Downtime: model.Downtime{Cost: downtimeCost},
	}
}

func exactRate(t *testing.T, m model.Model, policy model.Policy) float64 {
	t.Helper()
	r, err := direct.Evaluate(t.Context(), m, policy)
	if err != nil {
		t.Fatal(err)
	}
	return r.Rate
}

func warned(found optimize.Optimum, words string) bool {
	return slices.ContainsFunc(found.Warnings, func(w string) bool { return strings.Contains(w, words) })
}

// The least rates are from quadrature apart from dmgsh.
func TestBestInspectionPlans(t *testing.T) {
	for k, c := range []struct {
		model model.Model
		least float64
	}{{inspectedB(0.05), 0.06830011}, {gammaWear(false), 5.55570524}, {gammaWear(true), 6.42732825}} {
		o := simulated(0, optimize.Inspect, optimize.Margin)
		for seed := range uint64(4) {
			if !*allRows && k+int(seed) > 0 {
				break
			}
			o.Sim.Seed = seed
			found := best(t, c.model, o)
			excess := exactRate(t, c.model, found.Policy)/c.least - 1
			t.Logf("model %d, seed %d: %s, %.3f%% dearer", k, seed, found.Policy, 100*excess)
			if excess > 0.003 || len(found.Warnings) > 0 {
				t.Errorf("model %d, seed %d: %s costs %.2g more than the best; warnings %q", k, seed, found.Policy, excess, found.Warnings)
			}
		}
		if o.Method = model.Direct; *allRows || k == 1 {
			if found := best(t, c.model, o); !within(found.Rate, c.least, 1e-5) {
				t.Errorf("model %d, directly: %s costs %.8g, want %.8g", k, found.Policy, found.Rate, c.least)
			}
		}
	}
}

func TestALevelIsNotWatchedForFree(t *testing.T) {
	o := simulated(1000, optimize.Inspect)
	o.Fixed.Margin = 8
	if found := best(t, inspectedB(50), o); found.Policy.String() != "run to failure" {
		t.Errorf("with inspections dearer than failures, got %s", found.Policy)
	}
}

// The rate drops wherever an inspection falls on T, and so is not made.
func TestTheIntervalResonatesWithT(t *testing.T) {
	m := hiddenLife(0.1)
	m.Prices.Inspection, m.Lifetime = model.Fixed(1), dist.Exponential{Rate: 1e-3}
	least := math.Inf(1)
	for interval := 50.0; interval < 700; interval += 0.5 {
		least = min(least, exactRate(t, m, model.Policy{T: 700, Inspect: interval}))
	}
	for search, o := range map[optimize.Search]sim.Options{optimize.Surface: {}, optimize.Grid: {}, optimize.Anneal: {}, optimize.Race: {Cycles: 20_000}} {
		found := best(t, m, optimize.Options{Fixed: model.Policy{T: 700}, Search: search, Sim: o})
		typed := exactRate(t, m, retyped(t, found.Policy))
		if typed > least*(1+1e-4)+found.SE || len(found.Warnings) > 0 || found.RunToFailure != 0 {
			t.Errorf("%s: %s costs %g, a fine scan %g; run to failure %g, warnings %q", search, found.Policy, typed, least, found.RunToFailure, found.Warnings)
		}
	}
}

func TestMinimalRepair(t *testing.T) {
	m := model.Model{Lifetime: dist.Weibull{Shape: 2.5, Scale: 1000}, Repairs: model.Repairs{Failure: new(0.0)}}
	for _, costs := range []model.Costs{{T: 1, Failure: 5}, {T: 5, Failure: 1}, {T: 500, Failure: 1}} {
		m.Costs = costs
		want := 1000 * math.Pow(costs.T/(1.5*costs.Failure), 1/2.5)
		if found := best(t, m, optimize.Options{}); !within(found.Policy.T, want, 1e-5) || found.Saving != 0 || len(found.Warnings) > 0 {
			t.Errorf("costs %v: T = %g, want %g; saving %g, warnings %q", costs, found.Policy.T, want, found.Saving, found.Warnings)
		}
	}
}

func TestARateThatFallsForEverGetsAWarning(t *testing.T) {
	ageless := model.Model{Lifetime: dist.Exponential{Rate: 1}, Repairs: model.Repairs{Failure: new(0.0)}, Costs: model.Costs{T: 1, Failure: 5}}
	for words, m := range map[string]model.Model{"may never pay": ageless, "leave down": hiddenLife(0)} {
		if found := best(t, m, optimize.Options{}); !warned(found, words) {
			t.Errorf("%s has the warnings %q, want %q", found.Policy, found.Warnings, words)
		}
	}
}

func TestBestRepairLevel(t *testing.T) {
	m := paperModel("B", 6)
	m.Prices.Repair, m.Repairs.Preventive = model.Fixed(0.2), new(0.6)
	o := simulated(10_000, optimize.Repair)
	o.Fixed.Margin = 7
	found := best(t, m, o)
	for _, level := range []float64{10, 14, 18, 22, 26} {
		c, err := sim.Compare(t.Context(), m, []model.Policy{found.Policy, {Margin: 7, Repair: level}}, sim.Options{Cycles: 20_000, Seed: 1})
		if err != nil {
			t.Fatal(err)
		}
		if excess, se := c.Difference(0, 1); excess > 3*se+found.SE {
			t.Errorf("%s costs %g ± %g more than repair = %g", found.Policy, excess, se, level)
		}
	}
}

// With Poisson shocks no policy beats a margin, which against 50 − t is Z(t) = 42 − t.
func TestTuneFindsTheMovingLevel(t *testing.T) {
	m := paperModel("B", 6)
	family := optimize.Family{
		Parameters: []search.Variable{{Name: "a", Lo: 10, Hi: 50}, {Name: "b", Hi: 2}},
		Policy: func(x []float64) (model.Policy, error) {
			return model.Policy{MovingZ: func(age float64) float64 { return x[0] - x[1]*age }}, nil
		},
	}
	found, err := optimize.Tune(t.Context(), m, family, optimize.TuneOptions{Sim: sim.Options{Cycles: 10_000}})
	if err != nil {
		t.Fatal(err)
	}
	if rate := exactRate(t, m, found.Policy); rate > 0.04865+found.SE || len(found.Warnings) > 0 {
		t.Errorf("%v costs %g, want 0.04865; warnings %q", found.Parameters, rate, found.Warnings)
	}
}

func TestTuneAtItsBounds(t *testing.T) {
	errNoAge := errors.New("no such age")
	for _, o := range []optimize.TuneOptions{{Method: model.Direct}, {Sim: sim.Options{Cycles: 5000}}} {
		least := 0.0
		family := optimize.Family{Parameters: []search.Variable{{Name: "age", Hi: 12}}, Policy: func(x []float64) (model.Policy, error) {
			if x[0] <= least {
				return model.Policy{}, errNoAge
			}
			return model.Policy{T: x[0]}, nil
		}}
		found, err := optimize.Tune(t.Context(), paperModel("B", 6), family, o)
		if err != nil || found.Parameters[0] != 12 || !warned(found.Optimum, "age lies on its upper bound") {
			t.Errorf("got %v, warnings %q, error %v", found.Parameters, found.Warnings, err)
		}
		least = 3
		if _, err := optimize.Tune(t.Context(), paperModel("B", 6), family, o); !errors.Is(err, errNoAge) {
			t.Errorf("an error inside the bounds gave %v", err)
		}
	}
}

// Repairs make a cycle all but endless, of which the discount lets only the start count.
func TestDiscountedRepairs(t *testing.T) {
	m := shocked(dist.Exponential{Rate: 0.5}, dist.Exponential{Rate: 1 / 1.7}, strength.Constant(50), 67)
	m.Inspection.Hidden, m.Downtime.Cost, m.Discount, m.Repairs.Preventive = true, 1, 0.032, new(0.78)
	m.Prices = model.Prices{Inspection: model.Fixed(0.013), Repair: model.Fixed(0.059)}
	o := optimize.Options{Over: over{"inspect", "margin", "repair", "T"}}
	if !*allRows {
		o.Sim = sim.Options{Cycles: 3000, Estimator: model.Plain}
	}
	found := best(t, m, o)
	c, err := sim.Compare(t.Context(), m, []model.Policy{found.Policy, {Inspect: 9, Repair: 19, T: 400}}, sim.Options{Cycles: found.Cycles, Seed: 1})
	if err != nil {
		t.Fatal(err)
	}
	if excess, se := c.Difference(0, 1); excess > 3*se || found.CI[0] > 0.00336+found.SE {
		t.Errorf("%v costs %g, which is %g ± %g more than a plan found by hand", found.Policy, found.Rate, excess, se)
	}
}

// All the cost of running to failure comes after the horizon at which a search first cuts discounted cycles off.
func TestCostsPastTheHorizonCount(t *testing.T) {
	m := shocked(dist.Constant{Value: 1}, dist.Gamma{Shape: 20, Scale: 0.05}, strength.Table{{Strength: 8}, {Age: 30, Strength: 8}, {Age: 30}}, 1e4)
	m.Discount, m.Repairs.Preventive, m.Prices.Repair = 0.22, new(0.9), model.Fixed(0.05)
	o := simulated(2000, optimize.T)
	o.Fixed.Repair = 4
	if found := best(t, m, o); found.Policy.T < 25 || found.Policy.T >= 30 {
		t.Errorf("got %v at %g, want T a little before the drop at 30", found.Policy, found.Rate)
	}
}

func TestASearchAsksNoPlannedPriceOfAFailedUnit(t *testing.T) {
	m := paperModel("B", 6)
	m.Prices.T = model.Func[float64](func(_ *rng.Stream, u *model.State) float64 { return 1 + 0*math.Sqrt(u.Strength-u.Total) })
	if found := best(t, m, simulated(2000, optimize.T)); !within(found.Policy.T, 16.15, 0.15) {
		t.Errorf("got %v, want T near 16.15", found.Policy)
	}
}

func TestAUnitThatOnlyWearsIsSearchedAsAsked(t *testing.T) {
	for asked, want := range map[optimize.Search]optimize.Search{"": optimize.Surface, optimize.Race: optimize.Race} {
		found := best(t, gammaWear(false), optimize.Options{Over: over{"T"}, Search: asked, Sim: sim.Options{Cycles: 2000}})
		if found.Search != want || strings.Contains(found.Stopped, "direct") != (asked == "") {
			t.Errorf("asked for %q, got %s: %s", asked, found.Search, found.Stopped)
		}
	}
}
