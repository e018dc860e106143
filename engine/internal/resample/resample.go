// Package resample visits the models that resampled data give, and takes percentiles over them.
package resample

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"dmgsh/engine/internal/guard"
	"dmgsh/engine/internal/mathx/splitmix"
	"dmgsh/engine/internal/warn"
	"dmgsh/engine/model"
	"dmgsh/engine/rng"
	"dmgsh/engine/sim"
)

// DefaultReplicates puts five replicates at or beyond each end of an interval.
const DefaultReplicates = 200

// A Redraw is a bootstrap.Redraw.
type Redraw = func(ctx context.Context, r *rng.Stream) (model.Model, error)

// Intervals is bootstrap.Redraw.Intervals, with typed warnings.
func Intervals(ctx context.Context, redraw Redraw, replicates int, o sim.Options, measure func(model.Model) ([]float64, error)) (intervals [][2]float64, warnings []model.Warning, err error) {
	defer guard.Recover(&err)
	var samples [][]float64
	_, warnings, err = Each(ctx, redraw, replicates, o, func(m model.Model) error {
		figures, err := measure(m)
		for k, x := range figures {
			if k == len(samples) {
				samples = append(samples, nil)
			}
			samples[k] = append(samples[k], x)
		}
		return err
	})
	if err != nil {
		return nil, nil, err
	}
	for _, values := range samples {
		intervals = append(intervals, [2]float64{Quantile(values, 0.025), Quantile(values, 0.975)})
	}
	return intervals, warnings, nil
}

// fewestReplicates is how many it takes for the least and the greatest to span 95%.
const fewestReplicates = 39

// Each visits the redrawn models, and counts the redraws that give none.
func Each(ctx context.Context, redraw Redraw, replicates int, o sim.Options, visit func(model.Model) error) (failed int, warnings []model.Warning, err error) {
	count := cmp.Or(replicates, DefaultReplicates)
	if count < 0 {
		return 0, nil, fmt.Errorf("replicates must be above 0, got %d", count)
	}
	var firstFailure error
	for i := range count {
		if o.Progress != nil {
			o.Progress(float64(i+1) / float64(count+1))
		}
		redrawn, err := validRedraw(ctx, redraw, o.Seed, i)
		if ctx.Err() != nil {
			return 0, nil, ctx.Err()
		}
		if err != nil {
			firstFailure = cmp.Or(firstFailure, err)
			failed++
			if 2*failed >= count {
				return 0, nil, fmt.Errorf("half of the resamples gave no model, so the data are too few or suit another family; the first: %w", firstFailure)
			}
			continue
		}
		if err := visit(redrawn); err != nil {
			return 0, nil, fmt.Errorf("replicate %d: %w", i+1, err)
		}
	}
	if failed > 0 {
		warnings = append(warnings, warn.FailedResamples(failed, count, firstFailure))
	}
	if done := count - failed; done < fewestReplicates {
		warnings = append(warnings, warn.FewReplicates(done, fewestReplicates))
	}
	return failed, warnings, nil
}

func validRedraw(ctx context.Context, redraw Redraw, seed uint64, index int) (model.Model, error) {
	// The complement keeps these streams apart from those of the simulated units.
	m, err := redraw(ctx, rng.New(splitmix.Derive(^seed, uint64(index))))
	if err != nil {
		return m, err
	}
	return m, m.Validate()
}

// Quantile is the one of values on the outer side of share p. It sorts them.
func Quantile(values []float64, p float64) float64 {
	slices.Sort(values)
	fromEnd := max(int(min(p, 1-p)*float64(len(values)+1)+1e-9)-1, 0)
	if p > 0.5 {
		return values[len(values)-1-fromEnd]
	}
	return values[fromEnd]
}
