package sim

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
	"dmgsh/engine/internal/warn"
	"dmgsh/engine/model"
	"dmgsh/internal/numeric"
)

// Facts are what is known of a unit that is still working. Each is nil if it is unknown.
type Facts struct {
	// Age may be unknown only where the other facts make it of no account. With no
	// facts at all, the unit is new.
	Age, Total *float64
	// Shocks counts those so far, and Since is the time since the latest. The shocks
	// of a lifetime that is repaired are its failures.
	Shocks *int
	Since  *float64
	// Strength is a measurement made now.
	Strength *float64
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

// Remaining simulates the time from now until a unit in service next fails, if it
// is left alone. What the facts leave out is conditioned on them and on the unit's
// survival, as if it had never had a preventive repair. Precision applies to the mean.
func Remaining(ctx context.Context, m model.Model, facts Facts, o Options) (*Lives, error) {
	if err := m.Validate(); err != nil {
		return nil, err
	}
	f, err := facts.plain().Completed(&m)
	if err != nil {
		return nil, err
	}
	return publicLives(remaining(ctx, m, f, simrun.Options(o), func([]float64) {}))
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

// fewFamilies are too few to show an error, so each is then taken for a single life.
const fewFamilies = 3

// families holds the sums that give the error of a mean of lives which are
// independent only from one family to another.
type families struct {
	// With n the size of a family and s the sum of its lives less origin, these
	// are the sums of n, s, n², n·s and s².
	n, s, nn, ns, ss, origin float64
}

func familiesOf(sample *survivor.Sample) families {
	f := families{origin: sample.Lives[0]}
	sums := make([]struct{ n, s float64 }, slices.Max(sample.Families)+1)
	for k, life := range sample.Lives {
		sum := &sums[sample.Families[k]]
		sum.n, sum.s = sum.n+1, sum.s+life-f.origin
	}
	for _, x := range sums {
		f.n, f.s, f.nn, f.ns, f.ss = f.n+x.n, f.s+x.s, f.nn+x.n*x.n, f.ns+x.n*x.s, f.ss+x.s*x.s
	}
	return f
}

func (f *families) merge(o families) {
	if f.n == 0 {
		*f = o
		return
	}
	d := o.origin - f.origin
	f.n, f.s, f.nn = f.n+o.n, f.s+o.s+d*o.n, f.nn+o.nn
	f.ns, f.ss = f.ns+o.ns+d*o.nn, f.ss+o.ss+2*d*o.ns+d*d*o.nn
}

func (f families) mean() float64 { return f.origin + f.s/f.n }

// count is the number of families of one size that would be worth as much.
func (f families) count() float64 { return f.n * f.n / f.nn }

func (f families) se() float64 {
	m := f.s / f.n
	squares := max(f.ss-2*m*f.ns+m*m*f.nn, 0)
	return math.Sqrt(squares/max(1-1/f.count(), 1/f.n)) / f.n
}

// widen gives l the error of its families in place of that of independent lives.
func (f *families) widen(l *estimate.Lives) {
	const few = 20
	if f.nn == f.n || l.SE == 0 {
		return
	}
	// To first order, the quantile of Student's t over the normal's.
	student := 1 + (numeric.Z95*numeric.Z95+1)/(4*max(f.count()-1, 1))
	se := max(f.se(), l.SE)
	if f.count() < fewFamilies {
		se = l.SD / math.Sqrt(f.count())
	}
	by := student * se / l.SE
	l.SE, l.CI = se, [2]float64{max(l.Mean-by*(l.Mean-l.CI[0]), 0), l.Mean + by*(l.CI[1]-l.Mean)}
	if f.count() < few {
		l.Warnings = append(l.Warnings, warn.FewHistories(f.count()))
	}
}
