package study

import (
	"context"
	"fmt"
	"math"
	"slices"

	"dmgsh/engine/direct"
	"dmgsh/engine/internal/simgrid"
	"dmgsh/engine/model"
	"dmgsh/engine/sim"
	"dmgsh/internal/trait"
)

// simGrid lays out the axes for one pass, and reports whether one pass can price them.
func (g Grid) simGrid() (grid sim.Grid, ok bool) {
	if !trait.Surface.Takes(trait.OfPolicy(g.anyPolicy())) {
		return grid, false
	}
	grid = sim.Grid{Base: g.Base, Errors: len(g.Axes) == 1}
	for _, a := range g.Axes {
		simgrid.Set(&grid, a.Trigger, slices.Clone(a.Values))
	}
	slices.Reverse(grid.Margin)                      // the largest replaces first
	return grid, grid.Z == nil || grid.Margin == nil // they share a dimension
}

// simPoint is the place on simGrid of the kth point.
func (g Grid) simPoint(k int) sim.Point {
	var at [3]int
	for _, a := range slices.Backward(g.Axes) {
		i := k % len(a.Values)
		k /= len(a.Values)
		if a.Trigger.Info().Measures == model.Reserve {
			i = len(a.Values) - 1 - i
		}
		at[simgrid.Dimension(a.Trigger)] = i
	}
	return simgrid.Point(at)
}

func (r *Rates) simulate(ctx context.Context, m model.Model, grid sim.Grid, o sim.Options) error {
	surface, err := sim.NewSurface(ctx, m, grid, o)
	if err != nil {
		return err
	}
	r.Doubts, r.meanDowntime = surface.Doubts, true
	for k := range r.Points {
		p, at := &r.Points[k], r.simPoint(k)
		p.setRate(surface.Rate(at, m.Costs), surface.SE(at), surface.Unseen(at))
		if math.IsInf(p.Rate, 1) {
			continue // its cycles take no time
		}
		if math.IsNaN(p.SE) {
			return fmt.Errorf("the rate at %s is too extreme to compute its error; leave that value out", p.Policy)
		}
		// The rate is linear in the costs, so unit costs count the endings per unit time.
		downtime := surface.Rate(at, model.Costs{})
		p.slope = surface.Rate(at, model.Costs{Failure: 1}) - downtime
		p.MeanTime = 1 / (surface.Rate(at, model.Costs{T: 1, N: 1, Z: 1, Failure: 1}) - downtime)
		p.PFailure = p.slope * p.MeanTime
	}
	return nil
}

// integrate prices every T and N at once, for each Z or margin.
func (r *Rates) integrate(ctx context.Context, m model.Model, grid sim.Grid, report func(float64)) ([]model.Result, error) {
	solver, err := direct.NewSolver(m)
	if err != nil {
		return nil, err
	}
	size := grid.Size()
	ages, counts, layers := make([]float64, size.T), make([]int, size.N), make([][][]model.Result, size.Z)
	for t := range ages {
		ages[t] = grid.Policy(sim.Point{T: t}).T
	}
	for n := range counts {
		counts[n] = grid.Policy(sim.Point{N: n}).N
	}
	for z := range layers {
		middle := grid.Policy(sim.Point{T: size.T / 2, N: size.N / 2, Z: z})
		if _, err := solver.Evaluate(ctx, middle); err != nil { // makes the convolutions fine enough
			return nil, err
		}
		layers[z], err = solver.Surface(ctx, middle, ages, counts)
		if err != nil {
			return nil, err
		}
		report(float64(z+1) / float64(size.Z))
	}
	results := make([]model.Result, len(r.Points))
	for k := range results {
		at := r.simPoint(k)
		results[k] = layers[at.Z][at.T][at.N]
	}
	return results, nil
}
