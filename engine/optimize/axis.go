package optimize

import (
	"math"
	"slices"

	"dmgsh/engine/internal/survey"
	"dmgsh/engine/model"
)

// An axis holds the values of one trigger that a scan tries.
type axis struct {
	*variable
	// values run from the earliest replacement to the latest that the bounds allow.
	values []float64
}

// newAxis spreads about count values over what units pass through, by quantiles,
// so that any units and heavy tails are served alike. It adds those beside the steps.
func newAxis(v *variable, count int) axis {
	a := axis{variable: v}
	var values []float64
	first, _ := slices.BinarySearch(v.seen, v.Lo)
	seen := v.seen[first:]
	if len(seen) > 0 {
		for k := 1; k <= count; k++ {
			values = append(values, seen[(len(seen)-1)*k/count])
		}
		// Quantiles are sparse at the ends, where a dear or a cheap failure puts the optimum.
		low, high := values[0], values[count-1]
		values = append(values, low/2, low/4, low/16, low/256, high*1.5, (high+values[count-2])/2)
		if v.whole && high < float64(count) {
			values = append(values, between(0, high+2, int(high)+1)...)
		}
	}
	if len(values) < count || v.Lo > 0 {
		values = append(values, between(v.Lo, v.Lo+min(v.Hi-v.Lo, max(v.Lo, survey.Highest(v.seen))), count/4)...)
	}
	a = a.with(a.tidied(values))

	count = len(a.values)
	if measure(v.trigger) != model.Age {
		count /= 2 // each step has two sides
	}
	if len(v.steps) > 2*count {
		count /= 2 // so many are each light, and the zoom finds those near the optimum
	}
	return a.with(append(a.values, v.beside(evenChoice(v.steps, max(count, 2)))...))
}

// between returns n values evenly spaced strictly between a and b.
func between(a, b float64, n int) []float64 {
	values := make([]float64, n)
	for k := range values {
		values[k] = a + (b-a)*(float64(k+1)/float64(n+1))
	}
	return values
}

// evenChoice returns at most count of xs, from the first to the last.
func evenChoice(xs []float64, count int) []float64 {
	if len(xs) <= count {
		return xs
	}
	chosen := make([]float64, count)
	for k := range chosen {
		chosen[k] = xs[(len(xs)-1)*k/(count-1)]
	}
	return chosen
}

// tidied rounds values to no more digits than their spacing needs, so that the
// policy that is printed is the one that was priced.
func (a axis) tidied(values []float64) []float64 {
	values = distinct(values)
	tidy := make([]float64, len(values))
	for k, x := range values {
		gap := x / 10
		if k > 0 {
			gap = min(gap, x-values[k-1])
		}
		if k+1 < len(values) {
			gap = min(gap, values[k+1]-x)
		}
		if a.whole {
			tidy[k] = math.Round(min(x, math.MaxInt32))
		} else if x > 0 {
			tidy[k] = rounded(x, gap/2)
		}
	}
	return tidy
}

// with returns a with the given values and its bounds, in order.
func (a axis) with(values []float64) axis {
	a.values = distinct(slices.DeleteFunc(append(values, a.Lo, a.Hi), func(x float64) bool { return !a.holds(x) || x > math.MaxFloat64 && x != a.never }))
	if a.falling {
		slices.Reverse(a.values)
	}
	return a
}

// bracket returns the values on each side of value i. Where the axis is open, it
// reaches out past the last finite value.
func (a axis) bracket(i int) (lo, hi float64) {
	lo, hi = a.values[max(i-1, 0)], a.values[min(i+1, len(a.values)-1)]
	switch {
	case a.falling && i == 0:
		return hi, min(2*lo, a.Hi)
	case a.falling:
		return hi, lo
	case i == 0:
		lo = a.Lo
	}
	if math.IsInf(hi, 1) {
		hi = max(lo, 2*survey.Highest(a.values[:len(a.values)-1]))
	}
	return lo, hi
}

// stepBetween reports whether value i lies right beside a step that parts it from value j.
func (a axis) stepBetween(i, j int) bool {
	x, y := a.values[i], a.values[j]
	return y == 0 || slices.ContainsFunc(a.nearestSteps(x, 2), func(step float64) bool {
		return math.Abs(x-step) < 2*survey.Clearance*step && (x < step) != (y < step)
	})
}

// closeTo returns about count new values, shared among the surroundings of the centres.
func (a axis) closeTo(centres []int, count int) (values []float64) {
	const leastEach, mostSteps = 6, 4
	centres = distinct(centres)
	for _, centre := range centres {
		lo, hi := a.bracket(centre)
		if lo < hi {
			values = append(values, lo, a.values[centre], hi)
			values = append(values, a.tidied(between(lo, hi, max(count/len(centres), leastEach)))...)
			values = append(values, a.beside(a.nearestSteps(a.values[centre], mostSteps))...)
		}
	}
	return values
}

// settled reports whether value i needs no closer neighbours: it is a bound, or
// there is no room for any.
func (a axis) settled(i int) bool {
	x := a.values[i]
	lo, hi := a.bracket(i)
	onBound := x == a.Lo && x > 0 || x == a.Hi && !math.IsInf(x, 1)
	return onBound || a.whole && hi-lo <= 2 || hi-lo <= 1e-6*hi
}
