package sim_test

import (
	"flag"
	"math"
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

var coverageSeeds = flag.Int("coverage-seeds", 100, "seeds for each model of the tests named CoverOrWarn")

// A firstShock unit is replaced at its first shock, which is fatal with some
// chance. So its rate has a closed form.
type firstShock struct {
	gaps                dist.Dist
	chance              float64
	preventive, failure dist.Dist // downtimes
	discount            float64   // needs exponential gaps, and downtimes that it hardly shortens
}

func (u firstShock) model() model.Model {
	return walk.Tabulate(model.Model{
		Arrivals: arrivals.Renewal{Gaps: u.gaps},
		Damage:   damage.IID{Dist: dist.Exponential{Rate: 1}},
		Strength: strength.Constant(-math.Log(u.chance)),
		Costs:    model.Costs{T: 1000, N: 1000, Z: 1000, Failure: 5000},
		Downtime: model.Downtime{Preventive: u.preventive, Failure: u.failure, Cost: 5000},
		Discount: u.discount,
	})
}

func (u firstShock) rate() float64 {
	down := 0.0
	if u.preventive != nil {
		down += (1 - u.chance) * u.preventive.Mean()
	}
	if u.failure != nil {
		down += u.chance * u.failure.Mean()
	}
	return (1000 + 4000*u.chance + 5000*down) / (u.gaps.Mean() + down)
}

// sampled hides the spread of a distribution, so that only the run can show its tail.
type sampled struct{ dist.Dist }

func (sampled) SD() float64 { return 0 }

// A score counts how intervals fare.
type score struct{ runs, held, warned, silent float64 }

func (s *score) add(ci [2]float64, truth float64, warnings []string) {
	s.runs++
	switch {
	case ci[0] <= truth && truth <= ci[1]:
		s.held++
	case len(warnings) == 0:
		s.silent++
	}
	if len(warnings) > 0 {
		s.warned++
	}
}

// A demand is what a model's intervals owe, besides missing in silence only 5% of the time.
type demand int

const (
	coverOrWarn demand = iota
	cover
	coverQuietly
)

func (s score) check(t *testing.T, name string, d demand) {
	t.Helper()
	t.Logf("%-45s held %.3f, warned %.3f, missed in silence %.3f", name, s.held/s.runs, s.warned/s.runs, s.silent/s.runs)
	allowed := 0.05*s.runs + 3*math.Sqrt(0.05*0.95*s.runs)
	if s.silent > allowed || d >= cover && s.runs-s.held > allowed || d == coverQuietly && s.warned > 0.02*s.runs {
		t.Errorf("%s: %+v", name, s)
	}
}

func around(x, se float64) [2]float64 { return [2]float64{x - 1.96*se, x + 1.96*se} }

func TestIntervalsCoverOrWarn(t *testing.T) {
	poisson := dist.Exponential{Rate: 1.0 / 2000}
	logNormal := func(sigma float64) dist.Dist { return dist.Lognormal{Mu: 2, Sigma: sigma} }
	disaster := dist.Mixture{Components: []dist.Component{
		{Weight: 0.999, Dist: dist.Exponential{Rate: 1}}, {Weight: 0.001, Dist: dist.Constant{Value: 5000}},
	}}
	for _, c := range []struct {
		name   string
		unit   firstShock
		demand demand
	}{
		{"no downtime", firstShock{gaps: poisson, chance: 0.01}, coverQuietly},
		{"fixed downtime, 50 failures", firstShock{gaps: poisson, chance: 0.005, failure: dist.Constant{Value: 50}}, coverQuietly},
		{"exponential downtime, 200 failures", firstShock{gaps: poisson, chance: 0.02, failure: dist.Exponential{Rate: 0.02}}, coverQuietly},
		{"exponential downtime, 60 failures", firstShock{gaps: poisson, chance: 0.006, failure: dist.Exponential{Rate: 0.02}}, cover},
		{"lognormal 1 downtime", firstShock{gaps: poisson, chance: 0.07, failure: logNormal(1)}, cover},
		{"lognormal 2 downtime", firstShock{gaps: poisson, chance: 0.07, failure: logNormal(2)}, cover},
		{"lognormal 3 downtime, 100 failures", firstShock{gaps: poisson, chance: 0.01, failure: logNormal(3)}, cover},
		{"a rare disaster", firstShock{gaps: poisson, chance: 0.07, failure: disaster}, cover},
		{"a rare disaster, discounted", firstShock{gaps: poisson, chance: 0.07, failure: disaster, discount: 1e-7}, cover},
		{"lognormal 2 downtime, only sampled", firstShock{gaps: poisson, chance: 0.07, failure: sampled{logNormal(2)}}, cover},
		{"lognormal 3 downtime, only sampled", firstShock{gaps: poisson, chance: 0.07, failure: sampled{logNormal(3)}}, coverOrWarn},
		{"lognormal 1 planned downtime", firstShock{gaps: poisson, chance: 0.01, preventive: logNormal(1)}, coverQuietly},
		{"lognormal 2.5 planned downtime", firstShock{gaps: poisson, chance: 0.01, preventive: logNormal(2.5)}, cover},
		{"lognormal 1 gaps", firstShock{gaps: logNormal(1), chance: 0.01}, coverQuietly},
		{"lognormal 2 gaps", firstShock{gaps: logNormal(2), chance: 0.01}, cover},
		{"lognormal 3 gaps", firstShock{gaps: logNormal(3), chance: 0.01}, coverOrWarn},
		{"Pareto 2 gaps", firstShock{gaps: dist.Pareto{Shape: 2, Scale: 1}, chance: 0.01}, coverOrWarn},
		{"Pareto 1.5 gaps", firstShock{gaps: dist.Pareto{Shape: 1.5, Scale: 1}, chance: 0.01}, coverOrWarn},
		{"Pareto 1.2 gaps", firstShock{gaps: dist.Pareto{Shape: 1.2, Scale: 1}, chance: 0.01}, coverOrWarn},
		{"mild discount", firstShock{gaps: poisson, chance: 0.01, discount: 1e-3}, coverQuietly},
		{"steep discount", firstShock{gaps: poisson, chance: 0.05, discount: 0.1}, cover},
	} {
		m := c.unit.model()
		var s score
		for seed := range uint64(*coverageSeeds) {
			r := evaluate(t, m, model.Policy{N: 1}, sim.Options{Cycles: 10_000, Seed: seed, Workers: 1})
			s.add(r.CI, c.unit.rate(), r.Warnings)
		}
		s.check(t, c.name, c.demand)
	}
}

func TestOtherEstimatesCoverOrWarn(t *testing.T) {
	// Failures come at a steady rate in service, whatever the age of replacement.
	const hazard, planned, dear, perTime = 0.05, 1, 5, 1
	down := dist.Lognormal{Mu: 0, Sigma: 2}
	m := walk.Tabulate(model.Model{
		Lifetime: dist.Exponential{Rate: hazard}, Costs: model.Costs{T: planned, Failure: dear},
		Downtime: model.Downtime{Failure: down, Cost: perTime},
	})
	rate := func(age float64) float64 {
		fails := -math.Expm1(-hazard * age)
		return (planned*(1-fails) + fails*(dear+perTime*down.Mean())) / (fails/hazard + fails*down.Mean())
	}
	lopsided := walk.Tabulate(model.Model{Lifetime: down, Costs: model.Costs{Failure: 1}})
	// The horizon holds one replacement.
	brief := firstShock{gaps: dist.Constant{Value: 1}, chance: 0.05, failure: down}.model()

	var difference, surface, life, projection score
	for seed := range uint64(*coverageSeeds) {
		o := sim.Options{Cycles: 10_000, Seed: seed, Workers: 1}
		c := compare(t, m, []model.Policy{{T: 0.5}, {T: 1}}, o)
		difference.add(around(c.Difference(0, 1)), rate(0.5)-rate(1), nil)

		s := newSurface(t, m, sim.Grid{T: []float64{1}, Errors: true}, o)
		surface.add(around(s.Rate(sim.Point{}, m.Costs), s.SE(sim.Point{})), rate(1), nil)

		lives, err := sim.Lifetime(t.Context(), lopsided, o)
		if err != nil {
			t.Fatal(err)
		}
		life.add(lives.CI, down.Mean(), lives.Warnings)

		p, err := sim.Project(t.Context(), brief, model.Policy{N: 1}, sim.Horizon{Length: 1.5}, o)
		if err != nil {
			t.Fatal(err)
		}
		projection.add(around(p.Total.Cost.Mean, p.Total.Cost.SE), 1000+0.05*(4000+5000*down.Mean()), p.Warnings)
	}
	difference.check(t, "difference", cover)
	surface.check(t, "surface", cover)
	life.check(t, "mean life", cover)
	projection.check(t, "projected cost", coverOrWarn)
}

func TestInfiniteMeanDowntimeWarns(t *testing.T) {
	m := firstShock{gaps: dist.Exponential{Rate: 1e-6}, chance: 0.1, failure: dist.Pareto{Shape: 0.9, Scale: 1}}.model()
	r := evaluate(t, m, model.Policy{N: 1}, sim.Options{Cycles: 2000})
	if !strings.Contains(strings.Join(r.Warnings, ""), "infinite") || r.CI[1] < m.Downtime.Cost {
		t.Errorf("%+v; in the long run the unit is always down", r)
	}
}

// The histories are all alike, so the error is that of the downtime's sampled mean.
func TestSurfaceAllowsForASampledDowntime(t *testing.T) {
	m := clockwork(100, 0, strength.Constant(1))
	m.Costs.T = 1
	m.Downtime = model.Downtime{Preventive: dist.Custom{Sampler: func(r *rng.Stream) float64 { return 2 * r.Uniform() }}, Cost: 5}
	s := newSurface(t, m, sim.Grid{T: []float64{9}, Errors: true}, sim.Options{Cycles: 1000})
	if rate, se := s.Rate(sim.Point{}, m.Costs), s.SE(sim.Point{}); math.Abs(rate-0.6) > 3*se || se > 1e-3 {
		t.Errorf("rate %g ± %g, want 0.6", rate, se)
	}
}
