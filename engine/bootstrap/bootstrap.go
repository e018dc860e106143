// Package bootstrap carries the uncertainty of fitted parts through to the best
// policy and its cost, by optimising again on models fitted to resampled data.
package bootstrap

import (
	"context"
	"errors"
	"slices"

	"dmgsh/engine/direct"
	"dmgsh/engine/internal/guard"
	"dmgsh/engine/internal/resample"
	"dmgsh/engine/internal/warn"
	"dmgsh/engine/model"
	"dmgsh/engine/optimize"
	"dmgsh/engine/rng"
	"dmgsh/engine/sim"
	"dmgsh/internal/lists"
)

// DefaultReplicates puts five replicates at or beyond each end of an interval.
const DefaultReplicates = resample.DefaultReplicates

// racedCycles is the default for a replicate whose search simulates policies one by one.
// Its noise is small beside that of the data.
const racedCycles = 10_000

// A Redraw returns the model as other data might have given it, using no
// randomness but r. The Resample methods of package fit supply its parts.
type Redraw func(ctx context.Context, r *rng.Stream) (model.Model, error)

// Options says how to bootstrap.
type Options struct {
	// Replicates defaults to DefaultReplicates.
	Replicates int
	// Optimize applies to every search. All of them use the same seed, so that
	// replicates differ by their data and not by their simulated units.
	Optimize optimize.Options
}

// A Replicate is the outcome on one redrawn model.
type Replicate struct {
	// Best is the optimum of that model.
	Best optimize.Optimum
	// Rate is what the recommended policy costs in that model.
	Rate float64
}

// Saving is the share of the cost of running to failure that the recommended
// policy saves. It is 0 where that cost is unknown.
func (r Replicate) Saving() float64 {
	if r.Best.RunToFailure == 0 {
		return 0
	}
	return 1 - r.Rate/r.Best.RunToFailure
}

// Regret is the share by which the recommended policy costs more than the best.
func (r Replicate) Regret() float64 {
	if r.Rate <= r.Best.Rate {
		return 0
	}
	return r.Rate/r.Best.Rate - 1
}

// Trigger is the value of a trigger in the best policy. One that is absent
// never fires: that is 0 for the margin, and +Inf for the others.
func (r Replicate) Trigger(t optimize.Trigger) float64 { return model.Trigger(t).Get(r.Best.Policy) }

// A Result is a recommendation with the outcomes that the data leave open.
type Result struct {
	// Best is the optimum of the model as fitted: the recommended policy.
	Best       optimize.Optimum
	Replicates []Replicate
	// Failed counts the redraws that gave no model, and so no Replicate.
	Failed int
	// Warnings say why the intervals may not deserve trust.
	Warnings []string
	// Doubts holds the same warnings, in the same order, with their kinds and figures.
	Doubts []model.Warning
}

// Interval is the 95% percentile interval of a measure, such as Replicate.Saving.
func (r Result) Interval(measure func(Replicate) float64) [2]float64 {
	return [2]float64{r.Quantile(measure, 0.025), r.Quantile(measure, 0.975)}
}

// Quantile is one of the replicates' own values, taken on the outer side of
// share p, so that it is whole for N and may be +Inf for a trigger.
func (r Result) Quantile(measure func(Replicate) float64, p float64) float64 {
	return resample.Quantile(lists.Map(r.Replicates, measure), p)
}

// Run optimises m, and then each redrawn model.
func Run(ctx context.Context, m model.Model, redraw Redraw, o Options) (result Result, err error) {
	defer guard.Recover(&err)
	if slices.Contains(o.Optimize.Over, optimize.Any) {
		return Result{}, errors.New("the best of all policies has no trigger to give an interval for; name triggers in over")
	}
	search := o.Optimize
	search.Sim.Progress = nil
	result.Best, err = optimize.Best(ctx, m, search)
	if err != nil {
		return Result{}, err
	}
	if result.Best.Search == optimize.Race && search.Sim.Cycles == 0 && search.Sim.Precision == 0 {
		search.Sim.Cycles = racedCycles
	}
	result.Failed, result.Doubts, err = resample.Each(ctx, redraw, o.Replicates, o.Optimize.Sim, func(redrawn model.Model) error {
		replicate, err := replicate(ctx, redrawn, result.Best, search)
		result.Replicates = append(result.Replicates, replicate)
		return err
	})
	if err != nil {
		return Result{}, err
	}
	result.warnOfReplicates()
	result.Warnings = warn.Texts(result.Doubts)
	return result, nil
}

// Intervals gives the 95% percentile interval of each figure that measure finds in a redrawn
// model. Of o it takes Seed and Progress, and it draws the same models as Run does.
func (redraw Redraw) Intervals(ctx context.Context, replicates int, o sim.Options, measure func(model.Model) ([]float64, error)) (intervals [][2]float64, warnings []string, err error) {
	intervals, doubts, err := resample.Intervals(ctx, redraw, replicates, o, measure)
	return intervals, warn.Texts(doubts), err
}

func replicate(ctx context.Context, m model.Model, recommended optimize.Optimum, o optimize.Options) (Replicate, error) {
	best, err := optimize.Best(ctx, m, o)
	if err != nil {
		return Replicate{}, err
	}
	var cost model.Result
	if best.Method == model.Direct {
		cost, err = direct.Evaluate(ctx, m, recommended.Policy)
	} else {
		cost, err = sim.Evaluate(ctx, m, recommended.Policy, o.Sim)
	}
	return Replicate{best, cost.Rate}, err
}

func (r *Result) warnOfReplicates() {
	done := len(r.Replicates)
	doubtful := slices.DeleteFunc(slices.Clone(r.Replicates), func(r Replicate) bool { return len(r.Best.Warnings) == 0 })
	if len(r.Best.Warnings) == 0 && 40*len(doubtful) > done { // enough to move an end of an interval
		r.Doubts = append(r.Doubts, warn.DoubtfulReplicates(len(doubtful), done, doubtful[0].Best.Doubts[0]))
	}
}
