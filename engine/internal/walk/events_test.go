package walk_test

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"dmgsh/engine/arrivals"
	"dmgsh/engine/damage"
	"dmgsh/engine/dist"
	"dmgsh/engine/internal/walk"
	"dmgsh/engine/model"
	"dmgsh/engine/rng"
	"dmgsh/engine/strength"
)

// clockwork takes equal damage at equal gaps. Each cost has a digit of its own.
func clockwork(gap, size float64, k strength.Process, changes ...func(*model.Model)) model.Model {
	m := model.Model{
		Arrivals: arrivals.Renewal{Gaps: dist.Constant{Value: gap}},
		Damage:   damage.IID{Dist: dist.Constant{Value: size}},
		Strength: k,
		Costs:    model.Costs{T: 100, N: 200, Z: 300, Failure: 1000},
		Prices:   model.Prices{Rule: model.Fixed(400), Inspection: model.Fixed(1), Repair: model.Fixed(10)},
		Repairs:  model.Repairs{Preventive: new(0.5)},
	}
	for _, change := range changes {
		change(&m)
	}
	return m
}

func withWalker(t *testing.T, m model.Model, p model.Policy, f func(*walk.Walker)) error {
	t.Helper()
	_, err := walk.With(t.Context(), m, []model.Policy{p}, walk.Settings{MaxShocks: 200_000}, func(plan *walk.Plan) error {
		return walk.Blocks[int]{
			Last: 1, Size: 1, Merge: func(*int, int) {},
			NewFiller: func(w *walk.Walker) func(*int, int, int) { return func(*int, int, int) { f(w) } },
		}.Run(plan)
	})
	return err
}

func rule(f func(u *model.State) (model.Action, float64)) model.Function[model.Decision] {
	return model.Func[model.Decision](func(_ *rng.Stream, u *model.State) (d model.Decision) {
		d.Action, d.Age = f(u)
		return d
	})
}

// on is a rule that plans an action for an age, whenever it sees the event.
func on(e model.Event, action model.Action, age float64) model.Function[model.Decision] {
	return rule(func(u *model.State) (model.Action, float64) {
		if u.Event != e {
			return model.Keep, 0
		}
		return action, max(age, u.Age)
	})
}

func amount(f func(u *model.State) float64) model.Function[float64] {
	return model.Func[float64](func(_ *rng.Stream, u *model.State) float64 { return f(u) })
}

func TestEventsAndTies(t *testing.T) {
	type changes = func(*model.Model)
	ten, falling := strength.Constant(10), strength.Linear{Initial: 10, Rate: 1}
	hidden := func(m *model.Model) { m.Inspection.Hidden, m.Downtime.Cost = true, 0.5 }
	wear := func(x float64) changes { return func(m *model.Model) { m.Wear = model.Fixed(x) } }
	noShocks := func(m *model.Model) { m.Arrivals, m.Damage = nil, nil }
	discount := func(m *model.Model) { m.Discount = 0.1 }
	repaired := func(share float64) changes {
		return func(m *model.Model) {
			*m = model.Model{Lifetime: dist.Constant{Value: 4}, Costs: m.Costs, Prices: m.Prices, Repairs: model.Repairs{Failure: &share}}
		}
	}
	exp, tenth := math.Exp, 0.1
	for _, c := range []struct {
		name      string
		m         model.Model
		p         model.Policy
		cost, age float64
	}{
		{"Z is judged only at inspections", clockwork(1, 1, ten), model.Policy{Inspect: 2.5, Z: 3}, 302, 5},
		{"a shock comes before an inspection at its age", clockwork(0.1, 1, ten), model.Policy{Inspect: 0.3, Z: 3}, 301, 0.3},
		{"an inspection on T is not made", clockwork(1, 1, ten), model.Policy{Inspect: 0.7, T: 2.1, Z: 2}, 102, 2.1},
		{"N is watched between inspections", clockwork(1, 1, ten), model.Policy{Inspect: 2, N: 3}, 201, 3},
		{"a margin on a reading", clockwork(2, 1, falling), model.Policy{Inspect: 1.5, Margin: 3.5}, 303, 4.5},
		{"a moving Z on a reading", clockwork(1, 1, ten), model.Policy{Inspect: 2, MovingZ: func(t float64) float64 { return 7 - t }}, 302, 4},
		{"a reading has its error", clockwork(1, 1, ten, func(m *model.Model) { m.Inspection.Error = dist.Constant{Value: 2} }),
			model.Policy{Inspect: 1, Z: 5}, 303, 3},
		{"failure beats an inspection", clockwork(1, 2, ten), model.Policy{Inspect: 5, Z: 1}, 1000, 5},
		{"a hidden failure waits for an inspection", clockwork(1, 2, ten, hidden), model.Policy{Inspect: 4, N: 6}, 1003.5, 8},
		{"or for T", clockwork(1, 2, ten, hidden), model.Policy{Inspect: 4, T: 8}, 1002.5, 8},
		{"or for a planned repair, which is not made", clockwork(1, 2, ten, hidden), model.Policy{Rule: on(model.Started, model.Repair, 7)}, 1001, 7},
		{"or for a planned replacement", clockwork(1, 2, ten, hidden), model.Policy{Rule: on(model.Started, model.Replace, 7)}, 1001, 7},

		{"one repair for each shock at the level", clockwork(1, 4, ten), model.Policy{Repair: 1, T: 3.5}, 130, 3.5},
		{"no repair where T replaces", clockwork(1, 4, ten), model.Policy{Repair: 1, T: 3}, 120, 3},
		{"nor where N does", clockwork(1, 4, ten), model.Policy{Repair: 1, N: 3}, 220, 3},
		{"nor where Z does", clockwork(1, 4, ten), model.Policy{Repair: 4, Z: 7}, 320, 3},
		{"nor where the rule does", clockwork(1, 4, ten), model.Policy{Repair: 1, Rule: on(model.Shocked, model.Replace, 2)}, 410, 2},
		{"a repair on a reading", clockwork(1, 1, ten), model.Policy{Inspect: 2, Repair: 3, T: 7}, 123, 7},

		{"T beats a planned replacement", clockwork(1, 1, ten), model.Policy{T: 2.5, Rule: on(model.Started, model.Replace, 2.5)}, 100, 2.5},
		{"also at a shock", clockwork(1, 1, ten), model.Policy{T: 1, Rule: on(model.Shocked, model.Replace, 0)}, 100, 1},
		{"which beats an inspection", clockwork(1, 1, ten), model.Policy{Inspect: 2.5, Rule: on(model.Started, model.Replace, 2.5)}, 400, 2.5},
		{"which beats a planned repair", clockwork(1, 1, ten), model.Policy{Inspect: 2.5, Z: 2, Rule: on(model.Started, model.Repair, 2.5)}, 301, 2.5},
		{"two inspections at one age are one", clockwork(1, 1, ten), model.Policy{Inspect: 2, T: 3, Rule: on(model.Started, model.Inspect, 2)}, 101, 3},
		{"a plan is carried out once", clockwork(1, 1, ten), model.Policy{Rule: on(model.Started, model.Repair, 4)}, 1010, 12},
		{"a plan can be cancelled", clockwork(1, 1, ten), model.Policy{Rule: rule(func(u *model.State) (model.Action, float64) {
			return model.Replace, []float64{3, math.Inf(1)}[min(u.Shocks, 1)]
		})}, 1000, 10},

		{"fails beats Z", clockwork(1, 1, ten, func(m *model.Model) {
			m.Fails = model.Func[bool](func(_ *rng.Stream, u *model.State) bool { return u.Total >= 3 })
		}), model.Policy{Z: 3}, 1000, 3},
		{"wear alone", clockwork(0, 0, falling, noShocks, wear(3)), model.Policy{}, 1000, 2.5},
		{"wear reaches Z between shocks", clockwork(2, 1, ten, wear(1)), model.Policy{Z: 4.5}, 300, 3.5},
		{"wear reaches a margin", clockwork(2, 1, falling, wear(1)), model.Policy{Margin: 2}, 300, 3.5},
		{"wearing out beats Z", clockwork(0, 0, ten, noShocks, wear(1)), model.Policy{Z: 10, T: 10}, 1000, 10},
		{"the total stops at 0", clockwork(4, 1, falling, wear(-1)), model.Policy{}, 1000, 10},
		{"healing against wear", clockwork(0, 0, ten, noShocks, wear(2), func(m *model.Model) { m.Healing = 0.1 }), model.Policy{}, 1000, 10 * math.Ln2},
		{"a balance is never reached", clockwork(0, 0, ten, noShocks, wear(1), func(m *model.Model) { m.Healing = 0.1 }),
			model.Policy{Inspect: 400, Z: 10, T: 1000}, 102, 1000},
		{"a failed lifetime has no damage", model.Model{Lifetime: dist.Constant{Value: 4}, Prices: model.Prices{
			Failure: amount(func(u *model.State) float64 { return 5 + u.Total }),
		}}, model.Policy{}, 5, 4},
		{"wear is asked after each event", clockwork(1, 0, ten, func(m *model.Model) {
			m.Wear = amount(func(u *model.State) float64 { return float64(u.Shocks) })
		}), model.Policy{Z: 8}, 300, 4.5},
		{"smooth wear meets the least margin first", clockwork(200, 1, strength.Linear{Initial: 101, Rate: 1}), model.Policy{Margin: 1e-15}, 300, 101},
		{"no margin catches a jump", clockwork(10, 0, strength.Func(func(t float64) float64 { return 10 * max(1-math.Floor(t/5), 0) })),
			model.Policy{Margin: 9.9999999}, 1000, 5},
		{"Z beats a moving N at one shock", clockwork(1, 2, ten), model.Policy{Z: 6, MovingN: func(float64) float64 { return 3 }}, 300, 3},

		// Ten damages of 0.1 add up to a little under 1.
		{"a reading ties with Z", clockwork(1, 0.1, ten), model.Policy{Inspect: 10, Z: 1}, 301, 10},
		{"with a moving Z", clockwork(1, 0.1, ten), model.Policy{Inspect: 10, MovingZ: func(float64) float64 { return 1 }}, 301, 10},
		{"with a margin", clockwork(1, 0, strength.Constant(0.1+tenth+tenth)), model.Policy{Inspect: 10, Margin: 0.3, T: 15}, 301, 10},
		{"a total ties with the repair level", clockwork(1, 0.1, ten), model.Policy{Repair: 1, T: 10.5}, 110, 10.5},
		{"a margin ties with the whole strength", clockwork(1, 1, strength.Constant(0.1+tenth+tenth)), model.Policy{Margin: 0.3}, 300, 0},
		{"a plan ties with now", clockwork(0.1, 1, ten), model.Policy{Rule: rule(func(*model.State) (model.Action, float64) {
			return model.Replace, 0.3
		})}, 400, 0.3},

		{"a cost is asked before its effect", clockwork(1, 4, ten, func(m *model.Model) {
			m.Prices.Repair = amount(func(u *model.State) float64 { return u.Total + 20*float64(u.Repairs) })
		}), model.Policy{Repair: 1, T: 2.5}, 100 + 4 + 26, 2.5},
		{"a running cost follows age, total and strength", clockwork(2, 1, falling, wear(0.5), func(m *model.Model) {
			m.Prices.Running = amount(func(u *model.State) float64 { return u.Age + u.Total + u.Strength })
		}), model.Policy{T: 3}, 100 + 30 + 2.25 + 1, 3},
		{"and a step", clockwork(100, 1, ten, func(m *model.Model) {
			m.Prices.Running = amount(func(u *model.State) float64 { return math.Floor(u.Age / 2.7) })
		}), model.Policy{T: 3}, 100.3, 3},
		{"each cost is discounted from when it is paid", clockwork(1, 2, ten, hidden, discount, func(m *model.Model) { m.Prices.Running = model.Fixed(3) }),
			model.Policy{Inspect: 4}, exp(-0.4) + 1001*exp(-0.8) + 30*(1-exp(-0.5)) + 5*(exp(-0.5)-exp(-0.8)), 8},

		{"a perfect repair at each failure", clockwork(0, 0, nil, repaired(1)), model.Policy{T: 12}, 3100, 12},
		{"a repair takes half of the effective age", clockwork(0, 0, nil, repaired(0.5)), model.Policy{T: 9}, 3100, 9},
		{"repairs take time, but add no age", clockwork(0, 0, nil, repaired(1), discount, func(m *model.Model) { m.Downtime.Failure = dist.Constant{Value: 1} }),
			model.Policy{T: 9}, 1000*exp(-0.5) + 1000*exp(-1) + 100*exp(-1.1), 9},
	} {
		// A pause must change nothing.
		for _, pauses := range [][]float64{nil, {0.5, 1, 2.5, 4, 4.2}} {
			err := withWalker(t, c.m, c.p, func(w *walk.Walker) {
				w.Start(0)
				p, cause := w.Policy(0), walk.Paused
				for _, time := range append(pauses, math.Inf(1)) {
					if cause == walk.Paused {
						cause = w.WalkUntil(p, time)
					}
				}
				var bill walk.Bill
				w.Replace(&bill, cause.Ending())
				if !(math.Abs(bill.Present-c.cost) < 1e-6 && math.Abs(w.Age-c.age) < 1e-10) {
					t.Errorf("%s, pauses %v: cost %.10g at age %.12g, want %.10g at %g", c.name, pauses, bill.Present, w.Age, c.cost, c.age)
				}
			})
			if err != nil {
				t.Errorf("%s: %v", c.name, err)
			}
		}
	}
}

func TestRuleSeesEachEvent(t *testing.T) {
	var seen []string
	m := clockwork(0.1, 0.7, strength.Linear{Initial: 10, Rate: 1})
	p := model.Policy{T: 0.45, Inspect: 0.25, Repair: 1, Rule: rule(func(u *model.State) (model.Action, float64) {
		seen = append(seen, fmt.Sprintf("%s %.3g %.3g %.3g %g %g %.3g %d %d", u.Event, u.Age, u.Total, u.Strength, u.Gap, u.Size, u.Reading, u.Inspections, u.Repairs))
		if u.Event == model.Inspected {
			return model.Repair, 0.35
		}
		return model.Keep, 0
	})}
	err := withWalker(t, m, p, func(w *walk.Walker) { w.Start(0); w.Walk(w.Policy(0)) })
	want := `start 0 0 10 0 0 0 0 0
shock 0.1 0.7 9.9 0.1 0.7 0 0 0
shock 0.2 1.4 9.8 0.1 0.7 0 0 0
inspection 0.25 1.4 9.75 0.1 0.7 1.4 1 0
shock 0.3 1.4 9.7 0.1 0.7 1.4 1 1
repair 0.35 0.7 9.65 0.1 0.7 1.4 1 2
shock 0.4 1.4 9.6 0.1 0.7 1.4 1 2`
	if got := strings.Join(seen, "\n"); err != nil || got != want {
		t.Errorf("got %v and\n%s\nwant\n%s", err, got, want)
	}
}

func TestBadRules(t *testing.T) {
	m, ten := clockwork(1, 0, strength.Constant(10)), strength.Constant(10)
	always := func(action model.Action, delay float64) model.Policy {
		return model.Policy{Rule: rule(func(u *model.State) (model.Action, float64) { return action, u.Age + delay })}
	}
	for _, c := range []struct {
		want    string
		endless bool
		m       model.Model
		p       model.Policy
	}{
		{"in a loop", true, m, always(model.Inspect, 0)},
		{"inspections and repairs", true, m, always(model.Repair, 1e-3)},
		{"shocks", true, m, always(model.Keep, 0)},
		{"nothing comes to find", true, clockwork(1, 2, ten, func(m *model.Model) { m.Inspection.Hidden = true }), model.Policy{}},
		{"only T replaces", true, model.Model{Lifetime: dist.Exponential{Rate: 1}, Repairs: model.Repairs{Failure: new(0.0)}}, model.Policy{}},
		{"already of age", false, m, always(model.Replace, -1)},
		{"at age NaN", false, m, always(model.Replace, math.NaN())},
		{"Prices.Inspection is missing", false, clockwork(1, 2, ten, func(m *model.Model) { m.Prices.Inspection = nil }), always(model.Inspect, 1)},
		{"Repairs.Preventive is missing", false, clockwork(1, 2, ten, func(m *model.Model) { m.Repairs.Preventive = nil }), model.Policy{Repair: 1}},
		{"wear gave NaN", false, clockwork(1, 2, ten, func(m *model.Model) { m.Wear = amount(func(*model.State) float64 { return math.NaN() }) }), model.Policy{}},
		{"cost of running gave -1", false, clockwork(1, 2, ten, func(m *model.Model) { m.Prices.Running = amount(func(*model.State) float64 { return -1 }) }), model.Policy{}},
	} {
		err := withWalker(t, c.m, c.p, func(w *walk.Walker) { w.Start(0); w.Walk(w.Policy(0)) })
		if err == nil || !strings.Contains(err.Error(), c.want) || errors.Is(err, walk.ErrEndless) != c.endless {
			t.Errorf("got %v, want %q", err, c.want)
		}
	}
}

// An observer turns the kernel off, so the plain loop takes every shock.
func TestKernelEqualsPlainLoop(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	draws := []dist.Dist{
		dist.Constant{Value: 1}, dist.Constant{Value: 0.1}, dist.Exponential{Rate: 1}, dist.Lognormal{Mu: -1, Sigma: 1.5},
		dist.Mixture{Components: []dist.Component{{Weight: 0.5, Dist: dist.Constant{}}, {Weight: 0.5, Dist: dist.Constant{Value: 2}}}},
	}
	curves := []strength.Process{strength.Constant(12), strength.Linear{Initial: 20, Rate: 1}, strength.Exponential{Initial: 40, Rate: 0.1}}
	maybe := func(values ...float64) float64 { return append(values, 0, 0)[r.IntN(len(values)+2)] }
	for range 400 {
		m := clockwork(0, 0, curves[r.IntN(len(curves))])
		m.Arrivals, m.Damage = arrivals.Renewal{Gaps: draws[r.IntN(len(draws))]}, damage.IID{Dist: draws[r.IntN(len(draws))]}
		m.Prices.Inspection = amount(func(u *model.State) float64 { return u.Gap + 2*u.Size + float64(u.Event) })
		p := model.Policy{T: maybe(3, 9.5), N: int(maybe(5, 40)), Z: maybe(1, 7), Margin: maybe(2), Inspect: maybe(0.3, 2), Repair: maybe(4)}
		if r.IntN(2) == 0 {
			p.Rule = rule(func(u *model.State) (model.Action, float64) {
				switch {
				case u.Event == model.Shocked && u.Size > 1.5:
					return model.Inspect, u.Age + u.Gap
				case u.Strength-u.Total < 6 && u.Repairs < 2:
					return model.Repair, u.Age
				}
				return model.Replace, max(8, u.Age)
			})
		}
		if p.Repair > 0 {
			p.T = 9.5
		}
		err := withWalker(t, m, p, func(w *walk.Walker) {
			for unit := range 30 {
				var ends [2]string
				for k, observe := range []func(string){nil, func(string) {}} {
					w.Observe = observe
					w.Start(unit)
					cause := w.Walk(w.Policy(0))
					ends[k] = fmt.Sprint(cause, w.Age, w.Total, w.Shocks, w.Paid.Cost)
				}
				if ends[0] != ends[1] {
					t.Fatalf("%+v under %v, unit %d: %s with the kernel, %s without", m, p, unit, ends[0], ends[1])
				}
			}
		})
		if err != nil {
			t.Fatal(err)
		}
	}
}

func TestACopiedUnitWalksOnAlike(t *testing.T) {
	m := clockwork(0, 0, strength.Linear{Initial: 50, Rate: 1}, func(m *model.Model) {
		m.Arrivals, m.Damage = arrivals.Renewal{Gaps: dist.Exponential{Rate: 1}}, damage.IID{Dist: dist.Exponential{Rate: 1}}
		m.Inspection.Error, m.Healing = dist.Normal{Sigma: 1}, 0.01
	})
	err := withWalker(t, m, model.Policy{Inspect: 2, Repair: 8, Margin: 9}, func(w *walk.Walker) {
		p := w.Policy(0)
		w.Start(0)
		w.WalkUntil(p, 7)
		copied := w.Unit
		w.Walk(p)
		end := w.Unit
		w.Start(1)
		w.Unit = copied
		if w.Walk(p); w.Unit != end || end.Age <= 7 {
			t.Errorf("the copy ended as %+v, the unit as %+v", w.Unit, end)
		}
	})
	if err != nil {
		t.Fatal(err)
	}
}

func TestLifeBeyond(t *testing.T) {
	for _, d := range []dist.Dist{
		dist.Exponential{Rate: 2}, dist.Weibull{Shape: 2.5, Scale: 3}, dist.Gompertz{Shape: 0.01, Rate: 0.3},
		dist.Gamma{Shape: 3, Scale: 0.2}, dist.Lognormal{Sigma: 0.2},
	} {
		for _, age := range []float64{0, 1, 20} {
			got := math.Log(d.Survival(age) / d.Survival(walk.LifeBeyond(d, age, 0.7)))
			if !(math.Abs(got-0.7) < 1e-8) {
				t.Errorf("%#v from age %g: the hazard rose by %g, want 0.7", d, age, got)
			}
		}
	}
}

func TestEachRepairDrawsItsOwnDowntime(t *testing.T) {
	m := model.Model{Lifetime: dist.Constant{Value: 1}, Repairs: model.Repairs{Failure: new(1.0)}, Downtime: model.Downtime{Failure: dist.Exponential{Rate: 1}}}
	err := withWalker(t, m, model.Policy{T: 1e4 + 0.5}, func(w *walk.Walker) {
		w.Start(0)
		w.Walk(w.Policy(0))
		if math.Abs(w.Paid.Downtime-1e4) > 4*100 {
			t.Errorf("10,000 downtimes of mean 1 came to %g", w.Paid.Downtime)
		}
	})
	if err != nil {
		t.Fatal(err)
	}
}
