package sim_test

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"dmgsh/engine/dist"
	"dmgsh/engine/model"
	"dmgsh/engine/sim"
	"dmgsh/engine/strength"
)

var never = math.Inf(1)

func randomGrid(r *rand.Rand) sim.Grid {
	g := sim.Grid{
		T: pick(r, nil, []float64{1, 2.1, 4, 6, never}, []float64{3, 5}),
		N: pick(r, nil, []int{1, 2, 3, 6, 0}, []int{2, 4}),
	}
	if r.IntN(3) == 0 {
		g.Margin = pick(r, []float64{6, 4, 3.5, 1, 0}, []float64{5, 2})
	} else {
		g.Z = pick(r, nil, []float64{1, 2.1, 3, 5, never}, []float64{2, 4})
	}
	g.Base = pick(r, model.Policy{}, model.Policy{}, model.Policy{T: 5}, model.Policy{N: 4}, model.Policy{Z: 4},
		model.Policy{Margin: 2}, model.Policy{MovingZ: func(t float64) float64 { return 7 - t/2 }})
	if g.N == nil && r.IntN(4) == 0 {
		g.Base.MovingN = func(t float64) float64 { return 8 - t }
	}
	return g
}

func TestSurfaceEqualsEvaluate(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	for trial := range 150 {
		m, g := randomModel(r), randomGrid(r)
		m.Resolution = 1.0 / 16
		o := sim.Options{Cycles: 150, Seed: r.Uint64()}
		surface := newSurface(t, m, g, o)
		m.Costs.Failure, m.Costs.N = 11, 0.5 // a surface serves any costs
		var policies []model.Policy
		var points []sim.Point
		for p := range g.Points() {
			if len(points) == 0 || r.IntN(4) == 0 {
				points, policies = append(points, p), append(policies, g.Policy(p))
			}
		}
		for k, plain := range compare(t, m, policies, o).Results {
			if got := surface.Rate(points[k], m.Costs); !(math.Abs(got-plain.Rate) < 1e-10*plain.Rate) {
				t.Fatalf("trial %d, %v: the surface has %.15g, Evaluate %.15g\n%+v", trial, plain.Policy, got, plain.Rate, m)
			}
		}
	}
}

// Three gaps of 0.1 add up to a little over 0.3, and ten damages of 0.1 to a little under 1.
func TestSurfaceKeepsTheTies(t *testing.T) {
	for _, c := range []struct {
		m    model.Model
		g    sim.Grid
		rate float64
	}{
		{clockwork(0.1, 1, strength.Constant(3)), sim.Grid{T: []float64{0.3, 1}}, 10 / 0.3},
		{clockwork(0.1, 1, strength.Constant(9)), sim.Grid{T: []float64{0.3, 1}, N: []int{3, 5}}, 2 / 0.3},
		{clockwork(1, 0.1, strength.Constant(9)), sim.Grid{Z: []float64{1, 2}}, 3.0 / 10},
	} {
		if got := newSurface(t, c.m, c.g, sim.Options{Cycles: 10}).Rate(sim.Point{}, c.m.Costs); math.Abs(got/c.rate-1) > 1e-12 {
			t.Errorf("%+v: rate %g, want %g", c.g, got, c.rate)
		}
	}
}

func TestSurfaceOfLongCycles(t *testing.T) {
	m := withFailureCost("mailbox", 2)
	g := sim.Grid{T: []float64{100, 900, never}, N: []int{1, 127, 128, 129, 300, 0}, Z: []float64{1e-9, 0.01, 4, never}, Errors: true}
	o := sim.Options{Cycles: 2000}
	surface := newSurface(t, m, g, o)
	for p := range g.Points() {
		plain := evaluate(t, m, g.Policy(p), o)
		if got := surface.Rate(p, m.Costs); !(math.Abs(got-plain.Rate) < 1e-10*plain.Rate) {
			t.Errorf("%v: the surface has %.15g, Evaluate %.15g", plain.Policy, got, plain.Rate)
		}
		// An error from 64 batches is itself uncertain by 9%.
		if got := surface.SE(p); math.Abs(got/plain.SE-1) > 4*0.09 {
			t.Errorf("%v: the surface has an error of %g, Evaluate %g", plain.Policy, got, plain.SE)
		}
	}
}

func TestSurfaceRefusesBadGrids(t *testing.T) {
	for want, g := range map[string]sim.Grid{
		"T must be above 0 and rising": {T: []float64{2, 1}},
		"N must be above 0 and rising": {N: []int{0, 3}},
		"Z must be above 0 and rising": {Z: []float64{math.NaN()}},
		"falling":                      {Margin: []float64{1, 2}},
		"not both":                     {Z: []float64{1}, Margin: []float64{1}},
		"at most":                      {T: make([]float64, 1000), Z: make([]float64, 1000)},
	} {
		_, err := sim.NewSurface(t.Context(), withFailureCost("B", 2), g, sim.Options{})
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func newSurface(t *testing.T, m model.Model, g sim.Grid, o sim.Options) *sim.Surface {
	t.Helper()
	s, err := sim.NewSurface(t.Context(), m, g, o)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func compare(t *testing.T, m model.Model, policies []model.Policy, o sim.Options) *sim.Comparison {
	t.Helper()
	c, err := sim.Compare(t.Context(), m, policies, o)
	if err != nil {
		t.Fatal(err)
	}
	return c
}

// With a certain uptime, only the means of the downtime are left, and for a gamma they have a closed form.
func TestSurfaceIntegratesADiscountedDowntime(t *testing.T) {
	const age, cost = 3, 0.8
	for _, down := range []dist.Gamma{{Shape: 1, Scale: 4}, {Shape: 0.05, Scale: 100}, {Shape: 30, Scale: 0.1}} {
		for _, r := range []float64{1e-6, 0.05, 2} {
			m := model.Model{
				Lifetime: dist.Constant{Value: 10}, Costs: model.Costs{T: 1, Failure: 5},
				Discount: r, Downtime: model.Downtime{Preventive: down, Cost: cost},
			}
			s, err := sim.NewSurface(t.Context(), m, sim.Grid{T: []float64{age}}, sim.Options{Cycles: 100})
			if err != nil {
				t.Fatal(err)
			}
			logWeight := -r*age - down.Shape*math.Log1p(r*down.Scale)
			want := r * math.Exp(logWeight) * (1 + cost*down.Mean()/(1+r*down.Scale)) / -math.Expm1(logWeight)
			if got := s.Rate(sim.Point{}, m.Costs); math.Abs(got/want-1) > 1e-5 {
				t.Errorf("%+v at a discount of %g: rate %.9g, want %.9g", down, r, got, want)
			}
		}
	}
}
