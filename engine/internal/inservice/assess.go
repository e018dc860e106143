package inservice

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"
	"sort"

	"dmgsh/engine/internal/guard"
	"dmgsh/engine/internal/mathx/lobatto"
	"dmgsh/engine/internal/survivor"
	"dmgsh/engine/internal/walk"
	"dmgsh/engine/internal/warn"
	"dmgsh/engine/model"
)

// assessEach finds the action of each unit, and the remaining life of those that are assessed alone.
func (f *fleet) assessEach(ctx context.Context) error {
	m := f.model
	m.Prices = model.Prices{}
	warnings, err := f.options.With(ctx, m, []model.Policy{{}}, func(plan *walk.Plan) error {
		return walk.Blocks[struct{}]{
			Last: len(f.facts) * f.lives, Size: f.lives,
			NewFiller: func(w *walk.Walker) func(*struct{}, int, int) {
				sampler, judge := survivor.NewSampler(w, m, f.options.Serial), newJudge(&f.model, f.policy, f.options.Seed)
				var sample survivor.Sample
				return func(_ *struct{}, lo, _ int) {
					k := lo / f.lives
					err := guard.Try(func() {
						if f.ways[k] == alone {
							f.assess(k, sampler, &sample)
						}
						known := f.facts[k]
						known.Strength = sampler.Strength(known, lo)
						f.Units[k].Action, f.Units[k].Due = judge.decide(known)
					})
					if err != nil {
						panic(&UnitError{k, err})
					}
				}
			},
			Merge: func(_ *struct{}, done int) { f.options.Report(done, len(f.facts)*f.lives) },
		}.Run(plan)
	})
	if err != nil {
		return err
	}
	f.Warnings = append(warnings[0], warn.IfNeverInspected(f.model, f.policy)...)
	if !survivor.Stateless(f.policy.Rule) {
		f.Warnings = append(f.Warnings, warn.RuleWithMemory())
	}
	return nil
}

// assess finds the remaining life of unit k. All units draw from one key, so that
// noise does not decide the order of two that are alike.
func (f *fleet) assess(k int, sampler *survivor.Sampler, sample *survivor.Sample) {
	unit, facts := &f.Units[k], f.facts[k]
	// A quick look serves most units. One that it finds few pasts for gets a closer one.
	effort, quick := thorough(f.lives), f.lives < batchSize
	if quick {
		effort = survivor.Effort{Pasts: max(f.lives/8, 48), Sweeps: 2, Stalls: 4, Tolerance: 0.15}
	}
	first := k * f.lives
	err := sampler.Draw(sample, facts, effort, batchKey(f.options.Seed, 0), first, first+f.lives)
	doubtful := errors.Is(err, survivor.ErrUnreached) || err == nil && familiesOf(sample).count() < min(fewFamilies, float64(f.lives))
	if doubtful && quick {
		effort.Pasts, effort.Sweeps, effort.Stalls = 4*effort.Pasts, 6, 2*effort.Stalls
		err = sampler.Draw(sample, facts, effort, batchKey(f.options.Seed, 0), first, first+f.lives)
	}
	if err != nil {
		panic(err)
	}
	sums := familiesOf(sample)
	slices.Sort(sample.Lives)
	f.describe(unit, sample.Lives, 0)
	unit.Mean, unit.SE, unit.Warnings = sums.mean(), sums.se(), sample.Warnings
	if !guard.IsFinite(unit.SE) {
		panic(walk.ErrOverflow)
	}
}

// describe sets the risk and the low quantile from sorted lives, counted from start.
func (f *fleet) describe(unit *UnitAdvice, lives []float64, start float64) {
	n := float64(len(lives))
	unit.Risk = float64(firstAbove(lives, start+f.Horizon)) / n
	unit.Low = lives[int(math.Ceil(lowShare*n))-1] - start
}

func firstAbove(sorted []float64, x float64) int {
	return sort.Search(len(sorted), func(i int) bool { return sorted[i] > x*(1+walk.Tie) })
}

// assessByAge draws lives for the youngest unit that is byAge. Those that last
// long enough serve older units too, until too few do and it draws again.
func (f *fleet) assessByAge(ctx context.Context) error {
	order := f.assessed(byAge)
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(f.facts[a].Age, f.facts[b].Age) })
	const leastShare = 0.2
	o := f.options
	o.Cycles, o.Progress = cmp.Or(int(float64(o.Cycles)/leastShare), max(f.lives, 5*batchSize)), nil
	for len(order) > 0 {
		var lives []float64
		youngest := f.facts[order[0]]
		all, err := remaining(ctx, f.model, youngest, o, func(batch []float64) {
			if batch == nil {
				lives = nil
			}
			lives = append(lives, batch...)
		})
		if err != nil {
			return &UnitError{order[0], err}
		}
		slices.Sort(lives)
		// sums[i] and squares[i] are over lives[i:], about their overall mean.
		sums, squares := make([]float64, len(lives)+1), make([]float64, len(lives)+1)
		for i, life := range slices.Backward(lives) {
			sums[i], squares[i] = sums[i+1]+(life-all.Mean), squares[i+1]+(life-all.Mean)*(life-all.Mean)
		}
		for ; len(order) > 0; order = order[1:] {
			unit, older, from := &f.Units[order[0]], f.facts[order[0]].Age-youngest.Age, 0
			if older > 0 {
				from = firstAbove(lives, older)
			}
			n := float64(len(lives) - from)
			if n < leastShare*float64(len(lives)) {
				break
			}
			f.describe(unit, lives[from:], older)
			unit.Mean, unit.Warnings = all.Mean+sums[from]/n-older, all.Warnings
			if all.SE > 0 {
				// Lives that are not independent raise the error of a part as they do that of the whole.
				sd := math.Sqrt(max(squares[from]/n-(sums[from]/n)*(sums[from]/n), 0))
				unit.SE = all.SE * sd / all.SD * math.Sqrt(float64(len(lives))/n)
			}
		}
	}
	return nil
}

// assessExactly goes from the oldest unit to the youngest, so that each mean needs
// the integral of the survival only as far as the unit before.
func (f *fleet) assessExactly(ctx context.Context) (err error) {
	defer guard.Recover(&err)
	ageOf := func(k int) float64 {
		age, _ := survivor.EffectiveAge(&f.model, f.facts[k])
		return age
	}
	order, life := f.assessed(exactly), f.model.Lifetime
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(ageOf(b), ageOf(a)) })
	var beyond, older float64 // the integral of the survival from the age older
	for i, k := range order {
		if err := ctx.Err(); err != nil {
			return err
		}
		unit, age, left := &f.Units[k], ageOf(k), exactRemaining(&f.model, f.facts[k])
		// A wide step could hold all that the survival does.
		if i == 0 || life.Survival(older) < 0.9*life.Survival(age) {
			beyond = left.Mean() * life.Survival(age)
		} else if age < older {
			beyond += lobatto.Relative(life.Survival, age, older, 1e-9)
		}
		older = age
		unit.Risk, unit.Mean = left.CDF(f.Horizon), beyond/life.Survival(age)
		unit.Low = walk.LifeBeyond(life, age, -math.Log1p(-lowShare)) - age
	}
	return nil
}
