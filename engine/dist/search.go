package dist

import "math"

// searchQuantile finds d's quantile p, which lies in [lo, hi], from its CDF or survival.
func searchQuantile(d Dist, p, lo, hi float64) float64 {
	switch p {
	case 0:
		return lo
	case 1:
		return hi
	}
	if p > 0.99 {
		return least(lo, hi, func(x float64) bool { return d.Survival(x) <= 1-p })
	}
	return least(lo, hi, func(x float64) bool { return d.CDF(x) >= p })
}

// least returns the first float64 in [lo, hi] from which reached holds, or hi.
// It halves the count of floats in between, so 64 steps serve any units.
func least(lo, hi float64, reached func(x float64) bool) float64 {
	a, b := rank(lo), rank(hi)
	for a < b {
		if mid := a + (b-a)/2; reached(unrank(mid)) {
			b = mid
		} else {
			a = mid + 1
		}
	}
	if x := unrank(b); x != 0 {
		return x
	}
	return 0 // never −0
}

// leastAbove is least from lo ≥ 0 up to +Inf. It asks about nothing far beyond the answer.
func leastAbove(lo float64, reached func(x float64) bool) float64 {
	hi := 2 * lo
	if lo == 0 {
		hi = 1
	}
	for !math.IsInf(hi, 1) && !reached(hi) {
		lo, hi = hi, 2*hi
	}
	return least(lo, hi, reached)
}

// before is the float64 just below x.
func before(x float64) float64 { return math.Nextafter(x, math.Inf(-1)) }

// rank numbers the floats in rising order, and unrank undoes it.
func rank(x float64) uint64 {
	if math.Signbit(x) {
		return ^math.Float64bits(x)
	}
	return math.Float64bits(x) | 1<<63
}

func unrank(n uint64) float64 {
	if n < 1<<63 {
		return math.Float64frombits(^n)
	}
	return math.Float64frombits(n &^ (1 << 63))
}

func clamp(x, lo, hi float64) float64 { return min(max(x, lo), hi) }
