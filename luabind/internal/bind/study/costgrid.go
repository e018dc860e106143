package study

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"dmgsh/engine/direct"
	"dmgsh/engine/model"
	"dmgsh/engine/sim"
	"dmgsh/luabind/internal/api"
	"dmgsh/luabind/internal/bind/data"
	"dmgsh/luabind/internal/bind/format"
	luamodel "dmgsh/luabind/internal/bind/model"
)

// mostGridPoints bounds the policies of a curve or a surface.
const mostGridPoints = 1 << 18

// A CostGrid holds the cost rate at each combination of its axes' values.
type CostGrid struct {
	Axes []Axis
	// Points run through the last axis fastest.
	Points []GridPoint
	grid   sim.Grid
	model  model.Model
	Seed   *uint64
}

type GridPoint struct {
	At []float64 // a value for each axis
	// se is known only on a grid with one axis.
	Rate, se float64
	// unseen is what the failures that chance may have hidden would add to the rate.
	unseen float64
	// failures is what the rate gains for each unit of failure cost.
	failures float64
	// meanTime and pFailure hold only without a discount.
	meanTime, pFailure float64

	index sim.Point
}

// Band is the 95% interval of the rate.
func (p GridPoint) Band() (lo, hi float64) {
	return max(p.Rate-luamodel.Z95*p.se, 0), p.Rate + max(luamodel.Z95*p.se, p.unseen)
}

// rateAt returns the rate at p if a failure had another cost.
func (g CostGrid) rateAt(p GridPoint, failureCost float64) float64 {
	return max(p.Rate+(failureCost-g.model.Costs.Failure)*p.failures, 0)
}

func (g CostGrid) cheapest(failureCost float64) GridPoint {
	return slices.MinFunc(g.Points, func(a, b GridPoint) int { return cmp.Compare(g.rateAt(a, failureCost), g.rateAt(b, failureCost)) })
}

// vetCheapest passes on the warnings of the policy that a reader will pick. A
// grid cannot see a heavy tail, so that policy is evaluated alone.
func (g CostGrid) vetCheapest(c *api.Call, failureCost float64) {
	p, method := g.cheapest(failureCost), MethodOf(c)
	if math.IsInf(p.Rate, 1) {
		return
	}
	policy := g.grid.Policy(p.index)
	result := Solve(c, func(ctx context.Context, m model.Model, o sim.Options) (model.Result, error) {
		m.Costs.Failure = failureCost
		return evaluateBy(ctx, method, m, policy, o)
	})
	for _, warning := range result.Warnings {
		c.Warnf("in the cheapest row at a failure cost of %g (%s), %s", failureCost, policy, warning)
	}
}

// PriceGrid answers a call with gridKeys.
func PriceGrid(c *api.Call, axes []Axis) CostGrid {
	base, method, points := luamodel.ToPolicy(c), MethodOf(c), c.Int("points")
	return Solve(c, func(ctx context.Context, m model.Model, o sim.Options) (g CostGrid, err error) {
		g = CostGrid{model: m, Seed: data.SeedOf(method, o.Seed)}
		if g.Axes, err = Spread(ctx, m, base, axes, points, o); err != nil {
			return g, err
		}
		if g.Points, err = combinations(g.Axes); err != nil {
			return g, err
		}
		if g.grid = gridOf(base, g.Axes); g.grid.Z != nil && g.grid.Margin != nil {
			return g, errors.New("vary Z or margin, not both")
		}
		g.grid.Errors = len(axes) == 1
		if method == model.Direct {
			return g, g.integrate(ctx, o.Progress)
		}
		return g, g.simulate(ctx, o)
	})
}

func combinations(axes []Axis) ([]GridPoint, error) {
	points := []GridPoint{{}}
	for _, a := range axes {
		if len(points)*len(a.Values) > mostGridPoints {
			return nil, fmt.Errorf("the grid would hold over %s policies; use fewer values", format.Thousands(mostGridPoints))
		}
		var longer []GridPoint
		for _, p := range points {
			for k, x := range a.Values {
				next := GridPoint{At: append(slices.Clip(p.At), x), index: p.index}
				a.place(&next.index, k)
				longer = append(longer, next)
			}
		}
		points = longer
	}
	return points, nil
}

func (g CostGrid) simulate(ctx context.Context, o sim.Options) error {
	m, grid := g.model, g.grid
	surface, err := sim.NewSurface(ctx, m, grid, o)
	if err != nil {
		return err
	}
	for k := range g.Points {
		p := &g.Points[k]
		if p.Rate, p.se = surface.Rate(p.index, m.Costs), surface.SE(p.index); math.IsInf(p.Rate, 1) {
			continue // its cycles take no time
		}
		if math.IsNaN(p.se) {
			return fmt.Errorf("the rate at %s is too extreme to compute its error; leave that value out", grid.Policy(p.index))
		}
		p.unseen = surface.Unseen(p.index)
		// The rate is linear in the costs, so unit costs count the endings per unit time.
		downtime := surface.Rate(p.index, model.Costs{})
		p.failures = surface.Rate(p.index, model.Costs{Failure: 1}) - downtime
		p.meanTime = 1 / (surface.Rate(p.index, model.Costs{T: 1, N: 1, Z: 1, Failure: 1}) - downtime)
		p.pFailure = p.failures * p.meanTime
	}
	return nil
}

func (g CostGrid) integrate(ctx context.Context, report func(float64)) error {
	results, err := g.directResults(ctx, g.model, report)
	if err != nil {
		return err
	}
	for k, r := range results {
		p := &g.Points[k]
		if p.Rate, p.se = r.Rate, r.SE; !math.IsInf(p.Rate, 1) {
			p.failures, p.meanTime, p.pFailure = r.P.Failure/r.MeanTime, r.MeanTime, r.P.Failure
		}
	}
	if g.model.Discount == 0 {
		return nil
	}
	// Discounted failures are what is left of the rate when nothing else costs.
	failuresOnly := g.model
	failuresOnly.Costs, failuresOnly.Downtime.Cost = model.Costs{Failure: 1}, 0
	results, err = g.directResults(ctx, failuresOnly, func(float64) {})
	for k, r := range results {
		g.Points[k].failures = r.Rate
	}
	return err
}

// directResults are in the order of the points.
func (g CostGrid) directResults(ctx context.Context, m model.Model, report func(float64)) ([]model.Result, error) {
	grid := g.grid
	if grid.Errors {
		policies := make([]model.Policy, len(g.Points))
		for k, p := range g.Points {
			policies[k] = grid.Policy(p.index)
		}
		return evaluateDirectly(ctx, m, policies, report)
	}
	solver, err := direct.NewSolver(m)
	if err != nil {
		return nil, err
	}
	layers := make([][][]model.Result, grid.Size().Z)
	for z := range layers {
		if layers[z], err = directLayer(ctx, solver, grid, z); err != nil {
			return nil, err
		}
		report(float64(z+1) / float64(len(layers)))
	}
	results := make([]model.Result, len(g.Points))
	for k, p := range g.Points {
		results[k] = layers[p.index.Z][p.index.T][p.index.N]
	}
	return results, nil
}

// directLayer prices every T and N at one Z or margin.
func directLayer(ctx context.Context, solver *direct.Solver, grid sim.Grid, z int) ([][]model.Result, error) {
	size := grid.Size()
	ages, counts := make([]float64, size.T), make([]int, size.N)
	for t := range ages {
		ages[t] = grid.Policy(sim.Point{T: t}).T
	}
	for n := range counts {
		counts[n] = grid.Policy(sim.Point{N: n}).N
	}
	middle := grid.Policy(sim.Point{T: size.T / 2, N: size.N / 2, Z: z})
	if _, err := solver.Evaluate(ctx, middle); err != nil { // makes the convolutions fine enough
		return nil, err
	}
	return solver.Surface(ctx, middle, ages, counts)
}
