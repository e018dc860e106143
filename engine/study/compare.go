package study

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"dmgsh/engine/fitted"
	"dmgsh/engine/internal/warn"
	"dmgsh/engine/model"
	"dmgsh/engine/optimize"
	"dmgsh/engine/sim"
	"dmgsh/internal/lists"
	"dmgsh/internal/trait"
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
	// Over lists the triggers that were searched.
	Over []optimize.Trigger
	// FreeWatching is what [model.Policy.NeedsFreeWatching] says of its policy.
	FreeWatching bool
	// Saving is the fraction of the first row's rate that this one saves.
	Saving float64
	// Excess is its rate less the least rate, with the standard error of that difference.
	Excess, ExcessSE float64
}

// Compare gives a row for each candidate, in their order. All rows are priced by one method,
// but unless o names it, each search may use any. A row has the warnings of that pricing, and
// those of its search that another pricing does not settle.
func Compare(ctx context.Context, m model.Model, candidates []Candidate, o Options) ([]Row, error) {
	if len(candidates) == 0 {
		return nil, errors.New("there is no policy to compare")
	}
	n := len(candidates)
	policies, searchDoubts := make([]model.Policy, n), make([][]model.Warning, n)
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
		policies[k], searchDoubts[k] = best.Policy, best.Doubts
	}
	results, differenceSE, err := o.stage(n, n+1).priceRows(ctx, m, candidates, policies)
	if err != nil {
		return nil, err
	}
	rates := lists.Map(results, func(r model.Result) float64 { return r.Rate })
	cheapest := max(slices.Index(rates, slices.Min(rates)), 0)
	rows := make([]Row, n)
	for k, r := range results {
		for _, w := range searchDoubts[k] {
			if w.About != model.AboutRate && !slices.Contains(r.Warnings, w.Text) {
				warn.Add(&r, w)
			}
		}
		rows[k] = Row{
			Name: candidates[k].name(), Result: r, Over: candidates[k].Over, FreeWatching: r.Policy.NeedsFreeWatching(m),
			Saving: saving(r.Rate, rates[0]), Excess: r.Rate - rates[cheapest],
		}
		if k != cheapest {
			rows[k].ExcessSE = differenceSE(k, cheapest)
		}
	}
	if err := o.checkAdvice(ctx, m, rows, searches); err != nil {
		return nil, err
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

// priceRows is evaluateTogether by the method that o names, or else by one that suits all candidates.
func (o Options) priceRows(ctx context.Context, m model.Model, candidates []Candidate, policies []model.Policy) ([]model.Result, func(i, j int) float64, error) {
	// A unit that only wears is slow to simulate and quick to compute. A mere list
	// of policies keeps the default even so, to agree with Evaluate.
	searched := slices.ContainsFunc(candidates, func(c Candidate) bool { return len(c.Over) > 0 })
	if o.Method == "" && searched && trait.OfModel(&m).Has(trait.NoShocks) {
		computed := o
		computed.Method, computed.Sim.Progress = model.Direct, nil
		results, differenceSE, err := computed.evaluateTogether(ctx, m, policies)
		if err == nil && !slices.ContainsFunc(results, func(r model.Result) bool { return len(r.Warnings) > 0 }) {
			return results, differenceSE, nil
		}
	}
	o.Method = cmp.Or(o.Method, commonMethod(m, candidates))
	return o.evaluateTogether(ctx, m, policies)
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

// checkAdvice holds against the data the rows that a reader will pick: the cheapest, and the
// cheapest that needs no free watching. searches[k] found the policy of rows[k], or is nil.
func (o Options) checkAdvice(ctx context.Context, m model.Model, rows []Row, searches []*optimize.Options) error {
	for _, mayWatch := range []bool{true, false} {
		a, best := fitted.Advice{Sim: o.Sim}, -1
		for k, r := range rows {
			if r.FreeWatching && !mayWatch {
				continue
			}
			a.Others = append(a.Others, r.Policy)
			if best < 0 || r.Rate < rows[best].Rate || r.Rate == rows[best].Rate && searches[k] != nil {
				best = k
			}
		}
		if best < 0 {
			return nil
		}
		a.Result, a.Search = rows[best].Result, searches[best]
		doubts, err := o.Fits.Check(ctx, m, a)
		warn.Add(&rows[best].Result, doubts...)
		if err != nil || !rows[best].FreeWatching {
			return err
		}
	}
	return nil
}
