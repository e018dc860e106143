package sim_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"dmgsh/engine/arrivals"
	"dmgsh/engine/damage"
	"dmgsh/engine/dist"
	"dmgsh/engine/model"
	"dmgsh/engine/rng"
	"dmgsh/engine/sim"
	"dmgsh/engine/strength"
)

// known reads facts from pairs of a name and a value.
func known(pairs ...any) (f sim.Facts) {
	fields := map[any]**float64{"age": &f.Age, "total": &f.Total, "since": &f.Since, "strength": &f.Strength}
	for k := 0; k < len(pairs); k += 2 {
		switch x := pairs[k+1].(type) {
		case int:
			f.Shocks = &x
		case float64:
			*fields[pairs[k]] = &x
		}
	}
	return f
}

func iid(d dist.Dist) damage.Process         { return damage.IID{Dist: d} }
func renewalOf(d dist.Dist) arrivals.Process { return arrivals.Renewal{Gaps: d} }

// inService is the paper's model B, with a change.
func inService(change func(*model.Model)) model.Model {
	m := model.Model{
		Arrivals: renewalOf(dist.Exponential{Rate: 0.5}), Damage: iid(dist.Exponential{Rate: 0.5}),
		Strength: strength.Linear{Initial: 50, Rate: 1},
	}
	if change != nil {
		change(&m)
	}
	return m
}

// counting fails at the given shock.
func counting(p arrivals.Process, shock float64) model.Model {
	return model.Model{Arrivals: p, Damage: iid(dist.Constant{Value: 1}), Strength: strength.Constant(shock)}
}

// ownRate has Poisson shocks at a rate that each unit draws from gamma(2, 1), and keeps to itself.
type ownRate struct{ rate float64 }

func (ownRate) Validate() error                                { return nil }
func (p ownRate) NewSampler() arrivals.Sampler                 { return &p }
func (p *ownRate) Reset(r *rng.Stream)                         { p.rate = r.Exponential() + r.Exponential() }
func (p *ownRate) Gap(r *rng.Stream, _ int, _ float64) float64 { return r.Exponential() / p.rate }

// ownWear wears at a rate that each unit draws from uniform(0.5, 1.5).
type ownWear struct{ rate float64 }

func (w ownWear) NewSampler() model.Sampler[float64]     { return &w }
func (w *ownWear) Reset(r *rng.Stream)                   { w.rate = 0.5 + r.Uniform() }
func (w *ownWear) Ask(*rng.Stream, *model.State) float64 { return w.rate }

type remainingCase struct {
	name  string
	model model.Model
	facts sim.Facts
	// mean is exact, or has the standard error se.
	mean, se float64
}

// falseAlarm lets pass only what is true of a short run.
func falseAlarm(warning string) bool { return !strings.Contains(warning, "independent histories") }

func checkRemaining(t *testing.T, cases []remainingCase) {
	for _, c := range cases {
		t.Run(c.name, func(t *testing.T) {
			l, err := sim.Remaining(t.Context(), c.model, c.facts, sim.Options{Cycles: 2000, Seed: 1})
			if err != nil {
				t.Fatal(err)
			}
			if math.Abs(l.Mean-c.mean) > 4*math.Hypot(l.SE, c.se)+1e-9 || l.SE > 0.15*c.mean || slices.ContainsFunc(l.Warnings, falseAlarm) {
				t.Errorf("mean %.5g ± %.2g, want %.5g; warnings %q", l.Mean, l.SE, c.mean, l.Warnings)
			}
		})
	}
}

func TestRemainingAgreesWithClosedForms(t *testing.T) {
	one, steady := dist.Exponential{Rate: 1}, dist.Constant{Value: 1}
	poisson, uniform := renewalOf(one), dist.Uniform{Min: 0, Max: 10}
	repaired := func(share float64) model.Model {
		return model.Model{Lifetime: uniform, Repairs: model.Repairs{Failure: &share}}
	}
	fatal := model.Func[bool](func(r *rng.Stream, _ *model.State) bool { return r.Uniform() < 0.25 })
	checkRemaining(t, []remainingCase{
		{"a new unit", counting(poisson, 3), known(), 3, 0},
		{"a total", counting(poisson, 5), known("age", 2.0, "total", 3.0), 2, 0},
		{"a total at any age", counting(poisson, 5), known("total", 3.0), 2, 0},
		{"a count gives the total", counting(poisson, 5), known("age", 2.0, "shocks", 4), 1, 0},
		{"since shortens the next gap", counting(renewalOf(uniform), 5), known("age", 20.0, "total", 3.0, "since", 8.0), 1 + 5, 0},
		// The Erlang(3) life that has reached t has (3 + 2t + t²/2)/(1 + t + t²/2) left; 1 in 10,000 reaches 14.
		{"a very old unit", counting(poisson, 3), known("age", 14.0), 129.0 / 113, 0},
		{"a power law", counting(arrivals.PowerLaw{Shape: 0.5, Scale: 1}, 2), known("age", 9.0, "total", 1.0), 2*3 + 2, 0},
		// After 3 shocks in 4 units of time the rate is gamma(5, 1/5), and a gap has mean 5/4.
		{"a rate of its own", counting(ownRate{}, 4), known("age", 4.0, "shocks", 3), 1.25, 0},
		{"a lifetime", model.Model{Lifetime: dist.Weibull{Shape: 0.5, Scale: 1}}, known("age", 400.0), 2*20 + 2, 0},
		{"minimal repair", repaired(0), known("age", 6.0, "shocks", 2), 2, 0},
		{"perfect repair", repaired(1), known("age", 26.0, "since", 4.0), 3, 0},
		{"partial repair", repaired(0.5), known("age", 8.0, "shocks", 1, "since", 2.0), 2.5, 0},
		// 1 in 10⁹ has an initial strength above 6σ, and then has φ(6)/Φ(−6) − 6 to spare.
		{"old survivors are strong", model.Model{Strength: strength.RandomLinear{Initial: dist.Normal{Mu: 10, Sigma: 1}, Rate: steady}},
			known("age", 16.0), 0.158483, 0},
		{"or wear slowly", model.Model{Strength: strength.RandomLinear{Initial: dist.Constant{Value: 10}, Rate: dist.Uniform{Min: 1, Max: 3}}},
			known("age", 5.0), 10*math.Ln2 - 5, 0},
		{"a measured strength gives the rate", model.Model{Strength: strength.RandomLinear{Initial: dist.Constant{Value: 10}, Rate: uniform}},
			known("age", 4.0, "strength", 8.0), 16, 0},
		{"a total tells of the strength", model.Model{Wear: model.Fixed(1), Strength: strength.RandomLinear{Initial: uniform, Rate: dist.Constant{}}},
			known("age", 1.0, "total", 6.0), 2, 0},
		{"a measured Wiener strength", model.Model{Strength: strength.Wiener{Initial: 10, Rate: 2, Sigma: 1}}, known("age", 9.0, "strength", 3.0), 1.5, 0},
		// These two are integrals of the inverse Gaussian survival, and of the gamma CDF in its shape.
		{"a Wiener survivor", model.Model{Strength: strength.Wiener{Initial: 10, Rate: 1, Sigma: 1}}, known("age", 30.0), 1.99870, 0},
		{"a gamma survivor", model.Model{Strength: strength.Gamma{Initial: 15, Shape: 1.0 / 3, Scale: 3}}, known("age", 60.0), 2.06014, 0},
		{"steady wear", model.Model{Wear: model.Fixed(2), Strength: strength.Constant(10)}, known("age", 3.0), 2, 0},
		{"healing", model.Model{Wear: model.Fixed(2), Healing: 0.1, Strength: strength.Constant(10)}, known("age", 3.0, "total", 5.0), 10 * math.Log(1.5), 0},
		{"a wear of its own", model.Model{Wear: ownWear{}, Strength: strength.Constant(10)}, known("age", 10.0), 20*math.Ln2 - 10, 0},
		{"a test of failure", model.Model{Arrivals: poisson, Damage: iid(one), Fails: fatal}, known("age", 40.0), 4, 0},
	})
}

// The means come from 4 million histories of a separate program, less those that missed the facts.
func TestRemainingAgreesWithRejection(t *testing.T) {
	gaps := func(p arrivals.Process) model.Model { return inService(func(m *model.Model) { m.Arrivals = p }) }
	weibull := renewalOf(dist.Weibull{Shape: 3, Scale: 2.2})
	frail := inService(func(m *model.Model) {
		m.Damage = damage.Common{Shared: dist.Gamma{Shape: 2, Scale: 0.5}, Own: dist.Exponential{Rate: 1}}
	})
	varied := inService(func(m *model.Model) {
		m.Strength = strength.RandomLinear{Initial: dist.Normal{Mu: 50, Sigma: 8}, Rate: dist.Uniform{Min: 0.5, Max: 1.5}}
	})
	indexed := inService(func(m *model.Model) {
		m.Damage = damage.Indexed(func(i int) dist.Dist { return dist.Exponential{Rate: 1 / (1 + 0.1*float64(i))} })
	})
	sources := inService(func(m *model.Model) {
		m.Sources = []model.Source{
			{Arrivals: renewalOf(dist.Exponential{Rate: 0.25}), Damage: m.Damage},
			{Arrivals: renewalOf(dist.Weibull{Shape: 3, Scale: 4.4}), Damage: m.Damage},
		}
		m.Arrivals, m.Damage = nil, nil
	})
	storms := arrivals.Markov{Rates: []float64{0.2, 2}, Switching: [][]float64{{0, 0.05}, {0.2, 0}}}
	damaged := known("age", 15.0, "total", 20.0)
	checkRemaining(t, []remainingCase{
		{"count", inService(nil), known("age", 15.0, "shocks", 12), 6.5452, 0.0099},
		{"renewal", gaps(weibull), damaged, 7.7440, 0.0085},
		{"since", gaps(weibull), known("age", 15.0, "since", 2.5), 10.8653, 0.0167},
		{"power law", gaps(arrivals.PowerLaw{Shape: 2, Scale: 5}), damaged, 4.3554, 0.0062},
		{"Hawkes", gaps(arrivals.Hawkes{Base: 0.25, Jump: 0.5, Decay: 1}), known("age", 15.0, "shocks", 10, "since", 0.3), 7.9874, 0.0483},
		{"Markov", gaps(storms), damaged, 8.2396, 0.0245},
		{"sources", sources, damaged, 7.8868, 0.0102},
		{"frailty", frail, known("age", 15.0, "total", 20.0, "shocks", 6), 6.4157, 0.0362},
		{"indexed", indexed, known("age", 15.0, "total", 15.0), 10.0914, 0.0125},
		{"random strength", varied, known("age", 25.0, "total", 20.0), 6.6808, 0.0262},
		{"measured strength", varied, known("age", 25.0, "strength", 22.0), 3.4098, 0.0176},
	})
}

func TestRemainingLifeOfTheLaser(t *testing.T) {
	m := model.Model{Strength: strength.Gamma{Initial: 10, Shape: 0.02878358, Scale: 0.07080102}}
	l, err := sim.Remaining(t.Context(), m, known("age", 4000.0, "strength", 0.7166), sim.Options{Cycles: 20_000})
	if err != nil {
		t.Fatal(err)
	}
	share := 4 * math.Sqrt(0.05*0.95/20_000)
	if math.Abs(l.Mean-369.006) > 4*l.SE || math.Abs(l.Survival(198.353)-0.95) > share || math.Abs(l.Survival(559.611)-0.05) > share {
		t.Errorf("mean %g ± %g, quantiles %g and %g", l.Mean, l.SE, l.Quantile(0.05), l.Quantile(0.95))
	}
}

func TestRemainingHasTheSameBitsOnAnyWorkers(t *testing.T) {
	m := counting(ownRate{}, 4)
	var first *sim.Lives
	for _, workers := range []int{1, 3} {
		l, err := sim.Remaining(t.Context(), m, known("age", 4.0, "shocks", 3), sim.Options{Cycles: 17_000, Workers: workers})
		switch {
		case err != nil:
			t.Fatal(err)
		case first == nil:
			first = l
		case l.Mean != first.Mean || l.SE != first.SE || l.Quantile(0.1) != first.Quantile(0.1):
			t.Errorf("%v ± %v on %d workers, and %v ± %v on one", l.Mean, l.SE, workers, first.Mean, first.SE)
		}
	}
}

func TestRemainingRefusesImpossibleFacts(t *testing.T) {
	b, short := inService(nil), renewalOf(dist.Uniform{Min: 1, Max: 2})
	for _, c := range []struct {
		model model.Model
		facts sim.Facts
		want  string
	}{
		{b, known("age", 20.0, "total", 30.0), "already failed"},
		{b, known("age", 50.0), "already failed"},
		{b, known("age", 5.0, "total", 9.0, "strength", 8.0), "already failed"},
		{b, known("age", 5.0, "since", 6.0), "more than the age"},
		{b, known("age", 5.0, "total", 3.0, "shocks", 0), "no shocks"},
		{b, known("age", -1.0), "age must be"},
		{b, known("total", 3.0), "age is missing"},
		{counting(short, 3), known("age", 4.0, "since", 2.5), "no gap"},
		{counting(short, 3), known("age", 6.5), "no simulated unit"},
		{model.Model{Lifetime: dist.Uniform{Min: 1, Max: 2}}, known("age", 2.0), "outlives"},
		{model.Model{Lifetime: dist.Uniform{Min: 1, Max: 2}}, known("age", 1.0, "total", 1.0), "no damage"},
	} {
		if _, err := sim.Remaining(t.Context(), c.model, c.facts, sim.Options{Cycles: 100}); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, want %q", err, c.want)
		}
	}
}

func TestRemainingNamesThePartThatCannotBeMatched(t *testing.T) {
	m := counting(arrivals.Hawkes{Base: 1, Jump: 0.5, Decay: 1}, 9)
	l, err := sim.Remaining(t.Context(), m, known("age", 3.0, "total", 2.5), sim.Options{Cycles: 100})
	if err != nil || len(l.Warnings) != 1 || !strings.Contains(l.Warnings[0], "arrivals and damage") {
		t.Errorf("got %v, %v", l, err)
	}
}
