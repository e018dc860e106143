// Package search minimises a function of bounded real and integer variables, by
// sequential grid, by simulated annealing or by a race. None needs the function to be
// smooth, and each gives the same answer on every run.
package search

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"dmgsh/engine/internal/guard"
	"dmgsh/internal/lists"
)

// An Objective is the function to minimise; x follows the order of the variables
// and is the objective's to keep. It is called from one goroutine, once for each
// point. NaN or +Inf rules a point out, and an error ends the search.
type Objective func(x []float64) (float64, error)

// Options tunes a search. The zero value is ready to use.
type Options struct {
	// Start is a point to try first.
	Start []float64
	// Radius, if not 0, begins the search within this fraction of each range of
	// Start. It may leave that neighbourhood.
	Radius float64
	// Tolerance is the step, as a fraction of each range, at which to stop; 0 means 1e-7.
	Tolerance float64
	// Evaluations is the most calls of the objective. 0 means 100,000 for Grid,
	// and 2,000 for each variable for Anneal, which paces its cooling to use them.
	Evaluations int
	// Progress, if set, is told what fraction of the work is done.
	Progress func(done float64)

	// Points is the number of values of each variable in Grid's first grid; 0
	// picks it by the number of variables.
	Points int
	// Flat stops Grid once a grid's values agree to this relative difference.
	Flat float64
	// Prefetch, if set, is shown each of Grid's grids before its points are
	// evaluated, for an objective that is cheaper to compute in bulk.
	Prefetch func(points [][]float64) error

	// Seed fixes Anneal's random moves.
	Seed uint64
}

// A Result is the best point that a search met.
type Result struct {
	X           []float64
	Value       float64
	Evaluations int
	Stopped     Reason
}

// A Reason says why a search stopped.
type Reason string

// The reasons.
const (
	Converged Reason = "the step fell below the tolerance"
	Level     Reason = "the values around the best point no longer differ"
	Cooled    Reason = "the cooling schedule ended"
	Exhausted Reason = "the limit of evaluations was reached"
	Unbounded Reason = "the objective reached minus infinity"
	Noisy     Reason = "noise hides the differences among the best points"
)

// ErrNoValue is returned if the objective ruled out every point that was tried.
var ErrNoValue = errors.New("the objective was NaN or infinite at every point tried; check it, or narrow the bounds")

// maxEvaluations bounds the memory of points.
const maxEvaluations = 10_000_000

func (o Options) validate(variables []Variable) error {
	if len(variables) == 0 {
		return errors.New("there is no variable to search")
	}
	if o.Start != nil && len(o.Start) != len(variables) {
		return fmt.Errorf("start has %d values for %d variables", len(o.Start), len(variables))
	}
	for k, v := range variables {
		name := cmp.Or(v.Name, fmt.Sprint("variable ", k+1))
		if err := v.validate(); err != nil {
			return guard.In(name, err)
		}
		if o.Start != nil && !v.holds(o.Start[k]) {
			return fmt.Errorf("%s cannot start at %g, which is not one of its values from %g to %g", name, o.Start[k], v.Lo, v.Hi)
		}
	}
	switch {
	case o.Radius > 0 && o.Start == nil:
		return errors.New("a radius needs a start")
	case o.Evaluations < 0 || o.Evaluations > maxEvaluations:
		return fmt.Errorf("evaluations must be from 1 to %d, got %d", maxEvaluations, o.Evaluations)
	case o.Points < 0 || o.Points == 1:
		return fmt.Errorf("points must be 2 or more, got %d", o.Points)
	case o.Tolerance >= 1:
		return fmt.Errorf("tolerance is a fraction of each range, and must be below 1, got %g", o.Tolerance)
	}
	return cmp.Or(guard.NonNegative("radius", o.Radius), guard.NonNegative("tolerance", o.Tolerance), guard.NonNegative("flat", o.Flat))
}

// A run is one search in progress.
type run struct {
	Options
	ctx       context.Context
	objective Objective
	variables []Variable
	values    map[string]float64
	best      Result
	err       error
}

func newRun(ctx context.Context, f Objective, variables []Variable, o Options, evaluations int) (*run, error) {
	if f == nil {
		return nil, errors.New("the objective is missing")
	}
	if err := o.validate(variables); err != nil {
		return nil, err
	}
	o.Tolerance = max(cmp.Or(o.Tolerance, 1e-7), 1e-15)
	o.Evaluations = cmp.Or(o.Evaluations, evaluations)
	return &run{
		Options: o, ctx: ctx, objective: f, variables: variables,
		values: map[string]float64{}, best: Result{Value: math.Inf(1)},
	}, nil
}

// over reports whether something other than the search itself has ended it.
func (r *run) over() bool { return r.err != nil || r.best.Stopped != "" }

// at returns the objective's value, or +Inf if there is none or the search is over.
func (r *run) at(x []float64) float64 {
	r.err = cmp.Or(r.err, r.ctx.Err())
	if r.over() {
		return math.Inf(1)
	}
	key := lists.Key(x)
	value, known := r.values[key]
	if known {
		return value
	}
	if r.best.Evaluations == r.Evaluations {
		r.best.Stopped = Exhausted
		return math.Inf(1)
	}
	r.best.Evaluations++
	value, r.err = r.objective(slices.Clone(x))
	if math.IsNaN(value) || r.err != nil {
		value = math.Inf(1)
	}
	r.values[key] = value
	if value < r.best.Value {
		r.best.X, r.best.Value = slices.Clone(x), value
	}
	if math.IsInf(value, -1) {
		r.best.Stopped = Unbounded
	}
	return value
}

func (r *run) report(done float64) {
	if r.Progress != nil {
		r.Progress(min(max(done, 0), 1))
	}
}

// finish returns the outcome. The reason applies unless the search was cut short.
func (r *run) finish(reason Reason) (Result, error) {
	if r.err != nil {
		return Result{}, r.err
	}
	if r.best.X == nil {
		return Result{}, ErrNoValue
	}
	r.best.Stopped = cmp.Or(r.best.Stopped, reason)
	return r.best, nil
}
