package direct_test

import (
	"flag"
	"math"
	"math/rand/v2"
	"testing"

	"dmgsh/engine/dist"
	"dmgsh/engine/model"
	"dmgsh/engine/rng"
	"dmgsh/engine/sim"
	"dmgsh/engine/strength"
)

var (
	models = flag.Int("models", 12, "how many random models to hold against simulation")
	cycles = flag.Int("cycles", 30_000, "how many cycles to simulate of each")
)

// A maker draws random models of about ten shocks. Its values are often whole,
// so that events tie.
type maker struct{ *rand.Rand }

func (r maker) between(lo, hi float64) float64 {
	x := lo + (hi-lo)*r.Float64()
	if r.IntN(2) == 0 && lo >= 1 {
		return math.Round(x)
	}
	return x
}

func (r maker) dist() dist.Dist {
	mean := r.between(1, 4)
	switch r.IntN(11) {
	case 0:
		return exponential(mean)
	case 1:
		shape := math.Exp(r.between(-1.5, 2))
		return gamma(shape, mean/shape)
	case 2:
		return weibull(math.Exp(r.between(-0.7, 3)), mean)
	case 3:
		return dist.Lognormal{Mu: math.Log(mean), Sigma: r.between(0.1, 1.3)}
	case 4:
		return dist.Uniform{Min: mean / 2, Max: 2 * mean}
	case 5:
		return constant(mean)
	case 6:
		return dist.NewEmpirical([]float64{0, 1, r.between(1, 5), r.between(1, 9)})
	case 7:
		return dist.Pareto{Shape: r.between(3, 5), Scale: mean}
	case 8:
		return mixture(r.between(0.1, 0.6), constant(0), r.dist())
	case 9:
		return dist.Shifted{Dist: exponential(mean), By: 1}
	}
	return mixture(r.between(0.1, 0.9), r.dist(), r.dist())
}

func (r maker) strength() strength.Process {
	initial, age := r.between(25, 50), r.between(8, 25)
	return []strength.Process{
		strength.Constant(initial),
		linear(initial),
		strength.Exponential{Initial: initial, Rate: 0.5 / age},
		strength.Table{{Strength: initial}, {Age: age, Strength: initial - 5}, {Age: age, Strength: 15}, {Age: 60, Strength: 10}},
		strength.Func(func(t float64) float64 { return initial / (1 + t/age) }),
	}[r.IntN(5)]
}

func (r maker) problem() (model.Model, model.Policy) {
	m := unit(r.strength(), r.dist(), r.dist())
	maybe := func(x float64) float64 { return x * float64(r.IntN(2)) }
	m.Discount = maybe(r.between(0.01, 0.1))
	if r.IntN(2) == 0 {
		m.Downtime = model.Downtime{Preventive: r.dist(), Failure: r.dist(), Cost: 0.3}
	}
	p := model.Policy{T: maybe(r.between(10, 40)), N: int(maybe(r.between(3, 15))), Z: maybe(r.between(10, 30)), Margin: maybe(maybe(r.between(1, 8)))}
	if r.IntN(8) == 0 {
		p.MovingZ = func(t float64) float64 { return 30 - 0.5*t }
	}
	return m, p
}

// maintained draws a problem with inspections, hidden failures or minimal repair.
func (r maker) maintained() (model.Model, model.Policy) {
	m, p := r.problem()
	m.Prices = model.Prices{Inspection: model.Fixed(0.1), Running: model.Fixed(0.02 * float64(r.IntN(2)))}
	m.Inspection.Hidden, m.Downtime.Cost = r.IntN(2) == 0, 0.3
	p.Inspect, p.Margin = r.between(2, 9), r.between(1, 12)*float64(r.IntN(2))
	if r.IntN(5) == 0 {
		p.Inspect, p.T = 0, r.between(10, 40)
	}
	switch kind := r.IntN(8); kind {
	case 0:
		m.Arrivals, m.Damage, p.MovingZ = nil, nil, nil
		shape := math.Exp(r.between(-2, 1))
		m.Strength = strength.Gamma{Initial: r.between(15, 30), Shape: shape, Scale: 1 / shape}
	case 1, 2:
		m.Arrivals, m.Damage, m.Strength = nil, nil, nil
		m.Lifetime, p = dist.Scaled{Dist: r.dist(), By: 5}, model.Policy{T: p.T, Inspect: p.Inspect}
		if kind == 2 {
			m.Lifetime = mixture(0.7, m.Lifetime, exponential(20)) // so that it always has life left
			m.Repairs.Failure, m.Inspection.Hidden, p.T = new(float64), false, r.between(10, 40)
		}
	}
	return m, p
}

func TestAgainstSimulation(t *testing.T) {
	for seed := range uint64(*models) {
		m, p := maker{rand.New(rng.New(seed))}.problem()
		if warnings := holdToSimulation(t, m, p, seed); warnings != nil {
			t.Errorf("seed %d: %q", seed, warnings)
		}
	}
}

// Gaps with a few values and no common unit have too many sums to keep apart. The
// method then says that it missed its target, which must be rare, and still agrees.
func TestMaintenanceAgainstSimulation(t *testing.T) {
	var all []string
	for seed := range uint64(*models) {
		m, p := maker{rand.New(rng.New(^seed))}.maintained()
		all = append(all, holdToSimulation(t, m, p, seed)...)
	}
	if len(all) > *models/200 {
		t.Errorf("%d models gave the warnings %q", *models, all)
	}
}

func holdToSimulation(t *testing.T, m model.Model, p model.Policy, seed uint64) (warnings []string) {
	const limit = 4.5 // standard errors
	got := evaluate(t, m, p)
	want, err := sim.Evaluate(t.Context(), m, p, sim.Options{Cycles: *cycles, Seed: seed})
	if err != nil {
		t.Fatal(err)
	}
	n := float64(want.Cycles)
	// One rare failure more or less is no part of the standard error.
	ok := math.Abs(got.Rate-want.Rate) <= limit*(want.SE+got.SE+6*got.Rate/n)
	for _, pair := range [][2]float64{{got.P.T, want.P.T}, {got.P.N, want.P.N}, {got.P.Z, want.P.Z}, {got.P.Failure, want.P.Failure}} {
		ok = ok && math.Abs(pair[0]-pair[1]) <= limit*(math.Sqrt(pair[0]*(1-pair[0])/n)+1/n)
	}
	// No cycle's length, count or cost here has a standard deviation above twice the scale given.
	a, b := got.Breakdown, want.Breakdown
	for _, c := range [][3]float64{
		{got.MeanTime, want.MeanTime, want.MeanTime}, {got.Availability, want.Availability, 0.5},
		{got.Inspections, want.Inspections, want.Inspections + 0.25}, {got.Repairs, want.Repairs, want.Repairs + 0.25},
		{a.Preventive, b.Preventive, want.Rate}, {a.Failure, b.Failure, want.Rate}, {a.Downtime, b.Downtime, want.Rate},
		{a.Inspection, b.Inspection, want.Rate / 4}, {a.Running, b.Running, 0.01},
	} {
		ok = ok && math.Abs(c[0]-c[1]) <= 2*limit*c[2]/math.Sqrt(n)
	}
	if !ok {
		t.Errorf("seed %d: %+v\ndirect    %+v\nsimulated %+v", seed, m, got, want)
	}
	return got.Warnings
}
