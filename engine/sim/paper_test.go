package sim_test

import (
	"math"
	"testing"

	"dmgsh/engine/internal/paper"
	"dmgsh/engine/model"
	"dmgsh/engine/sim"
)

func TestPaperRates(t *testing.T) {
	rows, squares := paper.Rows(), 0.0
	if len(rows) != 96 {
		t.Fatalf("%d rows, want 96", len(rows))
	}
	for k, row := range rows {
		r := evaluate(t, row.Model, row.Policy, sim.Options{Seed: uint64(k)})
		z := (r.Rate - row.Rate) / math.Hypot(r.SE, row.SE)
		if squares += z * z; !(math.Abs(z) < 4) {
			t.Errorf("%s: rate %g ± %g, want %g", row.Name, r.Rate, r.SE, row.Rate)
		}
	}
	// A chi-square with 96 degrees of freedom sees a small common bias, or errors that are too wide.
	if sd := math.Sqrt(2 * 96); math.Abs(squares-96) > 3.5*sd {
		t.Errorf("sum of squared errors %.1f, want 96 ± %.0f", squares, sd)
	}
}

func BenchmarkEvaluate(b *testing.B) {
	for _, c := range []struct {
		name, model string
		policy      model.Policy
	}{
		{"linear", "B", model.Policy{T: 24.2, N: 13, Z: 21.5}},
		{"weibull", "E", model.Policy{T: 20.96, N: 5, Z: 31.34}},
		{"battery", "battery", model.Policy{T: 73.41, N: 28}},
		{"mailbox", "mailbox", model.Policy{Z: 4.275}},
		{"indexed", "G", model.Policy{Z: 33}},
	} {
		b.Run(c.name, func(b *testing.B) {
			evaluate(b, withFailureCost(c.model, 4), c.policy, sim.Options{Cycles: b.N + 1, Workers: 1})
		})
	}
}

func withFailureCost(name string, cost float64) model.Model {
	m := paper.Model(name)
	m.Costs.Failure = cost
	return m
}

func evaluate(t testing.TB, m model.Model, p model.Policy, o sim.Options) model.Result {
	t.Helper()
	r, err := sim.Evaluate(t.Context(), m, p, o)
	if err != nil {
		t.Fatal(err)
	}
	return r
}
