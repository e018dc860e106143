package optimize

import (
	"cmp"
	"context"
	"errors"

	"dmgsh/engine/direct"
	"dmgsh/engine/internal/survey"
	"dmgsh/engine/internal/walk"
	"dmgsh/engine/internal/warn"
	"dmgsh/engine/model"
	"dmgsh/engine/sim"
	"dmgsh/internal/trait"
)

// report prices the chosen policy, and running to failure, by the given method. A
// simulation takes the user's seed, whose histories the search has not seen.
func (p *problem) report(ctx context.Context, policy model.Policy, by model.Method) (best Optimum, err error) {
	m, o := p.setup.Model, p.setup.Sim
	o.Progress = p.stage(0.9)
	switch {
	case by == model.Direct:
		best.Result, err = p.solver.Evaluate(ctx, policy)
	case o.Precision == 0 && p.family == nil && !p.traits.Has(trait.Interventions) && runsToFailure(p.latestPolicy()) && canRunToFailure(&m):
		// The search has run units to failure, so one walk can serve both.
		c, err := sim.Compare(ctx, m, []model.Policy{policy, {}}, o)
		if err != nil {
			return Optimum{}, err
		}
		return Optimum{Result: c.Results[0]}.against(c.Results[1]), nil
	default:
		best.Result, err = p.evaluate(ctx, policy, o)
	}
	if err != nil || !canRunToFailure(&m) {
		return best, err
	}
	if runsToFailure(policy) {
		return best.against(best.Result), nil
	}
	baseline, err := p.runToFailure(ctx, best.Cycles, by)
	switch {
	case errors.Is(err, walk.ErrEndless), errors.Is(err, direct.ErrUnsupported):
		warn.Add(&best.Result, warn.UnknownSaving(by))
		return best, nil
	case baseline.Cycles < best.Cycles:
		warn.Add(&best.Result, warn.FewRunToFailure(baseline.Cycles, baseline.SE))
	}
	return best.against(baseline), err
}

// evaluate is sim.Evaluate. Unless the user chose, it takes fewer cycles where repairs make each as long as very many lives.
func (p *problem) evaluate(ctx context.Context, policy model.Policy, o sim.Options) (model.Result, error) {
	const mostEvents, leastCycles = 1e8, 2000
	if o.Cycles == 0 && o.Precision == 0 && trait.OfPolicy(policy).Has(trait.Interventions) {
		events, err := survey.Events(ctx, p.setup.Model, policy, p.surveySettings())
		if err != nil {
			return model.Result{}, err
		}
		o.Cycles = int(min(max(mostEvents/events, leastCycles), sim.DefaultCycles))
	}
	return sim.Evaluate(ctx, p.setup.Model, policy, o)
}

// against returns best with its saving over baseline.
func (best Optimum) against(baseline model.Result) Optimum {
	if runsToFailure(best.Policy) {
		best.RunToFailure = best.Rate
		return best
	}
	best.RunToFailure = baseline.Rate
	if baseline.Rate > 0 {
		best.Saving = 1 - best.Rate/baseline.Rate
	}
	for _, w := range baseline.Doubts {
		warn.Add(&best.Result, warn.UncertainSaving(w))
	}
	return best
}

// runToFailure takes fewer cycles where it would take far longer than the search
// did, as when bounds held the search to the start of a very long life.
func (p *problem) runToFailure(ctx context.Context, cycles int, by model.Method) (model.Result, error) {
	if by == model.Direct {
		return p.solver.Evaluate(ctx, model.Policy{})
	}
	const shocksAlwaysAfforded, least = 500, 100
	shocks, err := survey.Events(ctx, p.setup.Model, model.Policy{}, p.surveySettings())
	if err != nil {
		return model.Result{}, err
	}
	share := min(max(4*p.found.Shocks, shocksAlwaysAfforded)/cmp.Or(shocks, 1), 1)
	o := p.setup.Sim
	o.Cycles, o.Precision, o.Progress = min(max(int(share*float64(cycles)), least), cycles), 0, p.stage(1)
	return sim.Evaluate(ctx, p.setup.Model, model.Policy{}, o)
}
