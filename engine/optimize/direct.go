package optimize

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"dmgsh/engine/direct"
	"dmgsh/engine/model"
	"dmgsh/engine/search"
)

// leastGain is the fraction of the rate below which a trigger's gain is not
// worth having, however exactly it is known.
const leastGain = 2e-7

// directly runs a search on rates from the direct method.
func (p *problem) directly(ctx context.Context) (Optimum, error) {
	solver, err := direct.NewSolver(p.model)
	if err != nil {
		return Optimum{}, err
	}
	// This finds how fine the convolutions must be. Its errors are left to the search.
	baseline, baselineErr := model.Result{}, error(nil)
	if runsToFailure(p.latestPolicy()) {
		if baseline, err = solver.Evaluate(ctx, model.Policy{}); err != nil {
			return Optimum{}, err
		}
	} else {
		baseline, baselineErr = solver.Evaluate(ctx, model.Policy{})
	}
	s, stopped, err := p.searchDirectly(ctx, solver)
	if err != nil {
		return Optimum{}, err
	}
	best := Optimum{Stopped: string(stopped)}
	if best.Result, err = s.settle(ctx, solver); err != nil {
		return Optimum{}, err
	}
	best.Evaluations = s.evaluations()
	switch {
	case errors.Is(baselineErr, direct.ErrUnsupported):
		best.Warnings = append(best.Warnings, "the direct method cannot run these units to failure, so the saving is unknown")
	case baselineErr != nil:
		return Optimum{}, baselineErr
	case runsToFailure(best.Policy):
		best.RunToFailure = best.Rate
	case baseline.Rate > 0:
		best.RunToFailure, best.Saving = baseline.Rate, 1-best.Rate/baseline.Rate
	}
	return best, nil
}

func (p *problem) searchDirectly(ctx context.Context, solver *direct.Solver) (*space, search.Reason, error) {
	// A few simulated units only say where to look, so the seed should not matter.
	scout := *p
	scout.Sim.Seed = 0
	scales, err := scout.runPilot(ctx, p.latestPolicy(), pilotUnits)
	if err != nil {
		return nil, "", err
	}
	price := func(policies []model.Policy) ([]float64, error) { return priceDirectly(ctx, solver, policies) }
	if p.Search == Surface {
		s := p.newSpace(scales, [...]int{1: 160, 2: 56, 3: 32, 4: 14}[len(p.Over)], price)
		stopped, err := s.scanAndZoom(ctx)
		return s, stopped, err
	}
	s := p.newSpace(scales, scaleMarks, price)
	var r search.Result
	if p.Search == Grid {
		r, err = s.runGrid(ctx, p.flat(), p.Sim.Progress)
	} else {
		r, err = s.runAnneal(ctx, nil, 1e-3, p.Sim.Progress)
	}
	return s, r.Stopped, err
}

// flat is the relative difference in rate at which a search has done. Age
// replacement is cheap and exact enough to place T itself to six digits.
func (p *problem) flat() float64 {
	if p.model.Lifetime != nil {
		return 1e-13
	}
	return 2e-8
}

// priceDirectly takes one integration for each pair of Z and margin.
func priceDirectly(ctx context.Context, solver *direct.Solver, policies []model.Policy) ([]float64, error) {
	return priceInGroups(policies, []Trigger{T, N}, func(base model.Policy, axes []axis) (func([]int) float64, error) {
		counts := make([]int, len(axes[1].values))
		for k, n := range axes[1].values {
			counts[k] = N.set(base, n).N
		}
		results, err := solver.Surface(ctx, base, axes[0].values, counts)
		return func(at []int) float64 { return results[at[0]][at[1]].Rate }, err
	})
}

// settle evaluates the policy with the fewest triggers among those that cost no
// more than the winner, within the method's error.
func (s *space) settle(ctx context.Context, solver *direct.Solver) (model.Result, error) {
	if err := s.tryFewer(); err != nil {
		return model.Result{}, err
	}
	best, err := s.winner()
	if err != nil {
		return model.Result{}, err
	}
	exact, err := solver.Evaluate(ctx, best.policy)
	if err != nil {
		return model.Result{}, err
	}
	limit := best.rate + max(leastGain*best.rate, exact.SE)
	best = slices.MinFunc(
		slices.DeleteFunc(s.candidates(), func(c candidate) bool { return c.rate > limit }),
		func(a, b candidate) int { return cmp.Or(cmp.Compare(a.triggers, b.triggers), cmp.Compare(a.rate, b.rate)) })
	digits := 5
	if s.model.Lifetime != nil {
		digits = 7
	}
	if best, err = s.tidy(best, digits, leastGain/2); err != nil {
		return model.Result{}, err
	}
	return solver.Evaluate(ctx, best.policy)
}
