package inservice

import (
	"context"
	"math"
	"slices"

	"dmgsh/engine/dist"
	"dmgsh/engine/internal/estimate"
	"dmgsh/engine/internal/mathx/splitmix"
	"dmgsh/engine/internal/simrun"
	"dmgsh/engine/internal/survivor"
	"dmgsh/engine/internal/walk"
	"dmgsh/engine/model"
)

// Facts has the fields of sim.Facts, which documents them and converts to it.
type Facts struct {
	Age, Total      *float64
	Shocks          *int
	Since, Strength *float64
}

func (f Facts) plain() survivor.Facts {
	value := func(x *float64) float64 {
		if x == nil {
			return math.NaN()
		}
		return *x
	}
	plain := survivor.Facts{Age: value(f.Age), Total: value(f.Total), Shocks: math.NaN(), Since: value(f.Since), Strength: value(f.Strength)}
	if f.Shocks != nil {
		plain.Shocks = float64(*f.Shocks)
	}
	return plain
}

// batchSize lives share one population of pasts.
const batchSize = 8192

func thorough(lives int) survivor.Effort {
	return survivor.Effort{Pasts: max(lives/8, 256), Sweeps: 24, Stalls: 8, Draws: 600 * lives, Tolerance: 0.03, Varies: true}
}

// Remaining simulates the time until a unit next fails, as sim.Remaining says.
func Remaining(ctx context.Context, m model.Model, facts Facts, o simrun.Options) (*estimate.Lives, error) {
	if err := m.Validate(); err != nil {
		return nil, err
	}
	f, err := facts.plain().Completed(&m)
	if err != nil {
		return nil, err
	}
	return remaining(ctx, m, f, o, func([]float64) {})
}

// remaining is Remaining for completed facts. It shows see the lives, batch by
// batch, and nil when it starts again.
func remaining(ctx context.Context, m model.Model, f survivor.Facts, o simrun.Options, see func(lives []float64)) (*estimate.Lives, error) {
	m.Prices = model.Prices{} // or a running cost would be integrated
	if age, ok := survivor.EffectiveAge(&m, f); ok {
		m.Repairs.Failure, f.Age, f.Since, f.Shocks = nil, age, age, 0
	}
	type batch struct {
		survivor.Sample
		tally    estimate.LifeTally
		families families
	}
	var all batch
	warnings, err := o.With(ctx, m, []model.Policy{{}}, func(plan *walk.Plan) error {
		all = batch{}
		see(nil)
		return o.Rounds(func(first, last, likely int) error {
			return walk.Blocks[batch]{
				First: first, Last: last, Size: batchSize,
				NewFiller: func(w *walk.Walker) func(*batch, int, int) {
					sampler := survivor.NewSampler(w, m, o.Serial)
					var block estimate.LifeTally
					return func(b *batch, lo, hi int) {
						if err := sampler.Draw(&b.Sample, f, thorough(hi-lo), batchKey(o.Seed, lo), lo, hi); err != nil {
							panic(&factsError{err})
						}
						b.families = familiesOf(&b.Sample)
						// The test for a heavy tail needs a run to have many blocks.
						b.tally = estimate.LifeTally{}
						for lives := range slices.Chunk(slices.Clone(b.Lives), walk.BlockSize(last-first, simrun.BlockSize)) {
							block.Set(lives)
							b.tally.Merge(&block)
						}
					}
				},
				Merge: func(b *batch, done int) {
					all.tally.Merge(&b.tally)
					all.families.merge(b.families)
					if all.Warnings == nil {
						all.Warnings = b.Warnings
					}
					see(b.Lives)
					o.Report(done, likely)
				},
			}.Run(plan)
		}, func() float64 { return all.families.se() / all.families.mean() })
	})
	if err != nil {
		return nil, withoutPlace(err)
	}
	lives, err := all.tally.Lives(o.Seed)
	all.families.widen(lives)
	lives.Warnings = slices.Concat(all.Warnings, lives.Warnings, warnings[0])
	return lives, err
}

func batchKey(seed uint64, first int) uint64 {
	return splitmix.Derive(splitmix.Derive(seed, 1), uint64(first))
}

// ExactRemaining returns the exact distribution that Remaining would simulate, or nil
// unless m has a lifetime with a CDF and the facts settle its effective age.
func ExactRemaining(m model.Model, facts Facts) (dist.Dist, error) {
	if err := m.Validate(); err != nil {
		return nil, err
	}
	f, err := facts.plain().Completed(&m)
	if err != nil {
		return nil, err
	}
	return exactRemaining(&m, f), nil
}

func exactRemaining(m *model.Model, f survivor.Facts) dist.Dist {
	age, ok := survivor.EffectiveAge(m, f)
	switch {
	case !ok || !dist.HasCDF(m.Lifetime):
		return nil
	case age == 0 && m.Lifetime.CDF(0) == 0:
		return m.Lifetime
	}
	return dist.Shifted{Dist: dist.Truncated{Dist: m.Lifetime, Min: math.Nextafter(age, math.Inf(1)), Max: math.Inf(1)}, By: -age}
}
