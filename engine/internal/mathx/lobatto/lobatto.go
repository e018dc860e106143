// Package lobatto integrates functions that may have steps.
package lobatto

import "math"

// Integrate is adaptive Lobatto quadrature, to an absolute tolerance for each
// piece. The rule takes in both ends and the split is off centre, so that no
// step in f goes unseen.
func Integrate(f func(float64) float64, a, b, tolerance float64) float64 {
	budget := 1 << 20
	return refine(f, a, b, Rule(f, a, b), tolerance, &budget)
}

// Relative is Integrate with the tolerance as a share of the integral, for an f ≥ 0
// that is called often: it gives up refining after a few thousand values.
func Relative(f func(float64) float64, a, b, tolerance float64) float64 {
	budget, whole := 1<<9, Rule(f, a, b)
	return refine(f, a, b, whole, tolerance*whole, &budget)
}

func refine(f func(float64) float64, a, b, whole, tolerance float64, budget *int) float64 {
	mid := a + 0.45*(b-a)
	left, right := Rule(f, a, mid), Rule(f, mid, b)
	*budget--
	if *budget < 0 || mid <= a || !(math.Abs(left+right-whole) > tolerance) {
		return left + right
	}
	return refine(f, a, mid, left, tolerance, budget) + refine(f, mid, b, right, tolerance, budget)
}

// Rule is the five-point rule, which is exact for polynomials up to degree 7.
func Rule(f func(float64) float64, a, b float64) float64 {
	half := (b - a) / 2
	mid, offset := a+half, half*math.Sqrt(3./7)
	return half * ((f(a)+f(b))/10 + (f(mid-offset)+f(mid+offset))*49/90 + f(mid)*32/45)
}
