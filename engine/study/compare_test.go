package study_test

import (
	"math"
	"slices"
	"testing"

	"dmgsh/engine/dist"
	"dmgsh/engine/model"
	"dmgsh/engine/optimize"
	"dmgsh/engine/strength"
	"dmgsh/engine/study"
)

// The best age lies just short of 100, where every unit fails, which its search warns of.
func TestRowKeepsTheWarningsOfItsSearch(t *testing.T) {
	m := model.Model{Lifetime: dist.Constant{Value: 100}, Costs: model.Costs{T: 1, Failure: 5}}
	over := []optimize.Trigger{optimize.T}
	best, err := optimize.Best(t.Context(), m, optimize.Options{Over: over})
	if err != nil || len(best.Warnings) == 0 {
		t.Fatalf("got %v, with the warnings %q", err, best.Warnings)
	}
	rows, err := study.Compare(t.Context(), m, []study.Candidate{{Policy: best.Policy}, {Over: over}}, study.Options{})
	if err != nil {
		t.Fatal(err)
	}
	if len(rows[0].Warnings) > 0 || !slices.Equal(rows[1].Warnings, best.Warnings) || len(rows[1].Doubts) != len(best.Warnings) {
		t.Errorf("the given row has %q, and the searched one %q", rows[0].Warnings, rows[1].Warnings)
	}
	if rows[0].Over != nil || !slices.Equal(rows[1].Over, over) {
		t.Errorf("the rows searched %v and %v", rows[0].Over, rows[1].Over)
	}
}

func TestFreeWatching(t *testing.T) {
	m := shocked
	m.Prices.Inspection = model.Fixed(0.02)
	for _, c := range []struct {
		policy       model.Policy
		free, warned bool
	}{
		{model.Policy{T: 5, N: 6}, false, false},
		{model.Policy{T: 5, Inspect: math.Inf(1)}, false, false},
		{model.Policy{Z: 5, Inspect: 2}, false, false},
		{model.Policy{Margin: 2}, true, false},
		{model.Policy{MovingZ: func(float64) float64 { return 5 }}, true, false},
		{model.Policy{Z: 5, Inspect: math.Inf(1)}, true, true},
	} {
		rows, err := study.Compare(t.Context(), m, []study.Candidate{{Policy: c.policy}}, study.Options{Sim: few})
		if err != nil {
			t.Fatal(err)
		}
		warned := slices.ContainsFunc(rows[0].Doubts, func(w model.Warning) bool { return w.Kind == "free_watching" })
		if rows[0].FreeWatching != c.free || warned != c.warned {
			t.Errorf("%s: FreeWatching is %t, with the warnings %q", c.policy, rows[0].FreeWatching, rows[0].Warnings)
		}
	}
}

// Wear at a mean pace of 1 takes 20 to use up a strength of 20, and a gamma process 0.5 more for its overshoot.
func TestSearchedRowsOfWearAreComputed(t *testing.T) {
	gamma := strength.Gamma{Initial: 20, Shape: 1, Scale: 1}
	for _, c := range []struct {
		wear        strength.Process
		life        float64
		asked, used model.Method
	}{
		{gamma, 20.5, "", model.Direct},
		{gamma, 20.5, model.Simulate, model.Simulate},
		{strength.Linear{Initial: 20, Rate: 1}, 20, "", model.Simulate}, // which the direct method refuses
	} {
		m := model.Model{Strength: c.wear, Costs: model.Costs{T: 1, Failure: 5}}
		candidates := []study.Candidate{{}, {Over: []optimize.Trigger{optimize.T}}}
		rows, err := study.Compare(t.Context(), m, candidates, study.Options{Method: c.asked, Sim: few})
		if err != nil {
			t.Fatal(err)
		}
		if r := rows[0]; r.Method != c.used || rows[1].Method != c.used || math.Abs(r.Rate-5/c.life) > 4*r.SE+1e-6 {
			t.Errorf("%+v: got %g by %s", c, r.Rate, r.Method)
		}
	}
}
