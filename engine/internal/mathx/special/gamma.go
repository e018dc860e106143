package special

import "math"

const (
	// largeShape is where asymptotic expansions in the shape reach full accuracy.
	largeShape = 20
	epsilon    = 0x1p-53
)

// GammaP is the regularised lower incomplete gamma function: the CDF at x of
// the gamma distribution with shape a > 0 and scale 1.
func GammaP(a, x float64) float64 {
	p, _ := GammaPQ(a, x)
	return p
}

// GammaQ is 1 − GammaP(a, x).
func GammaQ(a, x float64) float64 {
	_, q := GammaPQ(a, x)
	return q
}

// GammaPQ returns GammaP and GammaQ for the price of one. Its time is bounded
// whatever the shape.
func GammaPQ(a, x float64) (p, q float64) {
	switch {
	case x <= 0:
		return 0, 1
	case math.IsInf(x, 1):
		return 1, 0
	}
	ratio, upper := tailOverTerm(a, x)
	tail := math.Exp(LogPoissonTerm(a, x)) * ratio
	if upper {
		return 1 - tail, tail
	}
	return tail, 1 - tail
}

// GammaLogQ is ln GammaQ(a, x), also where GammaQ underflows.
func GammaLogQ(a, x float64) float64 {
	switch {
	case x <= 0:
		return 0
	case math.IsInf(x, 1):
		return -x
	}
	return logTail(a, x, LogPoissonTerm(a, x), true)
}

// GammaHazard is the density over GammaQ(a, x) for x > 0, also where both underflow.
func GammaHazard(a, x float64) float64 {
	if ratio, upper := tailOverTerm(a, x); upper {
		return a / x / ratio
	}
	return math.Exp(GammaLogPDF(a, x) - GammaLogQ(a, x))
}

// GammaLogPDF is the log density at a finite x > 0 for shape a and scale 1.
func GammaLogPDF(a, x float64) float64 { return LogPoissonTerm(a, x) + LogRatio(a, x) }

// LogPoissonTerm is ln(x^a·e^(−x)/Γ(1 + a)) for a ≥ 0 and a finite x > 0: for
// a whole a, the log probability of a events where x are expected.
func LogPoissonTerm(a, x float64) float64 {
	if a < largeShape {
		return a*Log(x) - x - LogFactorial(a)
	}
	return -a*deviance(a, x) - stirlingError(a) - math.Log(sqrt2Pi*math.Sqrt(a))
}

// logTail is ln Q if upper is set and otherwise ln P, given LogPoissonTerm(a, x).
func logTail(a, x, logTerm float64, upper bool) float64 {
	ratio, isUpper := tailOverTerm(a, x)
	if isUpper == upper {
		return logTerm + Log(ratio)
	}
	return math.Log1p(-math.Exp(logTerm) * ratio)
}

// tailOverTerm returns a tail that is not close to 1, divided by the Poisson
// term, and whether it is the upper one.
func tailOverTerm(a, x float64) (ratio float64, upper bool) {
	switch {
	case a >= largeShape && 0.3*a < x && x < 2.35*a:
		return temme(a, x), x >= a
	case a < 1 && x < 2 && a*Log(x) > -math.Ln2:
		return smallShapeUpper(a, x), true
	case x < a+1:
		return lowerSeries(a, x), false
	}
	return upperFraction(a, x), true
}

// lowerSeries sums 1 + x/(a+1) + x²/((a+1)(a+2)) + ….
func lowerSeries(a, x float64) float64 {
	sum := 1.0
	for term := 1.0; term > epsilon*sum; sum += term {
		a++
		term *= x / a
	}
	return sum
}

// upperFraction evaluates Legendre's continued fraction as a series, by Steed's method.
func upperFraction(a, x float64) float64 {
	b := x + 1 - a
	d := 1 / b
	sum := d
	for n, term := 1.0, d; math.Abs(term) > epsilon*sum; n++ {
		b += 2
		c := n * ((n - a) * d)
		d = 1 / (b - c)
		term *= c * d
		sum += term
	}
	return a * sum
}

// smallShapeUpper serves shapes below 1, where P is close to 1 even at small x.
func smallShapeUpper(a, x float64) float64 {
	sum := 0.0
	for n, power := 1.0, -x; math.Abs(power) > epsilon*x; n++ {
		sum += power / (a + n)
		power *= -x / (n + 1)
	}
	return math.Exp(x) * (math.Expm1(LogFactorial(a)-a*Log(x)) - a*sum)
}

// temme is Temme's uniform expansion in η, where η²/2 = λ − 1 − ln λ and
// λ = x/a, for |η| up to about 1.
func temme(a, x float64) float64 {
	eta := math.Copysign(math.Sqrt(2*deviance(a, x)), x-a)
	var sum, next, afterNext float64
	inverse := 1 / a
	for n := len(temmeSeries) - 1; n >= 0; n-- {
		next, afterNext = temmeSeries[n]+float64(n+2)*inverse*afterNext, next
		sum = sum*eta + next
	}
	if x < a {
		sum = -sum
	}
	root := math.Sqrt(a)
	return (1+afterNext*inverse)*root*Mills(math.Abs(eta)*root) + sum
}

// temmeSeries holds the Taylor coefficients in η of 1/(λ − 1) − 1/η.
var temmeSeries = [...]float64{
	-0.3333333333333333, 0.08333333333333333, -0.014814814814814815, 0.0011574074074074073,
	0.0003527336860670194, -0.0001787551440329218, 3.919263178522438e-05, -2.185448510679992e-06,
	-1.85406221071516e-06, 8.296711340953087e-07, -1.7665952736826078e-07, 6.707853543401498e-09,
	1.0261809784240309e-08, -4.382036018453353e-09, 9.14769958223679e-10, -2.5514193994946248e-11,
	-5.830772132550426e-11, 2.4361948020667415e-11, -5.0276692801141755e-12, 1.1004392031956135e-13,
	3.371763262400985e-13, -1.392388722418162e-13, 2.8534893807047445e-14, -5.139111834242572e-16,
	-1.9752288294349442e-15, 8.099521156704561e-16, -1.6522531216398162e-16, 2.5305430097478883e-18,
}

// E1 is the exponential integral: that of e^(−u)/u from x > 0 up.
func E1(x float64) float64 {
	if x > 2 { // a continued fraction, from a depth at which it has settled
		tail := 0.0
		for k := 60.0; k > 0; k-- {
			tail = k * k / (x + 2*k + 1 - tail)
		}
		return math.Exp(-x) / (x + 1 - tail)
	}
	sum := -eulerGamma - math.Log(x)
	for k, term := 1.0, x; math.Abs(term) > 1e-18; k++ {
		sum += term / k
		term *= -x / (k + 1)
	}
	return sum
}
