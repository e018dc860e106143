package fit

import (
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/dsp/fourier"

	"dmgsh/engine/dist"
	"dmgsh/engine/internal/mathx/special"
)

// sums describes the total of n ≥ 1 damages at a level above 0: the chance that it is below the
// level, the chance that the last damage took it past the level, and its density there.
type sums func(n, level float64) (below, passed, density float64)

func gammaSums(d dist.Gamma) sums {
	return func(n, level float64) (below, passed, density float64) {
		x := level / d.Scale
		below, above := special.GammaPQ(n*d.Shape, x)
		belowBefore, aboveBefore := 1.0, 0.0
		if n > 1 {
			belowBefore, aboveBefore = special.GammaPQ((n-1)*d.Shape, x)
		}
		passed = belowBefore - below
		if above < below {
			passed = above - aboveBefore
		}
		return below, passed, math.Exp(special.GammaLogPDF(n*d.Shape, x)) / d.Scale
	}
}

// A lattice sums damages that have no closed form. Each damage is shared between the two nearest
// points of a grid so that its mean stays, and the Laplace transform of that, raised to the
// power n, is inverted by a Fourier series. The series is smooth in the level, as the search needs.
type lattice struct {
	// cells is how many lie below the highest level.
	cells int
	fft   *fourier.FFT
}

// The series has a period of several times the highest level, over which it is damped by e^−damping.
// That is the error from wrapping round, and rounding errors grow by e^(damping/periods).
const periods, damping = 4, 24

func newLattice(cells int) lattice { return lattice{cells, fourier.NewFFT(periods * cells)} }

// sums serves levels up to top. limitedMean(x) is the mean of min(damage, x).
func (l lattice) sums(limitedMean func(x float64) float64, top float64) sums {
	masses := make([]float64, periods*l.cells)
	width, period := top/float64(l.cells), periods*top
	lastMean, lastSurvival := 0.0, 1.0
	for j := range masses {
		mean := limitedMean(float64(j+1) * width)
		survival := (mean - lastMean) / width
		masses[j] = (lastSurvival - survival) * math.Exp(-damping*float64(j)/float64(len(masses)))
		lastMean, lastSurvival = mean, survival
	}
	transform := l.fft.Coefficients(nil, masses)
	logs, filters := make([]complex128, len(transform)), make([]float64, len(transform))
	for k, phi := range transform {
		// The filter stops the ringing from the spike that small damages make at 0.
		logs[k], filters[k] = cmplx.Log(phi+1e-300), -36*square(square(square(float64(k)/float64(len(transform)))))
	}

	type term struct{ below, passed, density complex128 }
	var terms []term
	var termsFor float64 // rows come in order of n
	return func(n, level float64) (below, passed, density float64) {
		if n != termsFor {
			terms, termsFor = terms[:0], n
			last := len(logs) - 1
			for last > 0 && (n-1)*real(logs[last])+filters[last] < -40 {
				last--
			}
			for k, phi := range transform[:last+1] {
				before := cmplx.Exp(complex((n-1)*real(logs[k])+filters[k], (n-1)*imag(logs[k])))
				integral := before * complex(period, 0) / complex(damping, 2*math.Pi*float64(k))
				terms = append(terms, term{integral * phi, integral * (1 - phi), before * phi})
			}
		}
		sum, turn := term{}, cmplx.Rect(1, 2*math.Pi*level/period)
		for k := len(terms) - 1; k >= 0; k-- {
			sum = term{sum.below*turn + terms[k].below, sum.passed*turn + terms[k].passed, sum.density*turn + terms[k].density}
		}
		// Negative frequencies mirror the others. A floor keeps a far tail's errors from going below 0.
		value := func(sum, first complex128) float64 {
			return max((2*real(sum)-real(first))*math.Exp(damping*level/period)/period, 1e-300)
		}
		return value(sum.below, terms[0].below), value(sum.passed, terms[0].passed), value(sum.density, terms[0].density)
	}
}

// A damageForm makes a family's members from their mean and a measure of their spread.
type damageForm struct {
	names []string
	// spread is the measure that goes with a ratio of sd to mean, roughly.
	spread func(cv float64) float64
	// values are the parameters, as logarithms but for mu.
	values func(logMean, logSpread float64) []float64
	dist   func(values []float64) dist.Dist
}

var damageForms = map[Family]damageForm{
	Exponential: {
		names:  []string{"rate"},
		values: func(logMean, _ float64) []float64 { return []float64{-logMean} },
		dist:   func(v []float64) dist.Dist { return dist.Exponential{Rate: math.Exp(v[0])} },
	},
	Gamma: {
		names:  []string{"shape", "scale"},
		spread: func(cv float64) float64 { return cv },
		values: func(logMean, logSpread float64) []float64 { return []float64{-2 * logSpread, logMean + 2*logSpread} },
		dist:   func(v []float64) dist.Dist { return dist.Gamma{Shape: math.Exp(v[0]), Scale: math.Exp(v[1])} },
	},
	Weibull: {
		names:  []string{"shape", "scale"},
		spread: func(cv float64) float64 { return math.Log2(1 + cv) },
		values: func(logMean, logSpread float64) []float64 {
			return []float64{-logSpread, logMean - special.LogFactorial(math.Exp(logSpread))}
		},
		dist: func(v []float64) dist.Dist { return dist.Weibull{Shape: math.Exp(v[0]), Scale: math.Exp(v[1])} },
	},
	Lognormal: {
		names:  []string{"mu", "sigma"},
		spread: func(cv float64) float64 { return math.Sqrt(math.Log1p(cv * cv)) },
		values: func(logMean, logSpread float64) []float64 {
			return []float64{logMean - math.Exp(2*logSpread)/2, logSpread}
		},
		dist: func(v []float64) dist.Dist { return dist.Lognormal{Mu: v[0], Sigma: math.Exp(v[1])} },
	},
}

// sumsOf serves levels up to top. A gamma or an exponential needs no lattice.
func (l lattice) sumsOf(d dist.Dist, top float64) sums {
	mean := d.Mean()
	switch d := d.(type) {
	case dist.Exponential:
		return gammaSums(dist.Gamma{Shape: 1, Scale: mean})
	case dist.Weibull:
		return l.sums(func(x float64) float64 {
			hazard := math.Pow(x/d.Scale, d.Shape)
			return mean*special.GammaP(1+1/d.Shape, hazard) + x*math.Exp(-hazard)
		}, top)
	case dist.Lognormal:
		return l.sums(func(x float64) float64 {
			z := (math.Log(x) - d.Mu) / d.Sigma
			return mean*special.NormalCDF(z-d.Sigma) + x*special.NormalCDF(-z)
		}, top)
	}
	return gammaSums(d.(dist.Gamma))
}
