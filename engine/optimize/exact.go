package optimize

import (
	"context"
	"math"

	"dmgsh/engine/direct"
	"dmgsh/engine/internal/pricing"
	"dmgsh/engine/model"
	"dmgsh/internal/trait"
)

// byIntegration is the search for a user who asked for the direct method, or has it by default.
func (p *problem) byIntegration(ctx context.Context) (answer, error) {
	s, err := p.newExactSpace(ctx)
	if err != nil {
		return answer{}, err
	}
	s.flat = leastGain
	if p.family != nil {
		s.digits++
		return s.searchAndAnswer()
	}
	// This finds how fine the convolutions must be.
	sample, err := p.solver.Evaluate(ctx, p.samplePolicy())
	switch {
	case err != nil:
		return answer{}, err
	case p.given.Lifetime != nil: // cheap and exact enough to place T itself to six digits
		s.flat = 1e-13
	case sample.SE <= 5*leastGain*sample.Rate:
		s.flat = leastGain / 10
	}
	return s.searchAndAnswer()
}

func (p *problem) newExactSpace(ctx context.Context) (*space, error) {
	err := p.do(ctx, func(context.Context) (err error) {
		p.solver, err = direct.NewSolver(p.given)
		return err
	})
	return p.newSpace(ctx, pricing.Direct{Solver: p.solver, Inspects: p.family != nil || p.uses(model.InspectionInterval)}, 1), err
}

// mayIntegrate reports whether the direct method is worth trying for a simulated search.
func (p *problem) mayIntegrate() bool {
	const mostShocks = 300 // past this, convolutions are the slower way
	return p.anyMethod && p.Sim.Estimator != model.Plain && trait.Direct.Takes(p.traits) && !p.setup.Sim.Serial && p.found.Shocks < mostShocks
}

// chooseDirectly has the direct method choose the policy, from a start if there is one. The report is
// simulated, unless that is in doubt or disagrees. Any error only means that the method does not serve.
func (p *problem) chooseDirectly(ctx context.Context, start setting) (a answer, served bool) {
	s, err := p.newExactSpace(ctx)
	s.flat = 2e-4 // far inside the error of a simulated report
	if err == nil && start != nil {
		_, err = s.errorOf(start) // which finds how fine the convolutions must be
	}
	switch {
	case err != nil:
	case start != nil && (p.family != nil || p.uses(model.InspectionInterval)):
		err = s.raceAround(start)
	default:
		err = s.scan()
	}
	if err != nil {
		return a, false
	}
	chosen, cliffs, err := s.finish()
	if err != nil || chosen.SE > leastRegret*chosen.Rate {
		return a, false
	}
	s.stopped = "the direct method chose the policy, as simulation is too rough or too slow for it"
	a, err = s.conclude(chosen, cliffs, model.Simulate)
	if err == nil && (a.rateInDoubt() || math.Abs(a.Rate-chosen.Rate) > 4*math.Hypot(a.SE, chosen.SE)+leastRegret*chosen.Rate) {
		if exact, err := s.conclude(chosen, cliffs, model.Direct); err == nil {
			a = exact
		}
	}
	return a, err == nil && ctx.Err() == nil
}
