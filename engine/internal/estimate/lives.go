package estimate

import (
	"context"
	"math"

	"dmgsh/engine/internal/guard"
	"dmgsh/engine/internal/mathx/quantiles"
	"dmgsh/engine/internal/simrun"
	"dmgsh/engine/internal/walk"
	"dmgsh/engine/internal/warn"
	"dmgsh/engine/model"
)

// Lives describes a sample of times to failure, as sim.Lives does.
type Lives struct {
	Mean, SE, SD float64
	CI           [2]float64
	Cycles       int
	Seed         uint64
	Warnings     []model.Warning
	Curve        quantiles.Curve
}

// Lifetime runs units to failure. Precision applies to the mean.
func Lifetime(ctx context.Context, m model.Model, o simrun.Options) (*Lives, error) {
	m.Prices = model.Prices{} // or a running cost would be integrated
	var all LifeTally
	warnings, err := o.With(ctx, m, []model.Policy{{}}, func(plan *walk.Plan) error {
		all = LifeTally{}
		return o.Rounds(func(first, last, likely int) error {
			return walk.Blocks[LifeTally]{
				First: first, Last: last, Size: walk.BlockSize(last-first, simrun.BlockSize),
				NewFiller: func(w *walk.Walker) func(*LifeTally, int, int) {
					policy := w.Policy(0)
					batch, ages := w.NewBatch(policy), []float64(nil)
					return func(block *LifeTally, lo, hi int) {
						ages = ages[:0]
						for unit := lo; unit < hi; unit++ {
							batch.Start(unit, hi)
							w.Advance(&policy.Limits)
							ages = append(ages, w.Age)
						}
						block.Set(ages)
					}
				},
				Merge: func(block *LifeTally, done int) {
					all.Merge(block)
					o.Report(done, likely)
				},
			}.Run(plan)
		}, all.relativeError)
	})
	if err != nil {
		return nil, err
	}
	lives, err := all.Lives(o.Seed)
	lives.Warnings = append(lives.Warnings, warnings[0]...)
	return lives, err
}

// A LifeTally sums up lives in bounded memory.
type LifeTally struct {
	moments moments
	ages    quantiles.Tally
}

// Set makes t the tally of these ages, which it overwrites.
func (t *LifeTally) Set(ages []float64) {
	t.ages.Reset()
	for _, age := range ages {
		t.ages.Add(age, 1)
	}
	t.moments.set([][]float64{ages})
}

// Merge adds the lives of o.
func (t *LifeTally) Merge(o *LifeTally) {
	t.moments.merge(&o.moments)
	t.ages.Merge(&o.ages)
}

func (t *LifeTally) se() float64 { return math.Sqrt(t.moments.variance(term{0, 1})) }

func (t *LifeTally) relativeError() float64 { return t.se() / t.moments.mean[0] }

// Lives returns the estimates from the lives so far.
func (t *LifeTally) Lives(seed uint64) (*Lives, error) {
	n := t.moments.n
	l := &Lives{Mean: t.moments.mean[0], SE: t.se(), SD: t.se() * math.Sqrt(n), Cycles: int(n), Seed: seed, Curve: t.ages.Curve()}
	if !guard.IsFinite(l.SD) {
		return l, walk.ErrOverflow
	}
	tail := t.moments.tail(term{0, 1})
	below, above := tail.reach()
	l.CI = [2]float64{max(l.Mean-below*l.SE, 0), l.Mean + above*l.SE}
	if tail.skew > 0 && tail.heavy(n, lengthIndex) {
		l.Warnings = []model.Warning{warn.HeavyTail()}
	}
	return l, nil
}
