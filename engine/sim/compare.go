package sim

import (
	"context"

	"dmgsh/engine/internal/estimate"
	"dmgsh/engine/internal/simrun"
	"dmgsh/engine/model"
)

// Evaluate estimates the cost rate of one policy.
func Evaluate(ctx context.Context, m model.Model, policy model.Policy, o Options) (model.Result, error) {
	c, err := Compare(ctx, m, []model.Policy{policy}, o)
	if err != nil {
		return model.Result{}, err
	}
	return c.Results[0], nil
}

// A Comparison holds several policies evaluated on the same histories.
type Comparison struct {
	// Results are in the order of the policies.
	Results []model.Result

	paired *estimate.Comparison
}

// Compare evaluates policies on the same histories, so that their differences
// are far more precise than their rates. Precision applies to every rate.
func Compare(ctx context.Context, m model.Model, policies []model.Policy, o Options) (*Comparison, error) {
	paired, err := estimate.Compare(ctx, m, policies, simrun.Options(o))
	if err != nil {
		return nil, err
	}
	return &Comparison{Results: paired.Results, paired: paired}, nil
}

// Difference returns the rate of policy i minus that of policy j, and its standard
// error, which is raised where a few cycles make most of the difference.
func (c *Comparison) Difference(i, j int) (difference, se float64) {
	if i == j {
		return 0, 0
	}
	_, se = c.paired.Difference(i, j)
	return c.Results[i].Rate - c.Results[j].Rate, se
}
