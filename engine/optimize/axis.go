package optimize

import (
	"cmp"
	"math"
	"slices"

	"dmgsh/engine/model"
	"dmgsh/internal/numeric"
)

// An axis holds the values of one trigger that a pass of the surface tries.
type axis struct {
	trigger model.Trigger
	bounds  Bounds
	// values run from the earliest replacement to the latest that the bounds allow.
	values []float64
	steps  []float64
}

// newAxis spreads about count values over what units pass through, by quantiles,
// so that any units and heavy tails are served alike.
func newAxis(t model.Trigger, bounds Bounds, seen []float64, count int) axis {
	a := axis{trigger: t, bounds: bounds}
	var values []float64
	first, _ := slices.BinarySearch(seen, bounds.Lo)
	if first < len(seen) {
		seen = seen[first:]
		for k := 1; k <= count; k++ {
			values = append(values, seen[(len(seen)-1)*k/count])
		}
		// Quantiles are sparse at the ends, where a dear or a cheap failure puts the optimum.
		low, high := values[0], values[count-1]
		values = append(values, low/2, low/4, low/16, low/256, high*1.5, (high+values[count-2])/2)
		if measure(t) == model.Shocks && high < float64(count) {
			values = append(values, between(0, high+2, int(high)+1)...)
		}
	}
	if len(values) < count || bounds.Lo > 0 {
		values = append(values, between(bounds.Lo, bounds.Lo+min(bounds.Hi-bounds.Lo, max(bounds.Lo, highest(seen))), count/4)...)
	}
	return a.with(a.tidied(values))
}

func highest(rising []float64) float64 {
	if len(rising) == 0 {
		return 0
	}
	return rising[len(rising)-1]
}

// distinct sorts values and drops the repeats.
func distinct[X cmp.Ordered](values []X) []X {
	slices.Sort(values)
	return slices.Compact(values)
}

// between returns n values evenly spaced strictly between a and b.
func between(a, b float64, n int) []float64 {
	values := make([]float64, n)
	for k := range values {
		values[k] = a + (b-a)*(float64(k+1)/float64(n+1))
	}
	return values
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
		if measure(a.trigger) == model.Shocks {
			tidy[k] = math.Round(min(x, math.MaxInt32))
		} else if x > 0 {
			tidy[k] = rounded(x, gap/2)
		}
	}
	return tidy
}

// rounded returns x to the last decimal place that is at most step, and to at most 9 digits.
func rounded(x, step float64) float64 {
	decimals := math.Floor(math.Log10(x)) - math.Floor(math.Log10(step))
	return numeric.Rounded(x, int(min(decimals, 8))+1)
}

// with returns a with the given values and its bounds, in order.
func (a axis) with(values []float64) axis {
	values = slices.DeleteFunc(append(values, a.bounds.Lo, a.bounds.Hi), func(x float64) bool {
		return x != a.trigger.Never() && !(x > 0 && x <= math.MaxFloat64) || x < a.bounds.Lo || x > a.bounds.Hi
	})
	a.values = distinct(values)
	if measure(a.trigger) == model.Reserve {
		slices.Reverse(a.values)
	}
	return a
}

// around returns the values on each side of value i. Where the axis is open, it
// reaches out past the last finite value.
func (a axis) around(i int) (lo, hi float64) {
	lo, hi = a.values[max(i-1, 0)], a.values[min(i+1, len(a.values)-1)]
	falling := measure(a.trigger) == model.Reserve
	switch {
	case falling && i == 0:
		return hi, min(2*lo, a.bounds.Hi)
	case falling:
		return hi, lo
	case i == 0:
		lo = a.bounds.Lo
	}
	if math.IsInf(hi, 1) {
		hi = max(lo, 2*highest(a.values[:len(a.values)-1]))
	}
	return lo, hi
}

// withSteps returns a with the values beside the steps, or an even choice of them.
func (a axis) withSteps(steps []float64) axis {
	a.steps = steps
	count := len(a.values)
	if measure(a.trigger) != model.Age {
		count /= 2 // each has two sides
	}
	if len(steps) > 2*count {
		count /= 2 // so many are each light, and the zoom finds those near the optimum
	}
	return a.with(append(a.values, beside(a.trigger, evenChoice(steps, max(count, 2)))...))
}

// stepBetween reports whether value i lies right beside a step that parts it from value j.
func (a axis) stepBetween(i, j int) bool {
	x, y := a.values[i], a.values[j]
	return y == 0 || slices.ContainsFunc(nearest(a.steps, x, 2), func(step float64) bool {
		return math.Abs(x-step) < 2*stepClearance*step && (x < step) != (y < step)
	})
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

// kept returns the values worth another pass: the leaders with their neighbours,
// and about count of those near which the least rate, in profile, is at most limit.
func (a axis) kept(profile []float64, limit float64, leaders []int, count int) []float64 {
	var live, values []float64
	for i, x := range a.values {
		if slices.Min(profile[max(i-1, 0):min(i+2, len(profile))]) <= limit {
			live = append(live, x)
		}
	}
	for _, i := range leaders {
		values = append(values, a.values[max(i-1, 0):min(i+2, len(a.values))]...)
	}
	return append(values, evenChoice(live, count)...)
}

// closeTo returns about count new values, shared among the surroundings of the centres.
func (a axis) closeTo(centres []int, count int) (values []float64) {
	centres = distinct(centres)
	for _, centre := range centres {
		lo, hi := a.around(centre)
		if lo < hi {
			values = append(values, lo, a.values[centre], hi)
			values = append(values, a.tidied(between(lo, hi, max(count/len(centres), 6)))...)
			values = append(values, beside(a.trigger, nearest(a.steps, a.values[centre], 4))...)
		}
	}
	return values
}

// settled reports whether value i needs no closer neighbours: it is a bound, or
// there is no room for any.
func (a axis) settled(i int) bool {
	x := a.values[i]
	lo, hi := a.around(i)
	onBound := x == a.bounds.Lo && x > 0 || x == a.bounds.Hi && !math.IsInf(x, 1)
	return onBound || measure(a.trigger) == model.Shocks && hi-lo <= 2 || hi-lo <= 1e-6*hi
}
