package estimate_test

import (
	"errors"
	"math"
	"testing"

	"dmgsh/engine/arrivals"
	"dmgsh/engine/damage"
	"dmgsh/engine/dist"
	"dmgsh/engine/internal/estimate"
	"dmgsh/engine/internal/simrun"
	"dmgsh/engine/model"
	"dmgsh/engine/rng"
	"dmgsh/engine/strength"
)

func unit(gaps, sizes dist.Dist, k strength.Process, failure float64) model.Model {
	return model.Model{
		Arrivals: arrivals.Renewal{Gaps: gaps}, Damage: damage.IID{Dist: sizes}, Strength: k, Costs: model.Costs{T: 1, N: 1, Z: 1, Failure: failure},
	}
}

func evaluate(t *testing.T, m model.Model, p model.Policy, o simrun.Options) model.Result {
	t.Helper()
	c, err := estimate.Compare(t.Context(), m, []model.Policy{p}, o)
	if err != nil {
		t.Fatal(err)
	}
	return c.Results[0]
}

func withAtom(d dist.Dist, chance, at float64) dist.Dist {
	return dist.Mixture{Components: []dist.Component{{Weight: 1 - chance, Dist: d}, {Weight: chance, Dist: dist.Constant{Value: at}}}}
}

var meanOf2 = dist.Exponential{Rate: 0.5}

// The rates are the direct method's.
func TestRatesThatSimplerEstimatorsMiss(t *testing.T) {
	knee := strength.Table{{Strength: 20}, {Age: 17, Strength: 20}, {Age: 20, Strength: 5}}
	for name, c := range map[string]struct {
		m    model.Model
		p    model.Policy
		rate float64
	}{
		"a late drop in strength": {unit(dist.Constant{Value: 1}, gamma(4), knee, 1e6), model.Policy{Z: 10}, 0.410514},
		"failures through a narrow window": {
			unit(meanOf2, dist.Weibull{Shape: 4.46, Scale: 4 / math.Gamma(1+1/4.46)}, strength.Linear{Initial: 48, Rate: 0.203}, 8.98e6),
			model.Policy{T: 29, Z: 35}, 0.115542,
		},
		"a damage that is never drawn": {unit(meanOf2, withAtom(meanOf2, 1e-7, 1e5), strength.Constant(20), 5), model.Policy{Z: 15}, 0.078138},
		// Each unit takes 5 shocks, as nothing lasts until the strength is gone.
		"a gap that is never drawn": {
			unit(withAtom(meanOf2, 1e-8, 1e6), dist.Constant{Value: 1}, strength.Linear{Initial: 1000, Rate: 1}, 1), model.Policy{N: 5}, 1 / (10 + 5e-8*990),
		},
	} {
		r := evaluate(t, c.m, c.p, simrun.Options{Seed: 2, Cycles: 50_000})
		if math.Abs(r.Rate-c.rate) > 3.5*r.SE || r.SE > 0.05*c.rate || r.Warnings != nil {
			t.Errorf("%s: got %g ± %g by %s with %q, want %g", name, r.Rate, r.SE, r.Estimator, r.Warnings, c.rate)
		}
	}
}

func TestGapsThatAreNeverDrawnButCountAreWarnedOf(t *testing.T) {
	m := unit(withAtom(meanOf2, 1e-8, 1e8), dist.Constant{Value: 1}, strength.Constant(5), 1)
	r := evaluate(t, m, model.Policy{}, simrun.Options{Cycles: 10_000})
	if want := 1. / (5 * 3); len(r.Doubts) != 1 || r.Doubts[0].Kind != "missed_gaps" || r.CI[0] > want {
		t.Errorf("got %v with %q, want an interval down to %g", r.CI, r.Warnings, want)
	}
}

func TestHeavyWeightsAreCovered(t *testing.T) {
	m := unit(dist.Exponential{Rate: 1}, dist.Gamma{Shape: 0.5, Scale: 4}, strength.Exponential{Initial: 50, Rate: 0.024}, 20_000)
	var s score
	for seed := range *trials / 4 {
		s.add(&trial{rate: 0.635858}, evaluate(t, m, model.Policy{T: 8, Z: 16}, simrun.Options{Cycles: 10_000, Seed: uint64(seed)}))
	}
	if exceeds(s.low+s.high, 0.05, s.runs-s.warned) || exceeds(s.warned, 0.03, s.runs) {
		t.Errorf("got %+v", s)
	}
}

func TestUnitsThatCannotFailAreNotWarnedOf(t *testing.T) {
	m := unit(dist.Uniform{Min: 0.6, Max: 3.4}, dist.Uniform{Min: 0.3, Max: 1.7}, strength.Linear{Initial: 8.28, Rate: 0.0805}, 7750)
	for _, p := range []model.Policy{{Margin: 1.7}, {N: 4}, {Z: 3}, {T: 2.9}} {
		for _, o := range []simrun.Options{{Cycles: 100}, {Cycles: 10_000}, {Cycles: 1000, Estimator: model.Plain}} {
			if r := evaluate(t, m, p, o); r.Warnings != nil || r.CI[1] > 1.2*r.Rate {
				t.Errorf("%v with %+v: got %v and %q", p, o, r.CI, r.Warnings)
			}
		}
	}
}

// A unit fails with chance e^−15, and lasts 16 shocks.
func TestACostFunctionIsTreatedAsItsNumber(t *testing.T) {
	one := dist.Exponential{Rate: 1}
	function := unit(one, one, strength.Constant(30), 0)
	function.Prices.Failure = constantly(1e7)
	want := (1 + (1e7-1)*math.Exp(-15)) / 16
	for _, o := range []simrun.Options{{Cycles: 500}, {Cycles: 10_000, Serial: true}, {Cycles: 10_000}} {
		r := evaluate(t, function, model.Policy{Z: 15}, o)
		if r.Estimator != model.Importance || r.Warnings != nil || math.Abs(r.Rate-want) > 3.5*r.SE || r.SE > 0.05*want {
			t.Errorf("%+v: got %g ± %g by %s with %q, want %g", o, r.Rate, r.SE, r.Estimator, r.Warnings, want)
		}
	}
}

// A unit in a storm that never ends takes 100 shocks at once and fails, and no other unit can.
// So the rate is 1/5, plus the cost of a failure times the chance of a storm over 5.
func TestOneExtremeDrawLeadsToFailure(t *testing.T) {
	storms := [][]float64{{0, 1e-7}, {0, 0}}
	for name, c := range map[string]struct {
		arrivals arrivals.Markov
		rate     float64
	}{
		"at birth": {arrivals.Markov{Rates: []float64{1, 1e6}, Switching: [][]float64{{0, 0}, {0, 0}}, Start: []float64{1 - 1e-7, 1e-7}}, 0.4},
		// The unit passes between two calm states, and spends 2.75 of its 5 in the first.
		"among other switches": {arrivals.Markov{Rates: []float64{1, 1e6, 1}, Switching: [][]float64{{0, 1e-7, 1}, {0, 0, 0}, {1, 0, 0}}}, 0.75},
		"later":                {arrivals.Markov{Rates: []float64{1, 1e6}, Switching: storms}, 1.2},
	} {
		m := unit(nil, dist.Exponential{Rate: 1}, strength.Constant(100), 1e7)
		m.Arrivals = c.arrivals
		r := evaluate(t, m, model.Policy{T: 5}, simrun.Options{Cycles: 10_000})
		if math.Abs(r.Rate-c.rate) > 3.5*r.SE || r.SE > 0.05*c.rate || r.Warnings != nil {
			t.Errorf("%s: got %g ± %g with %q, want %g", name, r.Rate, r.SE, r.Warnings, c.rate)
		}
	}
}

// The first shock fails a unit with the chance e^−18, and a share 1/e of those have a price that gives an error.
func TestAnErrorOnRareFailuresIsTold(t *testing.T) {
	m := unit(meanOf2, dist.Exponential{Rate: 1}, strength.Constant(18), 0)
	m.Prices.Failure = model.Func[float64](func(_ *rng.Stream, u *model.State) float64 {
		if u.Total > 19 {
			panic(errors.New("no price"))
		}
		return 1e8
	})
	r, want := evaluate(t, m, model.Policy{N: 1}, simrun.Options{Cycles: 10_000}), (1+1e8*math.Exp(-18))/2
	if len(r.Doubts) != 1 || r.Doubts[0].Kind != "rare_error" || r.CI[1] < want-2*r.SE {
		t.Errorf("got %v with %q, want a warning and room for %g", r.CI, r.Warnings, want)
	}
}

// A failure before the age of 0.1 has a chance of 1e-6, and adds 1 to the mean cost of a cycle of 5.7.
func TestARareValueOfACostFunctionIsTold(t *testing.T) {
	for early, want := range map[float64]int{1e6: 1, 5: 0} {
		m := model.Model{Lifetime: dist.Weibull{Shape: 3, Scale: 10}, Costs: model.Costs{T: 1}}
		m.Prices.Failure = model.Func[float64](func(_ *rng.Stream, u *model.State) float64 {
			if u.Age < 0.1 {
				return early
			}
			return 3
		})
		r := evaluate(t, m, model.Policy{T: 6}, simrun.Options{Cycles: 20_000})
		if len(r.Doubts) != want || want == 1 && (r.Doubts[0].Kind != "rare_cost" || r.CI[1] < 0.4194) {
			t.Errorf("an early failure at %g: got %v with %q", early, r.CI, r.Warnings)
		}
	}
}

// The rate is (1 + 1e6·4.38e-7) / 3.5, from the law of a gamma process's overshoot.
func TestAJumpOverAMarginIsCoveredOrWarned(t *testing.T) {
	m := model.Model{Strength: strength.Gamma{Initial: 15, Shape: 1, Scale: 1}, Costs: model.Costs{T: 1, Z: 1, Failure: 1e6}}
	r := evaluate(t, m, model.Policy{Margin: 12}, simrun.Options{Seed: 1, Cycles: 20_000})
	if r.CI[0] > 0.4108 || r.CI[1] < 0.4108 {
		t.Errorf("got %v with %q, want 0.4108", r.CI, r.Warnings)
	}
}

// A storm comes by the age of 5 with the chance (2e-4·5)²/2, which adds 1 to the rate of 0.2.
func TestTwoRareSwitchesKeepTheWarning(t *testing.T) {
	m := unit(nil, dist.Exponential{Rate: 1}, strength.Constant(100), 1e7)
	m.Arrivals = arrivals.Markov{Rates: []float64{1, 1, 1e6}, Switching: [][]float64{{0, 2e-4, 0}, {0, 0, 2e-4}, {0, 0, 0}}}
	if r := evaluate(t, m, model.Policy{T: 5}, simrun.Options{Cycles: 10_000}); r.CI[1] < 1.2 || r.Warnings == nil {
		t.Errorf("got %v with %q, want room for 1.2", r.CI, r.Warnings)
	}
}

func TestASubnormalDamageEnds(t *testing.T) {
	m := unit(meanOf2, dist.LogLogistic{Shape: 3, Scale: 5e-324}, strength.Constant(20), 5)
	if r := evaluate(t, m, model.Policy{T: 4}, simrun.Options{Cycles: 100}); r.Rate != 0.25 {
		t.Errorf("got %g, want 1/4", r.Rate)
	}
}
