// Package numeric holds the little arithmetic that the engine and the binding share.
package numeric

import (
	"math"
	"strconv"
	"strings"
)

// Z95 is the half-width of a 95% interval, in standard errors.
const Z95 = 1.959963984540054

// Spaced returns n values from first to last: in even ratios if log is set and both are above 0.
func Spaced(first, last float64, n int, log bool) []float64 {
	values := make([]float64, n)
	for k := range values {
		share := float64(k) / float64(max(n-1, 1))
		values[k] = first*(1-share) + last*share
		if log && first > 0 && last > 0 {
			values[k] = math.Pow(first, 1-share) * math.Pow(last, share)
		}
	}
	return values
}

// Rounded returns x to so many significant digits.
func Rounded(x float64, digits int) float64 {
	x, _ = strconv.ParseFloat(strconv.FormatFloat(x, 'g', digits, 64), 64)
	return x
}

// Scientific returns the mantissa and exponent of a finite x that is rounded to so
// many significant digits. With 0 it takes as many as are needed to read x back.
func Scientific(x float64, digits int) (mantissa string, exponent int) {
	mantissa, power, _ := strings.Cut(strconv.FormatFloat(x, 'e', digits-1, 64), "e")
	exponent, _ = strconv.Atoi(power)
	return mantissa, exponent
}

// Least returns the first float64 in [lo, hi] from which reached holds, or hi.
// It halves the count of floats in between, so 64 steps serve any units.
func Least(lo, hi float64, reached func(x float64) bool) float64 {
	a, b := rank(lo), rank(hi)
	for a < b {
		mid := a + (b-a)/2
		if reached(unrank(mid)) {
			b = mid
		} else {
			a = mid + 1
		}
	}
	return unrank(b) + 0 // the sum turns −0 into 0
}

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
