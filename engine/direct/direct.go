// Package direct computes the cost rate of a policy without simulation.
//
// It serves models with independent, identically distributed gaps and damages
// and a strength curve that never rises, and classical age replacement. Sums of
// exponentials and gammas have a closed form, and the rate is then good to 1e-6
// relative. Other sums come from numerical convolution, good to 1e-4.
//
// It integrates against distribution functions, never densities, and gives each octave of
// age and of damage its own lattice, so that peaks, units and heavy tails do no harm.
// Values with probability of their own are summed exactly, by the rules for ties.
//
// It also serves exact inspections, with failures seen or hidden, and a unit that
// only wears as a gamma process, both to 1e-4; and a lifetime under minimal repair.
package direct

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"dmgsh/engine/internal/guard"
	"dmgsh/engine/internal/walk"
	"dmgsh/engine/internal/warn"
	"dmgsh/engine/model"
	"dmgsh/internal/trait"
)

const (
	// negligible is a probability that is lost beside 1.
	negligible = 1e-16
	// tiny and huge keep clear of underflow and overflow.
	tiny, huge = 1e-300, 1e290
	// Totals within tie of a level have reached it, and events within instant of
	// one another come at once. Both are relative, and allow for rounding.
	tie, instant = walk.Tie, 1e-10
	// rareFailure is the least share of failures that gets relative accuracy.
	rareFailure = 1e-6
	maxShocks   = 1 << 20
	maxFineness = 64
)

// ErrUnsupported is wrapped by the error for a model or policy that only
// simulation can serve.
var ErrUnsupported = errors.New("the direct method cannot serve this model")

func unsupported(format string, args ...any) error {
	return fmt.Errorf("%w: %s; use model.Simulate", ErrUnsupported, fmt.Sprintf(format, args...))
}

// refusal returns nil if the method takes the traits.
func refusal(method trait.Method, traits trait.Set) error {
	if reason := method.Refusal(traits); reason != "" {
		return unsupported("%s", reason)
	}
	return nil
}

// Evaluate returns the long-run performance of m under p. The result's SE
// estimates the error of its rate, and a warning says if that misses the target.
func Evaluate(ctx context.Context, m model.Model, p model.Policy) (model.Result, error) {
	s, err := NewSolver(m)
	if err != nil {
		return model.Result{}, err
	}
	return s.Evaluate(ctx, p)
}

// Evaluate is like the function Evaluate, but reuses the work of earlier calls.
func (s *Solver) Evaluate(ctx context.Context, p model.Policy) (r model.Result, err error) {
	defer guard.Recover(&err)
	if err := s.begin(ctx, p); err != nil {
		return r, err
	}
	r, err = s.converge(p)
	if err != nil {
		return model.Result{}, err
	}
	if math.IsInf(r.Rate, 1) {
		return model.Result{}, walk.ErrInstant
	}
	r.Policy = p
	r.SE = max(r.SE, 10*instant*r.Rate)
	r.CI = [2]float64{max(r.Rate-1.96*r.SE, 0), r.Rate + 1.96*r.SE}
	target := s.target
	if model.InspectionInterval.Fires(p) && s.model.Lifetime == nil {
		target = ofConvolution.target
	}
	if r.SE > target*r.Rate && r.Rate > 0 {
		warn.Add(&r, warn.MissedTarget(target, r.SE/r.Rate))
	}
	if math.IsInf(r.MeanTime, 1) {
		warn.Add(&r, warn.InfiniteCycle())
	}
	warn.Add(&r, warn.IfNeverInspected(s.model, p)...)
	return r, nil
}

// converge halves the step of the convolutions until the result stands still.
// The last change is taken as the error, though most of it is the coarser one's.
func (s *Solver) converge(p model.Policy) (model.Result, error) {
	r, err := s.solve(p, 1)
	if s.closedForm || math.IsInf(r.Rate, 1) {
		return r, err
	}
	for fineness := 2; err == nil && fineness <= maxFineness; fineness *= 2 {
		var finer model.Result
		finer, err = s.solve(p, fineness)
		if err != nil {
			if errors.Is(err, errTooFine) && fineness > 2 {
				return r, nil
			}
			break
		}
		change, integration := difference(r, finer), finer.SE
		r = finer
		r.SE += (change + s.totalAtoms.blur(s.strength.at(0))) * r.Rate
		if r.P.T > 0 {
			r.SE += s.timeAtoms.blur(p.T) * r.Rate
		} else if r.Inspections > 0 {
			r.SE += s.timeAtoms.blur(r.MeanTime) * r.Rate
		}
		s.fineness = max(s.fineness, fineness)
		if change < s.target/5 || change*r.Rate < integration {
			break
		}
	}
	return r, err
}

// difference is the greatest change in the rate, the mean time or a share.
func difference(a, b model.Result) float64 {
	ratio := func(x, y float64) float64 {
		if x == y {
			return 0
		}
		return math.Abs(x-y) / max(x, y)
	}
	return max(ratio(a.Rate, b.Rate), ratio(a.MeanTime, b.MeanTime),
		math.Abs(a.P.T-b.P.T), math.Abs(a.P.N-b.P.N), math.Abs(a.P.Z-b.P.Z), math.Abs(a.P.Failure-b.P.Failure))
}

func (s *Solver) solve(p model.Policy, fineness int) (r model.Result, err error) {
	defer guard.Recover(&err)
	var e estimate
	inspects := model.InspectionInterval.Fires(p)
	switch {
	case s.prices.repairs:
		e = s.repairMinimally(p)
	case s.wear != nil:
		e = s.worn(p)
	case inspects && s.model.Lifetime != nil:
		e = s.inspectLifetime(s.tablesAt(fineness), p)
	case inspects:
		e = s.inspectShocks(s.tablesAt(fineness), p)
	default:
		table := s.newCycle(s.tablesAt(fineness), p, []int{cmp.Or(p.N, never)}).sweep([]float64{model.T.Get(p)})
		e = s.foundAtT(table[0][0], model.T.Get(p))
	}
	r = s.prices.result(&e, s.rounding)
	if s.model.Inspection.Hidden && !inspects && !model.T.Fires(p) && r.P.Failure > 0 {
		return model.Result{}, fmt.Errorf("%w: failures are hidden and nothing comes to find them; set inspect or T", walk.ErrEndless)
	}
	return r, nil
}

// Surface returns the result of p with each of ages as T (the first index) and
// each of counts as N (the second), for little more than the price of one. Both
// lists must rise, but may end in 0 for never.
//
// The convolutions are as fine as Evaluate has so far needed, and the results
// have no error estimate. A cycle that takes no time, or never ends, has the rate
// +Inf. With inspections, hidden failures, repairs or no shocks, each point costs as much as Evaluate.
func (s *Solver) Surface(ctx context.Context, p model.Policy, ages []float64, counts []int) (results [][]model.Result, err error) {
	defer guard.Recover(&err)
	ts, ns := make([]float64, len(ages)), make([]int, len(counts))
	for k, t := range ages {
		ts[k] = cmp.Or(t, math.Inf(1))
	}
	for k, n := range counts {
		ns[k] = cmp.Or(n, never)
	}
	if len(ts) == 0 || len(ns) == 0 || !slices.IsSorted(ts) || !slices.IsSorted(ns) {
		return nil, errors.New("the ages and the counts of a surface must each be a rising list")
	}
	p.T, p.N = ages[0], counts[0]
	if err := s.begin(ctx, p); err != nil {
		return nil, err
	}
	var table [][]estimate
	if !model.InspectionInterval.Fires(p) && !s.model.Inspection.Hidden && !s.prices.repairs && s.wear == nil {
		table = s.newCycle(s.tablesAt(s.fineness), p, ns).sweep(ts)
	}
	results = make([][]model.Result, len(ts))
	for k := range results {
		results[k] = make([]model.Result, len(ns))
		for n := range ns {
			p.T, p.N = ages[k], counts[n]
			var r model.Result
			if table != nil {
				r = s.prices.result(&table[k][n], s.rounding)
			} else {
				r, err = s.solve(p, s.fineness)
			}
			if errors.Is(err, walk.ErrEndless) {
				r = model.Result{Method: model.Direct, Rate: math.Inf(1)}
			} else if err != nil {
				return nil, err
			}
			r.Policy, r.SE = p, 0
			results[k][n] = r
		}
	}
	return results, nil
}
