package sim_test

import (
	"math"
	"strings"
	"testing"

	"dmgsh/engine/arrivals"
	"dmgsh/engine/dist"
	"dmgsh/engine/model"
	"dmgsh/engine/sim"
	"dmgsh/engine/strength"
)

func TestLifetimeOfThreeFatalShocksIsGamma(t *testing.T) {
	m := clockwork(1, 1, strength.Constant(3))
	m.Arrivals = arrivals.Renewal{Gaps: dist.Exponential{Rate: 1}}
	survival := func(t float64) float64 { return math.Exp(-t) * (1 + t + t*t/2) }
	for _, cycles := range []int{10_000, 600_000} { // the second is more than are stored
		lives, err := sim.Lifetime(t.Context(), m, sim.Options{Cycles: cycles})
		if err != nil || math.Abs(lives.Mean-3) > 4*lives.SE || math.Abs(lives.SE/math.Sqrt(3/float64(cycles))-1) > 0.05 {
			t.Fatalf("mean %g ± %g, %v", lives.Mean, lives.SE, err)
		}
		for _, age := range []float64{0.5, 3, 9} {
			want := survival(age)
			tolerance := 4 * math.Sqrt(want*(1-want)/float64(cycles))
			if got := lives.Survival(age); math.Abs(got-want) > tolerance {
				t.Errorf("survival(%g) = %g, want %g", age, got, want)
			}
			if got := lives.Quantile(1 - want); math.Abs(survival(got)-want) > tolerance {
				t.Errorf("quantile(%g) = %g, want %g", 1-want, got, age)
			}
		}
		if lives.Survival(0) != 1 || lives.Survival(lives.Quantile(1)) != 0 {
			t.Error("survival does not run from 1 to 0")
		}
	}
}

func TestHistoriesAreTheUnitsThatEvaluateSees(t *testing.T) {
	m, o := withFailureCost("B", 6), sim.Options{Cycles: 500}
	histories, err := sim.Histories(t.Context(), m, policyB, o)
	if err != nil {
		t.Fatal(err)
	}
	counts, time := map[string]float64{}, 0.0
	for _, h := range histories {
		counts[h.Cause]++
		time += h.End
		last, k := h.Shocks[len(h.Shocks)-1], h.Strength[len(h.Strength)-1]
		if k.Age != h.End || k.Value != 50-h.End || (h.Cause == "failure") != (last.Value > k.Value-1e-9) || h.Cause == "N" && len(h.Shocks) != 13 {
			t.Fatalf("%s at %g after %d shocks, with total %g and strength %g", h.Cause, h.End, len(h.Shocks), last.Value, k.Value)
		}
	}
	r := evaluate(t, m, policyB, o)
	shares := model.Shares{T: counts["T"] / 500, N: counts["N"] / 500, Z: counts["Z"] / 500, Failure: counts["failure"] / 500}
	if shares != r.P || math.Abs(time/500-r.MeanTime) > 1e-10 {
		t.Errorf("the histories give %+v and %g, Evaluate %+v and %g", shares, time/500, r.P, r.MeanTime)
	}
}

func TestLifetimeTailsImproveWithCycles(t *testing.T) {
	const cycles = 2_000_000
	life := dist.Gamma{Shape: 10, Scale: 0.5}
	lives, err := sim.Lifetime(t.Context(), model.Model{Lifetime: life}, sim.Options{Cycles: cycles})
	if err != nil {
		t.Fatal(err)
	}
	for _, p := range []float64{3e-6, 1e-5, 1e-3, 0.5, 1 - 1e-3, 1 - 1e-5, 1 - 3e-6} {
		tolerance := 4 * math.Sqrt(p*(1-p)/cycles)
		if got := lives.Quantile(p); math.Abs(life.CDF(got)-p) > tolerance || lives.QuantileWarnings(p) != nil {
			t.Errorf("quantile(%g) = %g, want %g; %s", p, got, life.Quantile(p), lives.QuantileWarnings(p))
		}
		if got := lives.Survival(life.Quantile(p)); math.Abs(got-(1-p)) > tolerance {
			t.Errorf("survival = %g, want %g", got, 1-p)
		}
	}
	for p, want := range map[float64]string{1e-7: "cycles to 1e+08", 1 - 1e-7: "cycles to 1e+08", 0: "extreme", 1: "extreme"} {
		if got := strings.Join(lives.QuantileWarnings(p), ""); !strings.Contains(got, want) {
			t.Errorf("quantile(%g) warns %q, want %q", p, got, want)
		}
	}
}

func TestDiscreteLives(t *testing.T) {
	lives, err := sim.Lifetime(t.Context(), clockwork(0.1, 1, strength.Constant(3)), sim.Options{Cycles: 100})
	if err != nil || lives.Survival(0.3) != 0 || lives.Survival(0.2999) != 1 || lives.QuantileWarnings(1e-6) != nil {
		t.Errorf("three gaps of 0.1: survival(0.3) = %g, %q, %v", lives.Survival(0.3), lives.QuantileWarnings(1e-6), err)
	}
}

func TestManyShortHistories(t *testing.T) {
	m := withFailureCost("B", 6)
	histories, err := sim.Histories(t.Context(), m, model.Policy{N: 1}, sim.Options{Cycles: 10_000})
	if err != nil || len(histories) != 10_000 {
		t.Errorf("%d histories, %v", len(histories), err)
	}
	_, err = sim.Histories(t.Context(), clockwork(1, 0, strength.Constant(1)), model.Policy{N: 2_000_001}, sim.Options{Cycles: 1})
	if err == nil || !strings.Contains(err.Error(), "over 2000000 shocks") {
		t.Errorf("got %v, want the limit on shocks", err)
	}
}
