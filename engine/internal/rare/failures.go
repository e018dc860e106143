package rare

import (
	"dmgsh/engine/internal/cost"
	"dmgsh/engine/internal/walk"
)

// A Failure stands for a share of the failures under a policy. An earlier policy has
// it too, unless one of its triggers fires first, so one list serves them all.
type Failure struct {
	Before Progress
	// Cost and Length are what it adds to the discounted means of a cycle, over a
	// replacement by T at the same age.
	Cost, Length float64
}

// Failures walks tilted units under the plan's policy number k, and lists those that fail.
func (g *Guide) Failures(plan *walk.Plan, k, units int) (all []Failure, err error) {
	err = walk.Blocks[[]Failure]{
		Last: units, Size: 500,
		NewFiller: func(w *walk.Walker) func(*[]Failure, int, int) {
			tilted := g.NewWalker(plan, w, k)
			var failed, planned walk.Bill
			pay := func() {
				tilted.Replace(&failed, cost.Failure)
				tilted.Replace(&planned, cost.AtT)
			}
			return func(block *[]Failure, lo, hi int) {
				*block = (*block)[:0]
				for unit := lo; unit < hi; unit++ {
					if cause, weight := tilted.Live(FreeSeries, unit); cause == walk.Failure && tilted.Attempt(pay) {
						weight /= float64(units)
						*block = append(*block, Failure{tilted.Before, weight * (failed.Present - planned.Present), weight * (failed.Length - planned.Length)})
					}
				}
			}
		},
		Merge: func(block *[]Failure, _ int) { all = append(all, *block...) },
	}.Run(plan)
	return all, err
}

// Spares reports whether a policy with these triggers replaces the unit before it fails.
func (f *Failure) Spares(triggers Progress) bool {
	const late = 1 + walk.Tie
	b := &f.Before
	return b.Age > triggers.Age*late || b.Shocks >= triggers.Shocks || b.Total*late >= triggers.Total ||
		triggers.Reserve > 0 && b.Reserve <= triggers.Reserve*late
}
