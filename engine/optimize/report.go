package optimize

import (
	"context"
	"errors"
	"fmt"

	"dmgsh/engine/internal/walk"
	"dmgsh/engine/model"
	"dmgsh/engine/sim"
)

// report prices the chosen policy, and running to failure, on fresh histories.
func (p *problem) report(ctx context.Context, policy model.Policy) (best Optimum, err error) {
	if p.Sim.Precision == 0 && p.Over != nil && runsToFailure(p.latestPolicy()) && canRunToFailure(&p.model) {
		// The search has run units to failure, so one walk can serve both.
		c, err := sim.Compare(ctx, p.model, []model.Policy{policy, {}}, p.stage(freshHistories, p.Sim.Cycles, 1))
		if err != nil {
			return Optimum{}, err
		}
		return Optimum{Result: c.Results[0]}.against(c.Results[1]), nil
	}
	o := p.stage(freshHistories, p.Sim.Cycles, 0.45)
	o.Precision = p.Sim.Precision
	best.Result, err = sim.Evaluate(ctx, p.model, policy, o)
	if err != nil || !canRunToFailure(&p.model) {
		return best, err
	}
	if runsToFailure(policy) {
		return best.against(best.Result), nil
	}
	baseline, err := p.runToFailure(ctx, best.Cycles)
	switch {
	case errors.Is(err, walk.ErrEndless):
		best.Warnings = append(best.Warnings, "units last too long to be run to failure, so the saving is unknown")
		return best, nil
	case baseline.Cycles < best.Cycles:
		best.Warnings = append(best.Warnings, fmt.Sprintf(
			"units last long, so only %d were run to failure; that rate has a standard error of %.2g", baseline.Cycles, baseline.SE))
	}
	return best.against(baseline), err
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
	for _, warning := range baseline.Warnings {
		best.Warnings = append(best.Warnings, "the saving is uncertain; in running to failure, "+warning)
	}
	return best
}

// runToFailure takes fewer cycles where it would take far longer than the search
// did, as when bounds held the search to the start of a very long life.
func (p *problem) runToFailure(ctx context.Context, cycles int) (model.Result, error) {
	const shocksAlwaysAfforded, least = 500, 100
	whole, err := p.runPilot(ctx, model.Policy{}, pilotLeast)
	if err != nil {
		return model.Result{}, err
	}
	share := min(max(4*p.pilot.shocks, shocksAlwaysAfforded)/max(whole.shocks, 1), 1)
	cycles = min(max(int(share*float64(cycles)), least), cycles)
	return sim.Evaluate(ctx, p.model, model.Policy{}, p.stage(freshHistories, cycles, 1))
}
