package study

import (
	"cmp"
	"context"
	"errors"

	"dmgsh/engine/internal/resample"
	"dmgsh/engine/internal/warn"
	"dmgsh/engine/model"
	"dmgsh/engine/sim"
	"dmgsh/internal/lists"
)

// A Resampled holds the 95% intervals that the data behind a model's fits leave to each row of a comparison.
type Resampled struct {
	Rates, Savings [][2]float64
	// Warnings say why the intervals may not deserve trust.
	Warnings []string
	// Doubts holds the same warnings, in the same order, with their kinds and figures.
	Doubts []model.Warning
}

// Resample prices the policies of rows, which Compare gave, on so many bootstrap replicates of o.Fits.
func Resample(ctx context.Context, m model.Model, rows []Row, replicates int, o Options) (Resampled, error) {
	if len(o.Fits) == 0 || len(rows) == 0 {
		return Resampled{}, errors.New("resampling needs a fitted part and a policy")
	}
	policies := lists.Map(rows, func(row Row) model.Policy { return row.Policy })
	// The replicates share one small sample of units. Its error is taken out by
	// scaling each rate by what the full sample gave for the model as fitted.
	const leastCycles = 5000
	small, cycles := o, cmp.Or(rows[0].Cycles, sim.DefaultCycles)
	small.Method = rows[0].Method
	small.Sim.Cycles, small.Sim.Precision, small.Sim.Progress = min(cycles, max(cycles/20, leastCycles)), 0, nil
	asFitted, _, err := small.evaluateTogether(ctx, m, policies)
	if err != nil {
		return Resampled{}, err
	}
	intervals, doubts, err := resample.Intervals(ctx, o.Fits.Redraw(m), replicates, o.Sim, func(redrawn model.Model) ([]float64, error) {
		results, _, err := small.evaluateTogether(ctx, redrawn, policies)
		var rates, savings []float64
		for k, r := range results {
			if asFitted[k].Rate > 0 {
				r.Rate *= rows[k].Rate / asFitted[k].Rate
			}
			rates = append(rates, r.Rate)
			savings = append(savings, saving(r.Rate, rates[0]))
		}
		return append(rates, savings...), err
	})
	if err != nil {
		return Resampled{}, err
	}
	return Resampled{Rates: intervals[:len(rows)], Savings: intervals[len(rows):], Warnings: warn.Texts(doubts), Doubts: doubts}, nil
}

func saving(rate, baseline float64) float64 {
	if rate == baseline {
		return 0 // also where both are 0
	}
	return 1 - rate/baseline
}
