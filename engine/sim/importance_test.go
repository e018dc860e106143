package sim_test

import (
	"math"
	"reflect"
	"testing"

	"dmgsh/engine/arrivals"
	"dmgsh/engine/damage"
	"dmgsh/engine/direct"
	"dmgsh/engine/dist"
	"dmgsh/engine/model"
	"dmgsh/engine/rng"
	"dmgsh/engine/sim"
	"dmgsh/engine/strength"
)

// dear has exponential damage with the given mean, and failures that make most of any rate.
func dear(mean float64) model.Model {
	return model.Model{
		Arrivals: arrivals.Renewal{Gaps: dist.Exponential{Rate: 0.5}}, Damage: damage.IID{Dist: dist.Exponential{Rate: 1 / mean}},
		Strength: strength.Linear{Initial: 60, Rate: 0.8}, Costs: model.Costs{T: 1, N: 1, Z: 1, Failure: 1e10},
	}
}

func withDraws(m model.Model, draw func(r *rng.Stream) float64) model.Model {
	m.Damage = damage.Func(func(r *rng.Stream, _ int, _, _ float64) float64 { return draw(r) })
	return m
}

func twiceExponential(r *rng.Stream) float64 { return 2 * r.Exponential() }

func priceDirectly(t *testing.T, m model.Model, p model.Policy) model.Result {
	t.Helper()
	r, err := direct.Evaluate(t.Context(), m, p)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func TestRareFailuresMatchTheDirectMethod(t *testing.T) {
	idle := dear(2)
	idle.Discount, idle.Downtime = 0.05, model.Downtime{Failure: dist.Exponential{Rate: 0.1}, Cost: 1e9}
	for _, c := range []struct {
		m model.Model
		p model.Policy
	}{
		{dear(2), model.Policy{T: 6}}, {dear(2), model.Policy{N: 3}}, {dear(2), model.Policy{Z: 8}}, {dear(2), model.Policy{Margin: 36}},
		{idle, model.Policy{T: 6}},
	} {
		want := priceDirectly(t, c.m, c.p)
		got := evaluate(t, withDraws(c.m, twiceExponential), c.p, sim.Options{Cycles: 20_000, Seed: 1})
		if got.Estimator != model.Importance || got.SE > 0.06*want.Rate || math.Abs(got.Rate-want.Rate) > 3.5*got.SE {
			t.Errorf("%v: %g ± %g by %s, want %g", c.p, got.Rate, got.SE, got.Estimator, want.Rate)
		}
		for _, ratio := range []float64{got.P.Failure / want.P.Failure, got.MTBF / want.MTBF, got.Breakdown.Failure / want.Breakdown.Failure} {
			if !(math.Abs(ratio-1) < 0.2) {
				t.Errorf("%v: a figure of failures is %g of the truth", c.p, ratio)
			}
		}
	}
}

// frail draws the mean of a unit's damages at birth.
type frail struct{ mean float64 }

func (*frail) Validate() error                                     { return nil }
func (*frail) NewSampler() damage.Sampler                          { return new(frail) }
func (f *frail) Reset(r *rng.Stream)                               { f.mean = math.Exp(0.3 * r.Normal()) }
func (f *frail) Damage(r *rng.Stream, _ int, _, _ float64) float64 { return f.mean * r.Exponential() }

func TestRareFailuresOfUnusualCauses(t *testing.T) {
	frailty, ofFrailty := dear(1), 0.0
	frailty.Damage = new(frail)
	for z := 0.0; z <= 8; z += 0.5 {
		ofFrailty += 0.5 * dist.Normal{Sigma: 1}.PDF(z) * priceDirectly(t, dear(math.Exp(0.3*z)), model.Policy{T: 6}).P.Failure
	}
	sudden := withDraws(dear(1), func(r *rng.Stream) float64 {
		if r.Uniform() < 1e-8 {
			return 100
		}
		return 1
	})
	sudden.Strength = strength.Constant(60)
	wearing := model.Model{Strength: strength.Gamma{Initial: 15, Shape: 1, Scale: 0.7}, Costs: sudden.Costs}
	for name, c := range map[string]struct {
		m      model.Model
		p      model.Policy
		chance float64
	}{
		"frailty":       {frailty, model.Policy{T: 6}, ofFrailty},
		"one huge draw": {sudden, model.Policy{N: 10}, 1e-7},
		"gamma wear":    {wearing, model.Policy{T: 2}, math.Exp(-15/0.7) * (1 + 15/0.7)},
	} {
		got := evaluate(t, c.m, c.p, sim.Options{Cycles: 20_000, Seed: 1})
		if relative := got.SE / got.Rate; relative > 0.06 || math.Abs(got.P.Failure/c.chance-1) > 3.5*relative {
			t.Errorf("%s: the chance is %g ± %.2g of itself, want %g", name, got.P.Failure, relative, c.chance)
		}
	}
}

func TestRareFailuresDoNotDependOnWorkers(t *testing.T) {
	one := evaluate(t, dear(2), model.Policy{N: 3}, sim.Options{Cycles: 10_000, Workers: 1})
	if many := evaluate(t, dear(2), model.Policy{N: 3}, sim.Options{Cycles: 10_000, Workers: 5}); !reflect.DeepEqual(one, many) {
		t.Errorf("one worker gave %+v, and five %+v", one, many)
	}
}

func TestUnitsThatCannotFailGetNoDoubt(t *testing.T) {
	m := withDraws(dear(1), (*rng.Stream).Uniform)
	m.Strength = strength.Constant(10)
	got := evaluate(t, m, model.Policy{Z: 8}, sim.Options{Cycles: 10_000})
	if got.P.Failure != 0 || got.SE > 0.01*got.Rate || len(got.Warnings) > 0 {
		t.Errorf("got %+v", got)
	}
}

// The chance is just past the edge of one of a guide's bins, where a few heavy weights bear the rest.
func TestRareFailuresInShortRunsAreCovered(t *testing.T) {
	const trials, hazard = 40, 5e-4
	m := model.Model{Lifetime: dist.Exponential{Rate: hazard}, Costs: model.Costs{T: 1, Failure: 1e4}}
	fails := -math.Expm1(-hazard)
	want, covered := (1+9999*fails)/(fails/hazard), 0
	for seed := range uint64(trials) {
		if ci := evaluate(t, m, model.Policy{T: 1}, sim.Options{Cycles: 1000, Seed: seed}).CI; ci[0] < want && want < ci[1] {
			covered++
		}
	}
	if covered < 34 { // three standard errors below 95%
		t.Errorf("%d of %d intervals covered the rate", covered, trials)
	}
}

// Only a shock near its largest size, just before the margin is met, is fatal.
func TestRareFailuresThroughANarrowWindow(t *testing.T) {
	m, p := dear(1), model.Policy{Margin: 6.3}
	m.Damage = damage.IID{Dist: dist.Weibull{Shape: 5, Scale: 4}}
	want, got := priceDirectly(t, m, p), evaluate(t, m, p, sim.Options{Cycles: 20_000, Seed: 1})
	if got.SE > 0.1*want.Rate || math.Abs(got.Rate-want.Rate) > 3.5*got.SE {
		t.Errorf("got %g ± %g, want %g", got.Rate, got.SE, want.Rate)
	}
}

// Training seldom gets through so narrow a window, and must not then take it for shut.
func TestFailuresThatTrainingMissesKeepTheirDoubt(t *testing.T) {
	m, p := dear(1), model.Policy{Z: 8.002}
	m.Damage, m.Strength, m.Costs.Failure = damage.IID{Dist: dist.Uniform{Max: 2}}, strength.Constant(10), 1e6
	want := priceDirectly(t, m, p)
	for seed := range uint64(4) {
		if got := evaluate(t, m, p, sim.Options{Cycles: 10_000, Seed: seed}); math.Abs(got.Rate-want.Rate) > 3.5*got.SE {
			t.Errorf("seed %d: got %g ± %g, want %g", seed, got.Rate, got.SE, want.Rate)
		}
	}
}
