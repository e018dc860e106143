package sim_test

import (
	"cmp"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"dmgsh/engine/arrivals"
	"dmgsh/engine/damage"
	"dmgsh/engine/dist"
	"dmgsh/engine/internal/warn"
	"dmgsh/engine/model"
	"dmgsh/engine/rng"
	"dmgsh/engine/sim"
	"dmgsh/engine/strength"
)

// poisson takes shocks of mean size 2 at the given mean gap.
func poisson(gap float64, k strength.Process) model.Model {
	return model.Model{
		Arrivals: arrivals.Renewal{Gaps: dist.Exponential{Rate: 1 / gap}},
		Damage:   damage.IID{Dist: dist.Exponential{Rate: 0.5}},
		Strength: k,
		Costs:    model.Costs{T: 1, N: 1, Z: 1, Failure: 6},
	}
}

// dips is low from start to start + width in each period, and high at other ages.
func dips(period, start, width, low, high float64) strength.Func {
	return func(t float64) float64 {
		if x := t - period*math.Floor(t/period); x >= start && x <= start+width {
			return low
		}
		return high
	}
}

func ownCurve(f strength.Func) perUnit { return func(*rng.Stream) strength.Curve { return f } }

func mentions(warnings []string, word string) bool {
	return slices.ContainsFunc(warnings, func(w string) bool { return strings.Contains(w, word) })
}

// With shocks 200 days apart, a daily dip costs what its low point would all the time.
func TestScanDoesNotResonate(t *testing.T) {
	daily := strength.Func(func(t float64) float64 { return 40 + 5*math.Cos(2*math.Pi*t) })
	for _, c := range []struct {
		name          string
		curve         strength.Func
		T, resolution float64
	}{
		{"a wave at the default step", daily, 6144, 0},
		{"a wave at a step of its period", daily, 4096, 1},
		{"an hour a day", dips(1, 0.5, 1.0/24, 35, 50), 4096, 0},
		{"an hour a day at a step of a week", dips(1, 0.37, 1.0/24, 35, 50), 3650, 7},
	} {
		policy, o := model.Policy{T: c.T}, sim.Options{Cycles: 1000}
		want := evaluate(t, poisson(200, strength.Constant(35)), policy, o)
		m := poisson(200, c.curve)
		m.Resolution = c.resolution
		got := evaluate(t, m, policy, o)
		if math.Abs(got.Rate-want.Rate) > want.SE/2 || mentions(got.Warnings, "resolution") {
			t.Errorf("%s: rate %g, want %g; warnings %q", c.name, got.Rate, want.Rate, got.Warnings)
		}
		o.Cycles = 100
		o.Serial = true
		serial := evaluate(t, m, policy, o)
		m.Strength, o.Serial = ownCurve(c.curve), false
		if own := evaluate(t, m, policy, o); !mentions(own.Warnings, "set resolution") || !mentions(serial.Warnings, "set resolution") {
			t.Errorf("%s: the warnings are %q for each unit, and %q in serial", c.name, own.Warnings, serial.Warnings)
		}
	}
}

func TestBriefTrigger(t *testing.T) {
	m := poisson(2, strength.Linear{Initial: 50, Rate: 1})
	const inspectedEvery4 = 0.0720
	for _, width := range []float64{0.01, 0.001, 1e-9, 0} {
		r := evaluate(t, m, model.Policy{MovingZ: dips(4, 0, width, 12, never)}, sim.Options{Cycles: 20_000})
		if math.Abs(r.Rate-inspectedEvery4) > 4*r.SE || mentions(r.Warnings, "inspections") != (width < 0.001) {
			t.Errorf("width %g: rate %g ± %g, warnings %q", width, r.Rate, r.SE, r.Warnings)
		}
	}
	// No probe meets these.
	for _, f := range []strength.Func{dips(math.Pi, 0, 0, 12, 99), dips(math.Pi, 1, 1e-12, 12, never)} {
		c := compare(t, m, []model.Policy{{MovingZ: f}, {MovingN: f}, {Z: 12}}, sim.Options{Cycles: 100})
		for k, r := range c.Results {
			if mentions(r.Warnings, "inspections") != (k < 2) {
				t.Errorf("policy %d has the warnings %q", k, r.Warnings)
			}
		}
	}
}

func TestBriefDipInFewUnits(t *testing.T) {
	const share, width = 0.01, 0.002
	for _, start := range []float64{9.5, 9.87654} {
		m := poisson(2, perUnit(func(r *rng.Stream) strength.Curve {
			if r.Uniform() < share {
				return dips(100, start, width, 0, 200)
			}
			return strength.Func(func(float64) float64 { return 200 })
		}))
		m.Resolution = 0.03
		one := evaluate(t, m, model.Policy{T: 15}, sim.Options{Cycles: 8000, Workers: 1})
		if !mentions(one.Warnings, "set resolution to 0.00") {
			t.Errorf("a dip at %g has the warnings %q", start, one.Warnings)
		}
		if many := evaluate(t, m, model.Policy{T: 15}, sim.Options{Cycles: 8000, Workers: 5}); !reflect.DeepEqual(one, many) {
			t.Errorf("one worker gives %+v, and five %+v", one, many)
		}
	}
}

func TestEveryCallWarnsOfABriefDip(t *testing.T) {
	m, ctx, o := poisson(2, dips(4, 1, 0, 12, 50)), t.Context(), sim.Options{Cycles: 10}
	lives, err1 := sim.Lifetime(ctx, m, o)
	projection, err2 := sim.Project(ctx, m, model.Policy{}, sim.Horizon{Length: 50}, o)
	histories, err3 := sim.Histories(ctx, m, model.Policy{}, o)
	if err := cmp.Or(err1, err2, err3); err != nil {
		t.Fatal(err)
	}
	surface := newSurface(t, m, sim.Grid{T: []float64{10, 20}}, o)
	for k, warnings := range [][]string{lives.Warnings, projection.Warnings, histories[0].Warnings, surface.Warnings} {
		if !mentions(warnings, "resolution") {
			t.Errorf("call %d has the warnings %q", k, warnings)
		}
		doubts := [][]model.Warning{lives.Doubts, projection.Doubts, histories[0].Doubts, surface.Doubts}[k]
		if !slices.Equal(warn.Texts(doubts), warnings) || !strings.HasSuffix(doubts[len(doubts)-1].Kind, "_dip") {
			t.Errorf("call %d has the doubts %v", k, doubts)
		}
	}
}

func TestOrdinaryCurvesGetNoWarning(t *testing.T) {
	for name, f := range map[string]strength.Func{
		"wave":     func(t float64) float64 { return 50 - t + 6*math.Sin(t) },
		"sawtooth": func(t float64) float64 { return 40 - 3*(t-5*math.Floor(t/5)) },
		"kinks":    func(t float64) float64 { return 30 + 10*math.Abs(math.Sin(t)) },
		"curing":   func(t float64) float64 { return 10 + 30*math.Sqrt(t)/(1+t/4) },
		"stairs":   func(t float64) float64 { return 50 - math.Floor(t) },
		"seasons":  dips(4, 1, 1, 30, 50),
	} {
		for _, k := range []strength.Process{f, ownCurve(f)} {
			if r := evaluate(t, poisson(2, k), model.Policy{}, sim.Options{Cycles: 300}); mentions(r.Warnings, "resolution") {
				t.Errorf("%s as %T: %q", name, k, r.Warnings)
			}
		}
	}
}

// The few units that long outlive the rest must not each scan a falling curve in full.
func TestFallingCurveTakesFewLooks(t *testing.T) {
	looks := 0
	m := poisson(1, strength.Func(func(t float64) float64 { looks++; return 1 / (1 + t*t) }))
	m.Arrivals = arrivals.Renewal{Gaps: dist.Pareto{Shape: 1.5, Scale: 1}}
	const cycles = 20_000
	evaluate(t, m, model.Policy{}, sim.Options{Cycles: cycles, Workers: 1})
	if looks > 20*cycles {
		t.Errorf("%d looks at the curve in %d cycles", looks, cycles)
	}
}
