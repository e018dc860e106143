package walk

import (
	"math"
	"testing"

	"dmgsh/engine/arrivals"
	"dmgsh/engine/damage"
	"dmgsh/engine/dist"
	"dmgsh/engine/internal/mathx/splitmix"
	"dmgsh/engine/model"
	"dmgsh/engine/strength"
)

// withWalker calls use with a walker for m, and the limits that let a unit run to failure.
func withWalker(t *testing.T, m model.Model, use func(w *Walker, never Limits)) {
	t.Helper()
	_, err := With(t.Context(), m, []model.Policy{{}}, Settings{Seed: 1, Workers: 1}, func(p *Plan) error {
		return Blocks[struct{}]{
			Last: 1, Size: 1, Merge: func(*struct{}, int) {},
			NewFiller: func(w *Walker) func(*struct{}, int, int) {
				return func(*struct{}, int, int) { use(w, w.Policy(0).Limits) }
			},
		}.Run(p)
	})
	if err != nil {
		t.Fatal(err)
	}
}

func TestBranchKeepsThePastAndTheLawOfTheFuture(t *testing.T) {
	gaps, sizes := arrivals.Renewal{Gaps: dist.Weibull{Shape: 3, Scale: 4}}, damage.IID{Dist: dist.Exponential{Rate: 0.5}}
	hawkes := arrivals.Hawkes{Base: 0.3, Jump: 0.5, Decay: 1}
	for name, m := range map[string]model.Model{
		"renewal": {Arrivals: gaps, Damage: sizes, Strength: strength.Constant(8)},
		"frailty": {Arrivals: hawkes, Damage: damage.Common{Shared: sizes.Dist, Own: sizes.Dist}, Strength: strength.Constant(30)},
		"sources": {Sources: []model.Source{{Arrivals: gaps, Damage: sizes}, {Arrivals: hawkes, Damage: sizes}}, Strength: strength.Constant(30)},
	} {
		withWalker(t, m, func(w *Walker, never Limits) {
			pause := never
			pause.T = 6
			life := func(unit int, branch uint64) (paused model.State, end float64) {
				w.Start(unit)
				if w.Advance(&pause) == Failure {
					return w.State, w.Age
				}
				paused = w.State
				if branch > 0 {
					w.Branch(splitmix.Derive(branch, uint64(unit)))
				}
				w.Advance(&never)
				return paused, w.Age
			}
			const units = 4000
			sum, squares, moved := 0.0, 0.0, 0
			for unit := range units {
				past, plain := life(unit, 0)
				samePast, branched := life(unit, 1)
				if _, again := life(unit, 1); again != branched || past.Total != samePast.Total {
					t.Fatalf("%s: unit %d does not replay", name, unit)
				}
				sum, squares = sum+branched-plain, squares+(branched-plain)*(branched-plain)
				if branched != plain {
					moved++
				}
			}
			if math.Abs(sum) > 4*math.Sqrt(squares) || moved < units/2 {
				t.Errorf("%s: branching moved %d lives, and their mean by %.1f standard errors", name, moved, sum/math.Sqrt(squares))
			}
		})
	}
}
