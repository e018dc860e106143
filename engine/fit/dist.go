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
	"dmgsh/internal/numeric"
)

const z95 = numeric.Z95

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
	// Dist is nil for a fit with covariates, until they are Given.
	Dist dist.Dist
	// Parameters have intervals from the observed information, on the log scale
	// for those that must be positive. A fixed one has an SE of 0. With covariates
	// that are not Given, they are those of a unit whose covariates are all 0.
	Parameters  []Estimate
	LogLik, AIC float64
	Data        []Observation
	// Ranking holds the fits of all families by rising AIC, and Rejected says why
	// the rest have none. Both are empty where a family was asked for.
	Ranking  []DistFit
	Rejected []Rejection
	// Warnings say why the fit may not deserve trust. Show them to the user.
	Warnings []string

	Options DistOptions
	// With covariates, the logarithm of the time scale is the Intercept plus each
	// coefficient times its covariate. That scale is the mean for the exponential
	// and normal families, e^mu for the lognormal, and 1/rate for Gompertz.
	Intercept    Estimate
	Coefficients []Coefficient
	// Conditions are those that were Given.
	Conditions map[string]Condition
	// LowerBound says that no unit failed, so that Dist is no estimate but the
	// shortest life that the data allow, with 95% confidence.
	LowerBound bool

	layout *layout
	top    peak
	terms  []float64 // of the unit that Dist is for
}

// DistOptions says how to fit a distribution. The zero value chooses the family by AIC.
type DistOptions struct {
	Family Family
	// Fixed holds, by name, parameters that are known. It needs a Family.
	Fixed map[string]float64
	// Covariates stretch or shrink each unit's time scale.
	Covariates []Covariate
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
	return DistWith(ctx, data, DistOptions{Family: family})
}

// DistWith is Dist with fixed parameters or covariates.
func DistWith(ctx context.Context, data []Observation, o DistOptions) (DistFit, error) {
	f, err := o.fit(ctx, data)
	if err != nil {
		return f, err
	}
	if !slices.ContainsFunc(data, isNegative) {
		f = f.bestNonNegative()
	}
	f.warn()
	return f, nil
}

func (o DistOptions) fit(ctx context.Context, data []Observation) (DistFit, error) {
	if err := validateData(data); err != nil {
		return DistFit{}, err
	}
	s := sampleOf(data, len(o.Covariates) > 0)
	if err := o.checkEnough(s); err != nil {
		return DistFit{}, err
	}
	d, err := newDesign(o.Covariates, data)
	if err != nil {
		return DistFit{}, err
	}
	fitFamily := func(family Family) (DistFit, error) {
		f, err := family.maximize(ctx, data, s, o.Fixed, d)
		switch {
		case err != nil:
			return DistFit{}, err
		case f.Dist.Validate() != nil:
			return DistFit{}, fmt.Errorf("the best %s has a parameter beyond the range of floating point", family)
		case len(d.terms) > 0:
			f.Dist = nil
			f.describeCovariates()
		}
		if math.IsNaN(f.Intercept.Value) {
			return DistFit{}, fmt.Errorf("the best %s has a mean below 0, so it has no time scale for covariates to act on", family)
		}
		f.Family, f.Data, f.Options = family, data, o
		f.AIC = aic(f.LogLik, len(f.Parameters)-len(o.Fixed)+len(d.terms))
		return f, nil
	}
	if o.Family == AnyFamily {
		return rank(ctx, fitFamily)
	}
	return fitFamily(o.Family)
}

// checkEnough refuses data that cannot determine what is asked of them.
func (o DistOptions) checkEnough(s sample) error {
	const remedy = "so the spread cannot be estimated; only the exponential family, or one with a fixed shape, can be fitted to that"
	switch {
	case len(o.Fixed) > 0 && o.Family == AnyFamily:
		return errors.New("a fixed parameter belongs to one family; give the family too")
	case s.events() == 0 && (len(o.Fixed) == 0 || len(o.Covariates) > 0):
		return errNoEvents
	case o.Family == Exponential || len(o.Fixed) > 0 || !s.lacksSpread():
		return nil
	case len(s.intervals) == 0:
		return fmt.Errorf("the only observed value is %g and none is censored above it, %s", s.greatest(), remedy)
	case len(o.Covariates) > 0: // units in other conditions reach one age at other stages of life
		return nil
	}
	return errors.New("one age of failure would agree with every row, " + remedy)
}

func aic(logLik float64, parameters int) float64 { return 2 * (float64(parameters) - logLik) }

func rank(ctx context.Context, fitFamily func(Family) (DistFit, error)) (DistFit, error) {
	var fits []DistFit
	var rejected []Rejection
	for _, family := range Families() {
		f, err := fitFamily(family)
		switch {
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

// Events counts the units that failed: those that are not censored, or are so in an interval.
func (f DistFit) Events() int { return countUnits(f.Data, Observation.IsEvent) }

// IsFixed reports whether the parameter of that name was given, and not estimated.
func (f DistFit) IsFixed(name string) bool {
	_, fixed := f.Options.Fixed[name]
	return fixed
}

// Units counts the units in the data.
func (f DistFit) Units() int { return countUnits(f.Data, func(Observation) bool { return true }) }

// Resample fits as many units again, drawn from the data with replacement.
// A family that was chosen by AIC is chosen anew, as that choice is uncertain too.
func (f DistFit) Resample(ctx context.Context, r *rng.Stream) (DistFit, error) {
	if f.LowerBound {
		return DistFit{}, errors.New("no unit failed, so the life is a bound and not an estimate, and resampling can add nothing to it")
	}
	data, rows := drawUnits(r, f.Data)
	f.Options.Covariates = slices.Clone(f.Options.Covariates)
	for k, c := range f.Options.Covariates {
		f.Options.Covariates[k] = c.pick(rows)
	}
	return f.refit(ctx, data)
}

// refit repeats f on other data. What could serve in a model still can.
func (f DistFit) refit(ctx context.Context, data []Observation) (DistFit, error) {
	if f.Family == constant {
		return f, nil
	}
	o := f.Options
	o.Family = f.Family
	if len(f.Ranking) > 0 {
		o.Family = AnyFamily
	}
	again, err := o.fit(ctx, data)
	switch {
	case err != nil:
		return again, err
	case again.LowerBound:
		return again, errors.New("no unit in the resample failed")
	case f.isNonNegative():
		again = again.bestNonNegative()
	}
	if f.Conditions != nil {
		return again.Given(f.Conditions)
	}
	return again, nil
}

func (f DistFit) isNonNegative() bool {
	f.Ranking = nil
	return dist.ValidateNonNegative(f.Typical().Dist) == nil
}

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
