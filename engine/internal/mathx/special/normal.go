package special

import (
	"math"

	"gonum.org/v1/gonum/mathext"
)

const sqrt2Pi = math.Sqrt2 * math.SqrtPi

// NormalPDF is the standard normal density φ(z).
func NormalPDF(z float64) float64 { return math.Exp(-z*z/2) / sqrt2Pi }

// NormalLogPDF is ln φ(z).
func NormalLogPDF(z float64) float64 { return -z*z/2 - math.Log(sqrt2Pi) }

// NormalCDF is Φ(z). The upper tail is NormalCDF(−z).
func NormalCDF(z float64) float64 { return math.Erfc(-z/math.Sqrt2) / 2 }

// NormalLogCDF is ln Φ(z), also where Φ(z) underflows.
func NormalLogCDF(z float64) float64 {
	if z > -1 {
		return math.Log1p(-NormalCDF(-z))
	}
	return NormalLogPDF(z) + math.Log(Mills(-z))
}

// NormalQuantile is the inverse of NormalCDF. It is NaN outside [0, 1].
func NormalQuantile(p float64) float64 {
	if p >= 0 && p <= 1 {
		return mathext.NormalQuantile(p)
	}
	return math.NaN()
}

// Mills is the ratio Φ(−z)/φ(z), which stays in range where both underflow.
func Mills(z float64) float64 {
	if z < 6 {
		return NormalCDF(-z) / NormalPDF(z)
	}
	fraction := z // Laplace's continued fraction, from the bottom up
	for k := 22.; k > 0; k-- {
		fraction = z + k/fraction
	}
	return 1 / fraction
}
