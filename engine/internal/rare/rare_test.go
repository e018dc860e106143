package rare_test

import (
	"math"
	"testing"

	"dmgsh/engine/arrivals"
	"dmgsh/engine/damage"
	"dmgsh/engine/dist"
	"dmgsh/engine/internal/rare"
	"dmgsh/engine/internal/walk"
	"dmgsh/engine/model"
	"dmgsh/engine/rng"
	"dmgsh/engine/strength"
)

var (
	effort      = rare.Effort{Units: 1000, Budget: 60_000, Polish: 1, Negligible: 1e-14}
	one         = dist.Constant{Value: 1}
	exponential = dist.Exponential{Rate: 1}
)

func unit(gaps, sizes dist.Dist, k strength.Process) model.Model {
	return model.Model{
		Arrivals: arrivals.Renewal{Gaps: gaps}, Damage: damage.IID{Dist: sizes}, Strength: k,
		Costs: model.Costs{T: 1, N: 1, Z: 1, Failure: 1}, Prices: model.Prices{Inspection: model.Fixed(0), Repair: model.Fixed(0)},
	}
}

func with(t *testing.T, m model.Model, p model.Policy, run func(*walk.Plan) error) {
	t.Helper()
	if _, err := walk.With(t.Context(), m, []model.Policy{p}, walk.Settings{Seed: 1}, run); err != nil {
		t.Fatal(err)
	}
}

func train(t *testing.T, m model.Model, p model.Policy, e rare.Effort) (found rare.Finding) {
	t.Helper()
	with(t, m, p, func(plan *walk.Plan) (err error) {
		found, err = rare.Train(plan, 0, e)
		return err
	})
	return found
}

func live(t *testing.T, g *rare.Guide, m model.Model, p model.Policy, units int, see func(w *rare.Walker, failed bool, weight float64)) {
	t.Helper()
	with(t, m, p, func(plan *walk.Plan) error {
		return plan.Alone(func(plain *walk.Walker) {
			w := g.NewWalker(plan, plain, 0)
			for n := range units {
				cause, weight := w.Live(rare.FreeSeries, n)
				see(w, w.Failed(cause), weight)
			}
		})
	})
}

// checkChance holds the chance of failure that g gives to want, and its weights to the defensive bound.
func checkChance(t *testing.T, g *rare.Guide, m model.Model, p model.Policy, want float64) {
	t.Helper()
	if g == nil {
		t.Fatal("no guide")
	}
	const units = 8000
	var sum, squares, heaviest float64
	live(t, g, m, p, units, func(_ *rare.Walker, failed bool, weight float64) {
		heaviest = max(heaviest, weight)
		if failed {
			sum, squares = sum+weight, squares+weight*weight
		}
	})
	got := sum / units
	if se := math.Sqrt((squares/units - got*got) / units); !(math.Abs(got-want) < 3.5*se) || se > want/8 || heaviest > 20 {
		t.Errorf("got %g ± %g with weights up to %g, want %g", got, se, heaviest, want)
	}
}

// erlangAbove is the chance that n unit exponentials add up to more than x.
func erlangAbove(n int, x float64) (chance float64) {
	for k, term := 1, math.Exp(-x); k <= n; k++ {
		chance, term = chance+term, term*x/float64(k)
	}
	return chance
}

func TestEachWayToFail(t *testing.T) {
	misread := unit(one, one, strength.Constant(5))
	misread.Inspection.Error = dist.Normal{Sigma: 0.5}
	missed := func(by float64) float64 { return math.Erfc(by/0.5/math.Sqrt2) / 2 }
	// Only a unit that takes 13 shocks is hurt, by the last.
	tiring := unit(exponential, one, strength.Constant(50))
	tiring.Damage = damage.Func(func(r *rng.Stream, i int, _, _ float64) float64 {
		if i == 13 {
			return 100
		}
		return r.Exponential() / float64(i*i)
	})
	repaired := unit(one, exponential, strength.Constant(18))
	repaired.Repairs.Preventive = new(1.0)
	wiener := model.Model{Strength: strength.Wiener{Initial: 10, Rate: 1, Sigma: 1}}
	normal := dist.Normal{Sigma: 1}
	for name, c := range map[string]struct {
		m      model.Model
		p      model.Policy
		chance float64
	}{
		"a large shock": {unit(one, exponential, strength.Constant(30)), model.Policy{Z: 10}, math.Exp(-20)},
		"a large sum":   {unit(one, exponential, strength.Constant(40)), model.Policy{N: 10}, erlangAbove(10, 40)},
		"many shocks":   {tiring, model.Policy{T: 2}, 1 - erlangAbove(13, 2)},
		"a long life": {
			unit(one, exponential, strength.Table{{Strength: 30}, {Age: 14.5, Strength: 30}, {Age: 14.5}}), model.Policy{Z: 3},
			1 - erlangAbove(14, 3) + math.Exp(-27),
		},
		"a weak unit": {
			unit(one, one, strength.RandomLinear{Initial: dist.Lognormal{Mu: math.Log(30), Sigma: 0.2}, Rate: dist.Constant{}}), model.Policy{N: 10},
			normal.CDF(math.Log(10./30) / 0.2),
		},
		"misleading readings": {misread, model.Policy{Inspect: 1.001, Z: 2.5}, (1 - missed(1.5)) * (1 - missed(0.5)) * missed(0.5) * missed(1.5)},
		"a repaired unit":     {repaired, model.Policy{N: 6, Repair: 1e-9}, 6 * math.Exp(-18)},
		"a wandering strength": {
			wiener, model.Policy{T: 2.5}, normal.CDF(-7.5/math.Sqrt(2.5)) + math.Exp(20)*normal.CDF(-12.5/math.Sqrt(2.5)),
		},
	} {
		t.Run(name, func(t *testing.T) {
			found := train(t, c.m, c.p, effort)
			if found.Bound != 0 {
				t.Errorf("failures with a chance of %g are left unexplored", found.Bound)
			}
			checkChance(t, found.Guide, c.m, c.p, c.chance)
		})
	}
}

func TestAMixtureServesAnotherPolicy(t *testing.T) {
	m := unit(exponential, exponential, strength.Constant(30))
	early, late := train(t, m, model.Policy{Z: 9}, effort).Guide, train(t, m, model.Policy{Z: 12}, effort).Guide
	mixed := rare.Mix(rare.Mix(early, nil), late)
	checkChance(t, mixed, m, model.Policy{Z: 10}, math.Exp(-20))
	// No unit meets a T so late, so the draws must be the same.
	var sums [2]float64
	for k, p := range []model.Policy{{Z: 10}, {Z: 10, T: 1e6}} {
		live(t, mixed, m, p, 100, func(w *rare.Walker, _ bool, weight float64) { sums[k] += weight + w.Total })
	}
	if sums[0] != sums[1] || rare.Mix(nil) != nil {
		t.Errorf("the units sum to %v", sums)
	}
}

func TestABoundHoldsWhenTheBudgetRunsOut(t *testing.T) {
	m, p := unit(one, dist.Uniform{Max: 1}, strength.Constant(9.5)), model.Policy{N: 10}
	want := math.Pow(0.5, 10) / 3628800 // the volume of a simplex
	for _, budget := range []int{1, 3000, 6000} {
		found := train(t, m, p, rare.Effort{Units: 1000, Budget: budget, Polish: 1})
		if found.Guide == nil && found.Bound < want {
			t.Errorf("a budget of %d bounds the chance by %g, but it is %g", budget, found.Bound, want)
		}
	}
}

func TestImpossible(t *testing.T) {
	upTo2, regular := dist.Uniform{Min: 0.5, Max: 2}, dist.Uniform{Min: 1, Max: 2}
	falling := strength.Linear{Initial: 20, Rate: 1}
	jumping := strength.Table{{Strength: 20}, {Age: 5, Strength: 20}, {Age: 5, Strength: 1}}
	for _, c := range []struct {
		m            model.Model
		safe, unsafe model.Policy
	}{
		{unit(exponential, upTo2, falling), model.Policy{Margin: 2}, model.Policy{Margin: 1.99}},
		{unit(one, dist.Constant{Value: 2}, falling), model.Policy{Margin: 2.01}, model.Policy{Margin: 2}},
		{unit(exponential, upTo2, jumping), model.Policy{T: 4.9, Z: 17}, model.Policy{Margin: 3}},
		{unit(exponential, upTo2, strength.Constant(10)), model.Policy{Z: 7.99}, model.Policy{Z: 8.01}},
		{unit(exponential, upTo2, falling), model.Policy{N: 4, T: 11.9}, model.Policy{N: 4, T: 12.1}},
		{unit(regular, upTo2, falling), model.Policy{N: 4}, model.Policy{N: 6}},
		{unit(regular, upTo2, falling), model.Policy{Z: 3}, model.Policy{Z: 4.6}},
		{unit(regular, upTo2, falling), model.Policy{T: 6.9}, model.Policy{T: 7}},
		{unit(regular, upTo2, strength.Constant(10)), model.Policy{Inspect: 1.5, Z: 5.9}, model.Policy{Inspect: 1.5, Z: 6.1}},
		{model.Model{Lifetime: regular}, model.Policy{T: 0.99}, model.Policy{T: 1.01}},
	} {
		if !rare.Impossible(&c.m, c.safe) || rare.Impossible(&c.m, c.unsafe) {
			t.Errorf("%v should be safe, and %v not", c.safe, c.unsafe)
		}
	}
}
