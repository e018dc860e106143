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
		rarities, err := chooseRarities(o, plan, &m, adjustments)
		for again := err == nil; again; again = err == nil && c.tally.distrust() {
			c.tally = tally{adjustments: adjustments, rarities: rarities, auto: o.Estimator != model.Plain}
			err = addCycles(o, plan, &m, &c.tally)
		}
		if err != nil || !c.tally.auto || o.Serial {
			return err
		}
		return c.tally.excuseCertain(plan, &m)
	})
	if err != nil {
		return nil, err
	}
	for k, policy := range policies {
		r, err := c.tally.result(k, &m)
		if err != nil {
			return nil, err
		}
		r.Policy, r.Seed = policy, o.Seed
		warn.Add(&r, warnings[k]...)
		c.Results = append(c.Results, r)
	}
	return c, nil
}

// addCycles adds the cycles that o asks for to t.
func addCycles(o simrun.Options, plan *walk.Plan, m *model.Model, t *tally) error {
	return o.Rounds(func(first, last, likely int) error {
		return walk.Blocks[tally]{
			First: first, Last: last, Size: walk.BlockSize(last-first, simrun.BlockSize),
			NewFiller: func(w *walk.Walker) func(*tally, int, int) {
				return fillerOf(plan, w, m, t)
			},
			Merge: func(block *tally, done int) {
				t.merge(block)
				o.Report(done, likely)
			},
		}.Run(plan)
	}, func() float64 { return t.worstError(m) })
}

// Difference returns the rate of policy i minus that of policy j, and its standard
// error, which is raised where a few cycles make most of the difference.
func (c *Comparison) Difference(i, j int) (difference, se float64) {
	if i == j {
		return 0, 0
	}
	return c.Results[i].Rate - c.Results[j].Rate, c.tally.differenceError(i, j)
}
