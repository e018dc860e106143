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
	// A few simulated units only say where to look, so the seed should not matter.
	if err := p.survey(ctx, 0); err != nil {
		return Optimum{}, err
	}
	// This finds how fine the convolutions must be.
	latest, err := solver.Evaluate(ctx, p.samplePolicy())
	if err != nil {
		return Optimum{}, err
	}
	s, stopped, err := p.searchDirectly(ctx, solver, p.flat(latest))
	if err != nil {
		return Optimum{}, err
	}
	chosen, doubt, err := s.simplestDirectly(ctx, solver, p.flat(latest))
	if err != nil {
		return Optimum{}, err
	}
	// The convolutions may have got finer, and old rates would then show false steps.
	policy, cliffs, err := p.newSpace(scaleMarks, s.price).keepOffEdgesDirectly(chosen.policy, doubt)
	if err != nil {
		return Optimum{}, err
	}
	best, err := p.reportDirectly(ctx, solver, policy)
	best.Stopped, best.Evaluations = string(stopped), s.evaluations()
	best.warnOfCliffs(cliffs)
	return best, err
}

// reportDirectly prices the chosen policy, and running to failure.
func (p *problem) reportDirectly(ctx context.Context, solver *direct.Solver, policy model.Policy) (best Optimum, err error) {
	best.Result, err = solver.Evaluate(ctx, policy)
	if err != nil || !canRunToFailure(&p.model) {
		return best, err
	}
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

// samplePolicy is the latest policy, but with a usual interval where that is searched.
func (p *problem) samplePolicy() model.Policy {
	policy := p.latestPolicy()
	if usual := p.pilot.intervals; p.searches(model.InspectionInterval) && len(usual) > 0 {
		b := p.Bounds[model.InspectionInterval]
		policy.Inspect = min(max(usual[len(usual)/2], b.Lo), b.Hi)
	}
	return policy
}

func (p *problem) searchDirectly(ctx context.Context, solver *direct.Solver, flat float64) (_ *space, _ search.Reason, err error) {
	price := p.priceDirectly(ctx, solver)
	if p.Search == Surface {
		marks := p.bySize(64, 56, 32, 14, 8)
		if sharesIntegration(p.Over[len(p.Over)-1]) {
			marks = 160 // one integration prices them all
		}
		s := p.newSpace(marks, price)
		if p.uses(model.InspectionInterval) { // each policy needs its own integration
			for k, t := range p.Over {
				s.scales[k] = p.newScale(t, p.bySize(48, 12, 6))
				if t == model.InspectionInterval {
					s.scales[k] = p.newScale(t, p.bySize(64, 32, 16))
				}
			}
		}
		stopped, err := s.scanAndZoom(ctx, flat)
		return s, stopped, err
	}
	s := p.newSpace(scaleMarks, price)
	var r search.Result
	if p.Search == Grid {
		r, err = s.runGrid(ctx, nil, flat, p.Sim.Progress)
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

// simplestDirectly returns the candidate with the fewest triggers among those that
// cost no more than the winner, within doubt: the method's relative error.
func (s *space) simplestDirectly(ctx context.Context, solver *direct.Solver, flat float64) (best candidate, doubt float64, err error) {
	best, err = s.finalWinner(ctx, flat)
	if err != nil {
		return best, 0, err
	}
	exact, err := solver.Evaluate(ctx, best.policy)
	if err != nil {
		return best, 0, err
	}
	doubt = leastGain
	if exact.SE > doubt*exact.Rate && exact.Rate > 0 {
		doubt = exact.SE / exact.Rate
	}
	limit := best.rate * (1 + doubt)
	best = slices.MinFunc(slices.DeleteFunc(s.candidates(), func(c candidate) bool { return c.rate > limit }), simpler)
	digits := 5
	if s.model.Lifetime != nil {
		digits = 7
	}
	best, err = s.tidy(best, digits, min(doubt/2, 5e-7))
	return best, doubt, err
}

// keepOffEdgesDirectly stands policy inside its plateau, given the relative doubt in a rate.
func (s *space) keepOffEdgesDirectly(policy model.Policy, doubt float64) (model.Policy, []cliff, error) {
	var unsafe []model.Trigger
	for _, t := range s.mayFindEdges(policy) {
		// A smooth rate is level at its least, so a rise this close is a step that the pilot missed.
		const nudge = 1e-4
		x := t.Get(policy)
		probes, err := s.probe(policy, t, []float64{x, x * (1 - nudge), x * (1 + nudge)})
		if err != nil {
			return model.Policy{}, nil, err
		}
		dearer := max(probes[1].rate, probes[2].rate)
		steep := dearer > probes[0].rate*(1+nudge/2+doubt) && !math.IsInf(dearer, 1)
		if steep || s.pilot.steps[measure(t)] != nil || s.pilot.nearZero(t, x) {
			unsafe = append(unsafe, t)
		}
	}
	return s.standInside(policy, unsafe, max(doubt/2, 7e-7))
}
