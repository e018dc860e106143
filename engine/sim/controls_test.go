package sim_test

import (
	"flag"
	"math"
	"math/rand/v2"
	"testing"

	"dmgsh/engine/arrivals"
	"dmgsh/engine/damage"
	"dmgsh/engine/direct"
	"dmgsh/engine/dist"
	"dmgsh/engine/model"
	"dmgsh/engine/sim"
	"dmgsh/engine/strength"
)

var estimatorSeeds = flag.Int("estimator-seeds", 10, "seeds for each model in TestEstimatorsCover")

func TestEstimatorsCover(t *testing.T) {
	with := func(name string, failure float64, change func(*model.Model)) model.Model {
		m := withFailureCost(name, failure)
		change(&m)
		return m
	}
	same := func(*model.Model) {}
	dice := dist.Mixture{Components: []dist.Component{
		{Weight: 0.3, Dist: dist.Constant{}}, {Weight: 0.5, Dist: dist.Constant{Value: 2}}, {Weight: 0.2, Dist: dist.Constant{Value: 5}},
	}}
	for _, c := range []struct {
		name      string
		m         model.Model
		policy    model.Policy
		estimator model.Estimator
		gain      float64 // in variance, at least
	}{
		{"linear", with("B", 6, same), model.Policy{T: 24.2, N: 13, Z: 21.5}, model.Chances, 12},
		{"weibull", with("E", 4, same), model.Policy{T: 20.96, N: 5, Z: 31.34}, model.Chances, 4},
		{"battery", with("battery", 2, same), model.Policy{T: 73.41, N: 28}, "", 1.4},
		{"run to failure", with("B", 6, same), model.Policy{}, "", 5},
		{"discrete", with("B", 6, func(m *model.Model) {
			m.Arrivals, m.Damage = arrivals.Renewal{Gaps: dice}, damage.IID{Dist: dice}
		}), model.Policy{T: 20, Z: 27}, "", 1},
		{"discount and downtime", with("B", 6, func(m *model.Model) {
			m.Discount, m.Downtime = 0.03, model.Downtime{Failure: dist.Exponential{Rate: 1}, Cost: 0.5}
		}), model.Policy{Margin: 6}, model.Chances, 5},
	} {
		exact, err := direct.Evaluate(t.Context(), c.m, c.policy)
		if err != nil {
			t.Fatal(err)
		}
		var sum, squares, shareError float64
		n := float64(*estimatorSeeds)
		for seed := range *estimatorSeeds {
			r := evaluate(t, c.m, c.policy, sim.Options{Cycles: 10_000, Seed: uint64(seed)})
			z := (r.Rate - exact.Rate) / r.SE
			sum, squares = sum+z, squares+z*z
			shareError += (r.P.Failure - exact.P.Failure) / n
			if r.Warnings != nil {
				t.Errorf("%s, seed %d: estimator %q, warnings %q", c.name, seed, r.Estimator, r.Warnings)
			}
			if b := r.Breakdown; math.Abs((b.Preventive+b.Failure+b.Downtime)/r.Rate-1) > 1e-9 {
				t.Errorf("%s: the parts %+v do not sum to %g", c.name, b, r.Rate)
			}
		}
		auto, plain := evaluate(t, c.m, c.policy, sim.Options{}), evaluate(t, c.m, c.policy, sim.Options{Estimator: model.Plain})
		if c.estimator != "" && auto.Estimator != c.estimator {
			t.Errorf("%s: estimator %q, want %q", c.name, auto.Estimator, c.estimator)
		}
		gain := plain.SE * plain.SE / (auto.SE * auto.SE)
		t.Logf("%s: gain %.3g; z has mean %.2f and mean square %.2f", c.name, gain, sum/n, squares/n)
		if math.Abs(sum) > 4*math.Sqrt(n) || math.Abs(squares/n-1) > 4*math.Sqrt(2/n) || gain < c.gain || plain.Estimator != model.Plain {
			t.Errorf("%s: gain %.3g; z has mean %.2f and mean square %.2f", c.name, gain, sum/n, squares/n)
		}
		if p := exact.P.Failure; math.Abs(shareError) > 4*math.Sqrt(p*(1-p)/10_000/n)+1e-9 {
			t.Errorf("%s: the share of failures is off by %g", c.name, shareError)
		}
	}
}

// On the same histories the two estimators differ by a control, whose mean is 0.
func TestControlsOnRandomModels(t *testing.T) {
	r := rand.New(rand.NewPCG(5, 6))
	sum, n := 0.0, 0.0
	for range 2 * *estimatorSeeds {
		m := randomModel(r)
		m.Prices = model.Prices{Inspection: model.Fixed(0.05), Repair: model.Fixed(0.2), Rule: model.Fixed(1)}
		m.Repairs.Preventive, m.Healing = new(0.5), pick(r, 0, 0, 0, 0.05)
		if _, scanned := m.Strength.(strength.Func); scanned {
			m.Strength = strength.Constant(9)
		}
		policy := model.Policy{T: pick(r, 7.0, 12), Z: pick(r, 0, 6.0), Margin: pick(r, 0, 0, 2.0), Inspect: pick(r, 0, 0, 2.0), Repair: pick(r, 0, 0, 4.0)}
		o := sim.Options{Cycles: 10_000, Seed: r.Uint64(), Workers: 1}
		auto := evaluate(t, m, policy, o)
		o.Workers = 3
		if paired := compare(t, m, []model.Policy{{T: 5}, policy, {T: 13}}, o).Results[1]; paired.Rate != auto.Rate || paired.SE != auto.SE {
			t.Errorf("%v: %g alone, %g beside others on 3 workers", policy, auto.Rate, paired.Rate)
		}
		o.Estimator = model.Plain
		plain := evaluate(t, m, policy, o)
		if auto.Estimator == model.Plain {
			continue
		}
		z := (auto.Rate - plain.Rate) / plain.SE
		sum, n = sum+z, n+1
		// Only the interval of a plain count allows for failures that were not seen, so compare intervals.
		if math.Abs(z) > 4.5 || auto.CI[1]-auto.CI[0] > 1.2*(plain.CI[1]-plain.CI[0]) {
			t.Errorf("%+v under %v: %g ± %g by %s, %g ± %g plainly", m, policy, auto.Rate, auto.SE, auto.Estimator, plain.Rate, plain.SE)
		}
	}
	if n < float64(*estimatorSeeds) || math.Abs(sum) > 4*math.Sqrt(n) {
		t.Errorf("over %g models, z sums to %g", n, sum)
	}
}
