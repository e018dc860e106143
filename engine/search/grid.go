package search

import (
	"context"
	"fmt"
	"math"
	"slices"
)

// maxGridVariables keeps a grid of three values each to a few thousand points.
const maxGridVariables = 8

// Grid is a sequential grid search. It evaluates a grid over the whole range, then
// ever finer grids around the best point so far. While that point lies on a grid's
// edge, the next grid follows it instead of shrinking. A dip narrower than the
// first grid's step can be missed.
func Grid(ctx context.Context, f Objective, variables []Variable, o Options) (Result, error) {
	r, err := newRun(ctx, f, variables, o, 100_000)
	if err != nil {
		return Result{}, err
	}
	n := free(variables)
	if n > maxGridVariables {
		return Result{}, fmt.Errorf("a grid can search at most %d variables, got %d; use annealing", maxGridVariables, n)
	}
	if math.Pow(float64(r.Points), float64(n)) > float64(r.Evaluations) {
		return Result{}, fmt.Errorf("%d points for each of %d variables is more than the limit of %d evaluations; use fewer points or allow more evaluations",
			r.Points, n, r.Evaluations)
	}
	radius := r.Radius
	if radius == 0 {
		radius = r.cover(n)
	}
	return r.finish(r.zoom(radius, n))
}

// cover evaluates the whole range, more finely while no point has a value, and
// returns the grid's step.
func (r *run) cover(n int) float64 {
	points := r.Points
	if points == 0 {
		// Leave half of a small allowance for the finer grids.
		affordable := math.Pow(float64(r.Evaluations)/2, 1/float64(max(n, 1)))
		points = max(min([...]int{2, 129, 33, 13, 7, 5, 4, 3, 3}[n], int(affordable)), 2)
	}
	for ; ; points = 2*points - 1 {
		axes := make([][]float64, len(r.variables))
		for k, v := range r.variables {
			for i := range points {
				axes[k] = append(axes[k], v.at(float64(i)/float64(points-1)))
			}
		}
		r.evaluate(axes)
		if r.best.X != nil || r.over() || n == 0 || math.Pow(float64(2*points), float64(n)) > float64(r.Evaluations) {
			return 1 / float64(points-1)
		}
	}
}

// zoom closes in on the best point, from grids of the given half-width.
func (r *run) zoom(radius float64, n int) Reason {
	offsets := []float64{-1, -0.5, 0, 0.5, 1}
	if n > 4 {
		offsets = []float64{-1, 0, 1}
	}
	centre := r.best.X
	if r.Radius > 0 {
		centre = r.Start
	}
	for widest, least := radius, radius; centre != nil && !r.over(); centre = r.best.X {
		axes := make([][]float64, len(centre))
		for k, v := range r.variables {
			for _, offset := range offsets {
				axes[k] = append(axes[k], v.moved(centre[k], offset*radius))
			}
		}
		spread := r.evaluate(axes)
		switch {
		case r.best.X == nil:
		case r.onEdge(centre, axes):
			radius = min(1.5*radius, widest)
		case radius <= r.Tolerance && r.resolves(axes):
			return Converged
		case spread <= r.Flat*math.Abs(r.best.Value) && r.Flat > 0 && r.resolves(axes):
			return Level
		default:
			radius /= 2
		}
		least = min(least, radius)
		r.report(math.Log(least/2) / math.Log(r.Tolerance/2))
	}
	return Converged
}

// onEdge reports whether the best point has moved to a side of the grid that is no bound.
func (r *run) onEdge(centre []float64, axes [][]float64) bool {
	for k, x := range r.best.X {
		lo, hi := r.variables[k].ends()
		if x != centre[k] && x != lo && x != hi && (x == slices.Min(axes[k]) || x == slices.Max(axes[k])) {
			return true
		}
	}
	return false
}

// resolves reports whether the grid skips no value of an integer.
func (r *run) resolves(axes [][]float64) bool {
	for k, v := range r.variables {
		lo, hi := slices.Min(axes[k]), slices.Max(axes[k])
		if v.Integer && hi-lo > max(2, 1e-15*max(-lo, hi)) {
			return false
		}
	}
	return true
}

// evaluate tries every combination of the values on the axes, and Start. It
// returns how far the values rise above the best one along the real variables.
func (r *run) evaluate(axes [][]float64) (spread float64) {
	points := [][]float64{nil}
	for k := range axes {
		slices.Sort(axes[k])
		axes[k] = slices.Compact(axes[k])
		longer := make([][]float64, 0, len(points)*len(axes[k]))
		for _, point := range points {
			for _, x := range axes[k] {
				longer = append(longer, append(slices.Clip(point), x))
			}
		}
		points = longer
	}
	tried := points
	if r.Start != nil && r.best.Evaluations == 0 {
		tried = append([][]float64{r.Start}, points...)
	}
	if r.Prefetch != nil {
		r.err = r.Prefetch(tried)
	}
	for _, point := range tried {
		r.at(point)
	}
	for _, point := range points {
		if r.best.X != nil && r.sameIntegers(point, r.best.X) {
			spread = max(spread, r.at(point)-r.best.Value)
		}
	}
	return spread
}

func (r *run) sameIntegers(x, y []float64) bool {
	for k, v := range r.variables {
		if v.Integer && x[k] != y[k] {
			return false
		}
	}
	return true
}
