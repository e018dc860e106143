// Package special holds the special functions behind the distributions. They
// keep their relative accuracy far into both tails, which gonum's do not.
package special

import "math"

const eulerGamma = 0.57721566490153286061

// Log is math.Log, mended for subnormal x, which amd64's version gets wrong.
func Log(x float64) float64 {
	if x < 0x1p-1022 {
		return math.Log(x*0x1p64) - 64*math.Ln2
	}
	return math.Log(x)
}

// LogRatio is ln(x/y), also where x is close to y or the ratio is out of range.
func LogRatio(x, y float64) float64 {
	switch ratio := x / y; {
	case 0.5 < ratio && ratio < 2:
		return math.Log1p((x - y) / y)
	case 0x1p-1022 < ratio && ratio <= math.MaxFloat64:
		return math.Log(ratio)
	}
	return Log(x) - Log(y)
}

// LogFactorial is ln Γ(1 + a) for a ≥ 0, also where 1 + a rounds.
func LogFactorial(a float64) float64 {
	sum := 1 + a
	if sum == 1 {
		return -eulerGamma * a
	}
	value, _ := math.Lgamma(sum)
	if 0.1 < a && a < 0.25 { // math.Lgamma is off by 4e-15 at 1.193
		value = math.Log(math.Gamma(sum))
	}
	if a < 0.5 {
		value *= a / (sum - 1)
	}
	return value
}

// deviance is λ − 1 − ln λ for λ = x/a, without cancellation near λ = 1.
func deviance(a, x float64) float64 {
	d := (x - a) / a
	if math.Abs(d) > 0.25 {
		return d - LogRatio(x, a)
	}
	// ln(1 + d) = 2(w + w³/3 + w⁵/5 + …)
	w := d / (2 + d)
	s := w * w
	odd := 1./3 + s*(1./5+s*(1./7+s*(1./9+s*(1./11+s*(1./13+s*(1./15+s*(1./17+s*(1./19))))))))
	return w * (d - 2*s*odd)
}

// stirlingError is ln Γ(1 + a) − ln(√(2πa)·(a/e)^a), for a ≥ largeShape.
func stirlingError(a float64) float64 {
	s := 1 / (a * a)
	return (1./12 - s*(1./360-s*(1./1260-s*(1./1680-s*(1./1188))))) / a
}
