package sim_test

import (
	"errors"
	"math"
	"reflect"
	"testing"

	"dmgsh/engine/dist"
	"dmgsh/engine/model"
	"dmgsh/engine/rng"
	"dmgsh/engine/sim"
)

func serviceable() model.Model {
	return inService(func(m *model.Model) {
		m.Repairs.Preventive = new(0.5)
		m.Prices = model.Prices{Rule: model.Fixed(1), Inspection: model.Fixed(1), Repair: model.Fixed(1)}
	})
}

func TestAdviceFollowsThePolicy(t *testing.T) {
	ruled := func(rule func(u *model.State) model.Decision) model.Policy {
		return model.Policy{Rule: model.Func[model.Decision](func(_ *rng.Stream, u *model.State) model.Decision { return rule(u) })}
	}
	atLevel := ruled(func(u *model.State) (d model.Decision) {
		if u.Total >= 20 {
			d = model.Decision{Action: model.Replace, Age: u.Age}
		}
		return d
	})
	afterQuiet := ruled(func(u *model.State) model.Decision { return model.Decision{Action: model.Replace, Age: u.Age + 6} })
	onReading := ruled(func(u *model.State) model.Decision {
		switch {
		case u.Event == model.Shocked:
			return model.Decision{}
		case u.Reading >= 15:
			return model.Decision{Action: model.Repair, Age: u.Age}
		}
		return model.Decision{Action: model.Inspect, Age: u.Age + 4}
	})
	never := math.Inf(1)
	for k, c := range []struct {
		policy model.Policy
		facts  sim.Facts
		action model.Action
		due    float64
	}{
		{model.Policy{}, known("age", 10.0), model.Keep, never},
		{model.Policy{T: 22, Z: 20}, known("age", 22.0), model.Replace, 0},
		{model.Policy{T: 22, Z: 20}, known("age", 10.0), model.Inspect, 0},
		{model.Policy{T: 22, Z: 20}, known("age", 10.0, "total", 20.0), model.Replace, 0},
		{model.Policy{T: 22, Z: 20}, known("age", 10.0, "total", 19.0), model.Keep, 12},
		{model.Policy{T: 22, Z: 20}, known("age", 10.0, "shocks", 0), model.Keep, 12},
		{model.Policy{N: 5}, known("age", 10.0, "total", 9.0), model.Inspect, 0},
		{model.Policy{N: 5, Z: 8}, known("age", 10.0, "total", 9.0), model.Replace, 0},
		{model.Policy{Margin: 8}, known("age", 20.0, "total", 22.0), model.Replace, 0},
		{model.Policy{Margin: 8}, known("age", 20.0, "total", 21.0), model.Keep, never},
		{model.Policy{Margin: 30}, known("age", 21.0), model.Replace, 0},
		{model.Policy{MovingZ: func(t float64) float64 { return 30 - t }}, known("age", 20.0, "total", 11.0), model.Replace, 0},
		{model.Policy{Repair: 10, Z: 20}, known("age", 10.0, "total", 12.0), model.Repair, 0},
		{model.Policy{Inspect: 5, Z: 15}, known("age", 12.0), model.Keep, 3},
		{model.Policy{Inspect: 5, Z: 15}, known("age", 10.0), model.Inspect, 0},
		{model.Policy{Inspect: 5, T: 10}, known("age", 10.0), model.Replace, 0},
		{model.Policy{Inspect: 5, Z: 15}, known("age", 12.0, "total", 16.0), model.Replace, 0},
		{atLevel, known("age", 10.0, "total", 21.0), model.Replace, 0},
		{atLevel, known("age", 10.0, "total", 19.0), model.Keep, never},
		{atLevel, known("age", 10.0), model.Inspect, 0},
		{afterQuiet, known("age", 10.0, "since", 7.0), model.Replace, 0},
		{afterQuiet, known("age", 10.0, "since", 2.0), model.Keep, 4},
		{afterQuiet, known("age", 10.0, "total", 5.0), model.Inspect, 0},
		{onReading, known("age", 3.0), model.Keep, 1},
		{onReading, known("age", 10.0), model.Inspect, 0},
		{onReading, known("age", 10.0, "total", 16.0), model.Repair, 0},
	} {
		advice, err := sim.Advise(t.Context(), serviceable(), []sim.Facts{c.facts}, c.policy, 5, sim.Options{Cycles: 20})
		if err != nil {
			t.Fatal(k, err)
		}
		if got := advice.Units[0]; got.Action != c.action || got.Due != c.due {
			t.Errorf("case %d: %v in %g, want %v in %g", k, got.Action, got.Due, c.action, c.due)
		}
	}
}

// A unit with n Poisson shocks to go has an Erlang(n) life. With only its age
// known, its count so far is Poisson, given that it is below 3.
func TestAdviceRanksByRisk(t *testing.T) {
	m := counting(renewalOf(dist.Exponential{Rate: 1}), 3)
	units := []sim.Facts{known("age", 1.0, "total", 1.0), known("age", 1.5), known("age", 1.0, "shocks", 2), known("age", 2.0), known("age", 5.0)}
	toGo := [][3]float64{{0, 1, 0}, {1.125, 1.5, 1}, {1, 0, 0}, {2, 2, 1}, {12.5, 5, 1}}
	const lives = 4000
	advice, err := sim.Advise(t.Context(), m, units, model.Policy{T: 5}, 1, sim.Options{Cycles: lives, Workers: 1})
	if err != nil {
		t.Fatal(err)
	}
	var order []int
	for _, u := range advice.Units {
		order = append(order, u.Index)
		var weight, mean, risk, low float64
		for n, w := range toGo[u.Index] {
			life := dist.Gamma{Shape: float64(n + 1), Scale: 1}
			weight, mean, risk, low = weight+w, mean+w*life.Mean(), risk+w*life.CDF(1), low+w*life.CDF(u.Low)
		}
		share := 4 * 0.5 / math.Sqrt(lives)
		if math.Abs(u.Mean-mean/weight) > 4*u.SE || math.Abs(u.Risk-risk/weight) > share || math.Abs(low/weight-0.1) > share {
			t.Errorf("%+v, want mean %g and risk %g", u, mean/weight, risk/weight)
		}
	}
	if !reflect.DeepEqual(order, []int{4, 2, 3, 1, 0}) {
		t.Errorf("order %v", order)
	}
	again, err := sim.Advise(t.Context(), m, units, model.Policy{T: 5}, 1, sim.Options{Cycles: lives, Workers: 3})
	if err != nil || !reflect.DeepEqual(again, advice) {
		t.Errorf("3 workers give %+v, %v\nand one gives %+v", again, err, advice)
	}
}

// A Weibull life of shape ½ has 2√age + 2 left.
func TestAdviceOnALifetimeIsExact(t *testing.T) {
	var units []sim.Facts
	for age := 0.0; age < 9; age += 0.03 {
		units = append(units, known("age", age))
	}
	m := model.Model{Lifetime: dist.Weibull{Shape: 0.5, Scale: 1}}
	advice, err := sim.Advise(t.Context(), m, units, model.Policy{}, 1, sim.Options{})
	if err != nil {
		t.Fatal(err)
	}
	for _, u := range advice.Units {
		age := *units[u.Index].Age
		survives := func(time float64) float64 { return math.Exp(math.Sqrt(age) - math.Sqrt(age+time)) }
		if math.Abs(u.Mean-2*math.Sqrt(age)-2) > 1e-6 || math.Abs(1-u.Risk-survives(1)) > 1e-9 || math.Abs(survives(u.Low)-0.9) > 1e-9 {
			t.Errorf("age %g: %+v", age, u)
		}
	}
}

func TestAdviceNamesTheBadUnit(t *testing.T) {
	for _, bad := range []sim.Facts{known("total", 3.0), known("age", 3.0, "since", 4.0), known("age", 30.0, "total", 25.0), known("age", 60.0)} {
		_, err := sim.Advise(t.Context(), inService(nil), []sim.Facts{known("age", 1.0, "total", 1.0), bad}, model.Policy{}, 1, sim.Options{Cycles: 20})
		if unit, ok := errors.AsType[*sim.UnitError](err); !ok || unit.Index != 1 {
			t.Errorf("got %v", err)
		}
	}
}

func BenchmarkAdvise(b *testing.B) {
	for name, m := range map[string]model.Model{
		"poisson": inService(nil),
		"renewal": inService(func(m *model.Model) { m.Arrivals = renewalOf(dist.Weibull{Shape: 3, Scale: 2.2}) }),
	} {
		var units []sim.Facts
		for r := rng.New(1); len(units) < 1000; {
			age := 1 + 17*r.Uniform()
			units = append(units, known("age", age, "total", age*(0.5+r.Uniform())))
		}
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				if _, err := sim.Advise(b.Context(), m, units, model.Policy{}, 5, sim.Options{Cycles: 500}); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
