package optimize

import (
	"context"
	"errors"
	"math"
	"slices"

	"dmgsh/engine/internal/walk"
	"dmgsh/engine/model"
	"dmgsh/engine/search"
	"dmgsh/engine/sim"
)

// scaleMarks is the number of quantiles on each scale of a grid or an annealing.
const scaleMarks = 48

// runGrid is the sequential grid search, until rates differ by the fraction flat.
func (s *space) runGrid(ctx context.Context, flat float64, progress func(float64)) (search.Result, error) {
	return policyErrors(search.Grid(ctx, s.objective, s.variables(), search.Options{
		Points: [...]int{1: 97, 2: 41, 3: 21, 4: 11}[len(s.Over)],
		Flat:   flat, Tolerance: math.Pow(flat, 0.8) / 10, Prefetch: s.prefetch, Progress: progress,
	}))
}

// runAnneal anneals over the whole space or, given a start, around that.
func (s *space) runAnneal(ctx context.Context, start []float64, tolerance float64, progress func(float64)) (search.Result, error) {
	o := search.Options{Evaluations: 300 * len(s.Over), Tolerance: tolerance, Seed: s.seed(searchHistories), Progress: progress}
	if start != nil {
		o.Start, o.Radius, o.Evaluations = start, 0.04, 20*len(s.Over)
	}
	return policyErrors(search.Anneal(ctx, s.objective, s.variables(), o))
}

func policyErrors(r search.Result, err error) (search.Result, error) {
	if errors.Is(err, search.ErrNoValue) {
		err = errNoPolicy
	}
	return r, err
}

// spaceOnSurfaces returns a space whose policies are simulated in bulk.
func (p *problem) spaceOnSurfaces(ctx context.Context, scales pilot, o sim.Options) *space {
	return p.newSpace(scales, scaleMarks, func(policies []model.Policy) ([]float64, error) {
		return p.priceOnSurfaces(ctx, policies, o)
	})
}

// searchGrid is the searcher for Grid. One pass over the histories prices each grid.
func (p *problem) searchGrid(ctx context.Context, scales pilot, cycles int) (finding, error) {
	o, progress := p.quietStage(cycles, 0.7)
	s := p.spaceOnSurfaces(ctx, scales, o)
	r, err := s.runGrid(ctx, flatAt(cycles), progress)
	if err != nil {
		return finding{}, err
	}
	return s.finding(ctx, r, cycles)
}

// searchAnneal is the searcher for Anneal. The hot part, which only has to find
// the right valley, runs on the first few of the histories.
func (p *problem) searchAnneal(ctx context.Context, scales pilot, cycles int) (finding, error) {
	var s *space
	var r search.Result
	evaluations := 0
	for _, n := range []int{min(max(cycles/20, firstPassLeast), cycles), cycles} {
		o, progress := p.quietStage(n, 0.6)
		s = p.newSpace(scales, scaleMarks, func(policies []model.Policy) ([]float64, error) {
			return p.priceSingly(ctx, policies, o)
		})
		var err error
		if r, err = s.runAnneal(ctx, r.X, 0.03, progress); err != nil {
			return finding{}, err
		}
		evaluations += s.evaluations()
	}
	if len(scales.steps) == 0 {
		evaluations -= s.evaluations()
	} else {
		// Steps are too many to simulate one at a time.
		annealed := s
		o, _ := p.quietStage(cycles, 0)
		s = p.spaceOnSurfaces(ctx, scales, o)
		if err := s.fetch([]setting{annealed.settingAt(r.X)}); err != nil {
			return finding{}, err
		}
	}
	found, err := s.finding(ctx, r, cycles)
	found.evaluations += evaluations
	return found, err
}

// quietStage is a stage of many runs: the search reports its progress, not each run.
func (p *problem) quietStage(cycles int, share float64) (sim.Options, func(float64)) {
	o := p.stage(searchHistories, cycles, share)
	progress := o.Progress
	o.Progress = nil
	return o, progress
}

// finding offers the winner of a simulated search, and its rivals with fewer triggers.
func (s *space) finding(ctx context.Context, r search.Result, cycles int) (finding, error) {
	if err := s.trySteps(ctx, flatAt(cycles)); err != nil {
		return finding{}, err
	}
	if err := s.tryFewer(); err != nil {
		return finding{}, err
	}
	best, err := s.winner()
	noise := 1 / math.Sqrt(float64(cycles))
	found := finding{stopped: string(r.Stopped)}
	for _, c := range s.candidates() {
		if err == nil && c.triggers <= best.triggers && c.rate <= best.rate*(1+20*noise) {
			c, err = s.tidy(c, 3, noise/10)
			found.candidates = append(found.candidates, c)
		}
	}
	found.evaluations = s.evaluations()
	return found, err
}

// priceSingly simulates each policy. The rate is +Inf where cycles have no length.
func (p *problem) priceSingly(ctx context.Context, policies []model.Policy, o sim.Options) ([]float64, error) {
	rates := make([]float64, len(policies))
	for k, policy := range policies {
		r, err := sim.Evaluate(ctx, p.model, policy, o)
		if rates[k] = r.Rate; errors.Is(err, walk.ErrInstant) || errors.Is(err, walk.ErrOverflow) {
			rates[k] = math.Inf(1)
		} else if err != nil {
			return nil, err
		}
	}
	return rates, nil
}

// priceOnSurfaces prices policies on the smallest grids that hold them: one, or
// one for each margin if Z varies too.
func (p *problem) priceOnSurfaces(ctx context.Context, policies []model.Policy, o sim.Options) ([]float64, error) {
	varied := p.Over
	if p.searches(Z) && p.searches(Margin) {
		varied = varied[:len(varied)-1]
	}
	return priceInGroups(policies, varied, func(base model.Policy, axes []axis) (func(at []int) float64, error) {
		grid := p.gridOf(axes)
		grid.Base.Margin = p.Fixed.Margin
		if !slices.Contains(varied, Margin) {
			grid.Base.Margin = base.Margin
		}
		surface, err := sim.NewSurface(ctx, p.model, grid, o)
		return func(at []int) float64 {
			var point [3]int
			for k, t := range varied {
				point[t.dimension()] = at[k]
			}
			return surface.Rate(sim.Point{T: point[0], N: point[1], Z: point[2]}, p.model.Costs)
		}, err
	})
}

// A gridPricer prices base with every combination of the values on the axes, and
// returns the rates by the index on each axis.
type gridPricer func(base model.Policy, axes []axis) (func(at []int) float64, error)

// priceInGroups prices together the policies that differ only in the varied triggers.
func priceInGroups(policies []model.Policy, varied []Trigger, price gridPricer) ([]float64, error) {
	var groups [][]int
	places := map[setting]int{}
	for i, policy := range policies {
		var rest setting
		for k, t := range triggers {
			if !slices.Contains(varied, t) {
				rest[k] = t.get(policy)
			}
		}
		if _, known := places[rest]; !known {
			places[rest], groups = len(groups), append(groups, nil)
		}
		groups[places[rest]] = append(groups[places[rest]], i)
	}
	rates, at := make([]float64, len(policies)), make([]int, len(varied))
	for _, group := range groups {
		axes := make([]axis, len(varied))
		for k, t := range varied {
			values := make([]float64, len(group))
			for n, i := range group {
				values[n] = t.get(policies[i])
			}
			axes[k] = axis{trigger: t, bounds: Bounds{slices.Min(values), slices.Max(values)}}.with(values)
		}
		rate, err := price(policies[group[0]], axes)
		if err != nil {
			return nil, err
		}
		for _, i := range group {
			for k, t := range varied {
				at[k] = slices.Index(axes[k].values, t.get(policies[i]))
			}
			rates[i] = rate(at)
		}
	}
	return rates, nil
}
