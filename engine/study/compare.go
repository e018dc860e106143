package study

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"dmgsh/engine/fitted"
	"dmgsh/engine/model"
	"dmgsh/engine/optimize"
	"dmgsh/engine/sim"
)

// A Candidate is a policy to compare.
type Candidate struct {
	// Name defaults to the policy's text, or to "best T, Z" and the like.
	Name   string
	Policy model.Policy
	// Over lists the triggers to optimise first, with those of Policy fixed.
	Over []optimize.Trigger
}

// A Row is a candidate's place in a comparison.
type Row struct {
	Name string
	model.Result
	// Saving is the fraction of the first row's rate that this one saves.
	Saving float64
	// Excess is its rate less the least rate, with the standard error of that difference.
	Excess, ExcessSE float64
}

// Compare gives a row for each candidate, in their order.
func Compare(ctx context.Context, m model.Model, candidates []Candidate, o Options) ([]Row, error) {
	if len(candidates) == 0 {
		return nil, errors.New("there is no policy to compare")
	}
	o.Method = cmp.Or(o.Method, commonMethod(m, candidates))
	n := len(candidates)
	policies, searchWarnings := make([]model.Policy, n), make([][]string, n)
	searches := make([]*optimize.Options, n)
	for k, c := range candidates {
		policies[k] = c.Policy
		if len(c.Over) == 0 {
			continue
		}
		searches[k] = &optimize.Options{Over: c.Over, Fixed: c.Policy, Method: o.Method, Sim: o.stage(k, n+1).Sim}
		best, err := optimize.Best(ctx, m, *searches[k])
		if err != nil {
			return nil, fmt.Errorf("%s: %w", c.name(), err)
		}
		policies[k], searchWarnings[k] = best.Policy, best.Warnings
	}
	results, differenceSE, err := o.stage(n, n+1).evaluateTogether(ctx, m, policies)
	if err != nil {
		return nil, err
	}
	for k, warnings := range searchWarnings {
		if warnings != nil { // they include those of its final estimate
			results[k].Warnings = warnings
		}
	}
	advised, doubts, err := o.doubtsOfCheapest(ctx, m, results, searches)
	if err != nil {
		return nil, err
	}
	results[advised].Warnings = append(results[advised].Warnings, doubts...)
	cheapest := slices.IndexFunc(results, func(r model.Result) bool { return r.Rate == results[advised].Rate })
	rows := make([]Row, n)
	for k, r := range results {
		rows[k] = Row{Name: candidates[k].name(), Result: r, Excess: r.Rate - results[cheapest].Rate}
		rows[k].Saving = saving(r.Rate, results[0].Rate)
		if k != cheapest {
			rows[k].ExcessSE = differenceSE(k, cheapest)
		}
	}
	return rows, nil
}

func (c Candidate) name() string {
	if slices.Contains(c.Over, optimize.Any) {
		return cmp.Or(c.Name, "best of all")
	}
	name, before := "", "best "
	for _, trigger := range c.Over {
		name, before = name+before+string(trigger), ", "
	}
	return cmp.Or(c.Name, name, c.Policy.String())
}

// commonMethod is the direct one only if that is every candidate's default.
func commonMethod(m model.Model, candidates []Candidate) model.Method {
	for _, c := range candidates {
		for _, t := range model.Triggers() {
			if slices.Contains(c.Over, optimize.Trigger(t)) {
				c.Policy = t.Set(c.Policy, 1)
			}
		}
		if m.DefaultMethod(c.Policy) != model.Direct {
			return model.Simulate
		}
	}
	return model.Direct
}

// evaluateTogether also gives the standard error of the difference of any two rates.
func (o Options) evaluateTogether(ctx context.Context, m model.Model, policies []model.Policy) ([]model.Result, func(i, j int) float64, error) {
	if o.Method != model.Simulate {
		results, err := o.evaluateEach(ctx, m, policies, nil)
		return results, func(i, j int) float64 { return math.Hypot(results[i].SE, results[j].SE) }, err
	}
	comparison, err := sim.Compare(ctx, m, policies, o.Sim)
	if err != nil {
		return nil, nil, err
	}
	return comparison.Results, func(i, j int) float64 {
		_, se := comparison.Difference(i, j)
		return se
	}, nil
}

// doubtsOfCheapest gives the doubts about the row of a comparison that costs the
// least. searches[k] is the search that found the policy of results[k], or nil.
func (o Options) doubtsOfCheapest(ctx context.Context, m model.Model, results []model.Result, searches []*optimize.Options) (row int, doubts []string, err error) {
	a := fitted.Advice{Sim: o.Sim}
	for k, r := range results {
		a.Others = append(a.Others, r.Policy)
		if r.Rate < results[row].Rate || r.Rate == results[row].Rate && searches[k] != nil {
			row = k
		}
	}
	a.Result, a.Search = results[row], searches[row]
	doubts, err = o.Fits.Doubts(ctx, m, a)
	return row, doubts, err
}
