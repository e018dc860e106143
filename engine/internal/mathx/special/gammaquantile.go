package special

import "math"

// GammaQuantile is the x at which GammaP(a, x) = p. It is NaN for p outside [0, 1].
func GammaQuantile(a, p float64) float64 {
	switch {
	case !(p >= 0 && p <= 1):
		return math.NaN()
	case p == 0:
		return 0
	case p == 1:
		return math.Inf(1)
	}
	x, exact := gammaGuess(a, p)
	if exact {
		return x
	}
	upper, target := p > 0.5, Log(min(p, 1-p))
	// Both log tails are concave in ln x, so these steps converge from any start.
	for range 100 {
		logTerm := LogPoissonTerm(a, x)
		tail := logTail(a, x, logTerm, upper)
		slope := a * math.Exp(logTerm-tail)
		if upper {
			slope = -slope
		}
		step := (target - tail) / slope
		if halley := step * (a - x - slope) / 2; math.Abs(halley) < 0.5 {
			step /= 1 + halley
		}
		x += x * math.Expm1(min(step, 3))
		if size := math.Abs(step); size < epsilon || max(size, math.Abs(target-tail)) < 1e-5 {
			break
		}
	}
	return x
}

// gammaGuess approximates GammaQuantile, and says if that is right to rounding.
func gammaGuess(a, p float64) (x float64, exact bool) {
	small := math.Exp((Log(p) + LogFactorial(a)) / a) // from P ≈ x^a/Γ(1 + a)
	if small < 0.3*(1+a) && a < 1e4 {
		return small / (1 - small/(1+a)), small < 1e-9
	}
	if tail := LogRatio(a, 1-p) - LogFactorial(min(a, 1)); a < 1 && tail > 2 {
		return tail + (a-1)*math.Log(tail), false // from Q ≈ x^(a−1)·e^(−x)/Γ(a)
	}
	root := 1 - 1/(9*a) + NormalQuantile(p)/(3*math.Sqrt(a)) // Wilson and Hilferty
	return max(a*root*root*root, min(small, 0.3*a+0.3)), a > 1e20
}
