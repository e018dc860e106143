package sim_test

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"reflect"
	"strings"
	"testing"

	"dmgsh/engine/arrivals"
	"dmgsh/engine/damage"
	"dmgsh/engine/dist"
	"dmgsh/engine/internal/walk"
	"dmgsh/engine/model"
	"dmgsh/engine/rng"
	"dmgsh/engine/sim"
	"dmgsh/engine/strength"
)

var policyB = model.Policy{T: 24.2, N: 13, Z: 21.5}

const rateB = 0.052706979 // by quadrature

func TestWorkersDoNotChangeTheBits(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 4))
	for range 12 {
		m, g := randomModel(r), randomGrid(r)
		run := func(workers int) []any {
			o := sim.Options{Cycles: 3001, Workers: workers}
			_, least := newSurface(t, m, g, o).Best(m.Costs)
			lives, err := sim.Lifetime(t.Context(), m, o)
			precise := evaluate(t, m, model.Policy{N: 5}, sim.Options{Precision: 0.004, Workers: workers})
			return []any{evaluate(t, m, model.Policy{T: 5, Z: 4}, o), precise, least, lives, err}
		}
		one := run(1)
		for _, workers := range []int{2, 7} {
			if got := run(workers); !reflect.DeepEqual(got, one) {
				t.Fatalf("%d workers gave %v, one gave %v", workers, got[:3], one[:3])
			}
		}
	}
}

func TestIntervalsCover(t *testing.T) {
	const trials = 1000
	m := walk.Tabulate(withFailureCost("B", 6))
	other, otherRate := model.Policy{N: 8}, 0.069607651
	var covered [2]float64
	for seed := range uint64(trials) {
		c := compare(t, m, []model.Policy{policyB, other}, sim.Options{Cycles: 2000, Seed: seed, Workers: 1})
		if ci := c.Results[0].CI; ci[0] < rateB && rateB < ci[1] {
			covered[0]++
		}
		if d, se := c.Difference(1, 0); math.Abs(d-(otherRate-rateB)) < 1.96*se {
			covered[1]++
		}
	}
	for k, name := range []string{"rate", "difference"} {
		if share := covered[k] / trials; math.Abs(share-0.95) > 3*math.Sqrt(0.95*0.05/trials) {
			t.Errorf("the interval of the %s covered %g of the time", name, share)
		}
	}
}

func TestIntervalsCoverWithFewFailures(t *testing.T) {
	const trials, cycles, dear = 1000, 1000, 1e4
	for _, expected := range []float64{0.5, 3, 10, 25} { // failures in a run
		hazard := expected / cycles
		m := model.Model{Lifetime: dist.Exponential{Rate: hazard}, Costs: model.Costs{T: 1, Failure: dear}}
		fails := -math.Expm1(-hazard)
		want, covered := (1+(dear-1)*fails)/(fails/hazard), 0.0
		m = walk.Tabulate(m)
		for seed := range uint64(trials) {
			o := sim.Options{Cycles: cycles, Seed: seed, Workers: 1, Estimator: model.Plain}
			if ci := evaluate(t, m, model.Policy{T: 1}, o).CI; ci[0] < want && want < ci[1] {
				covered++
			}
		}
		if share := covered / trials; share < 0.95-3*math.Sqrt(0.95*0.05/trials) {
			t.Errorf("with %g failures expected, the interval covered %g of the time", expected, share)
		}
	}
}

func TestPrecision(t *testing.T) {
	r := evaluate(t, withFailureCost("B", 6), policyB, sim.Options{Precision: 5e-4})
	if rel := r.SE / r.Rate; rel > 5e-4 || rel < 4e-4 || math.Abs(r.Rate-rateB) > 4*r.SE {
		t.Errorf("rate %g ± %g from %d cycles", r.Rate, r.SE, r.Cycles)
	}
	// Here the first cycles see no failure, and so no scatter at all.
	m := model.Model{Lifetime: dist.Exponential{Rate: 1e-5}, Costs: model.Costs{T: 1, Failure: 1e4}}
	r = evaluate(t, m, model.Policy{T: 1}, sim.Options{Precision: 0.02})
	if want := 1.1; r.SE == 0 || math.Abs(r.Rate-want) > 4*0.02*want {
		t.Errorf("rare failures: rate %g ± %g, want %g", r.Rate, r.SE, want)
	}
}

func TestScalingAndShares(t *testing.T) {
	build := func(time, size, money float64) (model.Model, model.Policy) {
		return model.Model{
			Arrivals: arrivals.Renewal{Gaps: dist.Gamma{Shape: 0.5, Scale: 4 * time}},
			Damage:   damage.IID{Dist: dist.Weibull{Shape: 1.5, Scale: 2 * size}},
			Strength: strength.Exponential{Initial: 50 * size, Rate: 0.04 / time},
			Costs:    model.Costs{T: money, N: 2 * money, Z: 3 * money, Failure: 6 * money},
		}, model.Policy{T: 24 * time, N: 13, Z: 21 * size}
	}
	o := sim.Options{Cycles: 2000}
	m, policy := build(1, 1, 1)
	want := evaluate(t, m, policy, o)
	r := rand.New(rand.NewPCG(5, 6))
	for range 20 {
		scale := func() float64 { return math.Pow(10, 24*r.Float64()-12) }
		time, size, money := scale(), scale(), scale()
		m, policy = build(time, size, money)
		got := evaluate(t, m, policy, o)
		if math.Abs(got.Rate*time/money/want.Rate-1) > 1e-9 || math.Abs(got.SE*time/money/want.SE-1) > 1e-9 || got.P != want.P {
			t.Errorf("time × %g, damage × %g, cost × %g: %+v, unscaled %+v", time, size, money, got, want)
		}
		p := evaluate(t, randomModel(r), randomGrid(r).Policy(sim.Point{}), o).P
		if math.Abs(p.T+p.N+p.Z+p.Failure-1) > 1e-15 {
			t.Errorf("the shares %+v do not sum to 1", p)
		}
	}
}

func TestWarnings(t *testing.T) {
	heavy := withFailureCost("C", 2)
	heavy.Arrivals = arrivals.Renewal{Gaps: dist.Pareto{Shape: 1.5, Scale: 1}}
	free := withFailureCost("B", 6)
	free.Costs.T = 0
	impatient := withFailureCost("B", 6)
	impatient.Discount = 2
	certain := withFailureCost("B", 1e4)
	certain.Arrivals, certain.Damage = arrivals.Renewal{Gaps: dist.Constant{Value: 1}}, damage.IID{Dist: dist.Constant{Value: 1}}
	uncertain := certain
	uncertain.Strength = strength.Wiener{Initial: 50, Rate: 1, Sigma: 1}
	for _, c := range []struct {
		m      model.Model
		policy model.Policy
		want   string
	}{
		{withFailureCost("B", 6), policyB, ""},
		{withFailureCost("mailbox", 2), model.Policy{Z: 4}, ""},
		{withFailureCost("B", 1e4), model.Policy{T: 3}, "too few failures"},
		{free, model.Policy{T: 3}, "too few failures"},
		{certain, model.Policy{T: 3}, ""},
		{walk.Tabulate(certain), model.Policy{T: 3}, ""},
		{uncertain, model.Policy{T: 3}, "too few failures"},
		{impatient, model.Policy{}, "a few cycles bear"},
		{heavy, model.Policy{}, "the tail is heavy"},
		{heavy, model.Policy{T: 30}, ""},
	} {
		got := strings.Join(evaluate(t, c.m, c.policy, sim.Options{Cycles: 20_000, Estimator: model.Plain}).Warnings, "; ")
		if !strings.Contains(got, c.want) || c.want == "" && got != "" {
			t.Errorf("%v: warnings %q, want %q", c.policy, got, c.want)
		}
	}
}

func TestErrors(t *testing.T) {
	ten := strength.Constant(10)
	with := func(change func(*model.Model)) model.Model {
		m := clockwork(1, 1, ten)
		change(&m)
		return m
	}
	noMore := arrivals.Func(func(*rng.Stream, int, float64) float64 { return never })
	for _, c := range []struct {
		want   string
		m      model.Model
		policy model.Policy
		o      sim.Options
	}{
		{want: "limit of 10000000 shocks", m: clockwork(1, 0, ten)},
		{want: "limit of 5 shocks", m: clockwork(1, 1, ten), o: sim.Options{MaxShocks: 5}},
		{want: "limit of 9999 shocks", m: clockwork(0, 0, ten), policy: model.Policy{T: 1}, o: sim.Options{MaxShocks: 9999}},
		{want: "no more shocks", m: with(func(m *model.Model) { m.Arrivals = noMore })},
		{want: "no more shocks", m: untabled(with(func(m *model.Model) { m.Arrivals, m.Resolution = noMore, 1 }))},
		{want: "length 0", m: clockwork(0, 1, ten)},
		{want: "length 0", m: clockwork(1, 1, ten), policy: model.Policy{Margin: 10}},
		{want: "T must be above 0, got NaN", m: clockwork(1, 1, ten), policy: model.Policy{T: math.NaN()}},
		{want: "not both", m: clockwork(1, 1, ten), o: sim.Options{Cycles: 10, Precision: 0.1}},
		{want: "cycles must be", m: clockwork(1, 1, ten), o: sim.Options{Cycles: 1}},
		{want: "strength is missing", m: with(func(m *model.Model) { m.Strength = nil })},
		{want: "dist.Truncated", m: with(func(m *model.Model) { m.Damage = damage.IID{Dist: dist.Normal{Mu: 1, Sigma: 1}} })},
		{want: "too fine", m: untabled(with(func(m *model.Model) { m.Resolution = 1e-12 }))},
		{want: "strength gave NaN", m: clockwork(1, 1, strength.Func(func(t float64) float64 { return 20 + math.Sqrt(3-t) }))},
		{want: "damage gave -1; it must give a number, 0 or more (unit 1, shock 3)", m: with(func(m *model.Model) {
			m.Damage = damage.Func(func(_ *rng.Stream, i int, _, _ float64) float64 { return float64(2 - i) })
		})},
	} {
		if _, err := sim.Evaluate(t.Context(), c.m, c.policy, c.o); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, want %q", err, c.want)
		}
	}
}

func TestTheLowestFailingUnitIsReported(t *testing.T) {
	broken := errors.New("broken")
	m := withFailureCost("B", 6)
	m.Arrivals = arrivals.Func(func(r *rng.Stream, _ int, _ float64) float64 {
		if r.Uniform() < 2e-5 {
			panic(broken)
		}
		return 2
	})
	_, want := sim.Evaluate(t.Context(), m, policyB, sim.Options{Workers: 1})
	for range 10 {
		if _, err := sim.Evaluate(t.Context(), m, policyB, sim.Options{Workers: 7}); !errors.Is(err, broken) || err.Error() != want.Error() {
			t.Fatalf("got %v, want %v", err, want)
		}
	}
}

func TestCancel(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	m := clockwork(1, 0, strength.Constant(1))
	m.Damage = damage.Func(func(_ *rng.Stream, i int, _, _ float64) float64 {
		if i == 100 {
			cancel()
		}
		return 0
	})
	if _, err := sim.Evaluate(ctx, m, model.Policy{}, sim.Options{MaxShocks: math.MaxInt}); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v, want a cancellation", err)
	}
}
