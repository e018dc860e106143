package fit

import (
	"context"
	"errors"
	"fmt"
	"math"

	"dmgsh/engine/dist"
	"dmgsh/engine/internal/guard"
	"dmgsh/engine/internal/special"
)

// A Family names a family of distributions that can be fitted.
type Family string

// The families, each with the parameters of its type in package dist.
const (
	AnyFamily   Family = ""
	Exponential Family = "exponential"
	Weibull     Family = "weibull"
	Gamma       Family = "gamma"
	Lognormal   Family = "lognormal"
	Normal      Family = "normal"
	LogLogistic Family = "loglogistic"
	Gompertz    Family = "gompertz"
)

// Families lists what AnyFamily chooses from.
func Families() []Family {
	return []Family{Exponential, Weibull, Gamma, Lognormal, Normal, LogLogistic, Gompertz}
}

func (family Family) maximize(ctx context.Context, s sample) (DistFit, error) {
	var build func(sample) likelihood
	switch family {
	case Exponential:
	case Weibull:
		build = weibullLikelihood
	case Gamma:
		build = gammaLikelihood
	case Lognormal:
		build = lognormalLikelihood
	case Normal:
		build = normalLikelihood
	case LogLogistic:
		build = logLogisticLikelihood
	case Gompertz:
		build = gompertzLikelihood
	default:
		return DistFit{}, fmt.Errorf("the family must be one of %q, got %q", Families(), family)
	}
	s, err := family.withinSupport(s)
	if err != nil {
		return DistFit{}, err
	}
	if family == Exponential {
		return fitExponential(s)
	}
	f, err := build(s).maximize(ctx)
	if errors.Is(err, errBoundary) {
		err = fmt.Errorf("the %s likelihood %w: %s", family, err, family.boundaryAdvice())
	}
	return f, err
}

// withinSupport refuses values that the family cannot give, and drops those
// censored at 0, which say nothing.
func (family Family) withinSupport(s sample) (sample, error) {
	switch {
	case family == Normal:
		return s, nil
	case s.least() < 0:
		return s, fmt.Errorf("the %s family has no negative values, but the data have %g", family, s.least())
	case s.observed[0].x == 0 && family != Exponential && family != Gompertz:
		return s, fmt.Errorf("the %s family cannot fit an observed value of 0; if it was rounded down, put half the resolution in its place", family)
	case len(s.censored) > 0 && s.censored[0].x == 0:
		s.censored = s.censored[1:]
	}
	return s, nil
}

func (family Family) boundaryAdvice() string {
	if family == Gompertz {
		return "the hazard in these data does not grow with age; try the exponential or Weibull family"
	}
	return "it levels off or keeps rising as a parameter runs to 0 or infinity; try another family"
}

// fitExponential divides the events by the time at risk.
func fitExponential(s sample) (DistFit, error) {
	identity := func(x float64) float64 { return x }
	events, total := s.observed.size(), s.observed.sum(identity)+s.censored.sum(identity)
	exposure := total - s.entries.sum(identity)
	if err := guard.Finite("the sum of the values", total); err != nil {
		return DistFit{}, err
	}
	if !(exposure > 1e-14*total) {
		return DistFit{}, errors.New("the exponential likelihood has no maximum: no time was spent under observation")
	}
	logRate := special.LogRatio(events, exposure)
	rate := newEstimate("rate", logRate, 1/math.Sqrt(events), z95).exp()
	rate.Value = events / exposure
	return DistFit{Dist: dist.Exponential{Rate: rate.Value}, Parameters: []Estimate{rate}, LogLik: events * (logRate - 1)}, nil
}
