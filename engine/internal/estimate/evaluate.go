// Package estimate turns simulated cycles into estimates, with their errors and warnings:
// by plain counting, control variates, conditional Monte Carlo or importance sampling.
package estimate

import (
	"context"
	"fmt"

	"dmgsh/engine/internal/cost"
	"dmgsh/engine/internal/simrun"
	"dmgsh/engine/internal/walk"
	"dmgsh/engine/internal/warn"
	"dmgsh/engine/model"
)

// A Comparison holds several policies evaluated on the same histories.
type Comparison struct {
	// Results are in the order of the policies.
	Results []model.Result
	tally   tally
}

// maxPolicies bounds the covariances that Compare keeps.
const maxPolicies = 200

// Compare evaluates policies on the same histories, so that their differences
// are far more precise than their rates. Precision applies to every rate.
func Compare(ctx context.Context, m model.Model, policies []model.Policy, o simrun.Options) (*Comparison, error) {
	if len(policies) == 0 || len(policies) > maxPolicies {
		return nil, fmt.Errorf("give from 1 to %d policies, got %d", maxPolicies, len(policies))
	}
	m = cost.Normalise(m)
	c := new(Comparison)
	warnings, err := o.With(ctx, m, policies, func(plan *walk.Plan) error {
		adjustments, err := chooseAdjustments(o, plan, &m, len(policies))
		if err != nil {
			return err
		}
		c.tally = tally{adjustments: adjustments, rarities: make([]rarity, len(policies)), auto: o.Estimator != model.Plain}
		return c.tally.run(o, plan, &m)
	})
	if err != nil {
		return nil, err
	}
	for k, policy := range policies {
		r, err := c.tally.result(k, &m, policy)
		if err != nil {
			return nil, err
		}
		r.Seed = o.Seed
		warn.Add(&r, warnings[k]...)
		c.Results = append(c.Results, r)
	}
	return c, nil
}

// run tallies the cycles that o asks for. It starts afresh if they change how failures are estimated.
func (t *tally) run(o simrun.Options, plan *walk.Plan, m *model.Model) error {
	err := t.foresee(o, plan, m)
	for again := true; again && err == nil; {
		t.moments, t.endings = moments{}, nil
		err = o.Rounds(func(first, last, likely int) error {
			return t.add(plan, m, first, last, walk.BlockSize(last-first, simrun.BlockSize), func(done int) { o.Report(done, likely) })
		}, func() float64 { return t.worstError(m) })
		if err == nil && !t.distrust() && !t.reinforce(m) {
			again, err = t.reconsider(o, plan, m)
		}
	}
	if err != nil {
		return err
	}
	return t.seekRareCosts(o, plan, m)
}

// add tallies the units from first up to last, in blocks of the given size.
func (t *tally) add(plan *walk.Plan, m *model.Model, first, last, size int, report func(done int)) error {
	return walk.Blocks[tally]{
		First: first, Last: last, Size: size,
		NewFiller: func(w *walk.Walker) func(*tally, int, int) {
			p := newPricer(w, m, t.adjustments)
			p.useGuides(plan, t.rarities)
			return p.fill
		},
		Merge: func(block *tally, done int) {
			t.merge(block)
			report(done)
		},
	}.Run(plan)
}

// Difference returns the rate of policy i minus that of policy j, and its standard
// error, which is raised where a few cycles make most of the difference.
func (c *Comparison) Difference(i, j int) (difference, se float64) {
	if i == j {
		return 0, 0
	}
	return c.Results[i].Rate - c.Results[j].Rate, c.tally.differenceError(i, j)
}
