package optimize_test

import (
	"flag"
	"math"
	"testing"

	"dmgsh/engine/direct"
	"dmgsh/engine/internal/paper"
	"dmgsh/engine/model"
	"dmgsh/engine/optimize"
	"dmgsh/engine/sim"
)

var seeds = flag.Int("seeds", 1, "how many seeds to try on each of the paper's optima")

func TestPaperOptima(t *testing.T) {
	worst := 0.0
	for _, row := range paper.Rows() {
		for seed := range *seeds {
			found := best(t, row.Model, optimize.Options{Over: searched(row), Sim: sim.Options{Seed: uint64(seed)}})
			excess, se := excessOver(t, row.Model, found.Policy, row.Best)
			if worst = max(worst, excess); excess+2*se > 0.003 {
				t.Errorf("%s, seed %d: %v costs %.3f%% ± %.3f%% more than %v", row.Name, seed, found.Policy, 100*excess, 100*se, row.Best)
			}
			if want := row.BestRate * (1 + excess); math.Abs(found.Rate-want) > 4*math.Hypot(math.Hypot(found.SE, row.BestSE), se*want) {
				t.Errorf("%s, seed %d: reported %g ± %g, want %g", row.Name, seed, found.Rate, found.SE, want)
			}
		}
	}
	t.Logf("the worst policy costs %.3f%% more than the best", 100*worst)
}

// excessOver returns how much more policy costs than best, as a fraction. Where it
// must simulate, it takes more cycles only while the answer is within reach of 0.3%.
func excessOver(t *testing.T, m model.Model, policy, best model.Policy) (excess, se float64) {
	t.Helper()
	if found, err := direct.Evaluate(t.Context(), m, policy); err == nil {
		least, err := direct.Evaluate(t.Context(), m, best)
		if err != nil {
			t.Fatal(err)
		}
		return found.Rate/least.Rate - 1, (found.SE + least.SE) / least.Rate
	}
	for cycles := 100_000; ; cycles *= 8 {
		c, err := sim.Compare(t.Context(), m, []model.Policy{policy, best}, sim.Options{Cycles: cycles, Seed: 777})
		if err != nil {
			t.Fatal(err)
		}
		excess, se = c.Difference(0, 1)
		if excess, se = excess/c.Results[1].Rate, se/c.Results[1].Rate; excess+3*se < 0.003 || cycles > 1e6 {
			return excess, se
		}
	}
}

func searched(row paper.Row) (over []optimize.Trigger) {
	for k, x := range []float64{row.Policy.T, float64(row.Policy.N), row.Policy.Z} {
		if x > 0 {
			over = append(over, []optimize.Trigger{optimize.T, optimize.N, optimize.Z}[k])
		}
	}
	return over
}

func best(t testing.TB, m model.Model, o optimize.Options) optimize.Optimum {
	t.Helper()
	found, err := optimize.Best(t.Context(), m, o)
	if err != nil {
		t.Fatal(err)
	}
	return found
}

func BenchmarkPaperOptima(b *testing.B) {
	for b.Loop() {
		for _, row := range paper.Rows() {
			best(b, row.Model, optimize.Options{Over: searched(row)})
		}
	}
}

func BenchmarkSurfaceSearch(b *testing.B) {
	m := paper.Model("B")
	m.Costs.Failure = 6
	for b.Loop() {
		best(b, m, optimize.Options{})
	}
}
