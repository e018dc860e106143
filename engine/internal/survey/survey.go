// Package survey follows a few units of a model, to tell a search where to look.
// That is why a search needs no bounds, and works in any units.
package survey

import (
	"context"
	"math"
	"slices"

	"dmgsh/engine/internal/cost"
	"dmgsh/engine/internal/walk"
	"dmgsh/engine/model"
	"dmgsh/engine/strength"
)

// Findings are the scales of a model.
type Findings struct {
	// Seen holds the rising positive values that units pass through, and Steps those that many meet exactly.
	Seen, Steps ByQuantity
	// CheapAges lie in brief windows of a low price.
	CheapAges []float64
	// Shocks is the mean number in a cycle.
	Shocks float64
	// FailureCost is the most that a unit's failure cost, with its downtime, and
	// PlannedCost the most that a replacement by age would have. Each is 0 if it is not known.
	FailureCost, PlannedCost float64
}

// ByQuantity holds values for each thing that a trigger can measure.
type ByQuantity [model.Reserve + 1][]float64

const (
	// Units is enough to place the quantiles of a first grid, and FewUnits to tell the length of a cycle.
	Units, FewUnits = 256, 8
	// mostShocks cuts a survey of very long cycles short, though not below FewUnits.
	mostShocks = 2_000_000
)

// follow does work with one walker under policy. It may start again.
func follow(ctx context.Context, m model.Model, policy model.Policy, s walk.Settings, work func(*walk.Walker)) error {
	_, err := walk.With(ctx, m, []model.Policy{policy}, s, func(plan *walk.Plan) error { return plan.Alone(work) })
	return err
}

// Run follows up to the given number of units under policy.
func Run(ctx context.Context, m model.Model, policy model.Policy, s walk.Settings, units int) (found Findings, err error) {
	err = follow(ctx, m, policy, s, func(w *walk.Walker) {
		found = Findings{}
		followed := found.fill(w, units)
		if m.Prices.T != nil {
			found.CheapAges = findCheapAges(w, *w.Policy(0), followed)
		}
	})
	if curve, ok := m.Strength.(strength.Solver); ok && err == nil {
		found.addWearOutAges(curve)
	}
	return found, err
}

// Events returns the mean number of shocks, inspections and repairs in a few cycles.
func Events(ctx context.Context, m model.Model, policy model.Policy, s walk.Settings) (mean float64, err error) {
	err = follow(ctx, m, policy, s, func(w *walk.Walker) {
		followed, events := w.Policy(0), 0
		for unit := range FewUnits {
			w.Start(unit)
			w.Walk(followed)
			events += w.Shocks + w.Inspections + w.Repairs
		}
		mean = float64(events) / FewUnits
	})
	return mean, err
}

// fill returns how many units it followed.
func (f *Findings) fill(w *walk.Walker, units int) int {
	var met ByQuantity
	latest := *w.Policy(0)
	unit := 0
	for ; unit < units && (unit < FewUnits || f.Shocks < mostShocks); unit++ {
		w.Start(unit)
		cause := w.Walk(&latest)
		if cause != walk.ByT {
			met[model.Age] = append(met[model.Age], w.Age)
		}
		if cause == walk.Failure {
			f.noteFailure(w, &met)
		}
		f.Shocks += float64(w.Shocks)
		f.note(model.Total, w.Total)
		f.lookAlong(w, latest, unit, &met)
	}
	f.Shocks /= float64(unit)
	f.Steps = repeatedIn(met)
	if f.HasSteps() { // most models have none, and are spared the closer look
		f.Steps = findSteps(w, unit, met)
	}
	for _, seen := range f.Seen {
		slices.Sort(seen)
	}
	return unit
}

func (f *Findings) note(q model.Quantity, x float64) {
	if x > 0 && x <= math.MaxFloat64/16 { // a search reaches out to a few times the highest
		f.Seen[q] = append(f.Seen[q], x)
	}
}

// noteFailure takes in a unit that has just failed. If a drop of its strength did that,
// a margin of the drop's size would have spared it, and so would a Z at what is left.
func (f *Findings) noteFailure(w *walk.Walker, met *ByQuantity) {
	f.FailureCost = max(f.FailureCost, costOf(w, cost.Failure))
	before, after := w.StrengthAt(w.Age*(1-4*walk.Tie)), w.StrengthAt(w.Age)
	if before-after > Clearance*w.StrengthAt(0) {
		met[model.Reserve], met[model.Total] = append(met[model.Reserve], before-after), append(met[model.Total], after)
	}
}

// costOf returns what it costs to end the cycle now. That is 0 if a price gives an error, as no policy may come to ask it.
func costOf(w *walk.Walker, ending cost.Ending) (price float64) {
	w.Attempt(func() {
		var before, after walk.Bill
		w.BillSoFar(&before)
		w.Replace(&after, ending)
		price = after.Cost - before.Cost
	})
	return price
}

// lookAlong lives the unit that has just ended again, to look in at a point along the
// way and just before the end. Multiples of the golden ratio spread those points evenly.
func (f *Findings) lookAlong(w *walk.Walker, early walk.Policy, unit int, met *ByQuantity) {
	end, shocks := w.Age, 0
	_, along := math.Modf(float64(unit+1) * math.Phi)
	w.Start(unit)
	for _, fraction := range []float64{along, 1 - 1e-9} {
		early.T = fraction * end
		if w.Walk(&early) != walk.ByT {
			return
		}
		f.PlannedCost = max(f.PlannedCost, costOf(w, cost.AtT))
		f.note(model.Age, w.Age)
		f.note(model.Shocks, float64(w.Shocks+1))
		f.note(model.Total, w.Total)
		f.note(model.Reserve, w.StrengthAt(w.Age)-w.Total)
		if w.Shocks > shocks {
			met[model.Age], met[model.Total] = append(met[model.Age], w.LastShock), append(met[model.Total], w.Total)
		}
		shocks = w.Shocks
	}
}
