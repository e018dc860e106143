package optimize_test

import (
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"dmgsh/engine/arrivals"
	"dmgsh/engine/damage"
	"dmgsh/engine/dist"
	"dmgsh/engine/internal/paper"
	"dmgsh/engine/model"
	"dmgsh/engine/optimize"
	"dmgsh/engine/sim"
	"dmgsh/engine/strength"
)

type (
	over   = []optimize.Trigger
	bounds = map[optimize.Trigger]optimize.Bounds
)

func paperModel(name string, failure float64) model.Model {
	m := paper.Model(name)
	m.Costs.Failure = failure
	return m
}

func simulated(cycles int, triggers ...optimize.Trigger) optimize.Options {
	return optimize.Options{Over: triggers, Method: model.Simulate, Sim: sim.Options{Cycles: cycles}}
}

func TestAnyUnits(t *testing.T) {
	for _, c := range [][3]float64{{1e-6, 1e9, 1}, {1e9, 1e-6, 1e7}, {3600, 0.37, 1e-5}} {
		time, size, money := c[0], c[1], c[2]
		m := model.Model{
			Arrivals: arrivals.Renewal{Gaps: dist.Exponential{Rate: 0.5 / time}},
			Damage:   damage.IID{Dist: dist.Exponential{Rate: 0.5 / size}},
			Strength: strength.Linear{Initial: 50 * size, Rate: size / time},
			Costs:    model.Costs{T: money, N: money, Z: money, Failure: 6 * money},
		}
		found := best(t, m, optimize.Options{})
		if want := 0.052293685 * money / time; math.Abs(found.Rate-want) > 0.002*want+4*found.SE {
			t.Errorf("units %v: %v at %g, want %g", c, found.Policy, found.Rate, want)
		}
	}
}

func TestNeverReplaceEarly(t *testing.T) {
	ageless := model.Model{Lifetime: dist.Exponential{Rate: 1e-3}, Costs: model.Costs{T: 1, Failure: 5}}
	for seed := range uint64(10) {
		for _, m := range []model.Model{ageless, paperModel("B", 1), paperModel("D", 0.5)} {
			o := simulated(10_000)
			o.Sim.Seed = seed
			if found := best(t, m, o); !reflect.DeepEqual(found.Policy, model.Policy{}) || found.Saving != 0 || found.RunToFailure != found.Rate {
				t.Errorf("seed %d: %v saves %g", seed, found.Policy, found.Saving)
			}
		}
	}
}

func TestIdleTriggersAreAbsent(t *testing.T) {
	// With Poisson shocks and constant strength, only the damage says anything about the future.
	if p := best(t, paperModel("C", 4), optimize.Options{}).Policy; p.T != 0 || p.N != 0 || math.Abs(p.Z-6.961) > 0.3 {
		t.Errorf("got %v, want Z = 6.961 alone", p)
	}
}

func TestDearPreventionIsNoRareFailure(t *testing.T) {
	m := paperModel("B", 6)
	m.Costs.T, m.Costs.N, m.Costs.Z = 1e15, 1e15, 1e15
	if found := best(t, m, optimize.Options{Sim: sim.Options{Cycles: 100}}); found.P.Failure != 1 {
		t.Errorf("got %v, want to run to failure", found.Policy)
	}
}

func TestTheRateIsFresh(t *testing.T) {
	// On so few cycles the search's own minimum is far too low.
	const trials = 150
	m, sum := paperModel("B", 6), 0.0
	for seed := range uint64(trials) {
		found := best(t, m, optimize.Options{Sim: sim.Options{Cycles: 400, Seed: seed}})
		truth, err := sim.Evaluate(t.Context(), m, found.Policy, sim.Options{Cycles: 10_000, Seed: 1e6 + seed, Estimator: model.Plain})
		if err != nil {
			t.Fatal(err)
		}
		sum += (found.Rate - truth.Rate) / (truth.SE * math.Sqrt(1+10_000.0/400))
	}
	if z := sum / math.Sqrt(trials); math.Abs(z) > 3.5 {
		t.Errorf("the reported rates are off by %.1f standard errors", z)
	}
}

func TestBounds(t *testing.T) {
	m := paperModel("B", 6) // the best T is 16.15 and the best N 8
	for _, c := range []struct {
		bounds  bounds
		want    model.Policy
		onBound over
	}{
		{bounds{"T": {Lo: 1, Hi: 10}}, model.Policy{T: 10}, over{"T"}},
		{bounds{"T": {Lo: 20, Hi: math.Inf(1)}}, model.Policy{T: 20}, over{"T"}},
		{bounds{"T": {Lo: 1e-9, Hi: 2e-9}}, model.Policy{T: 2e-9}, over{"T"}},
		{bounds{"T": {Lo: 100, Hi: 200}}, model.Policy{}, nil},
		{bounds{"N": {Lo: 2, Hi: 5}}, model.Policy{N: 5}, over{"N"}},
		{bounds{"N": {Lo: 10.5, Hi: 30}}, model.Policy{N: 11}, over{"N"}},
		{bounds{"N": {Lo: 1, Hi: 1e6}}, model.Policy{N: 8}, nil},
		{bounds{"Z": {Lo: 0, Hi: 5}}, model.Policy{Z: 5}, over{"Z"}},
		{bounds{"margin": {Lo: 15, Hi: 30}}, model.Policy{Margin: 15}, over{"margin"}},
		{bounds{"margin": {Lo: 0, Hi: 2}}, model.Policy{Margin: 2}, over{"margin"}},
	} {
		o := simulated(20_000)
		for trigger := range c.bounds {
			o.Over, o.Bounds = over{trigger}, c.bounds
		}
		found := best(t, m, o)
		warned := strings.Contains(strings.Join(found.Warnings, ""), "bound")
		if !reflect.DeepEqual(found.Policy, c.want) || !slices.Equal(found.OnBound, c.onBound) || warned != (c.onBound != nil) {
			t.Errorf("%v: got %v, on the bounds of %v, warnings %q", c.bounds, found.Policy, found.OnBound, found.Warnings)
		}
	}
}

func TestAUnitThatNeverFails(t *testing.T) {
	m := paperModel("C", 2)
	m.Damage = damage.IID{Dist: dist.Constant{}}
	o := simulated(1000, optimize.T)
	o.Sim.MaxShocks = 100_000
	if _, err := optimize.Best(t.Context(), m, o); err == nil || !strings.Contains(err.Error(), "limit of 100000 shocks") {
		t.Errorf("without bounds: %v", err)
	}
	o.Bounds = bounds{"T": {Lo: 1, Hi: 50}}
	if found := best(t, m, o); found.Policy.T != 50 || found.Rate != 0.02 || found.RunToFailure != 0 {
		t.Errorf("with bounds: %+v", found)
	}
}

func TestFixedTriggersStay(t *testing.T) {
	o := simulated(0, optimize.T, optimize.N, optimize.Z)
	o.Fixed = model.Policy{T: 23.859, N: 18}
	if p := best(t, paperModel("B", 6), o).Policy; p.T != 23.859 || p.N != 18 || math.Abs(p.Z-21.854) > 0.7 {
		t.Errorf("got %v", p)
	}
}

func TestRestrictZ(t *testing.T) {
	// Unrestricted, T is useless and Z lies above K(T) for every T that would leave it alone.
	m := paperModel("H", 4)
	for _, fixed := range []model.Policy{{}, {T: 50}, {Z: 45}} {
		found := best(t, m, optimize.Options{Over: over{"T", "Z"}, Fixed: fixed, RestrictZ: true, Sim: sim.Options{Cycles: 10_000}})
		if p := found.Policy; p.T == 0 || p.Z == 0 || p.Z > 60-p.T || fixed.T > 0 && p.Z < 9.99 {
			t.Errorf("with %v fixed: %v", fixed, p)
		}
	}
}

// The rates are from an independent search, to the digits shown.
func TestMargins(t *testing.T) {
	for _, c := range []struct {
		model                 string
		failure, margin, rate float64
	}{{"A", 4, 0.94, 0.0315}, {"B", 6, 8, 0.0486}, {"D", 2, 10.1, 0.0328}, {"E", 4, 12.1, 0.0616}} {
		m := paperModel(c.model, c.failure)
		for _, triggers := range []over{{"margin"}, {"margin", "T"}} {
			found := best(t, m, simulated(0, triggers...))
			excess, se := excessOver(t, m, found.Policy, model.Policy{Margin: c.margin})
			if excess+2*se > 0.003 || math.Abs(found.Rate-c.rate) > 5e-5+4*found.SE {
				t.Errorf("%s over %v: %v at %g, want a margin of %g at %g", c.model, triggers, found.Policy, found.Rate, c.margin, c.rate)
			}
		}
	}
}

func TestAgeReplacementBySimulation(t *testing.T) {
	for _, c := range []struct {
		m         model.Model
		age, rate float64
	}{
		{model.Model{Lifetime: dist.Weibull{Shape: 2.5, Scale: 1000}, Costs: model.Costs{T: 1, Failure: 5}}, 493.047, 0.003462042739},
		{model.Model{Lifetime: dist.Weibull{Shape: 6, Scale: 1}, Costs: model.Costs{T: 30, Failure: 5000}}, 0.32631626, 110.3319336},
		{model.Model{Lifetime: dist.Gompertz{Shape: 0.00391, Rate: 0.0758}, Costs: model.Costs{T: 10, Failure: 900}, Discount: 0.04}, 20.913, 0.8873222722},
	} {
		if found := best(t, c.m, simulated(1e6)); math.Abs(found.Policy.T/c.age-1) > 0.1 || math.Abs(found.Rate-c.rate) > 4*found.SE {
			t.Errorf("got %v at %g ± %g, want T = %g at %g", found.Policy, found.Rate, found.SE, c.age, c.rate)
		}
	}
}

func TestTheEdgeOfACliff(t *testing.T) {
	m := model.Model{
		Arrivals: arrivals.Renewal{Gaps: dist.Constant{Value: 1.7}},
		Damage:   damage.IID{Dist: dist.Constant{Value: 1}},
		Strength: strength.Constant(7),
		Costs:    model.Costs{T: 1, N: 1, Z: 1, Failure: 3},
	}
	if found := best(t, m, simulated(100)); found.Policy.T >= 11.9 || found.Rate > 1.0001/11.9 {
		t.Errorf("got %v at %g, want T just below 11.9", found.Policy, found.Rate)
	}
}

func TestJointIsNoWorseThanSingle(t *testing.T) {
	r := rand.New(rand.NewPCG(7, 8))
	someDist := func() dist.Dist {
		return []dist.Dist{
			dist.Exponential{Rate: 1}, dist.Weibull{Shape: 0.6 + 12*r.Float64(), Scale: 1},
			dist.Lognormal{Sigma: 0.1 + 1.5*r.Float64()}, dist.Constant{Value: 1},
		}[r.IntN(4)]
	}
	for trial := range 12 * *seeds {
		initial := 3 + 20*r.Float64()
		m := model.Model{
			Arrivals: arrivals.Renewal{Gaps: someDist()},
			Damage:   damage.IID{Dist: someDist()},
			Strength: []strength.Process{
				strength.Constant(initial), strength.Linear{Initial: initial, Rate: r.Float64()}, strength.Exponential{Initial: initial, Rate: 0.2 * r.Float64()},
			}[r.IntN(3)],
			Costs: model.Costs{T: 0.5 + r.Float64(), N: 0.5 + r.Float64(), Z: 0.5 + r.Float64(), Failure: 2 + 10*r.Float64()},
		}
		const cycles = 20_000
		joint := best(t, m, simulated(cycles))
		for _, trigger := range (over{"T", "N", "Z"}) {
			if single := best(t, m, simulated(cycles, trigger)); joint.Rate > single.Rate*(1+1e-3)+3*math.Hypot(joint.SE, single.SE) {
				t.Errorf("trial %d: %v at %g, but %v at %g\n%+v", trial, joint.Policy, joint.Rate, single.Policy, single.Rate, m)
			}
		}
	}
}

func TestWorkersDoNotChangeTheOptimum(t *testing.T) {
	run := func(workers int) optimize.Optimum {
		return best(t, paperModel("E", 4), optimize.Options{Sim: sim.Options{Cycles: 20_000, Workers: workers}})
	}
	if one, seven := run(1), run(7); !reflect.DeepEqual(one, seven) {
		t.Errorf("one worker found %+v, seven %+v", one, seven)
	}
}

func TestZWithMarginFallsBackToTheGrid(t *testing.T) {
	found := best(t, paperModel("B", 6), simulated(4000, "Z", "margin"))
	if found.Search != optimize.Grid || math.Abs(found.Rate-0.0486) > 4*found.SE {
		t.Errorf("%s search found %v at %g, want the grid and 0.0486", found.Search, found.Policy, found.Rate)
	}
}

// With a constant strength K and exponential damage of mean 1, the rate of Z is
// (1 + (failure − 1)·e^(Z − K)) / (mean gap·(1 + Z)).
func TestDearFailuresGetALongerSearch(t *testing.T) {
	const k, failure = 14, 1e4
	m := paperModel("C", failure)
	m.Strength = strength.Constant(k)
	rate := func(z float64) float64 { return (1 + (failure-1)*math.Exp(z-k)) / (2 * (1 + z)) }
	found := best(t, m, optimize.Options{Over: over{"Z"}})
	if got, least := rate(found.Policy.Z), rate(3.53); got > 1.01*least || found.Cycles != sim.DefaultCycles {
		t.Errorf("%v costs %g, from %d cycles; the least is %g", found.Policy, got, found.Cycles, least)
	}
}

func TestBadRequests(t *testing.T) {
	for want, o := range map[string]optimize.Options{
		"unknown trigger":    {Over: over{"X"}},
		"unknown search":     {Search: "best"},
		"nothing to search":  {Over: over{"T"}, Fixed: model.Policy{T: 3}},
		"not searched":       {Over: over{"T"}, Bounds: bounds{"Z": {Lo: 1, Hi: 2}}},
		"the bounds of T":    {Bounds: bounds{"T": {Lo: 2, Hi: 1}}},
		"the bounds of N":    {Bounds: bounds{"N": {Lo: 2.2, Hi: 2.8}}},
		"the bounds of Z":    {Bounds: bounds{"Z": {Lo: math.NaN(), Hi: 1}}},
		"no policy within":   {Over: over{"T", "Z"}, Bounds: bounds{"T": {Lo: 40, Hi: 45}, "Z": {Lo: 30, Hi: 35}}, RestrictZ: true},
		"precision must be ": {Sim: sim.Options{Precision: -1}},
	} {
		if _, err := optimize.Best(t.Context(), paperModel("B", 6), o); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
