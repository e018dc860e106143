package sim

import (
	"context"
	"iter"

	"dmgsh/engine/internal/simrun"
	"dmgsh/engine/internal/surface"
	"dmgsh/engine/internal/warn"
	"dmgsh/engine/model"
)

// A Grid is a set of policies: Base, with each combination of the listed values.
// Each list runs from the earliest replacement to the latest, and may end in never.
type Grid struct {
	// Base holds the triggers that have no list.
	Base model.Policy
	T    []float64 // rising; +Inf is never
	N    []int     // rising; a last 0 is never
	Z    []float64 // rising; +Inf is never
	// Margin, in place of Z, is falling; a last 0 is never.
	Margin []float64
	// Errors asks for standard errors, which take extra time on a large grid.
	Errors bool
}

// A Point is a place on a Grid, by its index in each list; Z also indexes
// Margin. The index in an empty list is 0.
type Point struct{ T, N, Z int }

// Size returns the number of values on each axis.
func (g Grid) Size() Point { return Point(surface.Grid(g).Size()) }

// Points yields every point, the latest replacement last.
func (g Grid) Points() iter.Seq[Point] {
	return func(yield func(Point) bool) {
		for p := range surface.Grid(g).Points() {
			if !yield(Point(p)) {
				return
			}
		}
	}
}

// Policy returns the policy at p, with 0 for each listed never.
func (g Grid) Policy(p Point) model.Policy { return surface.Grid(g).Policy(surface.Point(p)) }

// A Surface holds the sample cost rate of every policy on a grid, for any costs,
// from one pass over the histories. Each rate equals Evaluate's plain one on the same seed
// and cycles, to rounding, except that a random downtime enters by its mean.
type Surface struct {
	// Warnings say why the rates may not deserve trust. Show them to the user.
	Warnings []string
	// Doubts holds the same warnings, with their kinds and figures.
	Doubts []model.Warning

	rates *surface.Surface
}

// NewSurface simulates m once for all the policies of g. It takes no Precision.
func NewSurface(ctx context.Context, m model.Model, g Grid, o Options) (*Surface, error) {
	rates, err := surface.New(ctx, m, surface.Grid(g), simrun.Options(o))
	if err != nil {
		return nil, err
	}
	return &Surface{Warnings: warn.Texts(rates.Warnings), Doubts: rates.Warnings, rates: rates}, nil
}

// Rate returns the cost rate of the policy at p under the given costs, which
// need not be the model's; its Prices still come before them. It is +Inf where every cycle has length 0.
func (s *Surface) Rate(p Point, costs model.Costs) float64 {
	return s.rates.Rate(surface.Point(p), costs)
}

// SE returns the standard error of the rate at p under the model's own costs,
// from the scatter of 64 or more batches. It is 0 unless the grid asked for Errors.
func (s *Surface) SE(p Point) float64 { return s.rates.SE(surface.Point(p)) }

// Unseen returns how much higher the rate at p may be, under the model's own
// costs, because few cycles failed there. It is 0 where enough did for SE to hold.
func (s *Surface) Unseen(p Point) float64 { return s.rates.Unseen(surface.Point(p)) }

// Best returns the point with the least rate under costs. Of equal rates it
// takes the latest replacement. The least of many noisy rates is biased low, so
// report the winner's rate from Evaluate on another seed.
func (s *Surface) Best(costs model.Costs) (best Point, rate float64) {
	at, rate := s.rates.Best(costs)
	return Point(at), rate
}
