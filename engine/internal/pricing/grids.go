package pricing

import (
	"context"
	"slices"

	"dmgsh/engine/direct"
	"dmgsh/engine/internal/simgrid"
	"dmgsh/engine/model"
	"dmgsh/engine/sim"
	"dmgsh/internal/lists"
)

// Surface gives the rates that Simulation does, but a whole grid of them from one pass over the histories.
type Surface struct{ Simulation }

// Pass simulates a grid.
func (s Surface) Pass(ctx context.Context, grid sim.Grid, cycles int, progress func(float64)) (*sim.Surface, error) {
	o := s.options(s.Seed, cycles)
	o.Progress = progress
	return sim.NewSurface(ctx, s.Model, grid, o)
}

// Price implements Pricer.
func (s Surface) Price(ctx context.Context, policies []model.Policy, cycles int) ([]Estimate, error) {
	level := model.Z // a surface varies it or the margin
	if !slices.ContainsFunc(policies, func(p model.Policy) bool { return p.Z != policies[0].Z }) {
		level = model.Margin
	}
	return priceOnGrids(policies, []model.Trigger{model.T, model.N, level}, func(grid sim.Grid) (func(sim.Point) float64, error) {
		surface, err := s.Pass(ctx, grid, cycles, nil)
		return func(at sim.Point) float64 { return surface.Rate(at, s.Model.Costs) }, err
	})
}

// Gain implements Pricer. Policies that only end cycles are quickest walked together.
func (s Surface) Gain(ctx context.Context, policy, rival model.Policy, cycles int) (gain Estimate, err error) {
	c, err := sim.Compare(ctx, s.Model, []model.Policy{policy, rival}, s.options(s.OtherSeed, cycles))
	if err == nil {
		gain.Rate, gain.SE = c.Difference(1, 0)
	}
	return gain, err
}

// Shares implements Pricer.
func (Surface) Shares(model.Trigger) bool { return true }

// Direct integrates. It has no use for cycles.
type Direct struct {
	Solver *direct.Solver
	// Inspects is set if the policies have inspections, so that each needs an integration of its own.
	Inspects bool
}

// Price implements Pricer. Its rates are as accurate as the calls of Error so far have made the solver.
func (d Direct) Price(ctx context.Context, policies []model.Policy, _ int) ([]Estimate, error) {
	var shared []model.Trigger
	if !d.Inspects {
		shared = []model.Trigger{model.T, model.N}
	}
	return priceOnGrids(policies, shared, func(grid sim.Grid) (func(sim.Point) float64, error) {
		if grid.T == nil {
			grid.T = []float64{grid.Base.T}
		}
		if grid.N == nil {
			grid.N = []int{grid.Base.N}
		}
		results, err := d.Solver.Surface(ctx, grid.Base, grid.T, grid.N)
		return func(at sim.Point) float64 { return results[at.T][at.N].Rate }, err
	})
}

// Error implements Pricer.
func (d Direct) Error(ctx context.Context, policy model.Policy, _ int) (float64, error) {
	r, err := d.Solver.Evaluate(ctx, policy)
	return r.SE, err
}

// Gain implements Pricer.
func (d Direct) Gain(ctx context.Context, policy, rival model.Policy, _ int) (Estimate, error) {
	both, err := d.Price(ctx, []model.Policy{policy, rival}, 0)
	if err != nil {
		return RuledOut, err
	}
	return Estimate{Rate: both[1].Rate - both[0].Rate}, nil
}

// Shares implements Pricer.
func (d Direct) Shares(t model.Trigger) bool { return !d.Inspects && (t == model.T || t == model.N) }

// priceOnGrids prices, on one grid, each group of policies that differ only in the shared triggers.
func priceOnGrids(policies []model.Policy, shared []model.Trigger, price func(sim.Grid) (func(sim.Point) float64, error)) ([]Estimate, error) {
	estimates := make([]Estimate, len(policies))
	for _, group := range grouped(policies, shared) {
		grid, points := sim.Grid{Base: policies[group[0]]}, make([][3]int, len(group))
		for _, t := range shared {
			each := lists.Map(group, func(i int) float64 { return t.Get(policies[i]) })
			values := slices.Compact(slices.Sorted(slices.Values(each)))
			if len(values) == 1 {
				continue
			}
			if t.Info().Measures == model.Reserve {
				slices.Reverse(values)
			}
			simgrid.Set(&grid, t, values)
			for n, x := range each {
				points[n][simgrid.Dimension(t)] = slices.Index(values, x)
			}
		}
		rate, err := price(grid)
		if err != nil {
			return nil, err
		}
		for n, i := range group {
			estimates[i].Rate = rate(simgrid.Point(points[n]))
		}
	}
	return estimates, nil
}

// grouped returns the indexes of the policies that agree in all but the shared triggers, in the order given.
func grouped(policies []model.Policy, shared []model.Trigger) (groups [][]int) {
	others := slices.DeleteFunc(model.Triggers(), func(t model.Trigger) bool { return slices.Contains(shared, t) })
	places := map[string]int{}
	for i, policy := range policies {
		key := lists.Key(lists.Map(others, func(t model.Trigger) float64 { return t.Get(policy) }))
		if _, known := places[key]; !known {
			places[key], groups = len(groups), append(groups, nil)
		}
		groups[places[key]] = append(groups[places[key]], i)
	}
	return groups
}
