package optimize

import (
	"context"
	"errors"
	"math"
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
	// This also finds how fine the convolutions must be.
	latest, err := solver.Evaluate(ctx, p.latestPolicy())
	if err != nil {
		return Optimum{}, err
	}
	s, stopped, err := p.searchDirectly(ctx, solver, p.flat(latest))
	if err != nil {
		return Optimum{}, err
	}
	if err := s.trySteps(ctx, p.flat(latest)); err != nil {
		return Optimum{}, err
	}
	policy, cliffs, err := s.settle(ctx, solver)
	if err != nil {
		return Optimum{}, err
	}
	best := Optimum{Stopped: string(stopped)}
	if best.Result, err = solver.Evaluate(ctx, policy); err != nil {
		return Optimum{}, err
	}
	best.warnOfCliffs(cliffs)
	best.Evaluations = s.evaluations()
	baseline, err := solver.Evaluate(ctx, model.Policy{})
	switch {
	case errors.Is(err, direct.ErrUnsupported):
		best.Warnings = append(best.Warnings, "the direct method cannot run these units to failure, so the saving is unknown")
	case err != nil:
		return Optimum{}, err
	default:
		best = best.against(baseline)
	}
	return best, nil
}

func (p *problem) searchDirectly(ctx context.Context, solver *direct.Solver, flat float64) (*space, search.Reason, error) {
	// A few simulated units only say where to look, so the seed should not matter.
	scout := *p
	scout.Sim.Seed = 0
	scales, err := scout.runPilot(ctx, p.latestPolicy(), pilotUnits)
	if err != nil {
		return nil, "", err
	}
	price := func(policies []model.Policy) ([]float64, error) { return priceDirectly(ctx, solver, policies) }
	if p.Search == Surface {
		marks := [...]int{1: 64, 2: 56, 3: 32, 4: 14}[len(p.Over)]
		if !p.searches(Z) && !p.searches(Margin) {
			marks = 160 // one integration prices them all
		}
		s := p.newSpace(scales, marks, price)
		stopped, err := s.scanAndZoom(ctx, flat)
		return s, stopped, err
	}
	s := p.newSpace(scales, scaleMarks, price)
	var r search.Result
	if p.Search == Grid {
		r, err = s.runGrid(ctx, flat, p.Sim.Progress)
	} else {
		r, err = s.runAnneal(ctx, nil, min(1e-4, math.Sqrt(flat)), p.Sim.Progress)
	}
	return s, r.Stopped, err
}

// flat is the relative difference in rate at which a search has done. Age
// replacement is cheap and exact enough to place T itself to six digits.
func (p *problem) flat(sample model.Result) float64 {
	if p.model.Lifetime != nil {
		return 1e-13
	}
	if sample.SE > 5*leastGain*sample.Rate {
		return leastGain
	}
	return leastGain / 10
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

// settle returns the policy with the fewest triggers among those that cost no
// more than the winner, within the method's error, and the cliffs beside it.
func (s *space) settle(ctx context.Context, solver *direct.Solver) (model.Policy, []cliff, error) {
	if err := s.tryFewer(); err != nil {
		return model.Policy{}, nil, err
	}
	best, err := s.winner()
	if err != nil {
		return model.Policy{}, nil, err
	}
	exact, err := solver.Evaluate(ctx, best.policy)
	if err != nil {
		return model.Policy{}, nil, err
	}
	doubt := leastGain
	if exact.SE > doubt*exact.Rate {
		doubt = exact.SE / exact.Rate
	}
	limit := best.rate * (1 + doubt)
	best = slices.MinFunc(slices.DeleteFunc(s.candidates(), func(c candidate) bool { return c.rate > limit }), simpler)
	digits := 5
	if s.model.Lifetime != nil {
		digits = 7
	}
	if best, err = s.tidy(best, digits, min(doubt/2, 5e-7)); err != nil {
		return model.Policy{}, nil, err
	}
	// Evaluate may have made the convolutions finer, and old rates would then show false steps.
	return s.newSpace(s.pilot, scaleMarks, s.price).keepOffEdgesDirectly(best.policy, doubt)
}

// keepOffEdgesDirectly stands policy inside its plateau, given the relative doubt in a rate.
func (s *space) keepOffEdgesDirectly(policy model.Policy, doubt float64) (model.Policy, []cliff, error) {
	var unsafe []Trigger
	for _, t := range s.movable(policy) {
		// A smooth rate is level at its least, so a rise this close is a step that the pilot missed.
		const nudge = 1e-4
		x := t.get(policy)
		probes, err := s.probe(policy, t, []float64{x, x * (1 - nudge), x * (1 + nudge)})
		if err != nil {
			return model.Policy{}, nil, err
		}
		dearer := max(probes[1].rate, probes[2].rate)
		steep := dearer > probes[0].rate*(1+nudge/2+doubt) && !math.IsInf(dearer, 1)
		if steep || s.pilot.steps[t] != nil || s.pilot.nearZero(t, x) {
			unsafe = append(unsafe, t)
		}
	}
	return s.standInside(policy, unsafe, max(doubt/2, 7e-7))
}
