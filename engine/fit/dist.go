package fit

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"dmgsh/engine/dist"
	"dmgsh/engine/rng"
)

// z95 is the half width of a 95% normal interval, in standard errors.
const z95 = 1.959963984540054

// An Estimate is a fitted parameter with its standard error and 95% interval.
type Estimate struct {
	Name      string
	Value, SE float64
	CI        [2]float64
}

// newEstimate has an interval of width standard errors on each side.
func newEstimate(name string, value, se, width float64) Estimate {
	return Estimate{name, value, se, [2]float64{value - width*se, value + width*se}}
}

// exp turns the estimate of a logarithm into that of the parameter.
func (e Estimate) exp() Estimate {
	value := math.Exp(e.Value)
	return Estimate{e.Name, value, value * e.SE, [2]float64{math.Exp(e.CI[0]), math.Exp(e.CI[1])}}
}

// A DistFit is the maximum likelihood fit of one family.
type DistFit struct {
	Family Family
	Dist   dist.Dist
	// Parameters have intervals from the observed information, on the log scale
	// for those that must be positive.
	Parameters  []Estimate
	LogLik, AIC float64
	Data        []Observation
	// Ranking holds the fits of all families by rising AIC, and Rejected says why
	// the rest have none. Both are empty where a family was asked for.
	Ranking  []DistFit
	Rejected []Rejection
	// Warnings say why the fit may not deserve trust. Show them to the user.
	Warnings []string
}

// A Rejection is a family that the data give no fit for.
type Rejection struct {
	Family Family
	Reason error
}

// Dist fits family to data, which it keeps and does not change. With AnyFamily,
// it fits them all and returns the one with the least AIC. Unless the data have
// a negative value, that passes over a normal which a model would refuse.
func Dist(ctx context.Context, data []Observation, family Family) (DistFit, error) {
	f, err := fitData(ctx, data, family)
	if err != nil {
		return f, err
	}
	if !slices.ContainsFunc(data, isNegative) {
		f = f.bestNonNegative()
	}
	f.warn()
	return f, nil
}

func fitData(ctx context.Context, data []Observation, family Family) (DistFit, error) {
	s, err := newSample(data)
	if err != nil {
		return DistFit{}, err
	}
	if len(s.observed) == 0 {
		return DistFit{}, errors.New("every value is censored, so the likelihood has no maximum; at least one must be observed")
	}
	if family != Exponential && s.lacksSpread() {
		return DistFit{}, fmt.Errorf("the only observed value is %g and none is censored above it, so the spread cannot be estimated; only the exponential family can be fitted to that", s.greatest())
	}
	if family == AnyFamily {
		return rank(ctx, data, s)
	}
	return fitFamily(ctx, data, s, family)
}

func fitFamily(ctx context.Context, data []Observation, s sample, family Family) (DistFit, error) {
	f, err := family.maximize(ctx, s)
	if err != nil {
		return DistFit{}, err
	}
	if f.Dist.Validate() != nil {
		return DistFit{}, fmt.Errorf("the best %s has a parameter beyond the range of floating point", family)
	}
	f.Family, f.Data, f.AIC = family, data, aic(f.LogLik, len(f.Parameters))
	return f, nil
}

func aic(logLik float64, parameters int) float64 { return 2 * (float64(parameters) - logLik) }

func rank(ctx context.Context, data []Observation, s sample) (DistFit, error) {
	var fits []DistFit
	var rejected []Rejection
	for _, family := range Families() {
		switch f, err := fitFamily(ctx, data, s, family); {
		case ctx.Err() != nil:
			return DistFit{}, ctx.Err()
		case err != nil:
			rejected = append(rejected, Rejection{family, err})
		default:
			fits = append(fits, f)
		}
	}
	if len(fits) == 0 {
		return DistFit{}, fmt.Errorf("no family fits these data: %w", rejected[0].Reason)
	}
	slices.SortStableFunc(fits, func(a, b DistFit) int { return cmp.Compare(a.AIC, b.AIC) })
	best := fits[0]
	best.Ranking, best.Rejected = fits, rejected
	return best, nil
}

// Events counts the observations that are not censored.
func (f DistFit) Events() int {
	events := 0
	for _, o := range f.Data {
		if !o.Censored {
			events++
		}
	}
	return events
}

// Resample fits as many observations again, drawn from the data with replacement.
// A family that was chosen by AIC is chosen anew, as that choice is uncertain too.
func (f DistFit) Resample(ctx context.Context, r *rng.Stream) (DistFit, error) {
	return f.refit(ctx, draw(r, f.Data, len(f.Data)))
}

// refit repeats f on other data. What could serve in a model still can.
func (f DistFit) refit(ctx context.Context, data []Observation) (DistFit, error) {
	if f.Family == constant {
		return f, nil
	}
	if len(f.Ranking) == 0 {
		return fitData(ctx, data, f.Family)
	}
	again, err := fitData(ctx, data, AnyFamily)
	if err == nil && f.isNonNegative() {
		again = again.bestNonNegative()
	}
	return again, err
}

func (f DistFit) isNonNegative() bool { return dist.ValidateNonNegative(f.Dist) == nil }

// bestNonNegative passes over a winning normal that reaches below 0.
func (f DistFit) bestNonNegative() DistFit {
	i := slices.IndexFunc(f.Ranking, DistFit.isNonNegative)
	if i < 0 {
		return f
	}
	best := f.Ranking[i]
	best.Ranking, best.Rejected = f.Ranking, f.Rejected
	return best
}
