package fit

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"dmgsh/engine/internal/guard"
	"dmgsh/engine/internal/mathx/special"
)

// QuantileBounds is the 95% likelihood-ratio interval of Dist.Quantile(p), such
// as the B10 life for p = 0.1. For a LowerBound it is one-sided.
func (f DistFit) QuantileBounds(ctx context.Context, p float64) ([2]float64, error) {
	switch {
	case !(p > 0 && p < 1):
		return [2]float64{}, fmt.Errorf("the quantile must be between 0 and 1, got %g", p)
	case f.LowerBound:
		return [2]float64{f.Dist.Quantile(p), math.Inf(1)}, nil
	}
	o, err := f.objective()
	if err != nil {
		return [2]float64{}, err
	}
	ends, err := o.interval(ctx, f.top, f.quantile(p))
	if f.Family != Normal {
		ends = [2]float64{math.Exp(ends[0]), math.Exp(ends[1])}
	}
	return ends, err
}

// unbounded is an age on a scale with no end at 0.
func (f DistFit) unbounded(age float64) float64 {
	if f.Family == Normal {
		return age
	}
	return special.Log(age)
}

func (f DistFit) quantile(p float64) func(at point) float64 {
	return func(at point) float64 { return f.unbounded(f.layout.distAt(at, f.terms).Quantile(p)) }
}

// SurvivalBounds is the like interval of Dist.Survival(t).
func (f DistFit) SurvivalBounds(ctx context.Context, t float64) ([2]float64, error) {
	switch {
	case !guard.IsFinite(t):
		return [2]float64{}, fmt.Errorf("the age must be a finite number, got %g", t)
	case f.LowerBound:
		return [2]float64{f.Dist.Survival(t), 1}, nil
	case t <= 0 && f.Family != Normal:
		return [2]float64{1, 1}, nil
	}
	o, err := f.objective()
	if err != nil {
		return [2]float64{}, err
	}
	// Far past the fitted life the hazard may overflow, while the data still allow
	// survivors. The bound is then the share whose quantile's bound is t.
	const farLogHazard = 3.3
	survival := func(logHazard float64) float64 { return math.Exp(-math.Exp(logHazard)) }
	rejects := func(logHazard float64) float64 {
		return o.shortfall(ctx, f.top, f.quantile(-math.Expm1(-math.Exp(logHazard))), f.unbounded(t))
	}
	if f.Dist.Survival(t) < survival(farLogHazard) && rejects(farLogHazard) < 0 {
		fall := risingRoot(func(fall float64) float64 { return rejects(farLogHazard - fall) }, 0, 1, 6, 1e-6)
		return [2]float64{0, survival(farLogHazard - fall)}, ctx.Err()
	}
	ends, err := o.interval(ctx, f.top, func(at point) float64 {
		location, logSpread, coefficients := f.layout.split(at)
		y, _ := f.layout.unshifted(f.layout.standard(t), shiftOf(coefficients, f.terms))
		return special.Log(-f.layout.member(location, logSpread).logSurvival(y))
	})
	return [2]float64{survival(ends[1]), survival(ends[0])}, err
}

// objective builds the likelihood again, as keeping it would keep a copy of the data for each family.
func (f DistFit) objective() (objective, error) {
	switch {
	case f.layout == nil:
		return objective{}, fmt.Errorf("a %s has no likelihood to take bounds from", f.Family)
	case f.Dist == nil:
		return objective{}, errNotGiven
	}
	o, _ := f.layout.objective(f.Family.informative(sampleOf(f.Data, f.terms != nil)))
	return o, nil
}

var errNoEvents = errors.New("every value is censored, so the likelihood has no maximum; at least one must be observed, " +
	"or else fix the shape, such as a Weibull's, for a lower bound")

// shortestLife is the fit to data with no failures: the life so short that they would come about 1 time in 20.
func shortestLife(l *layout, o objective) (DistFit, error) {
	isShape := func(p parameter) bool {
		_, fixed := l.fixed[p.name]
		return fixed && (isUnitless(p.name) || p.name == "sd")
	}
	if len(o.start) != 1 || !slices.ContainsFunc(l.parameters, isShape) {
		return DistFit{}, errNoEvents
	}
	const chance = 0.05
	excess := func(x float64) float64 { return math.Log(-math.Log(chance)) - special.Log(-o.logLik(point{x})) }
	at := point{risingRoot(excess, o.start[0], 1, 10, 0)}
	if !(math.Abs(excess(at[0])) < 1e-6) {
		return DistFit{}, errors.New("no time was spent under observation, so there is no bound on the life")
	}
	f := DistFit{LowerBound: true, Dist: l.distAt(at, nil), Parameters: l.estimates(peak{at: at}, nil), LogLik: math.Log(chance)}
	for k, p := range l.parameters {
		e := &f.Parameters[k]
		switch {
		case isShape(p):
		case p.name == "rate":
			e.SE, e.CI[0] = math.Inf(1), 0
		default:
			e.SE, e.CI[1] = math.Inf(1), math.Inf(1)
		}
	}
	return f, nil
}
