package study_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"dmgsh/engine/arrivals"
	"dmgsh/engine/damage"
	"dmgsh/engine/dist"
	"dmgsh/engine/model"
	"dmgsh/engine/optimize"
	"dmgsh/engine/sim"
	"dmgsh/engine/strength"
	"dmgsh/engine/study"
)

var shocked = model.Model{
	Arrivals: arrivals.Renewal{Gaps: dist.Exponential{Rate: 1}}, Damage: damage.IID{Dist: dist.Exponential{Rate: 1}},
	Strength: strength.Linear{Initial: 12, Rate: 0.5}, Costs: model.Costs{T: 1, N: 1.2, Z: 1.4, Failure: 6},
}

var few = sim.Options{Cycles: 1000, Seed: 3}

// Z with a margin is priced one by one, and the other grids in one pass.
func TestEveryPointEqualsEvaluate(t *testing.T) {
	ages := study.Axis{Trigger: model.T, Values: []float64{math.Inf(1), 4, 6}}
	counts := study.Axis{Trigger: model.N, Values: []float64{3, 6}}
	levels := study.Axis{Trigger: model.Z, Values: []float64{4, 7}}
	margins := study.Axis{Trigger: model.Margin, Values: []float64{0, 1, 3}}
	for _, method := range []model.Method{model.Simulate, model.Direct} {
		for _, discount := range []float64{0, 0.1} {
			for _, axes := range [][]study.Axis{{margins}, {margins, ages}, {counts, levels, ages}, {levels, margins}} {
				m := shocked
				m.Discount = discount
				checkPoints(t, m, study.Grid{Axes: axes, FailureCosts: []float64{3, 20}}, study.Options{Method: method, Sim: few})
			}
		}
	}
}

func checkPoints(t *testing.T, m model.Model, grid study.Grid, o study.Options) {
	t.Helper()
	var progress []float64
	watched := o
	watched.Sim.Progress = func(done float64) { progress = append(progress, done) }
	rates, err := study.Surface(t.Context(), m, grid, watched)
	if err != nil {
		t.Fatal(err)
	}
	if len(progress) == 0 || !slices.IsSorted(progress) || slices.Max(progress) > 1 {
		t.Errorf("progress went %v", progress)
	}
	last := rates.Axes[len(rates.Axes)-1]
	for i, p := range rates.Points {
		if got, want := last.Trigger.Get(p.Policy), last.Values[i%len(last.Values)]; got != want {
			t.Errorf("point %d has %s = %g, want %g", i, last.Trigger, got, want)
		}
		k := i % len(grid.FailureCosts)
		m.Costs.Failure = grid.FailureCosts[k]
		want, err := study.Evaluate(t.Context(), m, p.Policy, o)
		if got := rates.Rate(p, k); err != nil || math.Abs(got-want.Rate) > 1e-6*want.Rate {
			t.Errorf("%s, discount %g, %s: got %g, want %g (%v)", o.Method, m.Discount, p.Policy, got, want.Rate, err)
		}
	}
}

func TestEveryTriggerHasARange(t *testing.T) {
	for _, trigger := range slices.DeleteFunc(model.Triggers(), func(t model.Trigger) bool { return t == model.InspectionInterval }) {
		axes, err := study.FillAxes(t.Context(), shocked, model.Policy{}, []study.Axis{{Trigger: trigger, Points: 5}}, study.Options{})
		if err != nil {
			t.Fatal(err)
		}
		// No unit outlives age 24, or bears more than 12.
		if v := axes[0].Values; len(v) != 5 || !slices.IsSorted(v) || v[0] > 3 || v[4] < 5 || v[4] > 24 {
			t.Errorf("%s has the values %v", trigger, v)
		}
	}
}

func TestRangesOfAUnitThatOnlyWears(t *testing.T) {
	m := model.Model{Wear: model.Fixed(0.5), Strength: strength.Constant(20)} // it fails at age 40
	axes, err := study.FillAxes(t.Context(), m, model.Policy{}, []study.Axis{{Trigger: model.Z}, {Trigger: model.InspectionInterval}}, study.Options{})
	if err != nil || axes[0].Bounds != (optimize.Bounds{Lo: 4, Hi: 20}) || axes[1].Bounds != (optimize.Bounds{Lo: 1, Hi: 30}) {
		t.Errorf("got %+v, %v", axes, err)
	}
}

func TestDifferencesComeFromCommonHistories(t *testing.T) {
	rows, err := study.Compare(t.Context(), shocked, []study.Candidate{{Policy: model.Policy{T: 6}}, {Policy: model.Policy{T: 6.05}}}, study.Options{Sim: few})
	if err != nil {
		t.Fatal(err)
	}
	a, b := rows[0], rows[1]
	if se := a.ExcessSE + b.ExcessSE; !(se > 0 && se < a.SE/2) || a.Excess+b.Excess != math.Abs(a.Rate-b.Rate) || b.Saving != 1-b.Rate/a.Rate {
		t.Errorf("got %+v", rows)
	}
}

func TestBadGrids(t *testing.T) {
	age := study.Axis{Trigger: model.T, Values: []float64{1}}
	for want, grid := range map[string]study.Grid{
		`got "age"`:           {Axes: []study.Axis{{Trigger: "age"}}},
		"its own trigger":     {Axes: []study.Axis{age, age}},
		"the value 2.5":       {Axes: []study.Axis{{Trigger: model.N, Values: []float64{2.5}}}},
		"the value NaN":       {Axes: []study.Axis{{Trigger: model.T, Values: []float64{math.NaN()}}}},
		"must be finite":      {Axes: []study.Axis{{Trigger: model.T, Bounds: optimize.Bounds{Hi: math.Inf(1)}}}},
		"no values from 1.2":  {Axes: []study.Axis{{Trigger: model.N, Bounds: optimize.Bounds{Lo: 1.2, Hi: 1.8}}}},
		"points, got -1":      {Axes: []study.Axis{{Trigger: model.T, Points: -1}}},
		"use fewer values":    {Axes: []study.Axis{{Trigger: model.T, Points: 600}, {Trigger: model.Z, Points: 600}}},
		"a failure cost must": {Axes: []study.Axis{age}, FailureCosts: []float64{1, math.NaN()}},
	} {
		if _, err := study.Surface(t.Context(), shocked, grid, study.Options{Sim: few}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	if _, err := study.Evaluate(t.Context(), shocked, model.Policy{}, study.Options{Method: "guess"}); err == nil {
		t.Error("an unknown method passed")
	}
}

func TestSpreadValuesAreShortAndEven(t *testing.T) {
	for _, want := range [][]float64{{1.234567, 1.4897, 1.7449, 2}, {1000, 1000.00033, 1000.00067, 1000.001}} {
		axis := study.Axis{Trigger: model.T, Bounds: optimize.Bounds{Lo: want[0], Hi: want[3]}, Points: 4}
		axes, err := study.FillAxes(t.Context(), shocked, model.Policy{}, []study.Axis{axis}, study.Options{})
		if err != nil || len(axes[0].Values) != 4 {
			t.Fatalf("got %v, %v", axes, err)
		}
		for k, x := range axes[0].Values {
			if math.Abs(x-want[k]) > (want[3]-want[0])/200 || want[0] < 2 && x != want[k] {
				t.Errorf("got %v, want %v", axes[0].Values, want)
			}
		}
	}
}

func TestSkewedDowntimeGivesACurveNoWarning(t *testing.T) {
	m, policy, o := shocked, model.Policy{T: 6}, study.Options{Sim: sim.Options{Cycles: 5000, Seed: 1}}
	m.Downtime = model.Downtime{Failure: dist.Lognormal{Sigma: 3}, Cost: 1}
	if drawn, err := study.Evaluate(t.Context(), m, policy, o); err != nil || drawn.Warnings == nil {
		t.Fatalf("drawn downtimes gave %q, %v", drawn.Warnings, err)
	}
	curve, err := study.Curve(t.Context(), m, model.Policy{}, study.Axis{Trigger: model.T, Values: []float64{policy.T}}, o)
	if err != nil || curve.Warnings != nil {
		t.Errorf("got %+v, %v", curve, err)
	}
}

func TestWhatOnePassCannotTakeIsPricedPolicyByPolicy(t *testing.T) {
	costs, o := []float64{3, 20}, study.Options{Sim: few}
	inspected, wearing := shocked, shocked
	inspected.Prices.Inspection, wearing.Wear = model.Fixed(0.05), model.Fixed(0.3)
	checkPoints(t, inspected, study.Grid{Base: model.Policy{Margin: 3}, Axes: []study.Axis{{Trigger: model.InspectionInterval, Points: 4}}, FailureCosts: costs}, o)
	checkPoints(t, wearing, study.Grid{Axes: []study.Axis{{Trigger: model.T, Points: 4}}, FailureCosts: costs}, o)
}
