package survey

import (
	"math"
	"slices"

	"dmgsh/engine/internal/walk"
	"dmgsh/engine/model"
	"dmgsh/engine/strength"
)

// A step is a value of a trigger that many units meet exactly: an age at which
// they take a shock or wear out, or a total or margin that they stop at. The rate
// jumps there, so the best policy tends to lie right beside one.

// Clearance is the relative distance from a step that counts as right beside
// it. It is far outside the tolerance within which either method sees a tie.
const Clearance = 1e-7

// HasSteps reports whether any quantity has a step.
func (f *Findings) HasSteps() bool {
	return slices.ContainsFunc(f.Steps[:], func(steps []float64) bool { return steps != nil })
}

// findSteps follows units shock by shock. It adds what they meet to met, and
// returns the steps.
func findSteps(w *walk.Walker, units int, met ByQuantity) ByQuantity {
	const mostShocks, leastUnits = 20_000, 4
	latest := w.Policy(0).Limits
	for unit, shocks := units, 0; unit < 2*units && (unit < units+leastUnits || shocks < mostShocks); unit++ {
		w.Start(unit)
		next := latest
		for next.N = 1; next.N <= min(latest.N, mostShocks); next.N++ {
			age, total := w.Age, w.Total
			cause := w.Advance(&next)
			left := w.StrengthAt(w.Age)
			if left < w.StrengthAt(age) {
				met[model.Reserve] = append(met[model.Reserve], left-total) // as wear left it before the shock
			}
			if cause != walk.ByN {
				break
			}
			// A unit that stays put must not pass for several that meet.
			if w.Age > age {
				met[model.Age] = append(met[model.Age], w.Age)
			}
			if w.Total > total {
				met[model.Total] = append(met[model.Total], w.Total)
				met[model.Reserve] = append(met[model.Reserve], left-w.Total)
			}
		}
		shocks += w.Shocks
	}
	return repeatedIn(met)
}

// addWearOutAges adds the ages at which the strength comes down to each step of
// the total. Too few units end at any one of them for a survey to be sure to see it.
func (f *Findings) addWearOutAges(curve strength.Solver) {
	ages, oldest := f.Steps[model.Age], Highest(f.Seen[model.Age])
	for _, total := range f.Steps[model.Total] {
		age := curve.Crossing(total, 0, oldest)
		if age > 0 && age <= oldest {
			ages = append(ages, age)
		}
	}
	slices.Sort(ages)
	f.Steps[model.Age] = slices.CompactFunc(ages, func(a, b float64) bool { return math.Abs(a-b) < a*Clearance })
}

// repeatedIn returns, for each quantity, the rising positive values
// that were met more often than one unit can explain.
func repeatedIn(met ByQuantity) (steps ByQuantity) {
	const times = 3
	for q, xs := range met {
		slices.Sort(xs)
		for i := times - 1; i < len(xs); i++ {
			x := xs[i]
			repeated := x > 0 && x <= math.MaxFloat64/16 && x <= xs[i-times+1]*(1+walk.Tie)
			if repeated && x > Highest(steps[q])*(1+Clearance) {
				steps[q] = append(steps[q], x)
			}
		}
	}
	return steps
}

// Highest returns the last of some rising values, or 0 if there are none.
func Highest(rising []float64) float64 {
	if len(rising) == 0 {
		return 0
	}
	return rising[len(rising)-1]
}
