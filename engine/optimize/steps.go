package optimize

import (
	"context"
	"math"
	"slices"

	"dmgsh/engine/internal/walk"
	"dmgsh/engine/model"
	"dmgsh/engine/search"
	"dmgsh/engine/strength"
	"dmgsh/internal/numeric"
)

// A step is a value of a trigger that many units meet exactly: an age at which
// they take a shock or wear out, or a total or margin that they stop at. The rate
// jumps there, so the best policy tends to lie right beside one.

// findSteps follows units shock by shock. It adds what they meet to met, and
// returns the steps.
func findSteps(w *walk.Walker, units int, met byQuantity) byQuantity {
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
// the total. Too few units end at any one of them for the pilot to be sure to see it.
func (p *pilot) addWearOutAges(curve strength.Solver) {
	ages, oldest := p.steps[model.Age], highest(p.seen[model.Age])
	for _, total := range p.steps[model.Total] {
		age := curve.Crossing(total, 0, oldest)
		if age > 0 && age <= oldest {
			ages = append(ages, age)
		}
	}
	p.steps[model.Age] = slices.CompactFunc(distinct(ages), func(a, b float64) bool { return math.Abs(a-b) < a*stepClearance })
}

// repeatedIn returns, for each quantity, the rising positive values
// that were met more often than one unit can explain.
func repeatedIn(met byQuantity) (steps byQuantity) {
	const times = 3
	for q, xs := range met {
		slices.Sort(xs)
		for i := times - 1; i < len(xs); i++ {
			x := xs[i]
			repeated := x > 0 && x <= math.MaxFloat64/16 && x <= xs[i-times+1]*(1+walk.Tie)
			if repeated && x > highest(steps[q])*(1+stepClearance) {
				steps[q] = append(steps[q], x)
			}
		}
	}
	return steps
}

// stepClearance is the relative distance from a step that counts as right beside
// it. It is far outside the tolerance within which either method sees a tie.
const stepClearance = 1e-7

// beside returns the values that lie right beside the steps of t. Just after an
// age, units are worse off than just before it, so an age has only the earlier side.
func beside(t model.Trigger, steps []float64) (values []float64) {
	for _, x := range steps {
		clearance := x * stepClearance
		values = append(values, rounded(x-clearance, clearance))
		if measure(t) != model.Age {
			values = append(values, rounded(x+clearance, clearance))
		}
	}
	return values
}

// nearest returns at most count of the rising values, from around x.
func nearest(rising []float64, x float64, count int) []float64 {
	i, _ := slices.BinarySearch(rising, x)
	from := max(min(i-count/2, len(rising)-count), 0)
	return rising[from:min(from+count, len(rising))]
}

// trySteps looks for a better plateau than the search found, which looks mostly
// around itself. It starts from the best policy for each set of triggers, and
// zooms in on any new winner until rates differ by the fraction flat.
func (s *space) trySteps(ctx context.Context, flat float64) error {
	const mostRounds = 3
	old, err := s.winner()
	if err != nil || !s.pilot.hasSteps() {
		return err
	}
	if err := s.tryFewer(); err != nil {
		return err
	}
	for _, c := range s.candidates() {
		for range mostRounds {
			before := c.rate
			for k := range s.scales {
				c, err = s.bestAlong(&s.scales[k], c)
				if err != nil {
					return err
				}
			}
			if c.rate >= before*(1-flat) {
				break
			}
		}
	}
	best, err := s.winner()
	if err != nil || best.rate >= old.rate*(1-flat) {
		return err
	}
	from := spot{rate: best.rate}
	for _, scale := range s.scales {
		from.x = append(from.x, scale.coordinate(scale.trigger.Get(best.policy)))
	}
	_, _, err = s.descend(ctx, from, search.Options{Radius: 1.0 / scaleMarks, Flat: flat})
	return err
}

// bestAlong returns c with one trigger moved to its cheapest mark or step.
func (s *space) bestAlong(scale *scale, c candidate) (candidate, error) {
	const mostSteps = 128
	t := scale.trigger
	values := beside(t, nearest(s.pilot.steps[measure(t)], t.Get(c.policy), mostSteps))
	for _, mark := range scale.marks {
		x := scale.value(mark)
		if x > 0 || x == t.Never() {
			values = append(values, x)
		}
	}
	// Near a step that the pilot saw lie others, which too few units meet for it to see.
	if x := t.Get(c.policy); s.pilot.steps[measure(t)] != nil && x != t.Never() {
		values = append(values, numeric.Spaced(0.98*x, 1.02*x, 20, false)...)
	}
	probes, err := s.probe(c.policy, t, values)
	for _, p := range probes {
		if p.rate < c.rate {
			c.policy, c.rate = t.Set(c.policy, p.value), p.rate
		}
	}
	return c, err
}
