package sim

import (
	"context"
	"fmt"

	"dmgsh/engine/internal/cost"
	"dmgsh/engine/internal/walk"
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
	tally   tally
}

// maxPolicies bounds the covariances that Compare keeps.
const maxPolicies = 200

// Compare evaluates policies on the same histories, so that their differences
// are far more precise than their rates. Precision applies to every rate.
func Compare(ctx context.Context, m model.Model, policies []model.Policy, o Options) (*Comparison, error) {
	if len(policies) == 0 || len(policies) > maxPolicies {
		return nil, fmt.Errorf("give from 1 to %d policies, got %d", maxPolicies, len(policies))
	}
	c := new(Comparison)
	warnings, err := o.with(ctx, m, policies, func(plan *walk.Plan) error {
		c.tally = tally{}
		return o.rounds(func(first, last, likely int) error {
			return walk.Blocks[tally]{
				First: first, Last: last, Size: walk.BlockSize(last-first, blockSize),
				NewFiller: func(w *walk.Walker) func(*tally, int, int) { return newPricer(w, &m, len(policies)).fill },
				Merge: func(block *tally, done int) {
					c.tally.merge(block)
					o.report(done, likely)
				},
			}.Run(plan)
		}, func() float64 { return c.tally.worstError(&m) })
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
		r.Warnings = append(r.Warnings, warnings[k]...)
		c.Results = append(c.Results, r)
	}
	return c, nil
}

// Difference returns the rate of policy i minus that of policy j, and its standard
// error, which is raised where a few cycles make most of the difference.
func (c *Comparison) Difference(i, j int) (difference, se float64) {
	if i == j {
		return 0, 0
	}
	return c.Results[i].Rate - c.Results[j].Rate, c.tally.differenceError(i, j)
}

// A pricer runs blocks of units under each policy.
type pricer struct {
	walker *walk.Walker
	runs   []run
	prices cost.ByEnding
	// columns holds each cycle's cost and length for each policy.
	columns [][]float64
}

type run struct {
	policy *walk.Policy
	// resumes is set if the policy before ends no cycle later than this one, so
	// that the unit can walk on from there.
	resumes bool
}

func newPricer(w *walk.Walker, m *model.Model, policies int) *pricer {
	p := &pricer{walker: w, prices: cost.Prices(m.Costs), columns: make([][]float64, 2*policies)}
	for k := range policies {
		policy := w.Policy(k)
		p.runs = append(p.runs, run{policy: policy, resumes: k > 0 && policy.Outlasts(p.runs[k-1].policy)})
	}
	return p
}

func (p *pricer) fill(t *tally, lo, hi int) {
	w := p.walker
	pricesOnly := w.PaysOnlyPrices()
	var bill walk.Bill
	t.endings = resized(t.endings, len(p.runs))
	for k := range p.columns {
		p.columns[k] = resized(p.columns[k], hi-lo)
	}
	for i := range hi - lo {
		var cause walk.Cause
		for k := range p.runs {
			r, e := &p.runs[k], &t.endings[k]
			if !r.resumes {
				w.Start(lo + i)
			}
			if !r.resumes || cause != walk.Failure {
				cause = w.Walk(r.policy)
			}
			ending := cause.Ending()
			paid, length := p.prices[ending], w.Age
			if !pricesOnly {
				w.Replace(&bill, ending)
				paid, length = bill.Present, bill.Length
				e.add(&bill, &w.State)
			}
			e.count[ending]++
			p.columns[2*k][i], p.columns[2*k+1][i] = paid, length
		}
	}
	t.moments.set(p.columns)
	if pricesOnly {
		for k := range t.endings {
			t.endings[k].payPrices(&p.prices)
		}
	}
}
