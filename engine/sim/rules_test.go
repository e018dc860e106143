package sim_test

import (
	"math"
	"testing"

	"dmgsh/engine/arrivals"
	"dmgsh/engine/damage"
	"dmgsh/engine/dist"
	"dmgsh/engine/model"
	"dmgsh/engine/rng"
	"dmgsh/engine/sim"
	"dmgsh/engine/strength"
)

// clockwork takes equal damage at equal gaps.
func clockwork(gap, size float64, k strength.Process) model.Model {
	return model.Model{
		Arrivals: arrivals.Renewal{Gaps: dist.Constant{Value: gap}},
		Damage:   damage.IID{Dist: dist.Constant{Value: size}},
		Strength: k,
		Costs:    model.Costs{T: 1, N: 2, Z: 3, Failure: 10},
	}
}

// untabled is the same model with its parts hidden behind functions.
func untabled(m model.Model) model.Model {
	gaps, sizes := m.Arrivals.NewSampler(), m.Damage.NewSampler()
	m.Arrivals = arrivals.Func(func(r *rng.Stream, i int, t float64) float64 { return gaps.Gap(r, i, t) })
	m.Damage = damage.Func(func(r *rng.Stream, i int, t, total float64) float64 { return sizes.Damage(r, i, t, total) })
	m.Strength = strength.Func(m.Strength.(strength.Curve).At)
	return m
}

func TestRulesAndTies(t *testing.T) {
	ten, wear := strength.Constant(10), strength.Linear{Initial: 10, Rate: 1}
	dip := strength.Func(func(t float64) float64 {
		if t >= 3.5 && t < 3.51 {
			return 3
		}
		return 10
	})
	falling := func(t float64) float64 { return 6.5 - t }
	for _, c := range []struct {
		name         string
		m            model.Model
		policy       model.Policy
		cost, length float64
	}{
		{"total equal to strength fails", clockwork(1, 2, ten), model.Policy{}, 10, 5},
		{"failure between shocks", clockwork(2, 1, wear), model.Policy{}, 10, 7},
		{"failure with no shock", clockwork(100, 1, wear), model.Policy{}, 10, 10},
		{"failure with no damage", clockwork(3, 0, wear), model.Policy{}, 10, 10},
		{"wearing out at T is a failure", clockwork(2, 1, wear), model.Policy{T: 7}, 10, 7},
		{"a shock at T counts", clockwork(1, 2, ten), model.Policy{T: 5}, 10, 5},
		{"T just before it", clockwork(1, 2, ten), model.Policy{T: 5 - 1e-9}, 1, 5 - 1e-9},
		{"T at a harmless shock", clockwork(1, 2, ten), model.Policy{T: 3}, 1, 3},
		{"failure beats Z", clockwork(1, 2, ten), model.Policy{T: 5, N: 5, Z: 10}, 10, 5},
		{"Z beats N", clockwork(1, 2, ten), model.Policy{T: 3, N: 3, Z: 6}, 3, 3},
		{"N beats T", clockwork(1, 2, ten), model.Policy{T: 3, N: 3}, 2, 3},
		{"infinity is never", clockwork(1, 2, ten), model.Policy{T: never, Z: never, Margin: never}, 10, 5},
		{"three gaps of 0.1 reach 0.3", clockwork(0.1, 1, ten), model.Policy{T: 0.3, N: 3}, 2, 0.3},
		{"ten damages of 0.1 reach 1", clockwork(1, 0.1, ten), model.Policy{Z: 1}, 3, 10},
		{"ten damages of 0.1 break 1", clockwork(1, 0.1, strength.Constant(1)), model.Policy{}, 10, 10},
		{"a margin at a shock beats N", clockwork(1, 2, ten), model.Policy{N: 3, Margin: 4}, 3, 3},
		{"a margin between shocks", clockwork(2, 1, wear), model.Policy{Margin: 3.5}, 3, 4.5},
		{"a margin at T beats T", clockwork(2, 1, wear), model.Policy{T: 4.5, Margin: 3.5}, 3, 4.5},
		{"a fatal shock beats a margin", clockwork(4, 7, wear), model.Policy{Margin: 6}, 10, 4},
		{"a falling Z between shocks", clockwork(2, 1, ten), model.Policy{MovingZ: falling}, 3, 4.5},
		{"a falling N between shocks", clockwork(2, 3, ten), model.Policy{MovingN: falling}, 2, 4.5},
		{"a falling Z beats a falling N", clockwork(2, 1, ten), model.Policy{MovingN: falling, MovingZ: falling}, 3, 4.5},
		{"a dip that heals before the next shock", clockwork(1, 1, dip), model.Policy{}, 10, 3.5},
		{"a jump past margin and total is a failure", clockwork(1, 1, dip), model.Policy{Margin: 2}, 10, 3.5},
		{"a dip that stays above the total", clockwork(1, 0.5, dip), model.Policy{}, 10, 20},
	} {
		for route, m := range map[string]model.Model{"tables": c.m, "functions": untabled(c.m)} {
			r := evaluate(t, m, c.policy, sim.Options{Cycles: 100})
			if math.Abs(r.MeanTime-c.length) > 1e-11 || math.Abs(r.Rate*r.MeanTime-c.cost) > 1e-11 || r.SE != 0 {
				t.Errorf("%s, by %s: cost %g ± %g over %.13g, want %g over %g", c.name, route, r.Rate*r.MeanTime, r.SE, r.MeanTime, c.cost, c.length)
			}
		}
	}
}

func TestDowntimeAndDiscount(t *testing.T) {
	m := clockwork(1, 2, strength.Constant(10))
	m.Downtime = model.Downtime{Preventive: dist.Constant{Value: 1}, Failure: dist.Constant{Value: 3}, Cost: 0.5}
	r := evaluate(t, m, model.Policy{}, sim.Options{Cycles: 10})
	if r.Rate != 11.5/8 || r.Availability != 5.0/8 || r.MeanTime != 8 || r.MTBF != 8 {
		t.Errorf("with downtime: %+v", r)
	}
	m.Discount = 0.1
	r = evaluate(t, m, model.Policy{T: 3}, sim.Options{Cycles: 10})
	if want := 0.1 * 1.5 * math.Exp(-0.4) / (1 - math.Exp(-0.4)); math.Abs(r.Rate-want) > 1e-14 || r.MeanTime != 4 || !math.IsInf(r.MTBF, 1) {
		t.Errorf("with a discount: %+v, want the rate %g", r, want)
	}
}

// The rates are those of an independent simulator, on 4 million cycles.
func TestGeneralModels(t *testing.T) {
	for _, c := range []struct {
		name     string
		change   func(*model.Model)
		policy   model.Policy
		rate, se float64
	}{
		{"margin", func(*model.Model) {}, model.Policy{Margin: 8}, 0.048637, 0.000012},
		{"moving Z", func(*model.Model) {}, model.Policy{MovingZ: func(t float64) float64 { return 36 - 0.7*t }}, 0.049890, 0.000016},
		{"discount", func(m *model.Model) { m.Discount = 0.04 }, model.Policy{T: 22, Z: 20}, 0.038501, 0.000008},
		{"downtime", func(m *model.Model) {
			m.Downtime = model.Downtime{Preventive: dist.Constant{Value: 0.5}, Failure: dist.Exponential{Rate: 0.25}, Cost: 0.8}
		}, model.Policy{T: 22, Z: 20}, 0.074847, 0.000013},
		{"strength that recovers", func(m *model.Model) {
			m.Strength = strength.Func(func(t float64) float64 { return 50 - t + 6*math.Sin(t) })
		}, model.Policy{T: 24, Z: 22}, 0.082616, 0.000041},
		{"random strength as a function", func(m *model.Model) {
			m.Strength = perUnit(func(r *rng.Stream) strength.Curve {
				initial := 40 + 20*r.Uniform()
				return strength.Func(func(t float64) float64 { return initial - t })
			})
		}, model.Policy{T: 20, Z: 18}, 0.061483, 0.000012},
		{"two sources that make one Poisson stream", func(m *model.Model) {
			for _, rate := range []float64{0.1, 0.4} {
				m.Sources = append(m.Sources, model.Source{Arrivals: arrivals.Renewal{Gaps: dist.Exponential{Rate: rate}}, Damage: m.Damage})
			}
			m.Arrivals, m.Damage = nil, nil
		}, model.Policy{T: 24.2, N: 13, Z: 21.5}, 0.052706979, 0},
	} {
		m := withFailureCost("B", 6)
		c.change(&m)
		if r := evaluate(t, m, c.policy, sim.Options{}); !(math.Abs(r.Rate-c.rate) < 4*math.Hypot(r.SE, c.se)) {
			t.Errorf("%s: rate %g ± %g, want %g", c.name, r.Rate, r.SE, c.rate)
		}
	}
}

func TestRiseInFewUnitsIsFound(t *testing.T) {
	const share = 0.004 // too few for the pilot run to meet
	m := clockwork(1, 1, perUnit(func(r *rng.Stream) strength.Curve {
		dips := r.Uniform() < share
		return strength.Func(func(t float64) float64 {
			if dips && t > 2.4 && t < 2.6 {
				return 1
			}
			return 100
		})
	}))
	m.Resolution = 0.05
	declared := evaluate(t, m, model.Policy{T: 4}, sim.Options{})
	if p := declared.P.Failure; math.Abs(p-share) > 4*math.Sqrt(share/1e5) {
		t.Errorf("%g of units failed, want %g", p, share)
	}
	m.Resolution = 0
	if found := evaluate(t, m, model.Policy{T: 4}, sim.Options{}); found.P != declared.P {
		t.Errorf("shares %+v, but %+v with a resolution given", found.P, declared.P)
	}
}

func TestInspect(t *testing.T) {
	for name, c := range map[string]struct {
		k            strength.Process
		scans, rises bool
	}{
		"linear":           {strength.Linear{Initial: 10, Rate: 1}, false, false},
		"falling function": {strength.Func(func(t float64) float64 { return 10 - t }), true, false},
		"waving function":  {strength.Func(func(t float64) float64 { return 10 - t + math.Sin(3*t) }), true, true},
		"waving per unit": {perUnit(func(*rng.Stream) strength.Curve {
			return strength.Func(func(t float64) float64 { return 10 - t + math.Sin(3*t) })
		}), true, true},
	} {
		got, err := sim.Inspect(t.Context(), clockwork(1, 1, c.k), model.Policy{}, sim.Options{})
		if err != nil || got.Rises != c.rises || (got.Resolution > 0) != c.scans || got.Resolution > 5.0/1000 {
			t.Errorf("%s: %+v, %v", name, got, err)
		}
	}
}
