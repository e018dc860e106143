package optimize

import (
	"context"
	"slices"

	"dmgsh/engine/direct"
	"dmgsh/engine/internal/simgrid"
	"dmgsh/engine/model"
	"dmgsh/engine/sim"
	"dmgsh/internal/lists"
)

// priceSingly simulates each policy.
func (p *problem) priceSingly(ctx context.Context, o sim.Options) pricer {
	return oneByOne(func(v setting) (estimate, error) { return p.simulateOne(ctx, p.policyOf(v), o) })
}

func oneByOne(price func(setting) (estimate, error)) pricer {
	return func(settings []setting) ([]float64, error) {
		rates := make([]float64, len(settings))
		for k, v := range settings {
			e, err := price(v)
			if err != nil {
				return nil, err
			}
			rates[k] = e.rate
		}
		return rates, nil
	}
}

// priceInBulk simulates policies on as few surfaces as hold them, or singly if none can.
func (p *problem) priceInBulk(ctx context.Context, o sim.Options) pricer {
	if !p.fitsSurface() {
		return p.priceSingly(ctx, o)
	}
	return p.priceOnGrids(p.surfaceAxes(), func(grid sim.Grid) (func(sim.Point) float64, error) {
		surface, err := sim.NewSurface(ctx, p.model, grid, o)
		return func(at sim.Point) float64 { return surface.Rate(at, p.model.Costs) }, err
	})
}

// sharesIntegration reports whether one call of direct.Solver.Surface prices many values of t.
func sharesIntegration(t model.Trigger) bool { return t == model.T || t == model.N }

// priceDirectly takes one integration for each setting of the other triggers.
func (p *problem) priceDirectly(ctx context.Context, solver *direct.Solver) pricer {
	varied := slices.DeleteFunc(slices.Clone(p.Over), func(t model.Trigger) bool { return !sharesIntegration(t) })
	return p.priceOnGrids(varied, func(grid sim.Grid) (func(sim.Point) float64, error) {
		if grid.T == nil {
			grid.T = []float64{grid.Base.T}
		}
		if grid.N == nil {
			grid.N = []int{grid.Base.N}
		}
		results, err := solver.Surface(ctx, grid.Base, grid.T, grid.N)
		return func(at sim.Point) float64 { return results[at.T][at.N].Rate }, err
	})
}

// priceOnGrids prices, on one grid, the settings that differ only in the varied triggers.
func (p *problem) priceOnGrids(varied []model.Trigger, price func(sim.Grid) (func(sim.Point) float64, error)) pricer {
	return func(settings []setting) ([]float64, error) {
		var bases []setting
		groups := map[setting][]int{}
		for i, base := range settings {
			for _, t := range varied {
				base[slices.Index(p.Over, t)] = 0
			}
			if groups[base] == nil {
				bases = append(bases, base)
			}
			groups[base] = append(groups[base], i)
		}
		rates := make([]float64, len(settings))
		for _, base := range bases {
			axes, points := make([]axis, len(varied)), make([][3]int, len(groups[base]))
			for k, t := range varied {
				column, along := slices.Index(p.Over, t), simgrid.Dimension(t)
				values := lists.Map(groups[base], func(i int) float64 { return settings[i][column] })
				axes[k] = axis{trigger: t, bounds: Bounds{slices.Min(values), slices.Max(values)}}.with(values)
				for n, i := range groups[base] {
					points[n][along] = slices.Index(axes[k].values, settings[i][column])
				}
			}
			rate, err := price(gridOf(p.policyOf(base), axes))
			if err != nil {
				return nil, err
			}
			for n, i := range groups[base] {
				rates[i] = rate(simgrid.Point(points[n]))
			}
		}
		return rates, nil
	}
}

func gridOf(base model.Policy, axes []axis) sim.Grid {
	grid := sim.Grid{Base: base}
	for _, a := range axes {
		simgrid.Set(&grid, a.trigger, a.values)
	}
	return grid
}
