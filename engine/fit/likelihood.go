package fit

import (
	"math"

	"dmgsh/engine/dist"
	"dmgsh/engine/internal/special"
)

// A likelihood is a two-parameter family on given data. It is searched over a
// location and the logarithm of a spread, both taken relative to the data, so
// that the search is the same in any units.
type likelihood struct {
	logLik func(at point) float64
	// offset turns logLik into the log-likelihood in the data's units.
	offset float64
	events float64
	start  point
	// stride is a change of location that moves the distribution by about its width.
	stride func(at point) float64
	// parameters gives the two that names lists; as logarithms where positive is set.
	parameters func(at point) point
	names      [2]string
	positive   [2]bool
	dist       func(first, second float64) dist.Dist
}

var (
	shapeAndScale = [2]string{"shape", "scale"}
	bothPositive  = [2]bool{true, true}
)

// logSurvivals is what censoring and late entry add to a log-likelihood.
func (s sample) logSurvivals(logSurvival func(x float64) float64) float64 {
	return s.censored.sum(logSurvival) - s.entries.sum(logSurvival)
}

// spread is a first guess at the width of the values about centre, wide enough
// that no value lies far out in the upper tail.
func (s sample) spread(centre float64) float64 {
	widest := max(s.greatest()-centre, centre-s.observed[0].x)
	squares := s.observed.sum(func(x float64) float64 { return square((x - centre) / widest) })
	return max(widest*math.Sqrt(squares/s.observed.size()), (s.greatest()-centre)/5)
}

func square(x float64) float64 { return x * x }

// locationScale is the likelihood of location + spread·Z, given the logs of Z's
// density and survival. The caller says what its parameters mean.
func locationScale(s sample, logPDF, logSurvival func(z float64) float64) likelihood {
	events, centre := s.observed.size(), s.observed.mean()
	return likelihood{
		logLik: func(at point) float64 {
			location, inverse := at[0], math.Exp(-at[1])
			return s.observed.sum(func(y float64) float64 { return logPDF((y - location) * inverse) }) - events*at[1] +
				s.logSurvivals(func(y float64) float64 { return logSurvival((y - location) * inverse) })
		},
		events: events,
		start:  point{centre, math.Log(s.spread(centre))},
		stride: func(at point) float64 { return math.Exp(at[1]) },
	}
}

// logLocationScale is locationScale for the logarithms of the values. Its
// parameters are a shape and a scale.
func logLocationScale(s sample, logPDF, logSurvival func(z float64) float64) likelihood {
	unit := s.observed.mean()
	l := locationScale(s.through(func(x float64) float64 { return special.LogRatio(x, unit) }), logPDF, logSurvival)
	l.offset = -s.observed.sum(special.Log)
	l.parameters = func(at point) point { return point{-at[1], at[0] + special.Log(unit)} }
	l.names, l.positive = shapeAndScale, bothPositive
	return l
}

func weibullLikelihood(s sample) likelihood {
	l := logLocationScale(s,
		func(z float64) float64 { return z - math.Exp(z) },
		func(z float64) float64 { return -math.Exp(z) })
	l.dist = func(shape, scale float64) dist.Dist { return dist.Weibull{Shape: shape, Scale: scale} }
	return l
}

func logLogisticLikelihood(s sample) likelihood {
	logSurvival := func(z float64) float64 { return -max(z, 0) - math.Log1p(math.Exp(-math.Abs(z))) }
	l := logLocationScale(s, func(z float64) float64 { return z + 2*logSurvival(z) }, logSurvival)
	l.dist = func(shape, scale float64) dist.Dist { return dist.LogLogistic{Shape: shape, Scale: scale} }
	return l
}

func normalLogSurvival(z float64) float64 { return special.NormalLogCDF(-z) }

func lognormalLikelihood(s sample) likelihood {
	l := logLocationScale(s, special.NormalLogPDF, normalLogSurvival)
	logShapeAndScale := l.parameters
	l.parameters = func(at point) point { return point{logShapeAndScale(at)[1], at[1]} }
	l.names, l.positive = [2]string{"mu", "sigma"}, [2]bool{false, true}
	l.dist = func(mu, sigma float64) dist.Dist { return dist.Lognormal{Mu: mu, Sigma: sigma} }
	return l
}

func normalLikelihood(s sample) likelihood {
	centre := s.observed.mean()
	unit := s.spread(centre)
	l := locationScale(s.through(func(x float64) float64 { return (x - centre) / unit }), special.NormalLogPDF, normalLogSurvival)
	l.offset = -l.events * special.Log(unit)
	l.parameters = func(at point) point { return point{centre + unit*at[0], at[1] + special.Log(unit)} }
	l.names, l.positive = [2]string{"mean", "sd"}, [2]bool{false, true}
	l.dist = func(mean, sd float64) dist.Dist { return dist.Normal{Mu: mean, Sigma: sd} }
	return l
}

// gammaLikelihood is searched over the logs of the mean and of sd/mean.
func gammaLikelihood(s sample) likelihood {
	events, unit := s.observed.size(), s.observed.mean()
	// The observed values count only through their mean and this.
	deficit := s.observed.sum(func(x float64) float64 { return special.LogRatio(x, unit) - (x-unit)/unit })
	scaled := s.through(func(x float64) float64 { return x / unit })
	return likelihood{
		logLik: func(at point) float64 {
			shape, rate := math.Exp(-2*at[1]), math.Exp(-2*at[1]-at[0])
			return events*(special.LogPoissonTerm(shape, rate)-2*at[1]) + shape*deficit +
				scaled.logSurvivals(func(y float64) float64 { return special.GammaLogQ(shape, rate*y) })
		},
		offset:     -s.observed.sum(special.Log),
		events:     events,
		start:      point{0, math.Log(min(scaled.spread(1), 1))},
		stride:     func(at point) float64 { return math.Exp(min(at[1], 0)) },
		parameters: func(at point) point { return point{-2 * at[1], at[0] + 2*at[1] + special.Log(unit)} },
		names:      shapeAndScale,
		positive:   bothPositive,
		dist:       func(shape, scale float64) dist.Dist { return dist.Gamma{Shape: shape, Scale: scale} },
	}
}

// gompertzLikelihood is searched over the log hazard at the mean observed
// value, and the log of 1/rate.
func gompertzLikelihood(s sample) likelihood {
	events, centre := s.observed.size(), s.observed.mean()
	unit := s.spread(centre)
	scaled, origin := s.through(func(x float64) float64 { return (x - centre) / unit }), -centre/unit
	exposure := func(rate float64) float64 {
		minusHazard := func(y float64) float64 { return math.Exp(rate*y) * math.Expm1(rate*(origin-y)) / rate }
		return -scaled.observed.sum(minusHazard) - scaled.logSurvivals(minusHazard)
	}
	return likelihood{
		logLik: func(at point) float64 { return events*at[0] - math.Exp(at[0])*exposure(math.Exp(-at[1])) },
		offset: -events * special.Log(unit),
		events: events,
		start:  point{math.Log(events / exposure(1)), 0},
		stride: func(point) float64 { return 1 },
		parameters: func(at point) point {
			return point{at[0] + at[1] + origin*math.Exp(-at[1]), -at[1] - special.Log(unit)}
		},
		names:    [2]string{"shape", "rate"},
		positive: bothPositive,
		dist:     func(shape, rate float64) dist.Dist { return dist.Gompertz{Shape: shape, Rate: rate} },
	}
}
