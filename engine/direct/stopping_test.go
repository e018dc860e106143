package direct_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"dmgsh/engine/direct"
	"dmgsh/engine/dist"
	"dmgsh/engine/model"
	"dmgsh/engine/rng"
	"dmgsh/engine/sim"
	"dmgsh/engine/strength"
)

// bestRule starts from running to failure, which is as poor a guess as any.
func bestRule(t testing.TB, m model.Model) (model.Model, model.Result) {
	t.Helper()
	m.Prices.Rule = model.Fixed(1)
	solver, err := direct.NewSolver(m)
	if err != nil {
		t.Fatal(err)
	}
	r, err := solver.BestRule(t.Context(), evaluate(t, m, model.Policy{}))
	if err != nil {
		t.Fatal(err)
	}
	return m, r
}

// These rates come from an independent dynamic programme, and are good to 0.03%.
var bestOfAll = []struct {
	name          string
	model         model.Model
	failure, rate float64
}{
	{"regular", unit(linear(60), weibull(4, 6), gamma(2, 3)), 5, 0.04259},
	{"E", unit(linear(60), dist.Lognormal{Mu: 1, Sigma: 1}, weibull(5, 10)), 4, 0.06121},
	{"D", unit(strength.Exponential{Initial: 150, Rate: 0.05}, dist.Lognormal{Mu: 2, Sigma: 1}, weibull(15, 10)), 2, 0.03259},
	{"B", unit(linear(50), exponential(2), exponential(2)), 6, 0.04862},
}

func TestBestRule(t *testing.T) {
	cases := bestOfAll
	if *models < 100 { // the rest are for a long run
		cases = cases[:2]
	}
	for _, c := range cases {
		c.model.Costs.Failure = c.failure
		_, got := bestRule(t, c.model)
		near(t, c.name, got.Rate, c.rate, 1e-3)
	}
}

func BenchmarkBestRule(b *testing.B) {
	for _, c := range bestOfAll {
		b.Run(c.name, func(b *testing.B) {
			c.model.Costs.Failure = c.failure
			for b.Loop() {
				bestRule(b, c.model)
			}
		})
	}
}

// Shocks of 4 come every 3, and the seventh is fatal: replace just before it.
func TestBestRuleOfCertainShocks(t *testing.T) {
	_, got := bestRule(t, unit(strength.Constant(28), constant(3), constant(4)))
	near(t, "the rate", got.Rate, 1.0/21, 1e-6)
	waits := got.Policy.Rule.(model.Waits)
	if waits.After(15, 20) < 3 || waits.After(18, 24) >= 3 || got.P.Failure != 0 {
		t.Errorf("got %+v", got)
	}
}

func TestBestRuleAgainstSimulation(t *testing.T) {
	step := strength.Table{{Strength: 40}, {Age: 20.3, Strength: 40}, {Age: 20.3, Strength: 12}}
	list := []model.Model{
		unit(linear(50), dist.NewEmpirical([]float64{0, 2, 3, 7}), dist.NewEmpirical([]float64{0, 1, 1, 9})),
		unit(step, constant(2.7), dist.Lognormal{Sigma: 1.5}),
		unit(strength.Constant(30), dist.Lognormal{Mu: 1, Sigma: 1}, mixture(0.9, constant(1), weibull(3, 12))),
		unit(strength.Constant(30), dist.Uniform{Min: 2, Max: 5}, gamma(0.4, 8)),
	}
	list[0].Costs.Failure = 300
	list[3].Discount, list[3].Prices.Running = 0.04, model.Fixed(0.01)
	list[3].Downtime = model.Downtime{Preventive: constant(1), Failure: exponential(8), Cost: 0.3}
	for seed := range uint64(max(*models-12, 0) / 4) {
		m, _ := maker{rand.New(rng.New(seed))}.problem()
		list = append(list, m)
	}
	for k, m := range list {
		m, got := bestRule(t, m)
		want, err := sim.Evaluate(t.Context(), m, got.Policy, sim.Options{Cycles: 2 * *cycles})
		if err != nil {
			t.Fatal(err)
		}
		n := float64(want.Cycles)
		ok := math.Abs(got.Rate-want.Rate) <= 4.5*want.SE+got.SE && got.SE < 2e-3*got.Rate &&
			math.Abs(got.P.Failure-want.P.Failure) <= 4.5*(math.Sqrt(got.P.Failure/n)+1/n) &&
			math.Abs(got.MeanTime/want.MeanTime-1) <= 4.5/math.Sqrt(n)
		if !ok {
			t.Errorf("model %d: direct %g ± %g, %+v; simulated %g ± %g, %+v", k, got.Rate, got.SE, got.P, want.Rate, want.SE, want.P)
		}
		m.Costs.Z = 1
		for _, margin := range []float64{2, 5, 9, 13} {
			if simple := evaluate(t, m, model.Policy{Margin: margin}); simple.Rate < got.Rate-got.SE {
				t.Errorf("model %d: the rule costs %g, and a margin of %g only %g", k, got.Rate, margin, simple.Rate)
			}
		}
	}
}
