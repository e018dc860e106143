package fit

import (
	"math"

	"dmgsh/engine/dist"
	"dmgsh/engine/internal/mathx/special"
)

// A form is a family in the terms in which it is searched: over a location and
// the logarithm of a spread, both taken relative to the data, so that the search
// is the same in any units.
type form struct {
	// standard maps a value x to the y that a member takes, and logSlope is ln dy/dx.
	standard, logSlope func(x float64) float64
	// origin is the y of x = 0. It is −Inf where y is a logarithm.
	origin float64
	member func(location, logSpread float64) member
	start  [2]float64
	// stride is a change of location that moves the distribution by about its width.
	stride func(logSpread float64) float64

	parameters []parameter
	// values gives them, for a time scale that covariates stretch by e^shift.
	values func(location, logSpread, shift float64) [2]float64
	// logScale is the logarithm of the time scale, from the values.
	logScale func(values [2]float64) float64
	dist     func(first, second float64) dist.Dist
}

// A member is one distribution of y.
type member struct{ logPDF, logSurvival func(y float64) float64 }

type parameter struct {
	name string
	// positive says that its value in a form is its logarithm.
	positive bool
	// isSpread is true if the value is linear in logSpread, whatever the location.
	// Otherwise it is linear in the location.
	isSpread bool
}

var shapeAndScale = []parameter{{"shape", true, true}, {"scale", true, false}}

// locationScale is the family of location + spread·Z, given the logs of Z's density and survival.
func locationScale(logPDF, logSurvival func(z float64) float64) func(location, logSpread float64) member {
	return func(location, logSpread float64) member {
		inverse := math.Exp(-logSpread)
		return member{
			logPDF:      func(y float64) float64 { return logPDF((y-location)*inverse) - logSpread },
			logSurvival: func(y float64) float64 { return logSurvival((y - location) * inverse) },
		}
	}
}

// logForm is for a family of the logarithms of the values, with a shape and a scale.
func logForm(s sample, members func(location, logSpread float64) member) form {
	unit := s.observed.mean()
	standard := func(x float64) float64 { return special.LogRatio(x, unit) }
	s = s.through(standard)
	centre := s.observed.mean()
	return form{
		standard: standard, logSlope: func(x float64) float64 { return -special.Log(x) }, origin: math.Inf(-1),
		member: members, start: [2]float64{centre, math.Log(s.spread(centre))}, stride: math.Exp,
		parameters: shapeAndScale,
		values: func(location, logSpread, shift float64) [2]float64 {
			return [2]float64{-logSpread, location + shift + special.Log(unit)}
		},
		logScale: func(values [2]float64) float64 { return values[1] },
	}
}

// linearForm is for a family of (x − centre)/unit.
func linearForm(centre, unit float64) form {
	return form{
		standard: func(x float64) float64 { return (x - centre) / unit },
		logSlope: func(float64) float64 { return -special.Log(unit) },
		origin:   -centre / unit,
		stride:   func(float64) float64 { return 1 },
	}
}

func weibullForm(s sample) form {
	f := logForm(s, locationScale(
		func(z float64) float64 { return z - math.Exp(z) },
		func(z float64) float64 { return -math.Exp(z) }))
	f.dist = func(shape, scale float64) dist.Dist { return dist.Weibull{Shape: shape, Scale: scale} }
	return f
}

func logLogisticForm(s sample) form {
	logSurvival := func(z float64) float64 { return -max(z, 0) - math.Log1p(math.Exp(-math.Abs(z))) }
	f := logForm(s, locationScale(func(z float64) float64 { return z + 2*logSurvival(z) }, logSurvival))
	f.dist = func(shape, scale float64) dist.Dist { return dist.LogLogistic{Shape: shape, Scale: scale} }
	return f
}

var normalMember = locationScale(special.NormalLogPDF, func(z float64) float64 { return special.NormalLogCDF(-z) })

func lognormalForm(s sample) form {
	f := logForm(s, normalMember)
	logShapeAndScale := f.values
	f.parameters = []parameter{{"mu", false, false}, {"sigma", true, true}}
	f.values = func(location, logSpread, shift float64) [2]float64 {
		return [2]float64{logShapeAndScale(location, logSpread, shift)[1], logSpread}
	}
	f.logScale = func(values [2]float64) float64 { return values[0] }
	f.dist = func(mu, sigma float64) dist.Dist { return dist.Lognormal{Mu: mu, Sigma: sigma} }
	return f
}

// gammaForm is searched over the logs of the mean and of sd/mean.
func gammaForm(s sample) form {
	f := logForm(s, func(location, logSpread float64) member {
		shape := math.Exp(-2 * logSpread)
		atMean := special.LogPoissonTerm(shape, shape) - 2*logSpread
		return member{
			logPDF:      func(y float64) float64 { return atMean + shape*(y-location-math.Expm1(y-location)) },
			logSurvival: func(y float64) float64 { return special.GammaLogQ(shape, shape*math.Exp(y-location)) },
		}
	})
	unit := s.observed.mean()
	f.start = [2]float64{0, math.Log(min(s.spread(unit)/unit, 1))}
	f.stride = func(logSpread float64) float64 { return math.Exp(min(logSpread, 0)) }
	f.values = func(location, logSpread, shift float64) [2]float64 {
		return [2]float64{-2 * logSpread, location + 2*logSpread + shift + special.Log(unit)}
	}
	f.dist = func(shape, scale float64) dist.Dist { return dist.Gamma{Shape: shape, Scale: scale} }
	return f
}

func normalForm(s sample) form {
	centre := s.observed.mean()
	unit := s.spread(centre)
	f := linearForm(centre, unit)
	f.member, f.stride = normalMember, math.Exp
	f.parameters = []parameter{{"mean", false, false}, {"sd", true, true}}
	f.values = func(location, logSpread, shift float64) [2]float64 {
		return [2]float64{(centre + unit*location) * math.Exp(shift), logSpread + shift + special.Log(unit)}
	}
	f.logScale = func(values [2]float64) float64 { return special.Log(values[0]) }
	f.dist = func(mean, sd float64) dist.Dist { return dist.Normal{Mu: mean, Sigma: sd} }
	return f
}

// gompertzForm is searched over the log hazard at the mean observed value, and the log of 1/rate.
func gompertzForm(s sample) form {
	centre := s.observed.mean()
	unit := s.spread(centre)
	f := linearForm(centre, unit)
	f.member = func(location, logSpread float64) member {
		rate := math.Exp(-logSpread)
		logSurvival := func(y float64) float64 { return math.Exp(location+rate*y) * math.Expm1(rate*(f.origin-y)) / rate }
		return member{func(y float64) float64 { return location + rate*y + logSurvival(y) }, logSurvival}
	}
	s, logSurvival := s.through(f.standard), f.member(0, 0).logSurvival
	exposure := s.entries.sum(logSurvival) - s.observed.sum(logSurvival) - s.censored.sum(logSurvival)
	f.start[0] = math.Log(s.observed.size() / exposure)
	f.parameters = []parameter{{"shape", true, false}, {"rate", true, true}}
	f.values = func(location, logSpread, shift float64) [2]float64 {
		return [2]float64{location + logSpread + f.origin*math.Exp(-logSpread), -logSpread - shift - special.Log(unit)}
	}
	f.logScale = func(values [2]float64) float64 { return -values[1] }
	f.dist = func(shape, rate float64) dist.Dist { return dist.Gompertz{Shape: shape, Rate: rate} }
	return f
}

// exponentialForm is searched over the log of the mean, and has no spread.
func exponentialForm(s sample) form {
	unit := s.exposure() / s.observed.size()
	f := linearForm(0, unit)
	f.member = func(location, _ float64) member {
		rate := math.Exp(-location)
		return member{func(y float64) float64 { return -location - rate*y }, func(y float64) float64 { return -rate * y }}
	}
	f.parameters = []parameter{{"rate", true, false}}
	f.values = func(location, _, shift float64) [2]float64 { return [2]float64{-location - shift - special.Log(unit)} }
	f.logScale = func(values [2]float64) float64 { return -values[0] }
	f.dist = func(rate, _ float64) dist.Dist { return dist.Exponential{Rate: rate} }
	return f
}

// exposure is the time at risk, in a sample with no intervals.
func (s sample) exposure() float64 {
	identity := func(x float64) float64 { return x }
	return s.observed.sum(identity) + s.censored.sum(identity) - s.entries.sum(identity)
}
