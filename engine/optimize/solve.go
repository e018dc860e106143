package optimize

import (
	"cmp"
	"context"
	"errors"
	"math"

	"dmgsh/engine/internal/pricing"
	"dmgsh/engine/internal/walk"
	"dmgsh/engine/internal/warn"
	"dmgsh/engine/model"
	"dmgsh/engine/search"
	"dmgsh/engine/sim"
	"dmgsh/internal/trait"
)

// An answer is an optimum, with its setting and the rate that the search gave it.
type answer struct {
	Optimum
	chosen candidate
}

// solve is the one route to an optimum: survey, search, finish and report. It starts with
// the quickest pricer. If the report shows that one to be too rough, the search goes on with a better.
func (p *problem) solve(ctx context.Context) (a answer, err error) {
	err = p.survey(ctx)
	switch {
	case err != nil:
	case p.Method == model.Direct:
		a, err = p.byIntegration(ctx)
	default:
		a, err = p.bySimulation(ctx)
	}
	if errors.Is(err, search.ErrNoValue) || errors.Is(err, errNoPolicy) {
		if p.family != nil {
			return a, cmp.Or(p.family.refusal, p.setup.Endless, walk.ErrInstant)
		}
		return a, cmp.Or(p.setup.Endless, errNoPolicy)
	}
	if err != nil {
		return a, err
	}
	a.Search, a.Evaluations = p.Search, p.evaluations
	p.noteBounds(&a)
	return a, nil
}

func (s *space) searchAndAnswer() (answer, error) {
	if err := s.search(s.Search); err != nil {
		return answer{}, err
	}
	return s.answer()
}

// answer finishes and reports.
func (s *space) answer() (answer, error) {
	chosen, cliffs, err := s.finish()
	if err != nil {
		return answer{}, err
	}
	return s.conclude(chosen, cliffs)
}

func (s *space) conclude(chosen candidate, cliffs []cliff) (answer, error) {
	a := answer{chosen: chosen}
	err := s.withPolicy(s.ctx, chosen.at, func(ctx context.Context, policy model.Policy) (err error) {
		a.Optimum, err = s.report(ctx, policy)
		return err
	})
	a.Stopped = s.stopped
	a.warnOfCliffs(cliffs)
	return a, err
}

func (p *problem) bySimulation(ctx context.Context) (answer, error) {
	// Unless the user chose, the cycles are fewer where each has so many shocks that a search would take minutes.
	const leastCycles, mostShocks = 20_000, 1e9
	cycles := cmp.Or(p.Sim.Cycles, int(min(max(mostShocks/p.found.Shocks, leastCycles), sim.DefaultCycles)))
	var pricer pricing.Pricer = pricing.Simulation{Setup: &p.setup}
	if p.fitsSurface() {
		pricer = pricing.Surface{Simulation: pricing.Simulation{Setup: &p.setup}}
	}
	if p.mayIntegrate() && p.traits.Has(trait.NoShocks) && p.family == nil && p.Search != Grid && p.Search != Anneal {
		// A path of wear is far slower to simulate than to integrate.
		if a, served := p.chooseDirectly(ctx, nil); served {
			p.Search = Surface
			return a, nil
		}
	}
	most := p.mostCycles(cycles)
	if p.Sim.Estimator != model.Plain && p.foreseenRegret(most) > tolerableRegret(most) {
		// Counting can only give a start, so it gets a small sample and no report.
		s := p.newSpace(ctx, pricer, min(cycles, smallRound))
		if err := s.search(p.Search); err != nil {
			return answer{}, err
		}
		start, err := s.winner()
		if err != nil {
			return answer{}, err
		}
		return p.sharpen(ctx, start, cycles)
	}
	for {
		s := p.newSpace(ctx, pricer, cycles)
		a, err := s.searchAndAnswer()
		p.progress = 0
		// Another search is worth its time if it has several times the cycles.
		const leastFactor = 3
		regret, plain := p.regret(a.Result, s.cycles), p.Sim.Estimator == model.Plain
		switch {
		case err != nil:
			return a, err
		case p.Sim.Precision != 0 && a.Cycles > leastFactor*cycles:
			cycles = a.Cycles
		case regret <= tolerableRegret(cycles):
			return a, nil
		case most > leastFactor*cycles && (plain || p.regret(a.Result, most) <= tolerableRegret(most)):
			cycles = most
		case !plain:
			return p.sharpen(ctx, a.chosen, cycles)
		case regret > doubtfulRegret:
			warn.Add(&a.Result, warn.DoubtfulPolicy())
			fallthrough
		default:
			return a, nil
		}
	}
}

// mostCycles returns how many a second search may take. On the surface, a few times more are still quicker than another pricer.
func (p *problem) mostCycles(cycles int) int {
	const factor, mostShocks = 8, 2e7
	if p.Sim.Cycles != 0 || !p.fitsSurface() || p.Search == Race || p.Search == Anneal {
		return cycles
	}
	return max(min(factor*cycles, int(mostShocks/max(p.found.Shocks, 1))), cycles)
}

// stage returns the reporter of progress for the given share of the work that is left.
func (p *problem) stage(share float64) func(float64) {
	start, width := p.progress, (1-p.progress)*share
	p.progress += width
	return func(done float64) {
		if p.Sim.Progress != nil {
			p.Sim.Progress(start + width*math.Min(done, 1))
		}
	}
}
