package optimize_test

import (
	"context"
	"errors"
	"math"
	"slices"
	"testing"

	"dmgsh/engine/arrivals"
	"dmgsh/engine/damage"
	"dmgsh/engine/direct"
	"dmgsh/engine/dist"
	"dmgsh/engine/model"
	"dmgsh/engine/optimize"
	"dmgsh/engine/search"
	"dmgsh/engine/sim"
	"dmgsh/engine/strength"
)

func within(got, want, tolerance float64) bool { return math.Abs(got-want) <= tolerance*want }

func TestPublishedAgeReplacement(t *testing.T) {
	type row struct {
		lifetime                      dist.Dist
		preventive, failure, discount float64
		age, rate                     float64
	}
	rows := []row{
		{dist.Weibull{Shape: 2.5, Scale: 1000}, 1, 5, 0, 493.047, 0.003462042739},
		{dist.Exponential{Rate: 0.001}, 1, 5, 0, 0, 0.005},
		{dist.Exponential{Rate: 0.001}, 1, 5, 0.04, 0, 0.005},
		{dist.Weibull{Shape: 0.5, Scale: 1}, 1, 5, 0, 0, 2.5},
		{dist.Gompertz{Shape: 0.00391, Rate: 0.0758}, 10, 900, 0.04, 20.91316269, 0.8873222722},
		{dist.Gompertz{Shape: 0.0039078, Rate: 0.0757955}, 10, 500, 0.04, 25.54939, 0},
	}
	for k := range 9 {
		unit := math.Pow10(k)
		rows = append(rows, row{dist.Weibull{Shape: 6, Scale: unit}, 30, 5000, 0, 0.32631626 * unit, 110.3319336 / unit})
	}
	for _, r := range rows {
		m := model.Model{Lifetime: r.lifetime, Costs: model.Costs{T: r.preventive, Failure: r.failure}, Discount: r.discount}
		found := best(t, m, optimize.Options{})
		if !within(found.Policy.T, r.age, 1e-5) || r.rate > 0 && !within(found.Rate, r.rate, 1e-9) || len(found.Warnings) > 0 {
			t.Errorf("%+v: got %+v", r, found)
		}
		if want := r.failure / r.lifetime.Mean(); r.discount == 0 && (!within(found.RunToFailure, want, 1e-9) || math.Abs(found.Saving-(1-r.rate/want)) > 1e-8) {
			t.Errorf("%+v: run to failure %g, saving %g", r, found.RunToFailure, found.Saving)
		}
	}
}

// A unit that fails at a known age is best replaced just before it.
func TestOptimumAtAJump(t *testing.T) {
	found := best(t, model.Model{Lifetime: dist.NewEmpirical([]float64{3, 7, 7, 7, 9}), Costs: model.Costs{T: 1, Failure: 2}}, optimize.Options{})
	if !within(found.Rate, 1.2/6.2, 1e-6) || found.Policy.T >= 7 {
		t.Errorf("got %+v", found)
	}
}

// With a constant strength, damage says all there is to know.
func TestDirectLeavesOutIdleTriggers(t *testing.T) {
	found := best(t, paperModel("C", 4), optimize.Options{Method: model.Direct})
	if p := found.Policy; p.T != 0 || p.N != 0 || !within(found.Rate, 0.071828178, 1e-6) || !within(found.RunToFailure, 4.0/22, 1e-9) {
		t.Errorf("got %+v", found)
	}
	if found = best(t, paperModel("C", 1), optimize.Options{Method: model.Direct, Over: over{optimize.N, optimize.Z}}); found.Policy.String() != "run to failure" || found.Saving != 0 {
		t.Errorf("with failure as cheap as replacement, got %+v", found)
	}
}

func TestDirectInAnyUnits(t *testing.T) {
	const time, size = 1e9, 1e-6
	m := paperModel("B", 6)
	m.Arrivals, m.Damage = arrivals.Renewal{Gaps: dist.Exponential{Rate: 0.5 / time}}, damage.IID{Dist: dist.Exponential{Rate: 0.5 / size}}
	m.Strength = strength.Linear{Initial: 50 * size, Rate: size / time}
	if found := best(t, m, optimize.Options{Method: model.Direct}); !within(found.Rate*time, 0.052293685, 1e-6) {
		t.Errorf("got %+v", found)
	}
}

// The bounds of T put the free optimum beyond Z = K(T).
func TestDirectRestriction(t *testing.T) {
	m := paperModel("B", 6)
	m.Costs.Z = 0.6
	o := optimize.Options{Method: model.Direct, Over: over{optimize.T, optimize.Z}, Bounds: bounds{optimize.T: {Lo: 33, Hi: 45}}}
	o.RestrictZ = true
	found := best(t, m, o)
	edge, err := search.Grid(t.Context(), func(x []float64) (float64, error) {
		r, err := direct.Evaluate(t.Context(), m, model.Policy{T: x[0], Z: 50 - x[0]})
		return r.Rate, err
	}, []search.Variable{{Lo: 33, Hi: 45}}, search.Options{Points: 9})
	if p := found.Policy; err != nil || p.Z > 50-p.T || p.T < 33 || found.Rate > edge.Value*(1+1e-6) {
		t.Errorf("got %+v; on the edge %+v, %v", found, edge, err)
	}
}

// each runs a test for every search but the simulated surface.
func each(t *testing.T, test func(*testing.T, optimize.Options)) {
	for _, o := range []optimize.Options{
		{Method: model.Direct, Search: optimize.Surface},
		{Method: model.Direct, Search: optimize.Grid},
		{Method: model.Direct, Search: optimize.Anneal},
		{Method: model.Simulate, Search: optimize.Grid},
		{Method: model.Simulate, Search: optimize.Anneal},
	} {
		o.Sim = sim.Options{Cycles: 4000}
		t.Run(string(o.Search)+" by "+string(o.Method), func(t *testing.T) { test(t, o) })
	}
}

func TestEverySearchKeepsToItsLimits(t *testing.T) {
	each(t, func(t *testing.T, o optimize.Options) {
		o.Over, o.Fixed, o.RestrictZ = over{optimize.Z}, model.Policy{T: 40, N: 30}, true
		if p := best(t, paperModel("B", 2), o).Policy; p.T != 40 || p.N != 30 || p.Z > 10 || p.Z < 9.9 {
			t.Errorf("restricted to Z ≤ 10, got %v", p)
		}
		o.Over, o.Fixed = over{optimize.T}, model.Policy{Z: 60}
		if found, err := optimize.Best(t.Context(), paperModel("B", 2), o); err == nil {
			t.Errorf("no T allows a Z above the strength, but got %v", found.Policy)
		}
		o.Over, o.Fixed = over{optimize.N}, model.Policy{}
		o.Bounds = bounds{optimize.N: {Lo: 2, Hi: 5}}
		if found := best(t, paperModel("B", 2), o); found.Policy.N != 5 || !slices.Equal(found.OnBound, o.Over) {
			t.Errorf("bounded by N ≤ 5, got %+v", found)
		}
	})
}

func TestEverySearchOverMarginWithDowntimeAndDiscount(t *testing.T) {
	m := paperModel("B", 6)
	if found := best(t, m, optimize.Options{Method: model.Direct, Over: over{optimize.Margin}}); !within(found.Rate, 0.0486, 1e-3) {
		t.Errorf("got %+v, want the published rate 0.0486", found)
	}
	m.Discount, m.Downtime = 0.04, model.Downtime{Preventive: dist.Constant{Value: 0.5}, Failure: dist.Constant{Value: 4}, Cost: 0.8}
	rate := func(x []float64) (float64, error) {
		r, err := direct.Evaluate(t.Context(), m, model.Policy{Margin: x[0]})
		return r.Rate, err
	}
	want, err := search.Grid(t.Context(), rate, []search.Variable{{Lo: 1, Hi: 20}}, search.Options{Points: 9, Tolerance: 1e-4})
	if err != nil {
		t.Fatal(err)
	}
	each(t, func(t *testing.T, o optimize.Options) {
		o.Over = over{optimize.Margin}
		found := best(t, m, o)
		got, err := rate([]float64{found.Policy.Margin})
		// The simulated searches have few cycles here: one standard error is their resolution.
		if err != nil || got > want.Value*(1+1e-6)+2*found.SE {
			t.Errorf("%v costs %g, want %g at %g (%v)", found.Policy, got, want.Value, want.X, err)
		}
	})
}

func TestEverySearchCanBeCancelled(t *testing.T) {
	each(t, func(t *testing.T, o optimize.Options) {
		ctx, cancel := context.WithCancel(t.Context())
		o.Over, o.Sim.Progress = over{optimize.T}, func(float64) { cancel() }
		if _, err := optimize.Best(ctx, paperModel("B", 6), o); !errors.Is(err, context.Canceled) {
			t.Errorf("got %v", err)
		}
	})
}

func BenchmarkDirectSearch(b *testing.B) {
	for _, name := range []string{"B", "D"} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				best(b, paperModel(name, 4), optimize.Options{Method: model.Direct})
			}
		})
	}
}
