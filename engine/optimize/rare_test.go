package optimize_test

import (
	"math"
	"testing"

	"dmgsh/engine/damage"
	"dmgsh/engine/dist"
	"dmgsh/engine/model"
	"dmgsh/engine/optimize"
	"dmgsh/engine/rng"
	"dmgsh/engine/sim"
	"dmgsh/engine/strength"
)

// wantNear checks that the optimum of m has no warning, and costs within 1% of least on twin.
func wantNear(t *testing.T, m, twin model.Model, o optimize.Options, least float64) {
	t.Helper()
	found := best(t, m, o)
	if rate := exactRate(t, twin, retyped(t, found.Policy)); rate > 1.01*least || len(found.Warnings) > 0 {
		t.Errorf("seed %d: %v costs %.2f%% more than the best; warnings %q", o.Sim.Seed, found.Policy, 100*(rate/least-1), found.Warnings)
	}
}

// eitherWay runs a test on the default search, which may use the direct method, and on one that must simulate.
func eitherWay(t *testing.T, o optimize.Options, test func(*testing.T, optimize.Options)) {
	t.Run("by default", func(t *testing.T) { test(t, o) })
	o.Method = model.Simulate
	t.Run("by simulation", func(t *testing.T) { test(t, o) })
}

// The least rates in this file are from quadrature apart from the searches.

func TestDearFailuresOfAScriptedModel(t *testing.T) {
	twin := shocked(dist.Exponential{Rate: 0.5}, dist.Exponential{Rate: 0.5}, strength.Linear{Initial: 60, Rate: 0.8}, 1e6)
	least := math.Inf(1)
	for age := 2.0; age < 12; age += 0.1 {
		least = min(least, exactRate(t, twin, model.Policy{T: age}))
	}
	scripted := twin
	scripted.Damage = damage.Func(func(r *rng.Stream, _ int, _, _ float64) float64 { return 2 * r.Exponential() })
	wantNear(t, scripted, twin, optimize.Options{Over: over{"T"}, Sim: sim.Options{Seed: 3, Cycles: 20_000}}, least)
}

// With a constant strength K and exponential gaps and damages of mean 1, the rate of Z is
// (1 + (failure − 1)·e^(Z − K)) / (1 + Z), plus the running cost.
func TestTheFormOfACostDoesNotMatter(t *testing.T) {
	one := dist.Exponential{Rate: 1}
	number := shocked(one, one, strength.Constant(30), 1e6)
	function := number
	function.Costs.Failure, function.Prices.Failure = 0, model.Func[float64](func(*rng.Stream, *model.State) float64 { return 1e6 })
	running := shocked(one, one, strength.Constant(30), 1e4)
	running.Prices.Running = model.Fixed(0.001)
	o := optimize.Options{Over: over{"Z"}, Sim: sim.Options{Cycles: 20_000}}
	wantNear(t, number, number, o, 0.0736585)
	wantNear(t, function, number, o, 0.0736585)
	wantNear(t, running, running, o, 0.0568513)
}

// A large shock is the likeliest way to fail at first, and a long life once the strength drops.
func TestTheSearchWeighsEveryWayToFail(t *testing.T) {
	m := shocked(dist.Constant{Value: 1}, dist.Gamma{Shape: 4, Scale: 0.25}, strength.Table{{Strength: 20}, {Age: 17, Strength: 20}, {Age: 20, Strength: 5}}, 1e6)
	eitherWay(t, optimize.Options{Over: over{"Z"}, Sim: sim.Options{Cycles: 20_000}}, func(t *testing.T, o optimize.Options) { wantNear(t, m, m, o, 0.106667) })
}

func TestJointSearchAtACostRatioOfMillions(t *testing.T) {
	m := shocked(dist.Exponential{Rate: 0.5}, dist.Weibull{Shape: 4.46, Scale: 4 / math.Gamma(1+1/4.46)}, strength.Linear{Initial: 48, Rate: 0.203}, 8.98e6)
	wantNear(t, m, m, optimize.Options{}, 0.0558)
}

func TestDearFailuresWithInspections(t *testing.T) {
	for failure, least := range map[float64]float64{1e3: 0.0890970, 1e4: 0.106811, 1e6: 0.1650603} {
		m := inspectedB(0.02)
		m.Costs.Failure = failure
		o := optimize.Options{Over: over{"inspect", "margin"}}
		if *allRows {
			eitherWay(t, o, func(t *testing.T, o optimize.Options) { wantNear(t, m, m, o, least) })
		} else if failure == 1e4 {
			wantNear(t, m, m, o, least)
		}
	}
}

// A search on few cycles passes from counting to weighing failures somewhere among these costs.
func TestNoCostRatioIsAThreshold(t *testing.T) {
	seeds, costs := uint64(1), []float64{30, 250}
	if *allRows {
		seeds, costs = 20, []float64{10, 20, 30, 60, 120, 250, 1000}
	}
	for _, failure := range costs {
		m, least := paperModel("B", failure), math.Inf(1)
		for z := 4.0; z < 20; z += 0.2 {
			least = min(least, exactRate(t, m, model.Policy{Z: z}))
		}
		for seed := range seeds {
			wantNear(t, m, m, optimize.Options{Over: over{"Z"}, Sim: sim.Options{Cycles: 10_000, Seed: seed}}, least)
		}
	}
}

// No shock is above 2, so no unit fails under a margin of more than that.
func TestAPolicyThatCannotFailIsNotInDoubt(t *testing.T) {
	m := shocked(dist.Exponential{Rate: 0.1}, dist.NewEmpirical([]float64{0.5, 0.5, 1, 2}), strength.Linear{Initial: 8, Rate: 0.05}, 2000)
	found := best(t, m, optimize.Options{Over: over{"margin"}})
	if margin := found.Policy.Margin; margin <= 2 || margin > 2.05 || len(found.Warnings) > 0 {
		t.Errorf("got %v, with the warnings %q", found.Policy, found.Warnings)
	}
}
