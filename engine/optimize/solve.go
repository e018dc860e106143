package optimize

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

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

// excess is the share by which the report's rate is above the search's, beyond so many standard errors.
func (a *answer) excess(standardErrors float64) float64 {
	excess := a.Rate - a.chosen.Rate - standardErrors*math.Hypot(a.SE, a.chosen.SE)
	if excess > 0 {
		return excess / a.Rate
	}
	return 0
}

func (a *answer) rateInDoubt() bool {
	return slices.ContainsFunc(a.Doubts, func(w model.Warning) bool { return w.About == model.AboutRate })
}

// restsOnFewCycles reports whether the report met costs so large and rare that the search cannot have weighed them, and no warning says so.
func (a *answer) restsOnFewCycles() bool {
	const wide = 1 + 2*doubtfulRegret
	has := func(kinds ...string) bool {
		return slices.ContainsFunc(a.Doubts, func(w model.Warning) bool { return slices.Contains(kinds, w.Kind) })
	}
	return a.CI[1] > wide*a.Rate && has("rare_cost", "few_costly_cycles", "heavy_tail") && !has("doubtful_policy")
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
		if err == nil && p.setup.Horizon > 0 && a.excess(2) > leastRegret { // what lies past the horizon counts after all
			p.setup.Horizon, p.progress = 0, 0
			a, err = p.bySimulation(ctx)
		}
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
	if a.restsOnFewCycles() {
		warn.Add(&a.Result, warn.DoubtfulPolicy())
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
	return s.conclude(chosen, cliffs, s.Method)
}

// conclude reports on the chosen policy by the given method.
func (s *space) conclude(chosen candidate, cliffs []cliff, by model.Method) (answer, error) {
	a := answer{chosen: chosen}
	err := s.withPolicy(s.ctx, chosen.at, func(ctx context.Context, policy model.Policy) (err error) {
		a.Optimum, err = s.report(ctx, policy, by)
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
	if p.mayIntegrate() && p.traits.Has(trait.NoShocks) && p.anySearch {
		// A path of wear is far slower to simulate than to integrate.
		if a, served := p.chooseDirectly(ctx, nil); served {
			p.Search = Surface
			return a, nil
		}
	}
	plain := p.Sim.Estimator == model.Plain
	if !plain && p.foreseenRegret(cycles) > tolerableRegret(cycles) {
		more := p.requiredCycles(cycles, p.foreseenRegret)
		if more == 0 {
			return p.refineFromSmallSample(ctx, pricer, cycles)
		}
		cycles = more
	}
	for {
		s := p.newSpace(ctx, pricer, cycles)
		a, err := s.searchAndAnswer()
		p.progress = 0
		regret := max(p.regret(a.Result, cmp.Or(a.chosen.Cycles, s.cycles)), a.excess(5))
		more := p.requiredCycles(cycles, func(cycles int) float64 { return p.regret(a.Result, cycles) })
		switch {
		case err != nil:
			return a, err
		case p.Sim.Precision != 0 && a.Cycles > leastGrowth*cycles:
			cycles = a.Cycles
		case regret <= tolerableRegret(cycles):
			return a, nil
		case more > 0:
			cycles = more
		case !plain:
			return p.refine(ctx, a.chosen, cycles)
		case regret > doubtfulRegret:
			warn.Add(&a.Result, warn.DoubtfulPolicy())
			return a, nil
		default:
			return a, nil
		}
	}
}

// leastGrowth is how many times the cycles make another search worth its time.
const leastGrowth = 2

// requiredCycles returns how many bring a regret down to leastRegret, or 0 unless
// the surface can price so many sooner than another pricer would be done.
func (p *problem) requiredCycles(cycles int, regret func(cycles int) float64) int {
	const mostCycles, mostShocks = 8 * sim.DefaultCycles, 2e7
	if !p.fitsSurface() || p.Search == Race || p.Search == Anneal || p.Sim.Estimator == model.Plain && p.Sim.Cycles != 0 {
		return 0
	}
	for n := leastGrowth * cycles; n <= mostCycles && float64(n)*p.found.Shocks <= mostShocks; n *= leastGrowth {
		if regret(n) <= leastRegret {
			return n
		}
	}
	return 0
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
