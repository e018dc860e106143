package walk

import (
	"testing"

	"dmgsh/engine/arrivals"
	"dmgsh/engine/damage"
	"dmgsh/engine/dist"
	"dmgsh/engine/internal/control"
	"dmgsh/engine/internal/cost"
	"dmgsh/engine/model"
	"dmgsh/engine/strength"
)

// An end is all that a cycle leaves for the statistics.
type end struct {
	ending   cost.Ending
	age      float64
	controls control.Sums
}

func endOf(w *Walker, p *Policy) end {
	e := end{ending: w.Walk(p).Ending(), age: w.Age}
	w.Controls(&e.controls)
	return e
}

// GODEBUG=cpu.avx512f=off and cpu.avx2=off have this test the other kernels.
func TestBatchGivesTheBitsOfSingleUnits(t *testing.T) {
	exponential, tenth := dist.Exponential{Rate: 0.5}, dist.Constant{Value: 0.1}
	linear := strength.Linear{Initial: 50, Rate: 1}
	for name, c := range map[string]struct {
		gaps, sizes dist.Dist
		strength    strength.Process
		policy      model.Policy
	}{
		"all limits":  {exponential, exponential, linear, model.Policy{T: 24.2, N: 13, Z: 21.5}},
		"to failure":  {exponential, exponential, linear, model.Policy{}},
		"margin":      {exponential, dist.Weibull{Shape: 5, Scale: 3}, linear, model.Policy{T: 30, Margin: 6}},
		"wide margin": {exponential, exponential, linear, model.Policy{Margin: 60}},
		"slow draws":  {dist.Lognormal{Sigma: 2}, dist.Gamma{Shape: 0.2, Scale: 1}, strength.Exponential{Initial: 9, Rate: 0.04}, model.Policy{T: 60}},
		"one shock":   {exponential, exponential, strength.Constant(3), model.Policy{N: 1}},
		"long":        {exponential, exponential, strength.Constant(600), model.Policy{Z: 598}},
		"tie at T":    {tenth, exponential, strength.Constant(9), model.Policy{T: 0.3, N: 3}},
		"tie at Z":    {exponential, tenth, strength.Constant(9), model.Policy{Z: 0.8, N: 8}},
		"fatal tie":   {tenth, tenth, strength.Constant(0.8), model.Policy{T: 0.8, Z: 0.8}},
		"scanned":     {exponential, exponential, strength.Func(linear.At), model.Policy{T: 30}},
		"huge":        {dist.Pareto{Shape: 0.1, Scale: 1}, dist.Pareto{Shape: 0.1, Scale: 1e-9}, linear, model.Policy{T: 40}},
	} {
		m := model.Model{Arrivals: arrivals.Renewal{Gaps: c.gaps}, Damage: damage.IID{Dist: c.sizes}, Strength: c.strength}
		_, err := With(t.Context(), m, []model.Policy{c.policy}, Settings{Seed: 1, Workers: 1}, func(plan *Plan) error {
			return Blocks[struct{}]{
				Last: 2000, Size: 997, Merge: func(*struct{}, int) {},
				NewFiller: func(w *Walker) func(*struct{}, int, int) {
					w.KeepControls(true, true)
					batch := w.NewBatch(w.Policy(0))
					if w.CanBatch(batch.policy) == (name == "wide margin") {
						t.Errorf("%s: CanBatch is %v", name, w.CanBatch(batch.policy))
					}
					return func(_ *struct{}, lo, hi int) { checkBatch(t, name, batch, lo, hi) }
				},
			}.Run(plan)
		})
		if err != nil {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func checkBatch(t *testing.T, name string, b *Batch, lo, hi int) {
	var ends Ends
	for w := b.walker; lo < hi && w.CanBatch(b.policy); {
		for j := range b.Walk(lo, hi, &ends, true) {
			inBulk := end{ending: ends.Endings[j], age: ends.Ages[j]}
			for i := range inBulk.controls {
				inBulk.controls[i] = ends.Controls[i][j]
			}
			b.Start(lo, hi)
			started := endOf(w, b.policy)
			w.Start(lo)
			if want := endOf(w, b.policy); inBulk != want || started != want {
				t.Errorf("%s: unit %d ends %v alone, %v in bulk and %v once started", name, lo, want, inBulk, started)
				return
			}
			lo++
		}
	}
}
