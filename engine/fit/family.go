package fit

import (
	"context"
	"errors"
	"fmt"
	"math"

	"dmgsh/engine/dist"
	"dmgsh/engine/internal/guard"
	"dmgsh/engine/internal/mathx/special"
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

var forms = map[Family]func(rough sample) form{
	Exponential: exponentialForm, Weibull: weibullForm, Gamma: gammaForm, Lognormal: lognormalForm,
	Normal: normalForm, LogLogistic: logLogisticForm, Gompertz: gompertzForm,
}

func (family Family) maximize(ctx context.Context, data []Observation, s sample, fixed map[string]float64, d design) (DistFit, error) {
	if forms[family] == nil {
		return DistFit{}, fmt.Errorf("the family must be one of %q, got %q", Families(), family)
	}
	if err := family.checkSupport(data); err != nil {
		return DistFit{}, err
	}
	s = family.informative(s)
	rough := s.rough()
	if err := family.checkExposure(rough); err != nil {
		return DistFit{}, err
	}
	l, err := newLayout(family, forms[family](rough), fixed, d)
	if err != nil {
		return DistFit{}, err
	}
	o, offset := l.objective(s)
	if s.events() == 0 {
		return shortestLife(&l, o)
	}
	if family == Exponential && len(s.intervals)+len(fixed)+len(d.terms) == 0 {
		return eventsOverExposure(s, &l), nil
	}
	if len(fixed) > 0 {
		o.restart()
	}
	top, err := o.maximize(ctx)
	switch {
	case errors.Is(err, errBoundary):
		return DistFit{}, fmt.Errorf("the %s likelihood %w: %s", family, err, family.boundaryAdvice(len(fixed) > 0, len(d.terms) > 0))
	case err != nil:
		return DistFit{}, err
	case !guard.IsFinite(top.height):
		return DistFit{}, fmt.Errorf("the data cannot have come from a %s with the fixed parameters", family)
	}
	return DistFit{
		Dist: l.distAt(top.at, nil), Parameters: l.estimates(top, d.termsOf(nil)), LogLik: top.height + offset,
		layout: &l, top: top,
	}, nil
}

// checkSupport refuses values that the family cannot give.
func (family Family) checkSupport(data []Observation) error {
	for i, o := range data {
		switch {
		case family == Normal:
		case o.Value < 0:
			return inRow(i, fmt.Errorf("the %s family has no negative values, but the data have %g", family, o.Value))
		case o.Value == 0 && !o.Censored && family != Exponential && family != Gompertz:
			return inRow(i, fmt.Errorf("the %s family cannot fit an observed value of 0; if it was rounded down, put half the resolution in its place", family))
		}
	}
	return nil
}

// informative drops values censored at 0, which say nothing.
func (family Family) informative(s sample) sample {
	for family != Normal && len(s.censored) > 0 && s.censored[0].x == 0 {
		s.censored = s.censored[1:]
	}
	return s
}

func (family Family) checkExposure(rough sample) error {
	if family != Exponential && len(rough.observed) > 0 {
		return nil
	}
	exposure, total := rough.exposure(), sample{observed: rough.observed, censored: rough.censored}.exposure()
	if err := guard.Finite("the sum of the values", total); err != nil {
		return err
	}
	if !(exposure > 1e-14*total) {
		return fmt.Errorf("the %s likelihood has no maximum: no time was spent under observation", family)
	}
	return nil
}

func (family Family) boundaryAdvice(hasFixed, hasCovariates bool) string {
	switch {
	case family == Gompertz && !hasFixed:
		return "the hazard in these data does not grow with age; try the exponential or Weibull family"
	case hasCovariates:
		return "it levels off as a parameter runs to 0 or infinity, as when only units at one end of a covariate have failed; try fewer covariates or another family"
	}
	return "it levels off or keeps rising as a parameter runs to 0 or infinity; try another family"
}

// eventsOverExposure is the exponential's peak in closed form, where its form puts the start.
func eventsOverExposure(s sample, l *layout) DistFit {
	events := s.events()
	top := peak{at: point{0}, height: -events, axes: axes{{1 / math.Sqrt(events)}}}
	logRate := special.LogRatio(events, s.exposure())
	rate := newEstimate("rate", logRate, 1/math.Sqrt(events), z95).exp()
	rate.Value = events / s.exposure()
	return DistFit{Dist: dist.Exponential{Rate: rate.Value}, Parameters: []Estimate{rate}, LogLik: events * (logRate - 1), layout: l, top: top}
}
